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
from routing.timetable.search.front import Journey, fare_limit, is_no_dearer, journey_order, pareto_front
from routing.timetable.search.quickest import (
    NO_SWEEP,
    Sweep,
    arriving_first,
    arriving_within,
    earliest,
    latest,
    leaving_last,
    leaving_within,
)
from routing.timetable.search.runner import Search
from routing.timetable.search.trade_offs import by_ants, latest_like, priced, regardless_of_fare

LOOK_AHEAD = DAY  # for the fastest journey, when the query sets no limit
EXTRA_TIME = 7_200  # and how much longer than that one a cheaper or simpler one may then take, at least


def travel_limit(query: Query) -> int:
    """The seconds that a search looks ahead."""
    return LOOK_AHEAD if query.max_travel_time is None else query.max_travel_time


def find_journeys(
    search: Search, query: Query, request: Request, time: int, directs: list[Journey]
) -> list[Journey]:
    """The front. `request` is for leaving at `time`, and `directs` take the streets all the way."""
    limit = travel_limit(query)
    for direct in directs:
        if direct.fare == 0:  # it beats whatever takes as long
            limit = min(limit, direct.arrival - direct.departure - 1)

    if query.search_window is not None:
        journeys = _within_window(search, query, request, time, limit)
        return front_of(journeys + directs, query) if directs else journeys
    if query.arrive_by:
        journeys = _arriving_by(search, query, request._replace(start=time - limit, horizon=time))
        return front_of(journeys + directs, query)
    return _leaving_at(search, query, request._replace(horizon=time + limit), directs)


def front_of(journeys: list[Journey], query: Query) -> list[Journey]:
    """By the query's criteria. In a window, a way on the streets alone can be taken at any time."""
    time_criterion = "departure" if query.arrive_by else "arrival"
    criteria = {time_criterion if name == "time" else name for name in query.criteria}
    if query.search_window is None:
        return pareto_front(journeys, criteria)
    directs = pareto_front([each for each in journeys if not len(each.rides)], criteria)

    def is_beaten(journey: Journey) -> bool:
        return any(
            direct.arrival - direct.departure <= journey.arrival - journey.departure
            and ("fare" not in criteria or is_no_dearer(direct, journey))
            for direct in directs
        )

    rides = [each for each in journeys if len(each.rides) and not is_beaten(each)]
    return pareto_front(rides, criteria | {"arrival", "departure"}) + directs


def _leaving_at(search: Search, query: Query, request: Request, directs: list[Journey]) -> list[Journey]:
    if query.method == "ants":
        return front_of(_in_time(query, request, by_ants(search, request)) + directs, query)

    sweep = NO_SWEEP
    if _is_for_raptor(search, request):
        sweep = earliest(search, request)
        journeys = sweep.journeys.copy()
    else:
        longest = _longest_from(search, query, request)
        request = request._replace(horizon=min(request.horizon, request.start + longest))
        journeys = regardless_of_fare(search, request, directs)
    if (journeys or search.ways) and _fare_matters(search, query):
        limit = _longest_duration(
            query, [each.arrival - request.start for each in _affordable(query, journeys)]
        )
        narrowed = request._replace(horizon=min(request.horizon, request.start + limit))
        quickest = journeys + directs
        for currency in search.tariffs:
            journeys += priced(search, narrowed, currency, quickest)
    front = front_of(_in_time(query, request, journeys) + directs, query)
    return [_leaving_late(search, query, request, each, sweep) if len(each.rides) else each for each in front]


def _in_time(query: Query, request: Request, journeys: list[Journey]) -> list[Journey]:
    """Of those that leave at a time, the ones within the limits."""
    journeys = _affordable(query, journeys)
    limit = _longest_duration(query, [each.arrival - request.start for each in journeys])
    return [each for each in journeys if each.arrival - request.start <= limit]


def _leaving_late(search: Search, query: Query, request: Request, journey: Journey, sweep: Sweep) -> Journey:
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
    if journey.stretches:
        later = latest_like(search, request, journey) if _is_plain(request) else None
        return later if later and is_no_dearer(later, journey) else journey
    if _is_plain(request):
        later = leaving_last(search, request, journey, sweep)
        costs_no_more = later.currency == journey.currency and later.fare <= journey.fare
        if costs_no_more or not keeps_fare:
            return later
        request = request._replace(last_start=later.departure)

    if keeps_fare:
        found = priced(search, request._replace(max_fare=journey.fare), journey.currency)
    else:
        found = regardless_of_fare(search, request)
    return min(found, key=journey_order, default=journey)


