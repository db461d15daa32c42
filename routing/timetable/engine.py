"""One query on a timetable, from its places to its answer."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np

from graph import LiveState
from graph.support.jit import Records, deadline_in
from graph.support.money import decimals
from routing.api.answer import Plan
from routing.api.query import CRITERIA, MAX_TRANSFERS, MAX_TRAVEL_TIME, Query, QueryError
from routing.places.stops import Spot
from routing.results.choices import cut_short, no_journey, same_place
from routing.results.one_to_all import Reached, TravelTimes
from routing.results.reasons import no_connection, no_stop_in_range, outside_period
from routing.streets.guide import Guide
from routing.streets.stretches import BIKE, WALK
from routing.timetable.arrays import EVERY_DEPARTURE, NEVER, UNPRICED, Request
from routing.timetable.compile.timetable import Timetable
from routing.timetable.itineraries.builder import ItineraryBuilder
from routing.timetable.itineraries.news import News
from routing.timetable.itineraries.pages import Front, Pages, merged
from routing.timetable.live.operation import Operation
from routing.timetable.live.window import Window
from routing.timetable.search.endpoints import Endpoint, direct_ways, endpoint, longest_walk
from routing.timetable.search.front import Journey, fare_limit
from routing.timetable.search.kernels import arrivals
from routing.timetable.search.kernels.rides import RIDE
from routing.timetable.search.many import ManySearch
from routing.timetable.search.paging import position_of, read_cursor
from routing.timetable.search.runner import Buffers, Search
from routing.timetable.search.strategies import find_journeys, travel_limit
from routing.timetable.search.ways import Ways

DEFAULT_MAX_TRANSFERS = 7
_NO_VIA = np.zeros(0, bool)
_NO_RIDES = np.zeros(0, RIDE)


class _Ends(NamedTuple):
    origin: Endpoint
    destination: Endpoint
    via: tuple[int, ...]
    directs: Records  # the stretches from one end all the way to the other
    guide: Guide | None


class TimetableEngine:
    criteria = CRITERIA

    def __init__(
        self, timetable: Timetable, live: LiveState, before: "TimetableEngine | None" = None
    ) -> None:
        """`before` is the same timetable under earlier live state, whose buffers and days are reused."""
        self._live = live
        self._buffers: Buffers = before._buffers if before else Buffers()
        self.operation: Operation = (before.operation if before else Operation(timetable)).under(live)

    def with_live(self, live: LiveState) -> Self:
        return type(self)(self.operation.scheduled, live, self)

    def prepare(self) -> None:
        """Work out now what the next queries would."""
        _ = self.builder
        self.operation.prepare()

    @cached_property
    def news(self) -> News:
        return News(self.operation, self._live)

    @cached_property
    def builder(self) -> ItineraryBuilder:
        has_news = self._live.updates or self._live.alerts or self._live.vehicles
        return ItineraryBuilder(self._timetable, self.news if has_news else None)

    @cached_property
    def _timetable(self) -> Timetable:
        return self.operation.timetable

    def describe(self) -> dict[str, Any]:
        fares = self._timetable.fares.facts

        def listed(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
            return [{"id": row["id"], "name": row["name"], "default": row["is_default"]} for row in rows]

        return {
            "timezone": self._timetable.timezones[0].key,
            "busyDate": self._timetable.busy_date,
            "currencies": fares["currencies"],
            "riderCategories": listed(fares["categories"]),
            "fareMedia": listed(fares["media"]),
        }

    def plan(self, query: Query) -> Plan:
        timetable = self._timetable
        _check(query)
        guide = timetable.guide(query)
        origin = endpoint(timetable, guide, query)
        destination = endpoint(timetable, guide, query, is_destination=True)
        via = self._via(query, origin, destination)
        if not via and _is_same_place(origin, destination):
            return same_place()
        directs = direct_ways(timetable, guide, query, origin, destination)
        ends = _Ends(origin, destination, via, directs[:0] if via else directs, guide)

        pages = Pages(query, partial(self._find, ends))
        if query.page_cursor:
            cursor = read_cursor(query.page_cursor, query)
            instant = position_of(cursor.cut.position, query)
            plan = pages.beyond(cursor)
        else:
            instant = int(timetable.local(query.time).timestamp())
            plan = pages.first(instant)
        if plan is None:
            plan = self._why_not(query, ends, instant, pages.complete)
        plan["previousPageCursor"], plan["nextPageCursor"] = pages.cursors()
        return plan

    def _find(self, ends: _Ends, query: Query, instant: int) -> Front:
        """The front at one time, or in one window."""
        if not _carries_bicycle(query):
            return self._search(ends, query, instant)
        # A bicycle at the far end has come aboard, so those journeys have fewer trips to choose from.
        origin = ends.origin.only_by(BIKE)
        carrying = ends._replace(origin=origin, destination=ends.destination.only_by(BIKE))
        aboard = self._search(carrying, replace(query, require_bike_transport=True), instant)
        others = self._search(ends._replace(destination=ends.destination.without(BIKE)), query, instant)
        return merged(others, aboard, query)

    def _search(self, ends: _Ends, query: Query, instant: int) -> Front:
        origin, destination, via, _, guide = ends
        span = travel_limit(query) + (query.search_window or 0)
        first = instant - span if query.arrive_by else instant
        window = self.operation.window(first, first + span, query)
        time = instant - window.origin
        request = self._request(window, query, time, origin, destination.seconds, via)
        ways = None
        if guide and query.has_wheels:
            stretches = (origin.stretches(), destination.stretches())
            ways = Ways.at_nodes(*stretches, guide.streets.currency, window.lines.node_stop)
            request = ways.timed(request)
        search = Search(window, self._timetable.fares, query, self._buffers, ways)

        directs = []
        # Outside the service period a walk alone would hide that the feed is out of date.
        if len(ends.directs) and self._is_served(instant):
            directs = _direct_journeys(ends, query, time, next(iter(search.tariffs)))
        journeys = find_journeys(search, query, request, time, directs)
        builder = self.builder.in_language(query.language)
        describe = partial(builder.itinerary, window, guide, origin, destination)
        return Front(journeys, window.origin, search.complete, describe)

    def out_of_service(self, time: datetime | None) -> str | None:
        """The reason, if the timetable does not cover that day."""
        day = self._timetable.local(time).date()
        return None if self._timetable.is_served(day) else outside_period(day, self._timetable.period)

    def _is_served(self, instant: int) -> bool:
        return self.out_of_service(datetime.fromtimestamp(instant, UTC)) is None

    def reach(self, query: Query, with_fares: bool) -> Reached:
        timetable = self._timetable
        _check(query, is_one_journey=False)
        instant = int(timetable.local(query.time).timestamp())
        origin = endpoint(timetable, None, query)
        window = self.operation.window(instant, instant + travel_limit(query), query)
        time = instant - window.origin
        search = Search(window, timetable.fares, query, self._buffers)
        currency, tariff = next(iter(search.tariffs.items()))
        request = self._request(window, query, time, origin, np.full_like(origin.seconds, NEVER), ())
        request = request._replace(max_fare=fare_limit(query, currency), by_mode=False)

        def best_by_stop(priced: bool) -> np.ndarray:
            best = np.full((len(origin.seconds), 4), UNPRICED)
            on_foot = origin.seconds <= travel_limit(query)
            best[on_foot] = 0
            best[on_foot, arrivals.TIME] = time + origin.seconds[on_foot]
            space = search.label_nodes(request, tariff if priced else None)
            walks = timetable.on_foot(query.wheelchair).first.walks  # by the stop that they start from
            arrivals.read_reach(window.lines, walks[:], request.horizon, priced, best, space)
            return best

        priced = None
        if query.max_fare is not None:  # the fastest journey of all may be over the limit
            priced = best_by_stop(priced=True)
            fastest = priced
        else:
            if with_fares:
                priced = best_by_stop(priced=True)
            fastest = best_by_stop(priced=False)
        stops = np.flatnonzero(fastest[:, arrivals.TIME] < UNPRICED)
        fares = np.full(len(stops), UNPRICED) if priced is None else priced[stops, arrivals.LEAST_FARE]
        return Reached(
            stops,
            durations=fastest[stops, arrivals.TIME] - time,
            transfers=np.maximum(fastest[stops, arrivals.RIDES] - 1, 0),
            fares=np.where(fares < UNPRICED, fares / 10 ** decimals(currency), np.nan),
            currency=currency,
            complete=search.complete,
            on_foot=fastest[stops, arrivals.RIDES] == 0,
        )

    def reach_many(
        self,
        like: Query,
        origins: Sequence[Spot],
        destinations: Sequence[Spot],
        offsets: Sequence[int],
        with_fares: bool,
    ) -> Iterator[TravelTimes]:
        _check(like, is_one_journey=False)
        instant = int(self._timetable.local(like.time).timestamp())
        window = self.operation.window(instant + offsets[0], instant + offsets[-1] + travel_limit(like), like)
        starts = instant - window.origin + np.array(offsets)
        search = ManySearch(self._timetable, window, like, 1 + _max_transfers(like), starts, destinations)
        return search.from_each(origins, self._buffers if with_fares else None)

    def _via(self, query: Query, origin: Endpoint, destination: Endpoint) -> tuple[int, ...]:
        """Its platforms; none if the journey begins or ends there anyway."""
        if not query.via:
            return ()
        spot = self._timetable.places.resolve(query.via)
        if spot.point:
            raise QueryError("The via place must be a stop or a station, not coordinates.")
        ends = origin.spot.platforms + destination.spot.platforms
        return spot.platforms if set(spot.platforms).isdisjoint(ends) else ()

    def _request(
        self,
        window: Window,
        query: Query,
        time: int,
        origin: Endpoint,
        egress: np.ndarray,
        via: tuple[int, ...],
    ) -> Request:
        stops = window.lines.node_stop
        rides = 1 + _max_transfers(query)
        has_copies = len(stops) > len(egress)  # or else the nodes are just the stops
        return Request(
            access=origin.seconds.take(stops) if has_copies else origin.seconds,
            egress=egress.take(stops) if has_copies else egress,
            via=np.isin(stops, via) if via else _NO_VIA,
            start=time,
            last_start=time,
            horizon=time + travel_limit(query),
            max_duration=NEVER,
            max_rides=rides,
            max_stages=rides,
            max_fare=UNPRICED,
            by_mode=query.changes == "modes",
            aim=EVERY_DEPARTURE,
            deadline=deadline_in(query.timeout),
        )

    def _why_not(self, query: Query, ends: _Ends, instant: int, complete: bool) -> Plan:
        if reason := self.out_of_service(datetime.fromtimestamp(instant, UTC)):
            return no_journey("outside-service-period", reason)
        for end, place in ((ends.origin, query.from_place), (ends.destination, query.to_place)):
            if not end.has_stops:
                return no_stop_in_range(place, longest_walk(query, end is ends.destination))
        if not complete:
            return cut_short()
        if query.page_cursor and (quick := ends.directs[ends.directs["seconds"] <= travel_limit(query)]).size:
            how = "walking" if (quick["mode"] == WALK).all() else "the streets alone"
            return no_journey("no-connection", f"At these times no ride is quicker than {how}.")
        return no_connection(query, travel_limit(query), _max_transfers(query))


def _direct_journeys(ends: _Ends, query: Query, time: int, usual_currency: str | None) -> list[Journey]:
    journeys = []
    for stretch in ends.directs:
        seconds = int(stretch["seconds"])
        price = int(stretch["price"])
        currency = ends.guide.streets.currency if price and ends.guide else usual_currency
        if seconds <= travel_limit(query) and price <= fare_limit(query, currency):
            leaves = time - seconds if query.arrive_by else time
            journeys.append(
                Journey(leaves + seconds, price, 0, leaves, currency, _NO_RIDES, (stretch,), price)
            )
    return journeys


def _carries_bicycle(query: Query) -> bool:
    at_both_ends = "BIKE" in query.pre_transit_modes and "BIKE" in query.post_transit_modes
    return at_both_ends and not query.require_bike_transport


def _is_same_place(origin: Endpoint, destination: Endpoint) -> bool:
    if origin.spot == destination.spot:
        return True
    return not set(origin.spot.platforms).isdisjoint(destination.spot.platforms)


def _max_transfers(query: Query) -> int:
    return DEFAULT_MAX_TRANSFERS if query.max_transfers is None else min(query.max_transfers, MAX_TRANSFERS)


def _check(query: Query, is_one_journey: bool = True) -> None:
    if query.has_wheels and (query.method == "ants" or not is_one_journey):
        raise QueryError("Only an exact search for one journey takes a bicycle, a car or a taxi to a stop.")
    if query.method == "epsilon":
        raise QueryError("The epsilon method is for link networks. On a timetable, use exact or ants.")
    if (query.max_travel_time or 0) > MAX_TRAVEL_TIME:
        raise QueryError(f"On a timetable the travel time is at most {MAX_TRAVEL_TIME:,} s, which is a week.")
    beyond_ants = (
        query.arrive_by
        or query.search_window is not None
        or query.page_cursor
        or query.via
        or query.changes == "modes"
    )
    if query.method == "ants" and beyond_ants:
        raise QueryError(
            "On a timetable, ants only leave at a time: no arrive-by, window, via stop or changes of mode."
        )
