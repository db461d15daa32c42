"""The tables of a redesign: the planner's own lines, and links that nothing runs today."""

import re
from typing import Any

import numpy as np
import pyarrow as pa

from loaders.links.read import LINK_COLUMNS
from loaders.studies.folder import StudyFolder
from loaders.tables import Columns
from loaders.tables.cells import as_id, durations, flags, ids, references, unique_ids
from loaders.tables.header import synonyms

_LINES = Columns(
    ["line", "stops"],
    synonyms(line="name id route خط", stops="via path alignment", headway="headway_minutes every"),
)


def read_own_lines(folder: StudyFolder, stop_ids: pa.Array) -> list[tuple[Any, ...]]:
    """Each line's name, stops, mode, headway in minutes, and whether it is fixed."""
    table = folder.table(_LINES, "lines")
    if table is None:
        return []
    known = set(stop_ids.to_pylist())
    stops = [_listed(cell, known) for cell in table["stops"].to_pylist()]
    for row, listed in enumerate(stops):
        is_this = np.arange(len(table)) == row
        for stop in listed:
            table.refuse(
                is_this & (stop not in known), f"has {stop!r}, which is not among the stops", "stops"
            )
        table.refuse(
            is_this & (len(listed) < 2), "needs two stops or more, with > or spaces between", "stops"
        )
    minutes = durations(table, "headway", unit=60) / 60
    headways = [None if np.isnan(each) else each for each in minutes.tolist()]
    is_fixed = (flags(table, "fixed") != 0).tolist()
    names = unique_ids(table, "line").to_pylist()
    return list(zip(names, stops, table["mode"].to_pylist(), headways, is_fixed, strict=True))


def read_own_links(folder: StudyFolder, stop_ids: pa.Array) -> list[tuple[Any, ...]]:
    """Each link's two stops, seconds and mode."""
    table = folder.table(LINK_COLUMNS, "links")
    if table is None:
        return []
    known = pa.chunked_array(stop_ids).combine_chunks()
    origins, targets = (references(table, end, known, "the stops") for end in ("from", "to"))
    table.refuse(origins == targets, "is also where the link starts", "to")
    table.refuse(flags(table, "two_way") == 0, "is not possible: a new link runs both ways", "two_way")
    seconds = durations(table, "time", unit=60).tolist()
    ends = (ids(table, end).to_pylist() for end in ("from", "to"))
    return list(zip(*ends, seconds, table["mode"].to_pylist(), strict=True))


def _listed(cell: str, known: set[str]) -> list[str]:
    """Ids may hold spaces, so those part them only where nothing else does."""
    parts = re.split(r"\s*[>;|,]\s*", cell)
    if len(parts) == 1 and cell not in known:
        parts = cell.split()
    return [as_id(part) for part in parts if part]
