"""One query on a timetable, from its places to its answer."""

from datetime import UTC, date, datetime

import numpy as np

from routing.answer import Plan, choices, no_journey
from routing.bundle import Bundle
from routing.jit import deadline_in
from routing.places import Places
from routing.query import Query
from routing.timetable.calendar import DAY
from routing.timetable.endpoints import POINT_WALK, Endpoint, direct_walk, endpoint
from routing.timetable.itinerary import Narrator
from routing.timetable.kernels.arrays import NEVER, Request
from routing.timetable.kernels.rides import RIDE
from routing.timetable.search import Journey, Searcher, pareto_front
from routing.timetable.timetable import Timetable

DEFAULT_MAX_TRANSFERS = 7
LOOK_AHEAD = DAY  # for the fastest journey, when the query sets no limit
PATIENCE = 7_200  # and how much later than that one a cheaper or simpler one may then arrive, at least


class TimetablePlanner:
    def __init__(self, bundle: Bundle, places: Places) -> None:
        self._timetable = Timetable(bundle, places)
        self._searcher = Searcher(self._timetable)
        self._narrator = Narrator(bundle, places)

    def plan(self, query: Query) -> Plan:
        timetable = self._timetable
        origin, destination = (
            endpoint(timetable, timetable.places.resolve(text)) for text in (query.from_place, query.to_place)
        )
        if origin.spot == destination.spot or not set(origin.spot.platforms).isdisjoint(
            destination.spot.platforms
        ):
            return no_journey("same-place", "The origin and the destination are the same place.")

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
            max_rides=1 + (DEFAULT_MAX_TRANSFERS if query.max_transfers is None else query.max_transfers),
            deadline=deadline_in(query.timeout),
        )

        walk, journeys = direct_walk(origin, destination), []
        # Outside the service period a walk alone would hide that the feed is out of date.
        if walk and walk.seconds <= travel_time and self._is_served(moment.date()):
            journeys.append(
                Journey(start + walk.seconds, 0, 0, next(iter(timetable.tariffs)), np.empty(0, RIDE))
            )
            request = request._replace(horizon=start + walk.seconds - 1)
        fastest, complete = self._searcher.fastest(window.schedule, request)
        if fastest and query.max_travel_time is None:
            earliest = fastest[-1].arrival
            request = request._replace(
                horizon=min(request.horizon, earliest + max(PATIENCE, earliest - start))
            )
            fastest = [journey for journey in fastest if journey.arrival <= request.horizon]
        journeys += fastest
        if fastest and "fare" in query.criteria and None not in timetable.tariffs:
            cheaper, finished = self._searcher.cheaper(window.schedule, request, fastest)
            journeys, complete = journeys + cheaper, complete and finished

        if not journeys:
            return self._why_not(query, origin, destination, moment.date(), request, complete)
        itineraries = [
            self._narrator.walk_only(window, origin, destination, walk, journey)
            if walk and not len(journey.rides)
            else self._narrator.itinerary(window, origin, destination, journey)
            for journey in pareto_front(journeys, query.criteria)
        ]
        return choices(itineraries, complete)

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
                return no_journey(
                    "no-stop-in-range",
                    f"No stop is in range: none is within a walk of {POINT_WALK} s from {text}.",
                )
        if not complete:
            return no_journey("cut-short", "The search was cut short before it found a journey.")
        return no_journey(
            "no-connection",
            f"There is no connection within the limits of {request.horizon - request.start} s "
            f"and {request.max_rides - 1} transfers.",
        )
