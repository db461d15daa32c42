"""The tables of a line study: its fleet, and its pool of lines."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from loaders.links.read import ENDS
from loaders.report import LoadError
from loaders.studies.folder import StudyFolder
from loaders.tables import Columns, Table
from loaders.tables.cells import durations, ids, nullable, references, unique_ids
from loaders.tables.header import synonyms

_TYPE = synonyms(type="train_type vehicle_type vehicle")
_FLEET = Columns(
    ["type", "capacity", "trains"],
    _TYPE | synonyms(capacity="seats", trains="vehicles count", utilisation="utilization"),
)
_POOL = Columns(["from", "to", "type"], ENDS | _TYPE | synonyms(line="id name route", hours="time duration"))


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


def read_pool(folder: StudyFolder, stop_ids: pa.Array, types: pa.Array) -> pa.Table | None:
    """The candidate lines, if the study lists them: a row for each line and type of train."""
    table = folder.table(_POOL, "pool")
    if table is None:
        return None
    origins = references(table, "from", stop_ids, "the stops")
    targets = references(table, "to", stop_ids, "the stops")
    table.refuse(origins == targets, "is also where the line starts", "to")
    references(table, "type", types, "the fleet")
    ends = {end: ids(table, end) for end in ("from", "to")}
    lines = pc.coalesce(ids(table, "line"), pc.binary_join_element_wise(*ends.values(), " - "))
    kinds = ids(table, "type")
    _refuse_repeats(table, list(zip(lines.to_pylist(), kinds.to_pylist(), strict=True)))
    amounts = {
        "hours": durations(table, "hours", unit=3600) / 3600,
        "fixed_cost": table.amounts("fixed_cost"),
        "cost_per_run": table.amounts("cost_per_run"),
    }
    return pa.table({"line": lines, **ends, "type": kinds} | nullable(amounts))


def _refuse_repeats(table: Table, keys: list[tuple[str, str]]) -> None:
    seen = set()
    repeated = np.zeros(len(keys), bool)
    for row, key in enumerate(keys):
        repeated[row] = key in seen
        seen.add(key)
    table.refuse(repeated, "is given twice for this line", "type")
