"""The table of a station study: its candidate sites."""

from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from loaders.links.stops import STOP_COLUMNS
from loaders.studies.folder import StudyFolder
from loaders.studies.zones import fuzzy, placed
from loaders.tables.amounts import amounts
from loaders.tables.cells import nullable, unique_ids
from loaders.tables.header import synonyms

_SITES = replace(
    STOP_COLUMNS,
    synonyms={**STOP_COLUMNS.synonyms, **synonyms(id="site site_id candidate")},
    hints={**STOP_COLUMNS.hints, **synonyms(station_cost="هزینه")},
)


def read_candidates(folder: StudyFolder) -> pa.Table | None:
    """The sites where a station may go, each with any dwell, through riders and cost of its own."""
    table = folder.table(_SITES, "candidates")
    if table is None:
        return None
    site_ids = unique_ids(table, "id")
    figures = {
        name: pa.array(fuzzy(table, name), pa.list_(pa.float64()))
        for name in ("dwell_seconds", "through_riders")
    }
    cost = {"station_cost": amounts(table, "station_cost")}
    names = pc.coalesce(table["name"], site_ids)
    return pa.table({"id": site_ids, "name": names} | nullable(placed(table) | cost) | figures)
