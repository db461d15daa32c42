"""The tables that only a study has: its own network, a fleet, a pool of lines, and candidate stations."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph import Subgraph
from graph.model.columns import build_table
from loaders.links.read import ENDS, LINK_COLUMNS, link_tables
from loaders.links.stops import STOP_COLUMNS, stops_table
from loaders.report import LoadError
from loaders.studies.folder import StudyFolder
from loaders.studies.zones import fuzzy, placed
from loaders.tables import Columns, Table
from loaders.tables.cells import durations, ids, references, unique_ids
from loaders.tables.header import synonyms

_TYPE = synonyms(type="train_type vehicle_type vehicle")
_FLEET = Columns(
    ["type", "capacity", "trains"],
    _TYPE | synonyms(capacity="seats", trains="vehicles count", utilisation="utilization"),
)
_POOL = Columns(["from", "to", "type"], ENDS | _TYPE | synonyms(line="id name route", hours="time duration"))
_SITES = replace(STOP_COLUMNS, synonyms={**STOP_COLUMNS.synonyms, **synonyms(id="site site_id candidate")})


def read_subgraph(folder: StudyFolder, *stop_tables: str) -> Subgraph | None:
    """From links.csv, a table of stops, or both. Links here need no time."""
    stops = folder.table(STOP_COLUMNS, *stop_tables)
    links = folder.table(replace(LINK_COLUMNS, required=["from", "to"]), "links")
    if links is None:
        return None if stops is None else Subgraph(stops_table(stops), build_table("links", {}))
    if "time" in links.columns:
        links.require("time")
    links.amounts("max_trains")  # a mistake in a limit must stop the study, and not just lift the limit
    tables = link_tables(links, stops)
    return Subgraph(tables["stops"], tables["links"], tuple(tables["measures"]["id"].to_pylist()))


def read_fleet(folder: StudyFolder) -> pa.Table:
    table = folder.table(_FLEET, "fleet")
    if table is None:
        raise folder.missing("fleet")
    if not len(table):
        raise LoadError(f"{table.file} has no type of train.")
    capacity = table.amounts("capacity")
    utilisation = np.nan_to_num(table.amounts("utilisation", most=1), nan=1)
    table.refuse(capacity == 0, "seats nobody", "capacity")
    table.refuse(utilisation == 0, "leaves no time to run", "utilisation")
    amounts = {"capacity": capacity, "utilisation": utilisation} | {
        name: table.amounts(name) for name in ("trains", "cost_per_hour", "fixed_cost")
    }
    return pa.table({"type": unique_ids(table, "type")} | _nullable(amounts))


def read_pool(folder: StudyFolder, stop_ids: pa.Array, types: pa.Array) -> pa.Table | None:
    table = folder.table(_POOL, "pool")
    if table is None:
        return None
    origins, targets = (references(table, end, stop_ids, "the stops") for end in ("from", "to"))
    table.refuse(origins == targets, "is also where the line starts", "to")
    references(table, "type", types, "the fleet")
    ends = {end: ids(table, end) for end in ("from", "to")}
    lines = pc.coalesce(ids(table, "line"), pc.binary_join_element_wise(*ends.values(), " - "))
    kinds = ids(table, "type")
    _refuse_repeats(table, list(zip(lines.to_pylist(), kinds.to_pylist(), strict=True)))
    amounts = {"hours": durations(table, "hours", unit=3600) / 3600} | {
        name: table.amounts(name) for name in ("fixed_cost", "cost_per_run")
    }
    return pa.table({"line": lines, **ends, "type": kinds} | _nullable(amounts))


def read_candidates(folder: StudyFolder) -> pa.Table | None:
    table = folder.table(_SITES, "candidates")
    if table is None:
        return None
    site_ids = unique_ids(table, "id")
    figures = {
        name: pa.array(fuzzy(table, name), pa.list_(pa.float64()))
        for name in ("dwell_seconds", "through_riders")
    }
    return pa.table(
        {"id": site_ids, "name": pc.coalesce(table["name"], site_ids)} | _nullable(placed(table)) | figures
    )


def _refuse_repeats(table: Table, keys: list[tuple[str, str]]) -> None:
    first: dict[tuple[str, str], int] = {}
    table.refuse(
        np.array([first.setdefault(key, row) != row for row, key in enumerate(keys)], bool),
        "is given twice for this line",
        "type",
    )


def _nullable(columns: dict[str, np.ndarray]) -> dict[str, pa.Array]:
    return {name: pa.array(values, from_pandas=True) for name, values in columns.items()}
