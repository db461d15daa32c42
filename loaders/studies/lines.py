"""The tables of a line study: its fleet, and its pool of lines."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import NONE
from loaders.links.read import ENDS
from loaders.report import LoadError, quoted
from loaders.studies.folder import StudyFolder
from loaders.tables import Columns, Table
from loaders.tables.amounts import amounts
from loaders.tables.cells import as_id, ids, nullable, unique_ids
from loaders.tables.durations import durations
from loaders.tables.header import synonyms
from loaders.tables.known import Known
from loaders.tables.references import references

_TYPE = synonyms(type="train_type vehicle_type vehicle")
_FLEET = Columns(
    ["type", "capacity", "trains"],
    _TYPE | synonyms(capacity="seats", trains="vehicles count", utilisation="utilization"),
    synonyms(
        type="نوع name",
        capacity="ظرفیت",
        trains="تعداد buses number",
        cost_per_hour="hourly_cost هزینه_ساعتی",
        fixed_cost="هزینه_ثابت",
    ),
)
_POOL = Columns(
    ["from", "to", "type"],
    ENDS
    | _TYPE
    | synonyms(line="id name route", hours="time duration", via="alignment", via_back="back_via"),
    synonyms(type="نوع", line="خط", fixed_cost="هزینه_ثابت", cost_per_run="run_cost"),
)
_BETWEEN_STOPS = re.compile(r"[;|؛]")


def read_fleet(folder: StudyFolder) -> pa.Table:
    """A row for each type of train."""
    table = folder.table(_FLEET, "fleet")
    if table is None:
        raise folder.missing("fleet")
    if not len(table):
        raise LoadError(f"{table.file} has no type of train.")
    capacity = amounts(table, "capacity")
    utilisation = np.nan_to_num(amounts(table, "utilisation", most=1), nan=1)
    table.refuse(capacity == 0, "seats nobody", "capacity")
    table.refuse(utilisation == 0, "leaves no time to run", "utilisation")
    figures = {
        "capacity": capacity,
        "utilisation": utilisation,
        "trains": amounts(table, "trains"),
        "cost_per_hour": amounts(table, "cost_per_hour"),
        "fixed_cost": amounts(table, "fixed_cost"),
    }
    return pa.table({"type": unique_ids(table, "type")} | nullable(figures))


def read_pool(folder: StudyFolder, places: Mapping[str, str], types: pa.Array) -> pa.Table | None:
    """The candidate lines, if the study lists them: a row for each line and type of vehicle.

    `places` has the place that each of the study's stops stands for.
    """
    table = folder.table(_POOL, "pool")
    if table is None:
        return None
    stops = Known(pa.array(places.keys(), pa.string()))
    place_ids = pa.array(places.values(), pa.string())
    ends = {end: place_ids.take(references(table, end, stops, "the stops")) for end in ("from", "to")}
    via = {column: _stops_between(table, column, stops, place_ids) for column in ("via", "via_back")}
    goes_nowhere = np.asarray(pc.equal(*ends.values())) & ~table.filled("via")
    table.refuse(goes_nowhere, "is also where the line starts", "to")
    kinds = types.take(references(table, "type", types, "the fleet"))
    lines = pc.coalesce(ids(table, "line"), pc.binary_join_element_wise(*ends.values(), " - "))
    _refuse_repeats(table, list(zip(lines.to_pylist(), kinds.to_pylist(), strict=True)))
    figures = {
        "hours": durations(table, "hours", unit=3600) / 3600,
        "fixed_cost": amounts(table, "fixed_cost"),
        "cost_per_run": amounts(table, "cost_per_run"),
    }
    return pa.table({"line": lines, **ends, **via, "type": kinds} | nullable(figures))


def _stops_between(table: Table, column: str, known: Known, place_ids: pa.Array) -> pa.Array:
    """Each cell lists stop ids, like "B; C; D"."""
    rows = []
    for row, cell in enumerate(table[column].to_pylist()):
        stops = [as_id(part.strip()) for part in _BETWEEN_STOPS.split(cell or "") if part.strip()]
        found = [known.find(stop).row for stop in stops]
        for stop, stop_row in zip(stops, found, strict=True):
            if stop_row == NONE:
                cause = f"names {quoted(stop)}, which is not among the stops. Put ; between them"
                table.refuse(np.arange(len(table)) == row, cause, column)
        rows.append([place_ids[stop_row].as_py() for stop_row in found])
    return pa.array(rows, pa.list_(pa.string()))


def _refuse_repeats(table: Table, keys: list[tuple[str, str]]) -> None:
    seen = set()
    repeated = np.zeros(len(keys), bool)
    for row, key in enumerate(keys):
        repeated[row] = key in seen
        seen.add(key)
    table.refuse(repeated, "is given twice for this line", "type")
