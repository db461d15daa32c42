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

RouteAndStops = tuple[str, tuple[str, ...]]


class Working(NamedTuple):
    """The runs of one route over one sequence of stops."""

    starts: NDArray[np.int32]
    trips: NDArray[np.int32]  # by run, its row of the trips


def busiest_day(network: Network, routes: Sequence[str] = ()) -> date:
    """The first with the most runs of those routes, or of all. A timetable in force is searched from now."""
    trips = network["trips"]
    services = network["services"]
    patterns = network["patterns"]
    runs = expand_runs(trips, network["frequencies"]).trips
    if routes:
        route_ids = patterns["route_id"].take(rows_of(trips["pattern_id"], patterns["id"]))
        on_routes = np.isin(route_ids.to_numpy(), routes)
        runs = runs[on_routes[runs]]
    service_rows = rows_of(trips["service_id"], services["id"])
    runs_by_service = np.bincount(service_rows[runs], minlength=len(services))
    calendar = compile_calendar(services)
    return max(_days_to_search(network), key=lambda day: int(runs_by_service @ services_on(calendar, day)))


def _days_to_search(network: Network) -> list[date]:
    first, last = service_period(network["services"], network["trips"]) or (date.min, date.min)
    today = datetime.now(UTC).date()
    if today <= last:
        last_four_weeks = last - timedelta(weeks=4)
        first = max(first, min(today, last_four_weeks))
    count = min((last - first).days + 1, _DAYS_SEARCHED)
    return [first + timedelta(offset) for offset in range(count)]


def workings_on(network: Network, day: date) -> dict[RouteAndStops, Working]:
    """The day's runs by route id and stops, in the order of the patterns."""
    trips = network["trips"]
    services = network["services"]
    runs = expand_runs(trips, network["frequencies"])
    service_rows = rows_of(trips["service_id"], services["id"])
    running = services_on(compile_calendar(services), day)[service_rows]

    keys = _routes_and_stops(network)
    pattern_rows = rows_of(trips["pattern_id"], network["patterns"]["id"])
    members: dict[RouteAndStops, list[int]] = {key: [] for key in keys}
    for run in np.flatnonzero(running[runs.trips]).tolist():
        pattern = pattern_rows[runs.trips[run]]
        members[keys[pattern]].append(run)
    return {key: Working(runs.starts[own], runs.trips[own]) for key, own in members.items() if own}


def _routes_and_stops(network: Network) -> list[RouteAndStops]:
    """Of each pattern."""
    stops = network["calls"]["stop_id"].to_pylist()
    offsets = pattern_offsets(network["calls"]).tolist()
    return [
        (route, tuple(stops[offsets[row] : offsets[row + 1]]))
        for row, route in enumerate(network["patterns"]["route_id"].to_pylist())
    ]


def usual_times(network: Network, working: Working) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The median seconds from each stop to the next, and at each stop."""

    def by_run_and_stop(column: str) -> NDArray[np.int32]:
        _, times = flatten(network["trips"][column].take(working.trips))
        return times.reshape(len(working.trips), -1)

    arrivals = by_run_and_stop("arrivals")
    departures = by_run_and_stop("departures")
    running_times = arrivals[:, 1:] - departures[:, :-1]
    dwell_times = departures - arrivals
    return np.median(running_times, axis=0), np.median(dwell_times, axis=0)
