"""Finding the row that names the columns."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import product

from loaders.report import LoadError, quoted
from loaders.tables.units import is_unit
from loaders.tables.words import squeezed, words_of

SEARCHED_ROWS = 30  # a title or export details may stand above the header


class MissingColumnsError(LoadError):
    """This is not the table that was looked for."""


@dataclass(frozen=True)
class Columns:
    """The columns a table must have, and other names that people give to columns."""

    required: Sequence[str]
    synonyms: Mapping[str, str] = field(default_factory=dict)
    hints: Mapping[str, str] = field(default_factory=dict)
    """Weaker synonyms, the likeliest first. One counts only if no other column has its meaning."""

    def name_of(self, heading: str) -> str:
        """A unit in brackets is no part of the name."""
        without_unit = re.sub(r"[(\[].*?[)\]]", "", heading)
        name = "_".join(words_of(without_unit) or words_of(heading))
        return self.synonyms.get(name, name)

    def hinted(self, names: Sequence[str]) -> list[str]:
        """With the meaning that a name has once its gaps and any currency are left out, as fare_toman has."""
        stems = [_stem(name) for name in names]
        hinted = list(names)
        for stem, meaning in self._loose_names.items():
            if stem in stems and meaning not in hinted:
                position = stems.index(stem)
                if hinted[position] == names[position] and names[position] not in self.required:
                    hinted[position] = meaning
        return hinted

    def fits(self, header: "Header", below: Iterable["Header"]) -> bool:
        """Whether that row is the header. `below` are the next few."""
        return all(name in header.names for name in self.required)

    @cached_property
    def _loose_names(self) -> dict[str, str]:
        own = {name: name for name in (*self.required, *self.synonyms.values(), *self.hints.values())}
        loose = {squeezed(name): meaning for name, meaning in (own | dict(self.synonyms)).items()}
        hints = {squeezed(name): meaning for name, meaning in self.hints.items()}
        return {name: meaning for name, meaning in loose.items() if name not in hints} | hints


def _stem(name: str) -> str:
    return "".join(word for word in words_of(name) if not is_unit(word))


@dataclass(frozen=True)
class Header:
    line: int
    names: list[str]
    headings: list[str]  # as they were typed
    delimiter: str
    above: tuple[tuple[int, str], ...] = ()  # the cells of any title, each with its column


def find_header(file: str, candidates: Iterable[tuple[int, str, Sequence[str]]], columns: Columns) -> Header:
    """The first of the (line, delimiter, cells) that has every required column."""
    unnamed = list(candidates)

    @cache  # on demand, since the first row is nearly always the one
    def row_at(index: int, is_hinted: bool) -> Header:
        if is_hinted:
            row = row_at(index, False)
            return replace(row, names=columns.hinted(row.names))
        line, delimiter, cells = unnamed[index]
        return Header(line, [columns.name_of(cell) for cell in cells], list(cells), delimiter)

    for is_hinted, index in product((False, True), range(len(unnamed))):
        row = row_at(index, is_hinted)
        alike = (later for later in range(index + 1, len(unnamed)) if unnamed[later][1] == row.delimiter)
        if columns.fits(row, (row_at(later, is_hinted) for later in alike)):
            above = [row_at(earlier, False) for earlier in range(index)]
            return replace(row_at(index, True), above=_titles(above, row.delimiter))
    hinted = [row_at(index, True) for index in range(len(unnamed))]

    def nearness(row: Header) -> tuple[int, int, int]:
        return sum(name in row.names for name in columns.required), -row.line, len(row.names)

    nearest = max((row for row in hinted if any(row.names)), key=nearness, default=None)
    if nearest is None:
        raise MissingColumnsError(f"{file} is empty. It needs the columns {', '.join(columns.required)}.")
    missing = [name for name in columns.required if name not in nearest.names]
    present = ", ".join(quoted(name) for name in nearest.names[:20] if name)
    noun = "columns" if len(missing) > 1 else "column"
    raise MissingColumnsError(
        f"{file}, line {nearest.line}: missing {noun} {', '.join(missing)}. The header has {present}."
    )


def _titles(rows: Sequence[Header], delimiter: str) -> tuple[tuple[int, str], ...]:
    split_alike = (row for row in rows if row.delimiter == delimiter)
    return tuple((column, cell) for row in split_alike for column, cell in enumerate(row.headings) if cell)


def synonyms(**others: str) -> dict[str, str]:
    """From each name and its others, separated by spaces."""
    return {other: name for name, words in others.items() for other in words.split()}
