"""Which searches answer each kind of query: leave at, arrive by, or any time within a window."""

from graph.support.clock import DAY
from routing.api.query import Query
from routing.timetable.arrays import (
    EVERY_DEPARTURE,
    FIRST_FOUND,
    LATEST_DEPARTURES,
    UNPRICED,
    Request,
)
from routing.timetable.search.front import Journey, fare_limit, pareto_front
from routing.timetable.search.runner import Search

LOOK_AHEAD = DAY  # for the fastest journey, when the query sets no limit
PATIENCE = 7_200  # and how much longer than that one a cheaper or simpler one may then take, at least


def travel_limit(query: Query) -> int:
    return LOOK_AHEAD if query.max_travel_time is None else query.max_travel_time


def find_journeys(
    search: Search, query: Query, request: Request, time: int, walk: Journey | None
) -> list[Journey]:
    """The front. `request` is for leaving at `time`, and `walk` beats whatever takes as long."""
    limit = min(travel_limit(query), walk.arrival - walk.departure - 1) if walk else travel_limit(query)
    criteria = {"arrival" if name == "time" else name for name in query.criteria}
    if query.search_window is not None:
        return _within_window(search, query, request, time, limit, criteria) + ([walk] if walk else [])
    if query.arrive_by:
        journeys = _arriving_by(search, query, request._replace(start=time - limit, horizon=time))
        return pareto_front(
            journeys + ([walk] if walk else []), {name.replace("arrival", "departure") for name in criteria}
        )
    request = request._replace(horizon=time + limit)
    front = pareto_front(_leaving_at(search, query, request) + ([walk] if walk else []), criteria)
    return [
        _leaving_late(search, query, request, each) if len(each.rides) and query.method == "exact" else each
        for each in front
    ]


def _leaving_at(search: Search, query: Query, request: Request) -> list[Journey]:
    if query.method == "ants":
        journeys = search.by_ants(request)
    else:
        journeys = search.earliest(request) if _is_plain(request) else search.regardless_of_fare(request)
        if journeys and _fare_matters(search, query):
            limit = _patience(query, [each.arrival - request.start for each in _affordable(query, journeys)])
            narrowed = request._replace(horizon=min(request.horizon, request.start + limit))
            journeys += [
                each for currency in search.tariffs for each in search.priced(narrowed, currency, journeys)
            ]
    journeys = _affordable(query, journeys)
    limit = _patience(query, [each.arrival - request.start for each in journeys])
    return [each for each in journeys if each.arrival - request.start <= limit]


def _leaving_late(search: Search, query: Query, request: Request, journey: Journey) -> Journey:
    """The journey that leaves last of all that are no worse."""
    stages = journey.changes + 1
    request = request._replace(
        start=journey.departure + 1,
        last_start=journey.arrival,
        horizon=journey.arrival,
        max_stages=stages,
        aim=FIRST_FOUND,
    )
    request = request if request.by_mode else request._replace(max_rides=stages)
    keeps_fare = _fare_matters(search, query) and journey.fare < UNPRICED
    if request.start > request.horizon:
        return journey
    if _is_plain(request):
        later = search.latest(request)
        if (
            later is None
            or not keeps_fare
            or (later.currency == journey.currency and later.fare <= journey.fare)
        ):
            return later or journey
        request = request._replace(last_start=later.departure)
    found = (
        search.priced(request._replace(max_fare=journey.fare), journey.currency)
        if keeps_fare
        else search.regardless_of_fare(request)
    )
    return min(found, key=lambda each: each[:3], default=journey)


def _arriving_by(search: Search, query: Query, request: Request) -> list[Journey]:
    time = request.horizon
    last = search.latest(request)
    if last is None:
        return []
    if _is_plain(request) and query.max_fare is None:  # else the journey just found may not count
        request = request._replace(start=max(request.start, time - _patience(query, [time - last.departure])))
    journeys = _every_departure(
        search, query, request._replace(last_start=last.departure, aim=LATEST_DEPARTURES)
    )
    limit = _patience(query, [time - each.departure for each in journeys])
    return [each for each in journeys if time - each.departure <= limit]


def _within_window(
    search: Search, query: Query, request: Request, time: int, limit: int, criteria: set[str]
) -> list[Journey]:
    """Journeys just beyond the window are found too, and dropped once they have beaten what they can.

    So consecutive windows give the same journeys as one long one.
    """
    width = query.search_window or 0
    if query.max_travel_time is None and _is_plain(request) and query.max_fare is None:
        first = time - width * query.arrive_by
        fastest = search.earliest(request._replace(start=first, horizon=first + limit))
        limit = min(limit, _patience(query, [each.arrival - first for each in fastest]))
    if query.arrive_by:
        request = request._replace(start=time - width - limit, last_start=time, horizon=time)
    else:
        request = request._replace(last_start=time + width, horizon=time + width + limit)
    journeys = _every_departure(search, query, request._replace(max_duration=limit, aim=EVERY_DEPARTURE))
    front = pareto_front(journeys, criteria | {"arrival", "departure"})
    inside = [
        each
        for each in front
        if (each.arrival > time - width if query.arrive_by else each.departure < time + width)
    ]
    longest = _patience(query, [each.arrival - each.departure for each in inside])
    return [each for each in inside if each.arrival - each.departure <= longest]


def _every_departure(search: Search, query: Query, request: Request) -> list[Journey]:
    journeys = search.regardless_of_fare(request)
    if journeys and _fare_matters(search, query):
        journeys += [each for currency in search.tariffs for each in search.priced(request, currency)]
    return _affordable(query, journeys)


def _patience(query: Query, durations: list[int]) -> int:
    """The limit on travel time. With none given, it follows from the fastest journey."""
    if query.max_travel_time is not None or not durations:
        return travel_limit(query)
    return min(durations) + max(PATIENCE, min(durations))


def _affordable(query: Query, journeys: list[Journey]) -> list[Journey]:
    return [each for each in journeys if each.fare <= fare_limit(query, each.currency)]


def _fare_matters(search: Search, query: Query) -> bool:
    return ("fare" in query.criteria or query.max_fare is not None) and None not in search.tariffs


def _is_plain(request: Request) -> bool:
    """Whether RAPTOR alone can find the front over time and changes."""
    return not request.by_mode and not len(request.via)
