"""A table of links, with its stops, to the tables of a network."""

from collections import Counter
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.columns import build_table, nest
from graph.model.schema import NO_LIMIT
from loaders.links.stops import STOP_COLUMNS, stops_table
from loaders.report import LoadError, Report
from loaders.tables import Columns, Table, read_whole_table
from loaders.tables.cells import TIME_UNITS, durations, flags, ids, keyword, mapped, references
from loaders.tables.header import MissingColumnsError, synonyms
from loaders.tables.read import OVERFLOW
from loaders.tables.source import TableSource, open_table
from loaders.tables.workbook import is_workbook

NO_MODE = "TRANSIT"

ENDS = synonyms(
    **{
        "from": "source src origin start tail from_id from_stop from_stop_id from_node "
        "from_station مبدا مبدأ از",
        "to": "target dst dest destination end head to_id to_stop to_stop_id to_node to_station مقصد به",
    }
)
_TIMES = ("time", "travel_time", "traveltime", "duration", "run_time", "running_time", "زمان")
_TIMES_IN_UNITS = [f"{name}_{unit}" for name in _TIMES for unit in TIME_UNITS]
LINK_COLUMNS = Columns(
    ["from", "to", "time"],
    ENDS
    | dict.fromkeys([*_TIMES, "minutes", "seconds", *_TIMES_IN_UNITS], "time")
    | synonyms(
        mode="transport_mode travel_mode مد",
        line="route route_id line_id line_name خط",
        cost="fare price هزینه کرایه",
        two_way="twoway both_ways bidirectional undirected دوطرفه",
    ),
)
_LIMITS = {"max_trains"}  # measures of which a blank is no limit
_NOT_MEASURES = {
    *LINK_COLUMNS.synonyms.values(),
    OVERFLOW,
    "id",
    "index",
    "no",
    "row",
    "changes",
    "transfers",
    "trips",
}


def read_link_network(
    links_source: TableSource, stops_source: "TableSource | None", report: Report, encoding: str | None
) -> dict[str, pa.Table]:
    """With no source of their own, the stops may be on another sheet of the links' workbook."""
    file = open_table(links_source, "links")
    links = read_whole_table(*file, LINK_COLUMNS, report, encoding, "links")
    stops = None
    if stops_source is not None:
        stops = read_whole_table(*open_table(stops_source, "stops"), STOP_COLUMNS, report, encoding, "stops")
    elif is_workbook(file.data):
        with suppress(MissingColumnsError):
            stops = read_whole_table(*file, STOP_COLUMNS, report, encoding, "stops")
    if not stops or stops.file == links.file:
        return link_tables(links, None)
    return link_tables(links, stops)


def link_tables(links: Table, stops: Table | None) -> dict[str, pa.Table]:
    """The `stops`, `routes`, `measures` and `links` tables. With no table of stops, the links name them."""
    if stops is None:
        names = pc.unique(pa.concat_arrays([ids(links, "from"), ids(links, "to")]))
        stops = Table(links.file, {"id": names}, np.zeros(len(names), np.int64), links.report)
    tables = {"stops": stops_table(stops)}
    stop_ids = tables["stops"]["id"].combine_chunks()

    loops = np.asarray(pc.equal(ids(links, "from"), ids(links, "to")))
    links = links.skip(loops, "a link from a stop to itself", "from")
    if not len(links):
        raise LoadError(f"{links.file} has no links below its header.")
    origins = references(links, "from", stop_ids, stops.file)
    targets = references(links, "to", stop_ids, stops.file)
    routes, route_rows = _routes(links)
    measures = _measures(links)
    if "cost" in links.columns:
        links.warn(~links.filled("cost"), "cost is blank; taken as 0")
    amounts = [durations(links, "time", unit=60), np.nan_to_num(links.amounts("cost")), *measures.values()]

    forward = np.column_stack((origins, targets, route_rows, *amounts))
    backward = np.column_stack((targets, origins, route_rows, *amounts))
    two_way = flags(links, "two_way") == 1
    rows = _distinct(np.concatenate((forward, backward[two_way])))  # a two-way link may be listed both ways
    origins, targets, route_rows = rows[:, :3].astype(np.int32).T
    tables["routes"] = routes
    tables["measures"] = build_table("measures", {"id": list(measures)})
    tables["links"] = build_table(
        "links",
        {
            "from_stop_id": stop_ids.take(origins),
            "to_stop_id": stop_ids.take(targets),
            "route_id": routes["id"].take(route_rows),
            "mode": routes["mode"].take(route_rows),
            "line": routes["short_name"].take(route_rows),
            "time": rows[:, 3],
            "cost": rows[:, 4],
            "measures": nest(np.arange(len(rows) + 1) * len(measures), rows[:, 5:].ravel()),
        },
    )
    return tables


def _distinct(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """The first of each set of equal rows, in their order."""
    comparable = np.nan_to_num(rows, nan=np.inf)  # NaN is unequal to itself
    _, firsts = np.unique(comparable, axis=0, return_index=True)
    return rows[np.sort(firsts)]


def _routes(links: Table) -> tuple[pa.Table, NDArray[np.int64]]:
    """A route for each mode and line, and each link's. Its id is the line's name where that is enough."""
    lines = ids(links, "line")
    # pandas saves a column of numbers with gaps as 1.0, 2.0 and so on.
    if pc.all(pc.match_substring_regex(lines, r"^\d+\.0$")).as_py():
        lines = pc.utf8_slice_codeunits(lines, 0, -2)
    modes = mapped(links, "mode", keyword).fill_null(NO_MODE)
    pairs = list(zip(modes.to_pylist(), lines.to_pylist(), strict=True))
    rows = {pair: row for row, pair in enumerate(dict.fromkeys(pairs))}
    uses = Counter(line or mode for mode, line in rows)

    def route_id(mode: str, line: str | None) -> str:
        name = line or mode
        return name if uses[name] == 1 else f"{mode}:{line or ''}"

    routes = {
        "id": [route_id(mode, line) for mode, line in rows],
        "mode": [mode for mode, _ in rows],
        "short_name": [line for _, line in rows],
    }
    return build_table("routes", routes), np.array([rows[pair] for pair in pairs])


def _measures(links: Table) -> dict[str, NDArray[np.float64]]:
    """Any other column of amounts can be a criterion. A column of remarks is simply not one."""
    measures = {}
    for name in sorted(links.columns.keys() - _NOT_MEASURES):
        values, bad, _ = links.numbers(name)
        if name.endswith("_id") or name.startswith("unnamed") or np.isfinite(values).sum() <= bad.sum():
            continue
        unusable = bad | (values < 0) | (values > 1e12)
        links.warn(unusable, f"{name} is not an amount from 0 up, so the column is left out", name)
        if unusable.any():
            continue
        if name in _LIMITS:
            measures[name] = np.nan_to_num(values, nan=NO_LIMIT)
        else:
            links.warn(np.isnan(values), f"{name} is blank; taken as 0")
            measures[name] = np.nan_to_num(values, nan=0)
    return measures
