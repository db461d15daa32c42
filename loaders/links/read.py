"""A table of links, with its stops, to the tables of a network."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.columns import NONE, build_table, nest, rows_of
from graph.model.schema import NO_LIMIT
from loaders.links.colours import line_colours
from loaders.links.slips import warn_of_slips
from loaders.links.stops import STOP_COLUMNS, stops_table
from loaders.report import LoadError, Report
from loaders.tables import Columns, Table, read_whole_table
from loaders.tables.amounts import amounts, quantities
from loaders.tables.cells import flags, ids, keyword, mapped
from loaders.tables.durations import TIME_UNITS, durations, unit_of
from loaders.tables.header import MissingColumnsError, synonyms
from loaders.tables.references import joint_references
from loaders.tables.source import Opened, TableSource, open_table
from loaders.tables.spellings import with_one_spelling
from loaders.tables.table import OVERFLOW
from loaders.tables.workbook import is_workbook

NO_MODE = "TRANSIT"
_LONG_LINK = 3600
_BRIEF_LINK = 4  # seconds
_MONEY = {"cost", "fare", "price", "ticket", "tariff", "کرایه", "هزینه", "قیمت", "بلیت", "بلیط"}

ENDS = synonyms(
    **{
        "from": "source src origin start tail from_id from_stop from_stop_id from_node "
        "from_station مبدا مبدأ از",
        "to": "target dst dest destination end head to_id to_stop to_stop_id to_node to_station مقصد به",
    }
)
END_HINTS = synonyms(
    **{
        "from": "origin_stop origin_station origin_id from_name from_stop_name entry_station "
        "ایستگاه_مبدا از_ایستگاه",
        "to": "destination_stop destination_station destination_id to_name to_stop_name "
        "exit_station ایستگاه_مقصد به_ایستگاه",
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
        one_way="oneway",
        color="colour line_color line_colour route_color رنگ رنگ_خط",
    ),
    END_HINTS
    | synonyms(
        time="زمان_سفر مدت مدت_زمان دقیقه زمان_دقیقه زمان_ثانیه mins journey_time",
        mode="وسیله شیوه نوع_وسیله",
        line="route_name شماره_خط نام_خط",
        cost="قیمت بها نرخ مبلغ",
        two_way="is_two_way both_directions is_bidirectional دوسویه رفت_و_برگشت",
        one_way="is_one_way directed unidirectional یکطرفه یکسویه",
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
    "ردیف",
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
        stops = _sheet_of_stops(file, links)
    if stops is not None and not len(stops):
        report.add(stops.file, "it has no rows, so the stops are those that the links name")
    return link_tables(links, stops or None)


def _sheet_of_stops(workbook: Opened, links: Table) -> Table | None:
    """A sheet of notes may well have a column `name`, so a hint counts only beside coordinates."""
    for columns in (replace(STOP_COLUMNS, hints={}), replace(STOP_COLUMNS, required=["id", "lat"])):
        trial = Report()
        with suppress(MissingColumnsError):
            stops = read_whole_table(*workbook, columns, trial, None, "stops")
            if stops.file != links.file:
                links.report.absorb(trial)
                return replace(stops, report=links.report)
    return None


def link_tables(links: Table, stops: Table | None, is_directed: bool = True) -> dict[str, pa.Table]:
    """The `stops`, `routes`, `measures` and `links` tables. With no table of stops, the links name them.

    `is_directed` is whether their user heeds a link's direction, which the load then tells.
    """
    for column in ("from", "to", "line"):
        links = links.with_column(column, ids(links, column))
    if stops is None:
        _refuse_lost_letters(links)
        links = with_one_spelling(links, ("from", "to"), "stop")
        names = pc.unique(pa.concat_arrays([links["from"], links["to"]]))
        stops = Table(links.file, {"id": names}, np.zeros(len(names), np.int64), links.report)
    tables = {"stops": stops_table(stops)}
    stop_ids = tables["stops"]["id"].combine_chunks()

    origins, targets = joint_references(links, ("from", "to"), tables["stops"], stops.file)
    loops = origins == targets
    links = links.skip(loops, "a link from a stop to itself", "from")
    if not len(links):
        raise LoadError(f"{links.file} has no links below its header.")
    origins = origins[~loops]
    targets = targets[~loops]
    if stops.file == links.file:
        warn_of_slips(links, stop_ids, origins, targets)
    routes, route_rows = _routes(links)
    measures = _measures(links)
    if "cost" in links.columns:
        links.warn(~links.filled("cost"), "cost is blank; taken as 0")
    figures = [_times(links), np.nan_to_num(amounts(links, "cost")), *measures.values()]

    forward = np.column_stack((origins, targets, route_rows, *figures))
    backward = np.column_stack((targets, origins, route_rows, *figures))
    two_way = _two_way(links)
    if not is_directed:
        links.reading.note("This study takes every link both ways")
    elif not {"one_way", "two_way"} & links.columns.keys():
        links.reading.note("Each link runs one way")
    rows = _distinct(np.concatenate((forward, backward[two_way])))  # a two-way link may be listed both ways
    if repeats := len(forward) - len(_distinct(forward)):
        links.reading.note(f"Rows that repeat an earlier one are merged with it: {repeats:,}")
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


def _refuse_lost_letters(links: Table) -> None:
    """Names of one length would all be one stop."""
    for column in ("from", "to"):
        lost = pc.match_substring_regex(links[column], r"^[? ]*\?\?[? ]*$").fill_null(False)
        links.refuse(np.asarray(lost), "has lost its letters. Save the file again, as CSV UTF-8", column)


def _times(links: Table) -> NDArray[np.float64]:
    seconds = durations(links, "time", unit=60)
    is_assumed = links.reading.units.get("time") == "minutes" and not unit_of(links, "time")
    if is_assumed and np.nanmedian(seconds) >= _LONG_LINK:
        advice = "If they are seconds, head the column time (s); if not, time (min)"
        links.report.add(
            links.file, f"the times are read as minutes, so most links take an hour or more. {advice}"
        )
    elif is_assumed and 0 < np.nanmax(seconds) < _BRIEF_LINK:
        advice = "A spreadsheet may have saved them as shares of a day; format them as H:MM:SS"
        links.report.add(links.file, f"the times are read as minutes, so every link takes a moment. {advice}")
    return seconds


def _two_way(links: Table) -> NDArray[np.bool_]:
    """With neither column, a link runs one way. With `one_way`, it runs both ways unless that says yes."""
    two_way = flags(links, "two_way")
    if "one_way" not in links.columns:
        return np.asarray(two_way == 1)
    one_way = flags(links, "one_way")
    links.refuse(one_way == two_way, "contradicts two_way", "one_way")
    links.warn(np.isnan(one_way) & np.isnan(two_way), "one_way is blank; taken as no")
    return np.asarray((one_way != 1) & (two_way != 0))


def _distinct(rows: NDArray[np.float64]) -> NDArray[np.float64]:
    """The first of each set of equal rows, in their order."""
    comparable = np.nan_to_num(rows, nan=np.inf)  # NaN is unequal to itself
    _, firsts = np.unique(comparable, axis=0, return_index=True)
    return rows[np.sort(firsts)]


def _routes(links: Table) -> tuple[pa.Table, NDArray[np.int64]]:
    """A route for each mode and line, and each link's. Its id is the line's name where that is enough."""
    lines = links["line"]
    # pandas saves a column of numbers with gaps as 1.0, 2.0 and so on.
    if pc.all(pc.match_substring_regex(lines, r"^\d+\.0$")).as_py():
        lines = pc.utf8_slice_codeunits(lines, 0, -2)
    links = links.with_column("line", lines).with_column("mode", mapped(links, "mode", keyword))
    lines = with_one_spelling(links, ("line",), "line")["line"]
    modes = with_one_spelling(links, ("mode",), "mode")["mode"].fill_null(NO_MODE)
    has_line = links.filled("line")
    unlined = ~has_line & (rows_of(modes, modes.filter(has_line)) != NONE)
    links.warn(unlined, "line is blank, though others of the mode have one; riding on from those is a change")
    pairs = list(zip(modes.to_pylist(), lines.to_pylist(), strict=True))
    rows = {pair: row for row, pair in enumerate(dict.fromkeys(pairs))}
    uses = Counter(line or mode for mode, line in rows)

    def route_id(mode: str, line: str | None) -> str:
        name = line or mode
        return name if uses[name] == 1 else f"{mode}:{line or ''}"

    route_rows = np.array([rows[pair] for pair in pairs])
    routes = {
        "id": [route_id(mode, line) for mode, line in rows],
        "mode": [mode for mode, _ in rows],
        "short_name": [line for _, line in rows],
        "color": line_colours(links, route_rows),
    }
    return build_table("routes", routes), route_rows


def _measures(links: Table) -> dict[str, NDArray[np.float64]]:
    """Any other column of amounts can be a criterion. A column of remarks is simply not one."""
    measures = {}
    for name in sorted(links.columns.keys() - _NOT_MEASURES):
        if name.endswith("_id") or name.startswith("unnamed"):
            continue
        values, bad, _ = quantities(links, name)
        links.reading.leave(name)
        if np.isfinite(values).sum() <= bad.sum():
            continue
        unusable = bad | (values < 0) | (values > 1e12)
        links.warn(unusable, f"{name} is not an amount from 0 up, so the column is left out", name)
        if unusable.any():
            links.reading.leave(name)
            continue
        links.reading.take(name, "a limit" if name in _LIMITS else "a measure")
        if "cost" not in links.columns and _MONEY.intersection(name.split("_")):
            links.report.add(
                links.file,
                f"{name} is taken for a measure, and rides are free. If it is the fare, head it cost",
            )
        if name in _LIMITS:
            measures[name] = np.nan_to_num(values, nan=NO_LIMIT)
        else:
            links.warn(np.isnan(values), f"{name} is blank; taken as 0")
            measures[name] = np.nan_to_num(values, nan=0)
    return measures
