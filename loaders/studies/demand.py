"""Demand between stops: a long table, which may have scenarios, or a square matrix."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from graph.model.columns import NONE, build_table, rows_of
from loaders.files import read_file
from loaders.links.read import ENDS
from loaders.report import LoadError, Report
from loaders.tables import Columns, Table, read_table, read_whole_table
from loaders.tables.cells import as_id, ids, percentages, references, unique_ids
from loaders.tables.header import MissingColumnsError, synonyms
from loaders.tables.read import OVERFLOW
from loaders.tables.table import is_total

SCENARIO = synonyms(scenario="scenario_id سناریو", probability="prob p weight احتمال")
_LONG = Columns(
    ["from", "to", "demand"],
    ENDS | SCENARIO | synonyms(demand="passengers trips flow riders count volume تقاضا"),
)
_ROUNDING = 0.021
_CORNER = "\0"  # the name of a column with no heading
_DASHES = ("-", "\u2013")


class _Square(Columns):
    """Its headings are stop ids, kept as they are but for the script of their digits."""

    def name_of(self, heading: str) -> str:
        return as_id(heading.strip()) or _CORNER


def read_demand(path: Path, stop_ids: pa.Array, report: Report, encoding: str | None = None) -> pa.Table:
    """The `demand` table, from a file that has only one scenario."""
    demands, _ = read_scenarios(path, stop_ids, report, encoding)
    if len(demands) > 1:
        raise LoadError(f"{path.name} has several scenarios, and one demand is wanted here.")
    (demand,) = demands.values()
    return demand


def read_scenarios(
    path: Path, stop_ids: pa.Array, report: Report, encoding: str | None = None
) -> tuple[dict[str, pa.Table], dict[str, float] | None]:
    """The demand by scenario, and the scenarios' probabilities if the table has them."""
    known = pa.chunked_array(stop_ids).combine_chunks()
    table, origins, targets, passengers = read_pairs(path, known, report, encoding, "scenario")
    if table is None or not table.filled("scenario").any():
        return {"demand": demand_table(known, origins, targets, passengers)}, None

    table.require("scenario")
    scenarios = ids(table, "scenario").dictionary_encode()
    demands = {}
    for index, name in enumerate(scenarios.dictionary.to_pylist()):
        rows = np.asarray(scenarios.indices) == index
        demands[name] = demand_table(known, origins[rows], targets[rows], passengers[rows])
    if len(demands) > 1 and table.filled("probability").any():
        return demands, probabilities(table)
    return demands, None


def read_pairs(
    path: Path, known: pa.Array, report: Report, encoding: str | None, apart_by: str
) -> tuple[Table | None, np.ndarray, np.ndarray, np.ndarray]:
    """The table if it is long; origins, destinations and passengers. A pair may recur `apart_by`."""
    data = read_file(path)
    try:
        table = read_whole_table(path.name, data, _LONG, report, encoding, "demand")
    except MissingColumnsError as not_long:
        return None, *_read_square(path.name, data, known, report, encoding, not_long)
    origins = references(table, "from", known, "the stops")
    targets = references(table, "to", known, "the stops")
    groups = rows_of(table[apart_by], table[apart_by])
    _, firsts = np.unique(np.column_stack((groups, origins, targets)), axis=0, return_index=True)
    repeated = np.ones(len(table), bool)
    repeated[firsts] = False
    table.warn(repeated, "a pair is listed again; its demands are added", "from")
    return table, origins, targets, table.amounts("demand")


def probabilities(table: Table) -> dict[str, float]:
    """By scenario. They may be percentages, and may be rounded, as three of 0.33 are."""
    names = ids(table, "scenario").to_pylist()
    values = percentages(table, "probability").tolist()
    given: dict[str, float] = {}
    differs = np.zeros(len(table), bool)
    for row, (name, value) in enumerate(zip(names, values, strict=True)):
        if not np.isnan(value):
            given.setdefault(name, value)
            differs[row] = value != given[name]
    table.refuse(differs, "differs from an earlier one for this scenario", "probability")
    table.refuse(np.array([not given.get(name) for name in names], bool), "is blank or 0", "probability")

    total = sum(given.values())
    if not any(abs(total / whole - 1) <= _ROUNDING for whole in (1, 100)):
        raise LoadError(f"{table.file}: the probabilities add up to {total:g}, not to 1.")
    return {name: value / total for name, value in given.items()}


def demand_table(
    stop_ids: pa.Array, origins: np.ndarray, targets: np.ndarray, passengers: np.ndarray
) -> pa.Table:
    """The `demand` table of the pairs that have passengers. Origins and targets index `stop_ids`."""
    kept = (passengers > 0) & (origins != targets)
    ends = {"from_stop_id": stop_ids.take(origins[kept]), "to_stop_id": stop_ids.take(targets[kept])}
    return build_table("demand", ends | {"passengers": passengers[kept]})


def _read_square(
    file: str, data: bytes, known: pa.Array, report: Report, encoding: str | None, not_long: LoadError
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    columns = _Square([], among=frozenset(known.to_pylist()))
    try:
        square = read_table(file, data, columns, report, encoding, "demand")
    except MissingColumnsError:
        raise LoadError(
            f"{not_long} Nor is it a square matrix, with stop ids across the top and down the side."
        ) from None
    return _from_square(square.without_total(), known)


def _from_square(table: Table, known: pa.Array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows are origins. A blank cell or a dash is no demand."""
    corner, *others = table.columns
    names = [name for name in others if table.filled(name).any()]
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
        cells = pa.array([None if cell in _DASHES else cell for cell in table[name].to_pylist()], pa.string())
        passengers = percentages(table.with_column(name, cells), name)
        columns.append(np.nan_to_num(passengers))
    return np.repeat(origins, len(names)), np.tile(targets, len(table)), np.array(columns).T.ravel()
