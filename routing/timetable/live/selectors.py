"""Which runs and stops an alert's selector means. Every field that it gives must match."""

from typing import Any

import numpy as np

from graph.model.columns import NONE
from graph.model.live import UNSET, Selector
from graph.support.jit import Flags
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.scheduled import Days


def fits_route(selector: Selector, route: Any) -> bool:
    """Of a route as a leg shows it."""
    return (
        selector.route_id in ("", route["routeId"])
        and selector.agency_id in ("", route["agencyId"])
        and selector.route_type in (UNSET, route["routeType"])
    )


def selected_runs(timetable: Timetable, days: Days, selector: Selector) -> Flags:
    details = timetable.details
    runs = days.runs
    routes = np.array([fits_route(selector, route) for route in details.routes])
    chosen = routes[details.arrays.trip_route[runs.trip]]
    if selector.trip_id:
        chosen &= np.isin(runs.trip, timetable.trips_named(selector.trip_id))
    if selector.direction != UNSET:
        chosen &= details.arrays.trip_direction[runs.trip].astype(np.int64) == selector.direction
    if selector.start_date:
        chosen &= np.array([day.isoformat() == selector.start_date for day in days.dates])[runs.day]
    if selector.start_time != UNSET:
        chosen &= timetable.trips.run_start[runs.source] == selector.start_time
    return np.asarray(chosen)


def selected_stops(timetable: Timetable, selector: Selector) -> Flags:
    """A stop, or a station's platforms. An entrance does not stand for its station here."""
    parents = timetable.places.arrays.parents
    stop = timetable.places.rows.get(selector.stop_id, NONE)
    chosen = np.zeros(len(parents), bool)
    if stop != NONE:
        chosen[parents == stop] = True
        chosen[stop] = True
    return chosen
