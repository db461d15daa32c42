"""What a timetable runs on one day."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph.model.calendar import compile_calendar, service_period, services_on
from graph.model.columns import flatten, rows_of
from graph.model.network import Network
from graph.model.runs import expand_runs, pattern_offsets

_DAYS_SEARCHED = 3_660


class Working(NamedTuple):
    """The runs of one route over one sequence of stops."""

    starts: NDArray[np.int32]
    trips: NDArray[np.int32]  # by run, its row of the trips


def busiest_day(network: Network, routes: Sequence[str] = ()) -> date:
    """The first with the most runs of those routes, or of all. A timetable in force is searched from now."""
    trips = network["trips"]
    services = network["services"]
    runs = expand_runs(trips, network["frequencies"]).trips
    if routes:
        route_ids = network["patterns"]["route_id"].take(
            rows_of(trips["pattern_id"], network["patterns"]["id"])
        )
        runs = runs[np.isin(route_ids.to_numpy(), routes)[runs]]
    counts = np.bincount(rows_of(trips["service_id"], services["id"])[runs], minlength=len(services))
    first, last = service_period(services, trips) or (date.min, date.min)
    if (today := datetime.now(UTC).date()) <= last:
        first = max(first, min(today, last - timedelta(weeks=4)))
    calendar = compile_calendar(services)
    days = (first + timedelta(offset) for offset in range(min((last - first).days + 1, _DAYS_SEARCHED)))
    return max(days, key=lambda day: int(counts @ services_on(calendar, day)))


def workings_on(network: Network, day: date) -> dict[tuple[str, tuple[str, ...]], Working]:
    """By route id and stops."""
    trips = network["trips"]
    services = network["services"]
    runs = expand_runs(trips, network["frequencies"])
    running = services_on(compile_calendar(services), day)[rows_of(trips["service_id"], services["id"])]
    stops = network["calls"]["stop_id"].to_pylist()
    offsets = pattern_offsets(network["calls"]).tolist()
    keys = [
        (route, tuple(stops[offsets[row] : offsets[row + 1]]))
        for row, route in enumerate(network["patterns"]["route_id"].to_pylist())
    ]
    patterns = rows_of(trips["pattern_id"], network["patterns"]["id"])
    members = dict[tuple[str, tuple[str, ...]], list[int]]()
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
