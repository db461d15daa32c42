"""What a timetable runs on one day."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph.calendar import service_period
from graph.columns import flatten, rows_of
from graph.network import Network
from graph.runs import expand_runs, pattern_offsets

_DAYS_SEARCHED = 3_660


class Working(NamedTuple):
    """The runs of one route over one sequence of stops."""

    starts: NDArray[np.int32]
    trips: NDArray[np.int32]  # by run, its row of the trips


def busiest_day(network: Network, routes: Sequence[str] = ()) -> date:
    """The first with the most runs of those routes, or of all. A timetable in force is searched from now."""
    trips, services = network["trips"], network["services"].to_pylist()
    runs = expand_runs(trips, network["frequencies"]).trips
    if routes:
        route_ids = network["patterns"]["route_id"].take(
            rows_of(trips["pattern_id"], network["patterns"]["id"])
        )
        runs = runs[np.isin(route_ids.to_numpy(), routes)[runs]]
    counts = np.bincount(
        rows_of(trips["service_id"], network["services"]["id"])[runs], minlength=len(services)
    )
    first, last = service_period(network["services"], trips) or (date.min, date.min)
    if (today := datetime.now(UTC).date()) <= last:
        first = max(first, min(today, last - timedelta(weeks=4)))
    days = np.datetime64(first) + np.arange(min((last - first).days + 1, _DAYS_SEARCHED))
    weekdays, totals = (first.weekday() + np.arange(len(days))) % 7 + 1, np.zeros(len(days), int)
    for service, count in zip(services, counts.tolist(), strict=True):
        totals += count and count * _runs_on_each(service, days, weekdays)
    return first + timedelta(int(totals.argmax()))


def workings_on(network: Network, day: date) -> dict[tuple[str, tuple[str, ...]], Working]:
    """By route id and stops."""
    trips, runs = network["trips"], expand_runs(network["trips"], network["frequencies"])
    running = running_on(network["services"].to_pylist(), [day])[
        rows_of(trips["service_id"], network["services"]["id"]), 0
    ]
    stops, offsets = network["calls"]["stop_id"].to_pylist(), pattern_offsets(network["calls"]).tolist()
    keys = [
        (route, tuple(stops[offsets[row] : offsets[row + 1]]))
        for row, route in enumerate(network["patterns"]["route_id"].to_pylist())
    ]
    patterns, members = (
        rows_of(trips["pattern_id"], network["patterns"]["id"]),
        dict[tuple[str, tuple[str, ...]], list[int]](),
    )
    for run in np.flatnonzero(running[runs.trips]).tolist():
        members.setdefault(keys[patterns[runs.trips[run]]], []).append(run)
    return {
        key: Working(runs.starts[members[key]], runs.trips[members[key]])
        for key in dict.fromkeys(keys)
        if key in members
    }


def usual_times(network: Network, working: Working) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The median seconds from each stop to the next, and at each stop."""
    arrivals, departures = (
        flatten(network["trips"][column].take(working.trips))[1].reshape(len(working.trips), -1)
        for column in ("arrivals", "departures")
    )
    return np.median(arrivals[:, 1:] - departures[:, :-1], axis=0), np.median(departures - arrivals, axis=0)


def running_on(services: list[dict[str, Any]], days: Sequence[date]) -> NDArray[np.bool_]:
    """By service and day."""
    dates, weekdays = np.array(days, "M8[D]"), np.array([day.isoweekday() for day in days])
    return np.array([_runs_on_each(service, dates, weekdays) for service in services]).reshape(-1, len(days))


def _runs_on_each(service: dict[str, Any], days: NDArray[Any], weekdays: NDArray[Any]) -> NDArray[np.bool_]:
    def among(name: str) -> Any:
        return bool(service[name]) and np.isin(days, np.array(service[name], "M8[D]"))

    start, end = (np.datetime64(service[name], "D") for name in ("start_date", "end_date"))
    regular = np.isin(weekdays, service["weekdays"]) & (start <= days) & (days <= end)
    return np.asarray((regular & ~np.asarray(among("removed"))) | among("added"))
