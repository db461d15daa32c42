"""The kinds of cell in a planner's tables. Each stops the load at a cell that it cannot be sure of."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graph.model.columns import NONE, rows_of
from loaders.report import LoadError
from loaders.tables.header import words_of
from loaders.tables.table import Table

_YES = {"1", "1.0", "true", "t", "yes", "y", "x", "both", "بله", "آری"}
_NO = {"0", "0.0", "false", "f", "no", "n", "خیر", "نه"}
_SECONDS_IN = {
    word: seconds
    for seconds, words in {
        1: "s sec secs second seconds ثانیه",
        60: "min mins minute minutes دقیقه",
        3600: "h hr hrs hour hours ساعت",
    }.items()
    for word in words.split()
}
TIME_UNITS = tuple(_SECONDS_IN)


def mapped(table: Table, column: str, change: Callable[[str], str]) -> pa.Array:
    """The column with every cell changed. Each distinct cell goes through `change` once."""
    encoded = table[column].dictionary_encode()
    changed = [change(cell) for cell in encoded.dictionary.to_pylist()]
    return pa.array(changed, pa.string()).take(encoded.indices)


def as_id(cell: str) -> str:
    """Text, with its leading zeros. An id of Persian or Arabic digits is the same id in Latin ones."""
    return "".join(str(int(digit)) for digit in cell) if cell.isdecimal() else cell


def ids(table: Table, column: str) -> pa.Array:
    return mapped(table, column, as_id)


def unique_ids(table: Table, column: str) -> pa.Array:
    """The column's ids. One that is repeated stops the load."""
    cells = ids(table, column)
    first_rows = rows_of(cells, cells)
    repeated = first_rows != np.arange(len(table))
    if repeated.any():
        original = first_rows[repeated][0]
        table.refuse(repeated, f"is already in row {table.lines[original]}", column)
    return cells


def references(table: Table, column: str, known: pa.Array, target: str) -> NDArray[np.int32]:
    """Each cell's row among the known ids."""
    cells = ids(table, column)
    rows = rows_of(cells, known)
    unknown = rows == NONE
    if unknown.any():
        cause = f"is not in {target}"
        near = _near_match(cells.filter(unknown)[0].as_py(), known)
        if near is not None:
            cause += f", though {near!r} is"
        table.refuse(unknown, cause, column)
    return rows


def _near_match(cell: str | None, known: pa.Array) -> str | None:
    from rapidfuzz import process, utils

    match = process.extractOne(cell, known.to_pylist(), processor=utils.default_process, score_cutoff=85)
    return match[0] if match else None


def keyword(cell: str) -> str:
    """One spelling for a word such as a mode: in capitals, with no full stop."""
    return unicodedata.normalize("NFKC", cell).upper().rstrip(".") or cell


def flags(table: Table, column: str) -> NDArray[np.float64]:
    """1 for yes, 0 for no, and NaN where blank."""

    def flag(cell: str) -> float:
        word = str(int(cell)) if cell.isdecimal() else keyword(cell).lower().replace("ي", "ی")
        if word not in _YES | _NO:
            raise ValueError("is neither yes nor no")
        return word in _YES

    values, bad, cause = table.parse(column, flag)
    table.refuse(bad, cause, column)
    return values


def percentages(table: Table, column: str) -> NDArray[np.float64]:
    """Amounts as they are written, whether or not with a percent sign."""
    cells = mapped(table, column, lambda cell: cell.rstrip("%\u066a ") or cell)
    return table.with_column(column, cells).amounts(column)


def durations(table: Table, column: str, unit: int) -> NDArray[np.float64]:
    """Seconds. Cells are H:MM:SS, or numbers in the heading's unit, or else in `unit` seconds."""
    heading = table.headings.get(column, column)
    named = {_SECONDS_IN[word] for word in words_of(heading) if word in _SECONDS_IN}
    bracket = re.search(r"[(\[].+[)\]]", heading)
    if named:
        unit = max(named)
    elif bracket and ":" not in bracket[0]:
        raise LoadError(f"{table.file}, column {heading}: the unit must be seconds, minutes or hours.")

    def clock(cell: str) -> float:
        parts = re.fullmatch(r"(\d+):(\d\d):(\d\d)", cell)
        return int(parts[1]) * 3600 + int(parts[2]) * 60 + int(parts[3]) if parts else np.nan

    seconds = table.parse(column, clock).values
    plain = np.isnan(seconds)
    seconds[plain] = np.round(table.take(plain).amounts(column, most=1e9) * unit, 3)
    return seconds


def nullable(columns: dict[str, np.ndarray]) -> dict[str, pa.Array]:
    """The columns for Arrow, with null for NaN."""
    return {name: pa.array(values, from_pandas=True) for name, values in columns.items()}
