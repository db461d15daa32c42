"""The fronts over time and changes, from sweeps of RAPTOR: one finds journeys, and one back tightens each.

Their cost goes by the journeys that they find, and not by the vehicles that leave meanwhile.
"""

from routing.timetable.arrays import Request
from routing.timetable.search.front import Journey
from routing.timetable.search.runner import Search, Sweep


def leaving_last(search: Search, request: Request, journey: Journey, sweep: Sweep) -> Journey:
    """Of those that arrive as soon with no more rides."""
    if journey.departure >= journey.arrival:
        return journey
    later = request._replace(
        start=journey.departure + 1, horizon=journey.arrival, max_rides=journey.changes + 1
    )
    found = search.latest(later, sweep).journeys
    return found[-1] if found else journey


def arriving_first(search: Search, request: Request, journey: Journey, sweep: Sweep) -> Journey:
    """Of those that leave as late with no more rides."""
    if journey.departure >= journey.arrival:
        return journey
    sooner = request._replace(
        start=journey.departure, horizon=journey.arrival - 1, max_rides=journey.changes + 1
    )
    found = search.earliest(sooner, sweep).journeys
    return found[-1] if found else journey


def leaving_within(search: Search, request: Request) -> list[Journey]:
    """From the request's start to its last; and the best of those that leave after that."""
    found: dict[tuple[int, int], Journey] = {}
    start = request.start
    while start <= request.last_start and search.complete:
        sweep = search.earliest(request._replace(start=start))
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
        sweep = search.latest(request._replace(horizon=horizon))
        horizon = request.start - 1
        for journey in sweep.journeys:
            point = (journey.departure, journey.changes)
            if point not in found:
                found[point] = arriving_first(search, request, journey, sweep)
            horizon = max(horizon, min(journey.arrival, found[point].arrival) - 1)
    return list(found.values())
