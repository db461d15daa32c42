"""Finding the row that names the columns."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from loaders.report import LoadError, quoted

SEARCHED_ROWS = 30  # a title or export details may stand above the header


@dataclass(frozen=True)
class Columns:
    """The columns a table must have, and other names that people give to columns."""

    required: Sequence[str]
    synonyms: Mapping[str, str] = field(default_factory=dict)

    def name_of(self, heading: str) -> str:
        name = "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", heading).casefold()))
        return self.synonyms.get(name, name)


@dataclass(frozen=True)
class Header:
    line: int
    names: list[str]
    delimiter: str


def find_header(file: str, candidates: Iterable[tuple[int, str, Sequence[str]]], columns: Columns) -> Header:
    """The first of the (line, delimiter, cells) that has every required column."""
    nearest, nearest_score = None, (-1, 0)
    for line, delimiter, cells in candidates:
        header = Header(line, [columns.name_of(cell) for cell in cells], delimiter)
        found = sum(name in header.names for name in columns.required)
        if found == len(columns.required):
            return header
        score = (found, -line * 1000 + len(cells))
        if any(header.names) and score > nearest_score:
            nearest, nearest_score = header, score
    if nearest is None:
        raise LoadError(f"{file} is empty. It needs the columns {', '.join(columns.required)}.")
    missing = [name for name in columns.required if name not in nearest.names]
    present = ", ".join(quoted(name) for name in nearest.names[:20] if name)
    raise LoadError(
        f"{file}, line {nearest.line}: missing column{'s' * (len(missing) > 1)} {', '.join(missing)}. "
        f"The header has {present}."
    )
