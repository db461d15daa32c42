"""Demand between stops: a long table, or a square matrix."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from graph.columns import NONE, build_table, rows_of
from loaders.gtfs.sources import read_file
from loaders.links.read import ENDS
from loaders.report import LoadError, Report
from loaders.tables import Columns, Table, read_table, read_whole_table
from loaders.tables.cells import as_id, references, unique_ids
from loaders.tables.header import MissingColumnsError, synonyms
from loaders.tables.read import OVERFLOW
from loaders.tables.table import is_total

_LONG = Columns(
    ["from", "to", "demand"], ENDS | synonyms(demand="passengers trips flow riders count volume تقاضا")
)


class _Square(Columns):
    """Its headings are stop ids, kept as they are but for the script of their digits."""

    def name_of(self, heading: str) -> str:
        return as_id(heading.strip()) or _CORNER


_CORNER = "\0"


def read_demand(path: Path, stop_ids: pa.Array, report: Report, encoding: str | None = None) -> pa.Table:
    data, known = read_file(path), pa.chunked_array(stop_ids).combine_chunks()
    try:
        table = read_whole_table(path.name, data, _LONG, report, encoding, "demand")
    except MissingColumnsError as not_long:
        try:
            square = read_table(
                path.name, data, _Square([], among=frozenset(known.to_pylist())), report, encoding, "demand"
            )
        except MissingColumnsError:
            raise LoadError(
                f"{not_long} Nor is it a square matrix, with stop ids across the top and down the side."
            ) from None
        origins, targets, passengers = _from_square(square.without_total(), known)
    else:
        origins, targets = (references(table, end, known, "the stops") for end in ("from", "to"))
        passengers = table.amounts("demand")
        if "scenario" in table.columns and len(set(table["scenario"].to_pylist())) > 1:
            raise LoadError(f"{path.name} has several scenarios, and one demand is wanted here.")
        repeated = np.ones(len(table), bool)
        repeated[np.unique(np.column_stack((origins, targets)), axis=0, return_index=True)[1]] = False
        table.warn(repeated, "a pair is listed again; its demands are added", "from")
    kept = (passengers > 0) & (origins != targets)
    ends = {"from_stop_id": known.take(origins[kept]), "to_stop_id": known.take(targets[kept])}
    return build_table("demand", ends | {"passengers": passengers[kept]})


def _from_square(table: Table, known: pa.Array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows are origins. A blank cell or a dash is no demand."""
    corner, *names = (
        name for name in table.columns if name == next(iter(table.columns)) or table.filled(name).any()
    )
    if names and is_total(names[-1]):
        names.pop()
    if OVERFLOW in names or _CORNER in names:
        raise LoadError(f"{table.file}: a column of demand has no stop id above it.")
    targets = rows_of(pa.array(names, pa.string()), known)
    if (targets == NONE).any():
        raise LoadError(f"{table.file}, column {names[int(targets.argmin())]}: that is not among the stops.")
    table.require(corner)
    origins = references(table.with_column(corner, unique_ids(table, corner)), corner, known, "the stops")
    columns = []
    for name in names:
        dashes = pa.array(
            [cell if cell not in ("-", "\u2013") else None for cell in table[name].to_pylist()], pa.string()
        )
        columns.append(np.nan_to_num(table.with_column(name, dashes).amounts(name)))
    return np.repeat(origins, len(names)), np.tile(targets, len(table)), np.array(columns).T.ravel()
