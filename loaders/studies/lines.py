"""The tables of a line study: its fleet, and its pool of lines."""

import re
from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from loaders.links.read import ENDS
from loaders.report import LoadError, quoted
from loaders.studies.folder import StudyFolder
from loaders.tables import Columns, Table
from loaders.tables.cells import as_id, durations, ids, nullable, references, unique_ids
from loaders.tables.header import synonyms

_TYPE = synonyms(type="train_type vehicle_type vehicle")
_FLEET = Columns(
    ["type", "capacity", "trains"],
    _TYPE | synonyms(capacity="seats", trains="vehicles count", utilisation="utilization"),
)
_POOL = Columns(
    ["from", "to", "type"],
    ENDS
    | _TYPE
    | synonyms(line="id name route", hours="time duration", via="alignment", via_back="back_via"),
)
_BETWEEN_STOPS = re.compile(r"[;|]")


def read_fleet(folder: StudyFolder) -> pa.Table:
    """A row for each type of train."""
    table = folder.table(_FLEET, "fleet")
    if table is None:
        raise folder.missing("fleet")
    if not len(table):
        raise LoadError(f"{table.file} has no type of train.")
    capacity = table.amounts("capacity")
    utilisation = np.nan_to_num(table.amounts("utilisation", most=1), nan=1)
    table.refuse(capacity == 0, "seats nobody", "capacity")
    table.refuse(utilisation == 0, "leaves no time to run", "utilisation")
    amounts = {
        "capacity": capacity,
        "utilisation": utilisation,
        "trains": table.amounts("trains"),
        "cost_per_hour": table.amounts("cost_per_hour"),
        "fixed_cost": table.amounts("fixed_cost"),
    }
    return pa.table({"type": unique_ids(table, "type")} | nullable(amounts))


def read_pool(folder: StudyFolder, places: Mapping[str, str], types: pa.Array) -> pa.Table | None:
    """The candidate lines, if the study lists them: a row for each line and type of vehicle.

    `places` has the place that each of the study's stops stands for.
    """
    table = folder.table(_POOL, "pool")
    if table is None:
        return None
    stop_ids = pa.array(places.keys(), pa.string())
    place_ids = pa.array(places.values(), pa.string())
    ends = {end: place_ids.take(references(table, end, stop_ids, "the stops")) for end in ("from", "to")}
    via = {column: _stops_between(table, column, places) for column in ("via", "via_back")}
    goes_nowhere = np.asarray(pc.equal(*ends.values())) & ~table.filled("via")
    table.refuse(goes_nowhere, "is also where the line starts", "to")
    references(table, "type", types, "the fleet")
    lines = pc.coalesce(ids(table, "line"), pc.binary_join_element_wise(*ends.values(), " - "))
    kinds = ids(table, "type")
    _refuse_repeats(table, list(zip(lines.to_pylist(), kinds.to_pylist(), strict=True)))
    amounts = {
        "hours": durations(table, "hours", unit=3600) / 3600,
        "fixed_cost": table.amounts("fixed_cost"),
        "cost_per_run": table.amounts("cost_per_run"),
    }
    return pa.table({"line": lines, **ends, **via, "type": kinds} | nullable(amounts))


def _stops_between(table: Table, column: str, places: Mapping[str, str]) -> pa.Array:
    """Each cell lists stop ids, like "B; C; D"."""
    rows = []
    for row, cell in enumerate(table[column].to_pylist()):
        stops = [as_id(part.strip()) for part in _BETWEEN_STOPS.split(cell or "") if part.strip()]
        for stop in stops:
            if stop not in places:
                cause = f"names {quoted(stop)}, which is not among the stops. Put ; between them"
                table.refuse(np.arange(len(table)) == row, cause, column)
        rows.append([places[stop] for stop in stops])
    return pa.array(rows, pa.list_(pa.string()))


def _refuse_repeats(table: Table, keys: list[tuple[str, str]]) -> None:
    seen = set()
    repeated = np.zeros(len(keys), bool)
    for row, key in enumerate(keys):
        repeated[row] = key in seen
        seen.add(key)
    table.refuse(repeated, "is given twice for this line", "type")
