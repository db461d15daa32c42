"""The tables of a headway study: its line, its demand by period, and days that were measured."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graph.model.columns import NONE, rows_of
from graph.support.clock import format_clock, parse_clock
from loaders.links.stops import STOP_COLUMNS, stops_table
from loaders.report import LoadError
from loaders.studies.demand import read_demand, read_pairs
from loaders.studies.folder import StudyFolder
from loaders.tables import Columns, Table
from loaders.tables.cells import durations, percentages, references
from loaders.tables.header import synonyms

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
    folder: StudyFolder, stop_ids: pa.Array, stations: NDArray[np.int32], periods: Sequence[int]
) -> Floats | None:
    """Passengers by period, origin and destination. `stations` is each stop's place on the line."""
    file = folder.find("demand")
    arrivals = folder.table(_ARRIVALS, "arrivals")
    if arrivals is not None:
        if file:
            raise LoadError(f"The study has both {file.name} and {arrivals.file}. Keep one.")
        if not len(arrivals):
            raise LoadError(f"{arrivals.file} has no rows.")
        return _from_arrivals(folder, arrivals, stop_ids, stations, periods)
    if not file:
        return None
    table, origins, targets, passengers = read_pairs(file, stop_ids, folder.report, folder.encoding, "period")
    if table is not None and table.filled("period").any():
        table.require("period")
        shares = np.eye(len(periods) - 1)[_period_numbers(table, periods)]
    else:
        shares = np.diff(periods)[None] / np.ptp(periods)
    off_line = (stations[origins] == NONE) | (stations[targets] == NONE)
    if passengers[off_line].any():
        folder.report.add(
            file.name, f"{passengers[off_line].sum():,.0f} passengers start or end off the line; left out"
        )
    return _by_pair(stations, origins, targets, shares * passengers[:, None])


def spread_over_day(
    demand: pa.Table, stop_ids: pa.Array, stations: NDArray[np.int32], periods: Sequence[int]
) -> Floats:
    """At one rate from opening to closing."""
    origins = rows_of(demand["from_stop_id"], stop_ids)
    targets = rows_of(demand["to_stop_id"], stop_ids)
    shares = np.diff(periods) / np.ptp(periods)
    return _by_pair(stations, origins, targets, np.outer(demand["passengers"], shares))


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
    folder: StudyFolder, table: Table, stop_ids: pa.Array, stations: NDArray[np.int32], periods: Sequence[int]
) -> Floats:
    places = stations[references(table, "stop", stop_ids, "the stops")]
    numbers = _period_numbers(table, periods)
    table.refuse(places == NONE, "is not on the line", "stop")
    counts = table.amounts("passengers")
    rates = table.amounts("per_hour")
    table.refuse(np.isnan(counts) == np.isnan(rates), "needs one of passengers and per_hour", "stop")

    size = int(stations.max()) + 1
    passengers = np.where(np.isnan(counts), rates * np.diff(periods)[numbers] / 3600, counts)
    arriving = np.zeros((len(periods) - 1, size))
    np.add.at(arriving, (numbers, places), passengers)

    weights = 1 - np.eye(size)  # by origin and destination
    if file := folder.find("destinations"):
        destinations = read_demand(file, stop_ids, folder.report, folder.encoding)
        (weights,) = spread_over_day(destinations, stop_ids, stations, periods=[0, 1])
        stranded = np.asarray(arriving.any(axis=0) & ~weights.any(axis=1))
        table.refuse(stranded[places], f"has no destination in {file.name}", "stop")
    totals = np.maximum(weights.sum(axis=1, keepdims=True), 1e-300)
    return np.asarray(arriving[:, :, None] * weights / totals)


def _period_numbers(table: Table, periods: Sequence[int]) -> NDArray[np.int64]:
    """From 0. A cell is a period's number from 1, or its start."""

    def number(cell: str) -> float:
        if cell.removesuffix(".0").isdecimal() and 1 <= float(cell) < len(periods):
            return float(cell) - 1
        with suppress(ValueError):
            start = re.split("[-\u2013]", cell)[0]
            return periods[:-1].index(parse_clock(start))
        starts = ", ".join(map(format_clock, periods[:-1]))
        raise ValueError(f"is no period. Give its number from 1, or its start: {starts}")

    values, bad, cause = table.parse("period", number)
    table.refuse(bad, cause, "period")
    return values.astype(np.int64)


def _by_pair(
    stations: NDArray[np.int32], origins: NDArray[np.int32], targets: NDArray[np.int32], by_period: Floats
) -> Floats:
    size = int(stations.max()) + 1
    origins = stations[origins]
    targets = stations[targets]
    demand = np.zeros((size, size, by_period.shape[1]))
    kept = (origins != NONE) & (targets != NONE) & (origins != targets)
    np.add.at(demand, (origins[kept], targets[kept]), by_period[kept])
    return demand.transpose(2, 0, 1)