def _arriving_by(search: Search, query: Query, request: Request) -> list[Journey]:
    time = request.horizon
    sweep = latest(search, request)
    if not sweep.journeys:
        return []
    quickest = None
    if _is_for_raptor(search, request):
        quickest = [arriving_first(search, request, each, sweep) for each in sweep.journeys]
    sure = _surely_allowed(search, query, request)
    if sure and (allowed := sweep.journeys if sure is request else latest(search, sure).journeys):
        longest = _longest_duration(query, [time - allowed[-1].departure])
        request = request._replace(start=max(request.start, time - longest))
    request = request._replace(last_start=sweep.journeys[-1].departure, aim=LATEST_DEPARTURES)
    journeys = _every_departure(search, query, request, quickest)
    limit = _longest_duration(query, [time - each.departure for each in journeys])
    return [each for each in journeys if time - each.departure <= limit]


def _within_window(search: Search, query: Query, request: Request, time: int, limit: int) -> list[Journey]:
    """Journeys just beyond the window are found too, and dropped once they have beaten what they can.

    So consecutive windows give the same journeys as one long one.
    """
    width = query.search_window or 0
    first = time - width if query.arrive_by else time
    limit = min(limit, _longest_from(search, query, request._replace(start=first, horizon=first + limit)))
    if query.arrive_by:
        request = request._replace(start=time - width - limit, last_start=time, horizon=time)
    else:
        request = request._replace(last_start=time + width, horizon=time + width + limit)
    request = request._replace(max_duration=limit, aim=EVERY_DEPARTURE)
    quickest = None
    if _is_for_raptor(search, request):
        quickest = (
            arriving_within(search, request, first) if query.arrive_by else leaving_within(search, request)
        )
    journeys = _every_departure(search, query, request, quickest)
    front = front_of([each for each in journeys if each.arrival - each.departure <= limit], query)
    if query.arrive_by:
        inside = [each for each in front if each.arrival > time - width]
    else:
        inside = [each for each in front if each.departure < time + width]
    longest = _longest_duration(query, [each.arrival - each.departure for each in inside])
    return [each for each in inside if each.arrival - each.departure <= longest]


def _every_departure(
    search: Search, query: Query, request: Request, quickest: list[Journey] | None
) -> list[Journey]:
    """`quickest` is the front regardless of fare, if RAPTOR could find it."""
    if quickest is None:
        quickest = regardless_of_fare(search, request)
    journeys = quickest.copy()
    if quickest and _fare_matters(search, query):
        for currency in search.tariffs:
            journeys += priced(search, request, currency, quickest)
    return _affordable(query, journeys)


def _longest_from(search: Search, query: Query, request: Request) -> int:
    """No less than `_longest_duration` will be, from one quick search."""
    sure = _surely_allowed(search, query, request)
    if sure is None or query.max_travel_time is not None:
        return travel_limit(query)
    return _longest_duration(
        query, [each.arrival - request.start for each in earliest(search, sure).journeys]
    )


def _surely_allowed(search: Search, query: Query, request: Request) -> Request | None:
    """A request for which all that RAPTOR finds keeps to the query, if there is one."""
    if not _is_plain(request) or query.max_fare is not None:
        return None
    if not search.ways:
        return request
    rides = request.max_rides - search.ways.most_rides
    return request._replace(max_rides=rides) if rides > 0 else None


def _longest_duration(query: Query, durations: list[int]) -> int:
    """The limit on travel time. With none given, it follows from the fastest journey."""
    if query.max_travel_time is not None or not durations:
        return travel_limit(query)
    return min(durations) + max(EXTRA_TIME, min(durations))


def _affordable(query: Query, journeys: list[Journey]) -> list[Journey]:
    return [each for each in journeys if each.fare <= fare_limit(query, each.currency)]


def _fare_matters(search: Search, query: Query) -> bool:
    return ("fare" in query.criteria or query.max_fare is not None) and None not in search.tariffs


def _is_for_raptor(search: Search, request: Request) -> bool:
    """Whether RAPTOR alone can find the front over time and changes."""
    return _is_plain(request) and not search.ways


def _is_plain(request: Request) -> bool:
    return not request.by_mode and not len(request.via)
