"""The tables of a headway study: its line, its demand by period, and days that were measured."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graph.model.columns import NONE, build_table, numbers, rows_of
from graph.support.clock import DAY, format_clock, parse_clock
from loaders.links.stops import STOP_COLUMNS, stops_table
from loaders.report import LoadError
from loaders.studies.demand import read_demand
from loaders.studies.folder import StudyFolder
from loaders.studies.hours import parse_hours, with_hours
from loaders.tables import Columns, Table
from loaders.tables.amounts import amounts
from loaders.tables.cells import percentages
from loaders.tables.durations import durations
from loaders.tables.header import synonyms
from loaders.tables.known import Known, Stops
from loaders.tables.references import references

Floats = NDArray[np.float64]

_LINE = replace(
    STOP_COLUMNS,
    synonyms={
        **STOP_COLUMNS.synonyms,
        **synonyms(
            run_seconds="run run_time", back_seconds="back back_time", dwell_seconds="dwell dwell_time"
        ),
    },
)
_ARRIVALS = Columns(
    ["stop", "period"],
    synonyms(stop="station id stop_id station_id", passengers="count arrivals demand", per_hour="rate"),
)
_RUNS = Columns(
    ["h1", "travel_time", "fill_percent"], synonyms(travel_time="time", fill_percent="fill fill_rate")
)


def read_line(folder: StudyFolder, usual_dwell: float) -> tuple[pa.Table, Floats, Floats] | None:
    """The stops in order; and for each direction in its own order, the seconds between them and at them."""
    table = folder.table(_LINE, "stops", "stations", "line")
    if table is None:
        return None
    if len(table) < 2:
        raise LoadError(f"{table.file} needs at least two stops.")
    run = durations(table, "run_seconds", unit=1)
    back = durations(table, "back_seconds", unit=1)
    dwell = durations(table, "dwell_seconds", unit=1)
    if "run_seconds" not in table.columns:
        raise LoadError(f"{table.file}: missing column run_seconds, the time from each stop to the next.")
    untimed = np.isnan(run)
    untimed[-1] = False  # the last stop has no next
    table.refuse(untimed, "is blank, and must be the time to the next stop", "run_seconds")

    back = np.where(np.isnan(back), run, back)
    dwell = np.nan_to_num(dwell, nan=usual_dwell)
    running_times = np.array([run[:-1], np.flip(back[:-1])])
    dwell_times = np.array([dwell, np.flip(dwell)])
    return stops_table(table), running_times, dwell_times


def read_line_demand(
    folder: StudyFolder,
    stops: Stops,
    stations: NDArray[np.int32],
    periods: Sequence[int],
    zone_ids: pa.Array | None = None,
) -> pa.Table | None:
    """As a `demand` table, with any hours. `stations` is each stop's position on the line."""
    known = Known.of(stops)
    file = folder.find("demand")
    arrivals = folder.table(_ARRIVALS, "arrivals")
    if arrivals is not None:
        if file:
            raise LoadError(f"The study has both {file.name} and {arrivals.file}. Keep one.")
        if not len(arrivals):
            raise LoadError(f"{arrivals.file} has no rows.")
        demand = _from_arrivals(folder, arrivals, known, stations, periods)
        return _as_table(demand, known.ids, stations, periods)
    if not file:
        return None
    table = read_demand(
        file.source, known, folder.report, folder.encoding, zone_ids, partial(_hours, periods)
    )
    if outside := numbers(table["passengers"]) @ (1 - _shares(table, periods).sum(axis=1)).round(9):
        folder.report.add(file.name, f"{outside:,.0f} passengers travel outside the periods; left out")
    return table


def trips_off_line(demand: pa.Table, stop_ids: pa.Array, stations: NDArray[np.int32]) -> float:
    """Those that start or end elsewhere, as all do between zones."""
    passengers = numbers(demand["passengers"])
    if "from_zone_id" in demand.column_names:
        return float(passengers.sum())
    origins = stations[rows_of(demand["from_stop_id"], stop_ids)]
    targets = stations[rows_of(demand["to_stop_id"], stop_ids)]
    return float(passengers[(origins == NONE) | (targets == NONE)].sum())


def by_period(
    demand: pa.Table, stop_ids: pa.Array, stations: NDArray[np.int32], periods: Sequence[int]
) -> Floats:
    """Passengers by period, origin and destination."""
    origins = rows_of(demand["from_stop_id"], stop_ids)
    targets = rows_of(demand["to_stop_id"], stop_ids)
    passengers = _shares(demand, periods) * numbers(demand["passengers"])[:, None]
    return _by_pair(stations, origins, targets, passengers)


def _shares(demand: pa.Table, periods: Sequence[int]) -> Floats:
    """By row and period. A row comes at one rate through its hours, or else from opening to closing."""
    starts = numbers(demand["start_time"], periods[0])[:, None]
    ends = numbers(demand["end_time"], periods[-1])[:, None]
    return np.asarray(np.diff(np.clip(np.array(periods), starts, ends)) / (ends - starts))


