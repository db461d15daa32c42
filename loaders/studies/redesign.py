"""The tables of a redesign: the planner's own lines, and links that nothing runs today."""

import re
from typing import Any

import numpy as np

from graph.model.columns import NONE
from loaders.links.read import LINK_COLUMNS
from loaders.studies.folder import StudyFolder
from loaders.tables import Columns
from loaders.tables.cells import as_id, flags, unique_ids
from loaders.tables.durations import durations
from loaders.tables.header import synonyms
from loaders.tables.known import Known, Stops
from loaders.tables.references import joint_references

_LINES = Columns(
    ["line", "stops"],
    synonyms(line="name id route خط", stops="via path alignment", headway="headway_minutes every"),
)


def read_own_lines(folder: StudyFolder, stops: Stops) -> list[tuple[Any, ...]]:
    """Each line's name, stops, mode, headway in minutes, and whether it is fixed."""
    table = folder.table(_LINES, "lines")
    if table is None:
        return []
    known = Known.of(stops)
    paths = []
    for row, cell in enumerate(table["stops"].to_pylist()):
        is_this = np.arange(len(table)) == row
        listed = _listed(cell, known)
        matches = known.find_all(listed)
        for stop, match in zip(listed, matches, strict=True):
            cause = "could be several stops" if match.rows else "is not among the stops"
            table.refuse(is_this & (match.row == NONE), f"has {stop!r}, which {cause}", "stops")
        paths.append([known.ids[match.row].as_py() for match in matches])
        table.refuse(
            is_this & (len(listed) < 2), "needs two stops or more, with > or spaces between", "stops"
        )
    minutes = durations(table, "headway", unit=60) / 60
    headways = [None if np.isnan(each) else each for each in minutes.tolist()]
    is_fixed = (flags(table, "fixed") != 0).tolist()
    names = unique_ids(table, "line").to_pylist()
    return list(zip(names, paths, table["mode"].to_pylist(), headways, is_fixed, strict=True))


def read_own_links(folder: StudyFolder, stops: Stops) -> list[tuple[Any, ...]]:
    """Each link's two stops, seconds and mode."""
    table = folder.table(LINK_COLUMNS, "links")
    if table is None:
        return []
    known = Known.of(stops)
    origins, targets = joint_references(table, ("from", "to"), known, "the stops")
    table.refuse(origins == targets, "is also where the link starts", "to")
    table.refuse(flags(table, "two_way") == 0, "is not possible: a new link runs both ways", "two_way")
    table.refuse(flags(table, "one_way") == 1, "is not possible: a new link runs both ways", "one_way")
    seconds = durations(table, "time", unit=60).tolist()
    ends = (known.ids.take(rows).to_pylist() for rows in (origins, targets))
    return list(zip(*ends, seconds, table["mode"].to_pylist(), strict=True))


def _listed(cell: str, known: Known) -> list[str]:
    """Ids may hold spaces, so those part them only where nothing else does."""
    parts = re.split(r"\s*[>;|,،؛]\s*", cell)
    if len(parts) == 1 and not known.find(cell).rows:
        parts = cell.split()
    return [as_id(part) for part in parts if part]
