"""Cells that refer to stops or other rows. All that match nothing are listed at once."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.columns import NONE, rows_of
from loaders.report import LoadError, listed, quoted
from loaders.tables.cells import ids
from loaders.tables.known import CODE, NAME, SPELLING, Known, Match, Stops
from loaders.tables.table import Table

Rows = NDArray[np.int32]


def references(table: Table, column: str, known: Stops, target: str) -> Rows:
    """Each cell's row among the known ids. A unique name or code stands for an id."""
    return joint_references(table, [column], known, target)[0]


def joint_references(table: Table, columns: Sequence[str], known: Stops, target: str) -> list[Rows]:
    """Of several columns that refer to the same things in the same way."""
    known = Known.of(known)
    cells = [ids(table, column) for column in columns]
    exact = [rows_of(each, known.ids) for each in cells]
    if not any((rows == NONE).any() for rows in exact):
        return exact

    table.require(*columns)
    distinct = pc.unique(pa.concat_arrays(cells))
    matches = known.find_all(distinct.to_pylist())
    found = np.array([match.row for match in matches], np.int32)
    ways = np.array([match.by for match in matches])
    positions = [rows_of(each, distinct) for each in cells]
    unmatched = {
        cell: match for cell, match in zip(distinct.to_pylist(), matches, strict=True) if match.row == NONE
    }
    for column, position in zip(columns, positions, strict=True):
        wrong = found[position] == NONE
        if wrong.any():
            cell = distinct[position[wrong][0]].as_py()
            try:
                table.refuse(wrong, _cause(cell, unmatched[cell], known, target), column)
            except LoadError as error:
                raise LoadError(f"{error}{_others(cell, unmatched)}") from None

    for column, position in zip(columns, positions, strict=True):
        if labels := [f"{by}s" for by in (NAME, CODE) if by in ways[position]]:
            table.reading.note(f"{' and '.join(labels).capitalize()} stand for the ids of {target}")
        respelt = ways[position] == SPELLING
        if respelt.any():
            first = position[respelt][0]
            example = f"{quoted(distinct[first].as_py())} for {quoted(known.ids[found[first]].as_py())}"
            table.warn(
                respelt,
                f"ids are spelt otherwise than in {target}, such as {example}; taken as the same",
                column,
            )
    return [found[position] for position in positions]


def _cause(cell: str, match: Match, known: Known, target: str) -> str:
    if match.rows:
        return f"could be any of {listed(known.ids.take(match.rows).to_pylist())} in {target}"
    near = known.nearest(cell)
    return f"is not in {target}" + (f", though {quoted(near)} is" if near else "")


def _others(first: str, unmatched: dict[str, Match]) -> str:
    unknown = [cell for cell, match in unmatched.items() if cell != first and not match.rows]
    unclear = [cell for cell, match in unmatched.items() if cell != first and match.rows]
    text = f" These match nothing: {listed(unknown)}." if unknown else ""
    return text + (f" These match several: {listed(unclear)}." if unclear else "")
