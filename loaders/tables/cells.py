"""The kinds of cell in a planner's tables. Each stops the load at a cell that it cannot be sure of."""

import unicodedata
from collections.abc import Callable

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graph.model.columns import rows_of
from loaders.tables.amounts import amounts
from loaders.tables.table import Table
from loaders.tables.words import letters

_YES = {"1", "1.0", "true", "t", "yes", "y", "x", "both", "✓", "بله", "بلی", "آری", "دارد"}
_NO = {"0", "0.0", "false", "f", "no", "n", "خیر", "نه", "ندارد"}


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


def keyword(cell: str) -> str:
    """One spelling for a word such as a mode: in capitals, with no full stop."""
    return unicodedata.normalize("NFKC", cell).upper().rstrip(".") or cell


def flags(table: Table, column: str) -> NDArray[np.float64]:
    """1 for yes, 0 for no, and NaN where blank."""

    def flag(cell: str) -> float:
        word = str(int(cell)) if cell.isdecimal() else letters(cell).rstrip(".").replace(",", ".")
        if word not in _YES | _NO:
            raise ValueError("is neither yes nor no")
        return word in _YES

    values, bad, cause = table.parse(column, flag)
    table.refuse(bad, cause, column)
    return values


def percentages(table: Table, column: str) -> NDArray[np.float64]:
    """Amounts as they are written, whether or not with a percent sign."""
    cells = mapped(table, column, lambda cell: cell.rstrip("%\u066a ") or cell)
    return amounts(table.with_column(column, cells), column)


def nullable(columns: dict[str, np.ndarray]) -> dict[str, pa.Array]:
    """The columns for Arrow, with null for NaN."""
    return {name: pa.array(values, from_pandas=True) for name, values in columns.items()}
