"""The fronts over time and changes, from sweeps of RAPTOR: one finds journeys, and one back tightens each.

Their cost goes by the journeys that they find, and not by the vehicles that leave meanwhile.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from graph.support.jit import Ints
from routing.timetable.arrays import Request
from routing.timetable.search.front import Journey
from routing.timetable.search.kernels.raptor import search_times
from routing.timetable.search.kernels.rides import unmirror
from routing.timetable.search.kernels.workspace import Workspace
from routing.timetable.search.runner import NO_TIMES, Search, found_in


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
    journeys = []
    for label in found_in(space):
        rides, _ = search.trace(space, label)
        journeys.append(search.journey(request, rides[::-1].copy()))
    return _sweep(search, journeys, space, journeys[-1].arrival) if journeys else NO_SWEEP


def latest(search: Search, request: Request, after: Sweep = NO_SWEEP) -> Sweep:
    """Likewise over departure and rides, arriving by the horizon."""
    lines, schedule = search.window.mirror
    backwards = request._replace(
        access=request.egress, egress=request.access, start=-request.horizon, horizon=-request.start
    )
    space = search.run(partial(search_times, lines, schedule, backwards, after.corridor))
    journeys = []
    for label in found_in(space):
        rides, _ = search.trace(space, label, mirrored=True)
        unmirror(search.lines, search.schedule, rides)
        journeys.append(search.journey(request, rides))
    return _sweep(search, journeys, space, -journeys[-1].departure) if journeys else NO_SWEEP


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
    found: dict[tuple[int, int], Journey] = {}
    start = request.start
    while start <= request.last_start and search.complete:
        sweep = earliest(search, request._replace(start=start))
        start = request.horizon + 1
        for journey in sweep.journeys:
            point = (journey.arrival, journey.changes)
            if point not in found:
                found[point] = leaving_last(search, request, journey, sweep)
            start = min(start, max(journey.departure, found[point].departure) + 1)
    return list(found.values())


def arriving_within(search: Search, request: Request, first_arrival: int) -> list[Journey]:
    """From that time to the request's horizon; and the best of those that arrive before it."""
    found: dict[tuple[int, int], Journey] = {}
    horizon = request.horizon
    while horizon >= first_arrival and search.complete:
        sweep = latest(search, request._replace(horizon=horizon))
        horizon = request.start - 1
        for journey in sweep.journeys:
            point = (journey.departure, journey.changes)
            if point not in found:
                found[point] = arriving_first(search, request, journey, sweep)
            horizon = max(horizon, min(journey.arrival, found[point].arrival) - 1)
    return list(found.values())
