"""What a load understood of a table: which column it took for what, and in which unit."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class Reading:
    file: str = ""
    rows: int | None = 0
    """None for settings."""
    headings: dict[str, str] = field(default_factory=dict)
    """As they were typed, by our names for them."""
    is_standard: bool = False
    """Whether a specification says what its columns mean, so that only what departs from it is news."""
    taken: dict[str, str] = field(default_factory=dict)
    """By column: what it was taken for."""
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def take(self, column: str, meaning: str | None = None) -> None:
        self.taken[column] = meaning or self.taken.get(column, column)

    def leave(self, column: str) -> None:
        """For a column that was looked at, and is of no use after all."""
        self.taken.pop(column, None)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    @property
    def is_news(self) -> bool:
        return not self.is_standard or bool(self.notes or self._columns())

    def as_json(self) -> dict[str, Any]:
        columns = [
            {"heading": heading, "takenFor": self.taken[name], "unit": self.units.get(name)}
            for name, heading in self.headings.items()
            if name in self.taken
        ]
        return {
            "file": self.file,
            "rows": self.rows,
            "columns": columns,
            "unused": self._unused(),
            "notes": self.notes,
            "text": str(self),
        }

    def __str__(self) -> str:
        text = self.file
        if self.rows is not None:
            text += f", {self.rows:,} {'row' if self.rows == 1 else 'rows'}"
        if columns := self._columns():
            text += f": {'; '.join(columns)}"
        sentences = [text, *self.notes]
        if self._unused() and not self.is_standard:
            sentences.append(f"Not used: {', '.join(map(repr, self._unused()))}")
        return ". ".join(sentences)

    def _columns(self) -> list[str]:
        columns = []
        for name, heading in self.headings.items():
            if name not in self.taken or (self.is_standard and name not in self.units):
                continue
            meaning = self.taken[name]
            text = meaning if heading.casefold() == meaning else f"{heading!r} as {meaning}"
            columns.append(f"{text}, in {self.units[name]}" if name in self.units else text)
        return columns

    def _unused(self) -> list[str]:
        return [heading for name, heading in self.headings.items() if name not in self.taken]


def in_words(readings: list[Reading]) -> list[str]:
    """A line for each table, and one for all those that are just as their specification says."""
    lines = [str(reading) for reading in readings if reading.is_news]
    if usual := [f"{each.file} ({each.rows:,})" for each in readings if not each.is_news]:
        lines.append(f"as GTFS defines them, with their rows: {', '.join(usual)}")
    return lines
