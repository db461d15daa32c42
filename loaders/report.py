"""What a load tells its user: one error that stops it, or findings that do not."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from graph import MasirError
from loaders.reading import Reading

EXAMPLES = 3
MOST_LISTED = 20


class LoadError(MasirError):
    """A file cannot be used. The message names it, with the line and column where there is one."""


@dataclass
class Finding:
    """One kind of flaw in one file, what was done about it, and its first few lines."""

    file: str
    cause: str
    count: int = 0
    examples: list[tuple[int, str | None]] = field(default_factory=list)

    def __str__(self) -> str:
        if not self.examples:
            return f"{self.file}: {self.cause}"
        rows = "rows" if self.count > 1 else "row"
        lines = ", ".join(_example(line, value) for line, value in self.examples)
        if self.count > len(self.examples):
            lines += f" and {self.count - len(self.examples):,} more"
        return f"{self.file}: {self.cause}. {self.count:,} {rows}: {lines}"


def _example(line: int, value: str | None) -> str:
    return f"line {line} ({quoted(value)})" if value else f"line {line}"


class Findings(list[Finding]):
    """The warnings of one load, which include all that it merged or repaired."""

    def __init__(self, findings: Iterable[Finding] = (), understood: Iterable[Reading] = ()) -> None:
        super().__init__(findings)
        self.understood = list(understood)
        """For each table: which column was taken for what, and in which unit."""

    def understood_as_json(self) -> list[dict[str, Any]]:
        return [reading.as_json() for reading in self.understood]


class Report:
    """The findings of one load. Those of one file and cause are counted together."""

    def __init__(self) -> None:
        self._findings: dict[tuple[str, str], Finding] = {}
        self._readings: dict[tuple[str, str], Reading] = {}
        self.currency: str | None = None
        """Of all the load's costs, once one has named it."""
        self.has_degrees_in_x_y: bool | None = None
        """Of all the load's tables, once one has shown it."""

    def add(
        self, file: str, cause: str, examples: Sequence[tuple[int, str | None]] = (), count: int = 1
    ) -> None:
        finding = self._findings.setdefault((file, cause), Finding(file, cause))
        finding.count += count
        finding.examples = [*finding.examples, *examples][:EXAMPLES]

    def record(self, what: str, reading: Reading) -> Reading:
        """The one to fill in: of a table that is read twice, the first."""
        return self._readings.setdefault((reading.file, what), reading)

    def absorb(self, other: "Report") -> None:
        """Take over the report of a trial that worked out."""
        self._findings |= other._findings
        self._readings |= other._readings

    @property
    def findings(self) -> Findings:
        return Findings(self._findings.values(), self._readings.values())


def quoted(value: str) -> str:
    """A cell as it may be shown: short, and with no control character left to reach a terminal."""
    return repr(value if len(value) <= 40 else value[:39] + "…")


def listed(names: Iterable[str], show: Callable[[str], str] = quoted) -> str:
    """Each name once; of very many, the first and a count of the rest."""
    distinct = list(dict.fromkeys(names))
    text = ", ".join(map(show, distinct[:MOST_LISTED]))
    if len(distinct) > MOST_LISTED:
        text += f" and {len(distinct) - MOST_LISTED:,} more"
    return text
