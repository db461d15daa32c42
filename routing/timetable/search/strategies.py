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
from routing.timetable.search.front import Journey, fare_limit, journey_order, pareto_front
from routing.timetable.search.runner import Search

LOOK_AHEAD = DAY  # for the fastest journey, when the query sets no limit
EXTRA_TIME = 7_200  # and how much longer than that one a cheaper or simpler one may then take, at least


def travel_limit(query: Query) -> int:
    """The seconds that a search looks ahead."""
    return LOOK_AHEAD if query.max_travel_time is None else query.max_travel_time


def find_journeys(
    search: Search, query: Query, request: Request, time: int, walk: Journey | None
) -> list[Journey]:
    """The front. `request` is for leaving at `time`, and `walk` beats whatever takes as long."""
    limit = travel_limit(query)
    walks = []
    if walk:
        limit = min(limit, walk.arrival - walk.departure - 1)
        walks.append(walk)
    time_criterion = "departure" if query.arrive_by else "arrival"
    criteria = {time_criterion if name == "time" else name for name in query.criteria}

    if query.search_window is not None:
        return _within_window(search, query, request, time, limit, criteria) + walks
    if query.arrive_by:
        journeys = _arriving_by(search, query, request._replace(start=time - limit, horizon=time))
        return pareto_front(journeys + walks, criteria)
    request = request._replace(horizon=time + limit)
    front = pareto_front(_leaving_at(search, query, request) + walks, criteria)
    if query.method != "exact":
        return front
    return [_leaving_late(search, query, request, each) if len(each.rides) else each for each in front]


def _leaving_at(search: Search, query: Query, request: Request) -> list[Journey]:
    if query.method == "ants":
        journeys = search.by_ants(request)
    else:
        journeys = search.earliest(request) if _is_plain(request) else search.regardless_of_fare(request)
        if journeys and _fare_matters(search, query):
            limit = _longest_duration(
                query, [each.arrival - request.start for each in _affordable(query, journeys)]
            )
            narrowed = request._replace(horizon=min(request.horizon, request.start + limit))
            fastest = journeys.copy()
            for currency in search.tariffs:
                journeys += search.priced(narrowed, currency, fastest)
    journeys = _affordable(query, journeys)
    limit = _longest_duration(query, [each.arrival - request.start for each in journeys])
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
    if not request.by_mode:
        request = request._replace(max_rides=stages)
    keeps_fare = _fare_matters(search, query) and journey.fare < UNPRICED
    if request.start > request.horizon:
        return journey
    if _is_plain(request):
        later = search.latest(request)
        if later is None:
            return journey
        is_no_dearer = later.currency == journey.currency and later.fare <= journey.fare
        if is_no_dearer or not keeps_fare:
            return later
        request = request._replace(last_start=later.departure)

    if keeps_fare:
        found = search.priced(request._replace(max_fare=journey.fare), journey.currency)
    else:
        found = search.regardless_of_fare(request)
    return min(found, key=journey_order, default=journey)


def _arriving_by(search: Search, query: Query, request: Request) -> list[Journey]:
    time = request.horizon
    last = search.latest(request)
    if last is None:
        return []
    if _is_plain(request) and query.max_fare is None:  # else the journey just found may not count
        longest = _longest_duration(query, [time - last.departure])
        request = request._replace(start=max(request.start, time - longest))
    request = request._replace(last_start=last.departure, aim=LATEST_DEPARTURES)
    journeys = _every_departure(search, query, request)
    limit = _longest_duration(query, [time - each.departure for each in journeys])
    return [each for each in journeys if time - each.departure <= limit]


def _within_window(
    search: Search, query: Query, request: Request, time: int, limit: int, criteria: set[str]
) -> list[Journey]:
    """Journeys just beyond the window are found too, and dropped once they have beaten what they can.

    So consecutive windows give the same journeys as one long one.
    """
    width = query.search_window or 0
    if query.max_travel_time is None and _is_plain(request) and query.max_fare is None:
        first = time - width if query.arrive_by else time
        fastest = search.earliest(request._replace(start=first, horizon=first + limit))
        limit = min(limit, _longest_duration(query, [each.arrival - first for each in fastest]))
    if query.arrive_by:
        request = request._replace(start=time - width - limit, last_start=time, horizon=time)
    else:
        request = request._replace(last_start=time + width, horizon=time + width + limit)
    journeys = _every_departure(search, query, request._replace(max_duration=limit, aim=EVERY_DEPARTURE))
    front = pareto_front(journeys, criteria | {"arrival", "departure"})
    if query.arrive_by:
        inside = [each for each in front if each.arrival > time - width]
    else:
        inside = [each for each in front if each.departure < time + width]
    longest = _longest_duration(query, [each.arrival - each.departure for each in inside])
    return [each for each in inside if each.arrival - each.departure <= longest]


def _every_departure(search: Search, query: Query, request: Request) -> list[Journey]:
    journeys = search.regardless_of_fare(request)
    if journeys and _fare_matters(search, query):
        for currency in search.tariffs:
            journeys += search.priced(request, currency)
    return _affordable(query, journeys)


def _longest_duration(query: Query, durations: list[int]) -> int:
    """The limit on travel time. With none given, it follows from the fastest journey."""
    if query.max_travel_time is not None or not durations:
        return travel_limit(query)
    return min(durations) + max(EXTRA_TIME, min(durations))


def _affordable(query: Query, journeys: list[Journey]) -> list[Journey]:
    return [each for each in journeys if each.fare <= fare_limit(query, each.currency)]


def _fare_matters(search: Search, query: Query) -> bool:
    return ("fare" in query.criteria or query.max_fare is not None) and None not in search.tariffs


def _is_plain(request: Request) -> bool:
    """Whether RAPTOR alone can find the front over time and changes."""
    return not request.by_mode and not len(request.via)
