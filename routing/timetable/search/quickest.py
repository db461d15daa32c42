"""The fronts over time and changes.

At one time, a sweep of RAPTOR finds the journeys, and one back tightens each. A window is one search.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from graph.support.frozen import frozen
from graph.support.jit import Ints
from routing.timetable.arrays import Lines, Request, Schedule
from routing.timetable.search.front import Journey
from routing.timetable.search.kernels.raptor import search_times
from routing.timetable.search.kernels.rides import unmirror
from routing.timetable.search.kernels.time_bounds import TimeBounds, bound_times, new_time_bounds
from routing.timetable.search.kernels.window import new_kept, search_window
from routing.timetable.search.kernels.workspace import Workspace
from routing.timetable.search.runner import NO_TIMES, Search, found_in, priced_routes
from routing.timetable.search.ways import walks


class Sweep(NamedTuple):
    """What one run of RAPTOR found: the best journey for each number of rides, the very best last."""

    journeys: list[Journey]
    corridor: Ints
    """For a search the other way, by node and on its clock: from when it is of no use to be there."""


NO_SWEEP = Sweep([], NO_TIMES)


def earliest(search: Search, request: Request, after: Sweep = NO_SWEEP) -> Sweep:
    """The front over arrival and rides, from the request's start.

    `after` is a sweep of `latest` that took in all of this request, and leaves it only a narrow corridor.
    """
    space = search.run(partial(search_times, search.lines, search.schedule, request, after.corridor))
    journeys = _forwards(search, request, space)
    return _sweep(search, journeys, space, journeys[-1].arrival) if journeys else NO_SWEEP


def latest(search: Search, request: Request, after: Sweep = NO_SWEEP) -> Sweep:
    """Likewise over departure and rides, arriving by the horizon."""
    lines, schedule = search.window.mirror
    space = search.run(partial(search_times, lines, schedule, _mirrored(request), after.corridor))
    journeys = _backwards(search, request, space)
    return _sweep(search, journeys, space, -journeys[-1].departure) if journeys else NO_SWEEP


def _mirrored(request: Request) -> Request:
    return request._replace(
        access=request.egress, egress=request.access, start=-request.horizon, horizon=-request.start
    )


def _forwards(search: Search, request: Request, space: Workspace) -> list[Journey]:
    journeys = []
    for label in found_in(space):
        rides, _ = search.trace(space, label)
        journeys.append(search.journey(request, rides[::-1].copy()))
    return journeys


def _backwards(search: Search, request: Request, space: Workspace) -> list[Journey]:
    journeys = []
    for label in found_in(space):
        rides, _ = search.trace(space, label, mirrored=True)
        unmirror(search.lines, search.schedule, rides)
        journeys.append(search.journey(request, rides))
    return journeys


def _sweep(search: Search, journeys: list[Journey], space: Workspace, best: int) -> Sweep:
    """Nobody boards before they can be there. Of what comes after its best, a search knows nothing."""
    return Sweep(journeys, 1 - np.minimum(space.ready_at, best) if search.complete else NO_TIMES)


def leaving_last(search: Search, request: Request, journey: Journey, sweep: Sweep) -> Journey:
    """Of those that arrive as soon with no more rides."""
    if journey.departure >= journey.arrival:
        return journey
    later = request._replace(
        start=journey.departure + 1, horizon=journey.arrival, max_rides=journey.changes + 1
    )
    found = latest(search, later, sweep).journeys
    return found[-1] if found else journey


def arriving_first(search: Search, request: Request, journey: Journey, sweep: Sweep) -> Journey:
    """Of those that leave as late with no more rides."""
    if journey.departure >= journey.arrival:
        return journey
    sooner = request._replace(
        start=journey.departure, horizon=journey.arrival - 1, max_rides=journey.changes + 1
    )
    found = earliest(search, sooner, sweep).journeys
    return found[-1] if found else journey


def leaving_within(search: Search, request: Request) -> list[Journey]:
    """From the request's start to its last; and the best of those that leave after that."""
    bounds = search.time_bounds(request, search.free)
    return _forwards(search, request, _within(search, search.lines, search.schedule, request, bounds))


def arriving_within(search: Search, request: Request, first_arrival: int) -> list[Journey]:
    """From that time to the request's horizon; and the best of those that arrive before it."""
    lines, schedule = search.window.mirror
    backwards = _mirrored(request)._replace(last_start=-first_arrival)
    bounds = new_time_bounds(lines, request.max_rides)
    every_route = priced_routes(search.free)
    bound_times(lines, search.lines, _with_hops(schedule, search.schedule), backwards, every_route, bounds)
    return _backwards(search, request, _within(search, lines, schedule, backwards, bounds))


def _within(
    search: Search, lines: Lines, schedule: Schedule, request: Request, bounds: TimeBounds
) -> Workspace:
    kept = new_kept(lines, request.max_rides)
    return search.run(partial(search_window, lines, schedule, request, bounds, walks(request.access), kept))


def _with_hops(mirror: Schedule, real: Schedule) -> Schedule:
    """A mirror has no arrays of its own for the bounds, since only this needs them."""
    last_pattern = len(real.pattern_lanes) - 2
    return mirror._replace(
        pattern_onwards=frozen(last_pattern - real.pattern_onwards[:, ::-1]),
        call_hop=frozen(np.roll(real.call_hop[::-1], -1)),
    )
