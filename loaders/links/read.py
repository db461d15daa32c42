"""A table of links, with its stops, to the tables of a network."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.columns import build_table, nest
from graph.model.schema import NO_LIMIT
from loaders.files import read_file
from loaders.links.files import find_tables
from loaders.links.stops import STOP_COLUMNS, stops_table
from loaders.report import LoadError, Report
from loaders.tables import Columns, Table, read_whole_table
from loaders.tables.cells import TIME_UNITS, durations, flags, ids, keyword, mapped, references
from loaders.tables.header import MissingColumnsError, synonyms
from loaders.tables.read import OVERFLOW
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
LINK_COLUMNS = Columns(
    ["from", "to", "time"],
    ENDS
    | dict.fromkeys(
        [*_TIMES, "minutes", "seconds", *(f"{name}_{unit}" for name in _TIMES for unit in TIME_UNITS)], "time"
    )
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


def read_link_network(paths: Sequence[Path], report: Report, encoding: str | None) -> dict[str, pa.Table]:
    links_path, stops_path = find_tables(paths)
    data = read_file(links_path)
    links = read_whole_table(links_path.name, data, LINK_COLUMNS, report, encoding, "links")
    stops = None
    if stops_path:
        stops = read_whole_table(
            stops_path.name, read_file(stops_path), STOP_COLUMNS, report, encoding, "stops"
        )
    elif is_workbook(data):
        with suppress(MissingColumnsError):
            stops = read_whole_table(links_path.name, data, STOP_COLUMNS, report, encoding, "stops")
    return link_tables(links, stops if stops and stops.file != links.file else None)


def link_tables(links: Table, stops: Table | None) -> dict[str, pa.Table]:
    if stops is None:
        names = pc.unique(pa.concat_arrays([ids(links, "from"), ids(links, "to")]))
        stops = Table(links.file, {"id": names}, np.zeros(len(names), np.int64), links.report)
    tables = {"stops": stops_table(stops)}
    stop_ids = tables["stops"]["id"].combine_chunks()
    links = links.skip(
        np.asarray(pc.equal(ids(links, "from"), ids(links, "to"))), "a link from a stop to itself", "from"
    )
    if not len(links):
        raise LoadError(f"{links.file} has no links below its header.")
    origins, targets = (references(links, end, stop_ids, stops.file) for end in ("from", "to"))
    tables["routes"], routes = _routes(links)
    measures = _measures(links)
    links.warn(~links.filled("cost") & ("cost" in links.columns), "cost is blank; taken as 0")
    # Until the table is built, infinity stands for no value, since NaN is unequal to itself.
    amounts = [durations(links, "time", unit=60), np.nan_to_num(links.amounts("cost")), *measures.values()]
    values = np.nan_to_num(np.column_stack(amounts), nan=np.inf)

    forward = np.column_stack((origins, targets, routes, values))
    backward = np.column_stack((targets, origins, routes, values))
    rows = np.concatenate((forward, backward[flags(links, "two_way") == 1]))
    rows = rows[
        np.sort(np.unique(rows, axis=0, return_index=True)[1])
    ]  # a two-way link may be listed both ways
    rows[np.isinf(rows)] = np.nan
    origins, targets, routes = rows[:, :3].astype(np.int32).T
    tables["measures"] = build_table("measures", {"id": list(measures)})
    tables["links"] = build_table(
        "links",
        {
            "from_stop_id": stop_ids.take(origins),
            "to_stop_id": stop_ids.take(targets),
            **{
                name: tables["routes"][column].take(routes)
                for name, column in (("route_id", "id"), ("mode", "mode"), ("line", "short_name"))
            },
            "time": rows[:, 3],
            "cost": rows[:, 4],
            "measures": nest(np.arange(len(rows) + 1) * len(measures), rows[:, 5:].ravel()),
        },
    )
    return tables


def _routes(links: Table) -> tuple[pa.Table, NDArray[np.int64]]:
    """A route for each mode and line, and each link's. Its id is the line's name where that is enough."""
    lines = ids(links, "line")
    if pc.all(
        pc.match_substring_regex(lines, r"^\d+\.0$")
    ).as_py():  # numbers with gaps, as pandas saves them
        lines = pc.utf8_slice_codeunits(lines, 0, -2)
    pairs = list(
        zip(
            mapped(links, "mode", keyword).fill_null(NO_MODE).to_pylist(),
            lines.to_pylist(),
            strict=True,
        )
    )
    rows = {pair: row for row, pair in enumerate(dict.fromkeys(pairs))}
    uses = Counter(line or mode for mode, line in rows)
    routes = {
        "id": [line or mode if uses[line or mode] == 1 else f"{mode}:{line or ''}" for mode, line in rows],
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
        if not unusable.any():
            if name not in _LIMITS:
                links.warn(np.isnan(values), f"{name} is blank; taken as 0")
            measures[name] = np.nan_to_num(values, nan=NO_LIMIT if name in _LIMITS else 0)
    return measures