def _hours(periods: Sequence[int], table: Table) -> tuple[Table, dict[str, np.ndarray]]:
    """A `period` may also be one of the study's, by its number or its start."""
    if not table.filled("period").any():
        return with_hours(table)
    table.require("period")

    def hours(cell: str) -> tuple[int, int]:
        with suppress(ValueError):
            return parse_hours(cell)
        number = _period_number(periods, cell)
        return periods[number], periods[number + 1]

    starts, bad, cause = table.parse("period", lambda cell: hours(cell)[0])
    table.refuse(bad, cause, "period")
    ends = table.parse("period", lambda cell: hours(cell)[1]).values
    table.refuse(ends == starts, "lasts no time", "period")
    ends = np.where(ends < starts, ends + DAY, ends)  # it runs past midnight
    return table, {"start_time": starts.astype(np.int32), "end_time": ends.astype(np.int32)}


def _as_table(
    demand: Floats, stop_ids: pa.Array, stations: NDArray[np.int32], periods: Sequence[int]
) -> pa.Table:
    ids = stop_ids.take(rows_of(pa.array(range(demand.shape[1]), pa.int32()), pa.array(stations, pa.int32())))
    period, origin, target = np.nonzero(demand)
    columns = {
        "from_stop_id": ids.take(origin),
        "to_stop_id": ids.take(target),
        "passengers": demand[period, origin, target],
        "start_time": np.array(periods, np.int32)[period],
        "end_time": np.array(periods, np.int32)[period + 1],
    }
    return build_table("demand", columns)


def read_runs(folder: StudyFolder) -> tuple[Floats, Floats] | None:
    """By day: its headways, and its mean travel time and fill."""
    table = folder.table(_RUNS, "runs")
    if table is None:
        return None
    if not len(table):
        raise LoadError(f"{table.file} has no rows. Remove it to simulate the days.")
    count = max(int(name[1:]) for name in table.columns if re.fullmatch(r"h\d{1,2}", name))
    names = [f"h{period + 1}" for period in range(count)]
    if lacking := [name for name in names if name not in table.columns]:
        raise LoadError(f"{table.file}: missing column {lacking[0]}, though there is {names[-1]}.")
    table.require(*names)

    seconds = {name: durations(table, name, unit=1) for name in (*names, "travel_time")}
    for name, column in seconds.items():
        table.refuse(column == 0, "is no time at all", name)
    headways = np.column_stack([seconds[name] for name in names])
    outcomes = np.column_stack((seconds["travel_time"], percentages(table, "fill_percent")))
    return headways, outcomes


def _from_arrivals(
    folder: StudyFolder, table: Table, known: Known, stations: NDArray[np.int32], periods: Sequence[int]
) -> Floats:
    places = stations[references(table, "stop", known, "the stops")]
    period = _period_numbers(table, periods)
    table.refuse(places == NONE, "is not on the line", "stop")
    counts = amounts(table, "passengers")
    rates = amounts(table, "per_hour")
    table.refuse(np.isnan(counts) == np.isnan(rates), "needs one of passengers and per_hour", "stop")

    size = int(stations.max()) + 1
    passengers = np.where(np.isnan(counts), rates * np.diff(periods)[period] / 3600, counts)
    arriving = np.zeros((len(periods) - 1, size))
    np.add.at(arriving, (period, places), passengers)

    weights = 1 - np.eye(size)  # by origin and destination
    if file := folder.find("destinations"):
        destinations = read_demand(file.source, known, folder.report, folder.encoding)
        (weights,) = by_period(destinations, known.ids, stations, periods=[0, 2 * DAY])
        stranded = np.asarray(arriving.any(axis=0) & ~weights.any(axis=1))
        table.refuse(stranded[places], f"has no destination in {file.name}", "stop")
    totals = np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    return np.asarray(arriving[:, :, None] * weights / totals)


def _period_numbers(table: Table, periods: Sequence[int]) -> NDArray[np.int64]:
    values, bad, cause = table.parse("period", partial(_period_number, periods))
    table.refuse(bad, cause, "period")
    return values.astype(np.int64)


def _period_number(periods: Sequence[int], cell: str) -> int:
    """From 0. A cell is a period's number from 1, or its start."""
    if cell.removesuffix(".0").isdecimal() and 1 <= float(cell) < len(periods):
        return int(float(cell)) - 1
    with suppress(ValueError):
        start = re.split("[-\u2013]", cell)[0]
        return periods[:-1].index(parse_clock(start))
    starts = ", ".join(map(format_clock, periods[:-1]))
    raise ValueError(f"is no period. Give its number from 1, or its start: {starts}")


def _by_pair(
    stations: NDArray[np.int32], origins: NDArray[np.int32], targets: NDArray[np.int32], passengers: Floats
) -> Floats:
    size = int(stations.max()) + 1
    origins = stations[origins]
    targets = stations[targets]
    demand = np.zeros((size, size, passengers.shape[1]))
    kept = (origins != NONE) & (targets != NONE) & (origins != targets)
    np.add.at(demand, (origins[kept], targets[kept]), passengers[kept])
    return demand.transpose(2, 0, 1)
