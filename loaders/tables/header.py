"""Finding the row that names the columns."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from loaders.report import LoadError, quoted

SEARCHED_ROWS = 30  # a title or export details may stand above the header


class MissingColumnsError(LoadError):
    """This is not the table that was looked for."""


@dataclass(frozen=True)
class Columns:
    """The columns a table must have, and other names that people give to columns."""

    required: Sequence[str]
    synonyms: Mapping[str, str] = field(default_factory=dict)
    among: frozenset[str] = frozenset()
    """For a matrix, whose headings are ids: at least two of them must be among these."""

    def name_of(self, heading: str) -> str:
        """A unit in brackets is no part of the name."""
        without_unit = re.sub(r"[(\[].*?[)\]]", "", heading)
        name = "_".join(words_of(without_unit) or words_of(heading))
        return self.synonyms.get(name, name)


def words_of(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", heading).casefold())


@dataclass(frozen=True)
class Header:
    line: int
    names: list[str]
    headings: list[str]  # as they were typed
    delimiter: str


def find_header(file: str, candidates: Iterable[tuple[int, str, Sequence[str]]], columns: Columns) -> Header:
    """The first of the (line, delimiter, cells) that has every required column."""
    nearest = None
    nearest_score = (-1, 0)
    for line, delimiter, cells in candidates:
        header = Header(line, [columns.name_of(cell) for cell in cells], list(cells), delimiter)
        found = sum(name in header.names for name in columns.required)
        is_matrix = len(columns.among.intersection(header.names[1:])) >= 2
        if found == len(columns.required) and (is_matrix or not columns.among):
            return header
        score = (found, -line * 1000 + len(cells))
        if any(header.names) and score > nearest_score:
            nearest = header
            nearest_score = score
    if nearest is None:
        raise MissingColumnsError(f"{file} is empty. It needs the columns {', '.join(columns.required)}.")
    missing = [name for name in columns.required if name not in nearest.names]
    present = ", ".join(quoted(name) for name in nearest.names[:20] if name)
    noun = "columns" if len(missing) > 1 else "column"
    raise MissingColumnsError(
        f"{file}, line {nearest.line}: missing {noun} {', '.join(missing)}. The header has {present}."
    )


def synonyms(**others: str) -> dict[str, str]:
    """From each name and its others, separated by spaces."""
    return {other: name for name, words in others.items() for other in words.split()}
