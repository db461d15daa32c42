"""One query on a timetable, from its places to its answer."""

from datetime import UTC, date, datetime
from typing import Any

import numpy as np

from routing.answer import Plan, choices, cut_short, no_journey, no_stop_in_range, same_place
from routing.bundle import Bundle
from routing.jit import deadline_in
from routing.places import POINT_WALK, Places
from routing.query import CRITERIA, MAX_TRANSFERS, MAX_TRAVEL_TIME, Query, QueryError
from routing.timetable.calendar import DAY
from routing.timetable.endpoints import Endpoint, direct_walk, endpoint
from routing.timetable.itinerary import Narrator
from routing.timetable.kernels.arrays import NEVER, UNPRICED, Request, Schedule
from routing.timetable.kernels.rides import RIDE
from routing.timetable.search import Found, Journey, Searcher, fare_limit, pareto_front
from routing.timetable.timetable import Timetable

DEFAULT_MAX_TRANSFERS = 7
LOOK_AHEAD = DAY  # for the fastest journey, when the query sets no limit
PATIENCE = 7_200  # and how much later than that one a cheaper or simpler one may then arrive, at least


class TimetablePlanner:
    criteria = CRITERIA

    def __init__(self, bundle: Bundle, places: Places) -> None:
        self._timetable = Timetable(bundle, places)
        self._searcher = Searcher(self._timetable)
        self._narrator = Narrator(bundle, places)

    def describe(self) -> dict[str, Any]:
        return {
            "timezone": self._timetable.timezones[0].key,
            "currencies": list(filter(None, self._timetable.tariffs)),
        }

    def plan(self, query: Query) -> Plan:
        timetable = self._timetable
        if query.method == "epsilon":
            raise QueryError("The epsilon method is for link networks. On a timetable, use exact or ants.")
        if (query.max_travel_time or 0) > MAX_TRAVEL_TIME:
            raise QueryError(
                f"On a timetable the travel time is at most {MAX_TRAVEL_TIME:,} s, which is a week."
            )
        origin, destination = (
            endpoint(timetable, timetable.places.resolve(text)) for text in (query.from_place, query.to_place)
        )
        if origin.spot == destination.spot or not set(origin.spot.platforms).isdisjoint(
            destination.spot.platforms
        ):
            return same_place()

        moment = query.time or datetime.now(UTC)
        moment = (
            moment.astimezone(timetable.timezones[0])
            if moment.tzinfo
            else moment.replace(tzinfo=timetable.timezones[0])
        )
        travel_time = LOOK_AHEAD if query.max_travel_time is None else query.max_travel_time
        window = timetable.window(moment.date(), travel_time)
        start = int(moment.timestamp()) - window.origin
        request = Request(
            access=origin.seconds[timetable.lines.node_stop],
            egress=destination.seconds[timetable.lines.node_stop],
            start=start,
            horizon=start + travel_time,
            max_rides=1
            + (
                DEFAULT_MAX_TRANSFERS
                if query.max_transfers is None
                else min(query.max_transfers, MAX_TRANSFERS)
            ),
            max_fare=UNPRICED,
            deadline=deadline_in(query.timeout),
        )

        walk, journeys = direct_walk(origin, destination), []
        # Outside the service period a walk alone would hide that the feed is out of date.
        if walk and walk.seconds <= travel_time and self._is_served(moment.date()):
            journeys.append(
                Journey(start + walk.seconds, 0, 0, next(iter(timetable.tariffs)), np.empty(0, RIDE))
            )
            request = request._replace(horizon=start + walk.seconds - 1)
        ridden, complete = self._search(window.schedule, request, query)
        journeys += ridden
        if not journeys:
            return self._why_not(query, origin, destination, moment.date(), request, complete)
        itineraries = [
            self._narrator.walk_only(window, origin, destination, walk, journey)
            if walk and not len(journey.rides)
            else self._narrator.itinerary(window, origin, destination, journey)
            for journey in pareto_front(journeys, query.criteria)
        ]
        return choices(itineraries, complete)

    def _search(self, schedule: Schedule, request: Request, query: Query) -> Found:
        if query.method == "ants":
            journeys, complete = self._searcher.by_ants(schedule, request, query)
        else:
            journeys, complete = self._searcher.fastest(schedule, request, query)
            if (
                journeys
                and ("fare" in query.criteria or query.max_fare is not None)
                and None not in self._timetable.tariffs
            ):
                request = request._replace(horizon=_horizon(request, query, journeys))
                cheaper, finished = self._searcher.cheaper(schedule, request, query, journeys)
                journeys, complete = journeys + cheaper, complete and finished
        horizon = _horizon(request, query, journeys)
        return [
            each
            for each in journeys
            if each.arrival <= horizon and each.fare <= fare_limit(query, each.currency)
        ], complete

    def _is_served(self, day: date) -> bool:
        period = self._timetable.period
        return bool(period) and period[0] <= day <= period[1]

    def _why_not(
        self,
        query: Query,
        origin: Endpoint,
        destination: Endpoint,
        day: date,
        request: Request,
        complete: bool,
    ) -> Plan:
        if not self._is_served(day):
            dates = " to ".join(map(str, self._timetable.period)) or "no date"
            return no_journey(
                "outside-service-period",
                f"{day} is outside the service period. The timetable covers {dates}.",
            )
        for end, text in ((origin, query.from_place), (destination, query.to_place)):
            if end.seconds.min(initial=NEVER) == NEVER:
                return no_stop_in_range(text, POINT_WALK)
        if not complete:
            return cut_short()
        verdict = "The ants found" if query.method == "ants" else "There is"
        limits = f"{request.horizon - request.start} s and {request.max_rides - 1} transfers"
        fare = "" if query.max_fare is None else ", at that fare"
        return no_journey("no-connection", f"{verdict} no connection within the limits of {limits}{fare}.")


def _horizon(request: Request, query: Query, journeys: list[Journey]) -> int:
    """With no limit given, it follows from the fastest journey that the rider can afford."""
    arrivals = [each.arrival for each in journeys if each.fare <= fare_limit(query, each.currency)]
    if query.max_travel_time is not None or not arrivals:
        return request.horizon
    return min(request.horizon, min(arrivals) + max(PATIENCE, min(arrivals) - request.start))
