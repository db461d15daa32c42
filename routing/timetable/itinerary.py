"""From a journey's integers to the itinerary that a rider reads."""

from itertools import pairwise
from typing import Any, cast

from graph.columns import NONE
from graph.geo import great_circle
from graph.money import to_major
from graph.schema import Boarding
from routing.answer import Fare, Itinerary, Leg, Place, Restriction, Ticket
from routing.bundle import Bundle
from routing.places import Places
from routing.polyline import straight_through
from routing.timetable.endpoints import Endpoint, Walk
from routing.timetable.geometry import Paths, path_between
from routing.timetable.kernels.arrays import UNPRICED, Lines
from routing.timetable.search import Journey
from routing.timetable.signs import Signs
from routing.timetable.window import Window

_RESTRICTIONS: dict[int, Restriction] = {
    Boarding.PHONE_AGENCY: "PHONE_AGENCY",
    Boarding.COORDINATE_WITH_DRIVER: "COORDINATE_WITH_DRIVER",
}


class Narrator:
    def __init__(self, bundle: Bundle, places: Places) -> None:
        self._places, self._signs = places, Signs(bundle)
        self._paths, self._lines = bundle.get("paths", Paths), bundle.get("lines", Lines)

    def walk_only(
        self, window: Window, origin: Endpoint, destination: Endpoint, walk: Walk, journey: Journey
    ) -> Itinerary:
        start, end = self._end(origin, walk.origin), self._end(destination, walk.destination)
        leg = _walk(window, start, end, journey.arrival - walk.seconds, journey.arrival)
        return _itinerary(
            [leg], walk.seconds, journey, {"amount": 0.0, "currency": journey.currency, "tickets": []}
        )

    def itinerary(
        self, window: Window, origin: Endpoint, destination: Endpoint, journey: Journey
    ) -> Itinerary:
        legs: list[Leg] = []
        ride_legs = []
        stop = time = start = NONE
        for run, board, alight, seated, walk, *_ in journey.rides.tolist():
            leg, stops, departure, arrival = self._ride(window, run, board, alight, bool(seated))
            if not legs:
                stop, start = int(origin.platform[stops[0]]), departure - walk
                time = start
            if stop != stops[0]:
                if seated:
                    self._join(window, leg, stop, time, arrival)
                else:
                    legs.append(
                        _walk(
                            window,
                            self._end(origin, stop),
                            self._places.describe(stops[0]),
                            time,
                            time + walk,
                        )
                    )
            ride_legs.append(len(legs))
            legs.append(leg)
            stop, time = stops[-1], arrival
        if (last := int(destination.platform[stop])) != stop:
            legs.append(
                _walk(
                    window, self._places.describe(stop), self._end(destination, last), time, journey.arrival
                )
            )
        return _itinerary(legs, journey.arrival - start, journey, self._fare(journey, ride_legs))

    def _ride(
        self, window: Window, run: int, board: int, alight: int, seated: bool
    ) -> tuple[Leg, list[int], int, int]:
        """The leg, the stops it passes, and when it starts and ends."""
        schedule, signs, arrays = window.schedule, self._signs, self._signs.arrays
        trip = int(window.run_trip[run])
        first_call, profile, start = (
            int(arrays.trip_calls[trip]),
            int(schedule.run_profile[run]),
            int(schedule.run_start[run]),
        )
        first, last = first_call + board, first_call + alight
        stops = arrays.call_stop[first : last + 1].tolist()
        arrivals = schedule.arrivals[profile + board : profile + alight + 1].tolist()
        departures = schedule.departures[profile + board : profile + alight + 1].tolist()

        places = [self._places.describe(stop) for stop in stops]
        for place, arrival, departure in zip(places, arrivals, departures, strict=True):
            place["arrival"] = text = window.iso(start + arrival)
            place["departure"] = text if departure == arrival else window.iso(start + departure)
        del places[0]["arrival"], places[-1]["departure"]

        details: dict[str, Any] = {
            **signs.routes[arrays.trip_route[trip]],
            "from": places[0],
            "to": places[-1],
            "startTime": places[0]["departure"],
            "endTime": places[-1]["arrival"],
            "duration": arrivals[-1] - departures[0],
            "headsign": signs.call_headsigns[first]
            or signs.trip_headsigns[trip]
            or self._terminus(window, run, first_call),
            "tripId": signs.trip_ids[trip],
            "tripShortName": signs.trip_short_names[trip] or None,
            "serviceDate": window.days[window.run_day[run]],
            "estimated": bool(
                window.run_estimated[run] or arrays.call_estimated[first] or arrays.call_estimated[last]
            ),
            "interlineWithPreviousLeg": seated,
            "intermediateStops": places[1:-1],
            "legGeometry": path_between(self._paths, first, last),
        }
        leg = cast(Leg, details)
        if not seated and (pickup := _RESTRICTIONS.get(int(arrays.call_pickup[first]))):
            leg["pickupType"] = pickup
        if drop_off := _RESTRICTIONS.get(int(arrays.call_drop_off[last])):
            leg["dropoffType"] = drop_off
        return leg, stops, start + departures[0], start + arrivals[-1]

    def _terminus(self, window: Window, run: int, first_call: int) -> str:
        pattern = window.schedule.lane_pattern[window.schedule.run_lane[run]]
        calls = self._lines.pattern_calls[pattern + 1] - self._lines.pattern_calls[pattern]
        return self._places.names[self._signs.arrays.call_stop[first_call + calls - 1]]

    def _join(self, window: Window, leg: Leg, stop: int, start: int, end: int) -> None:
        """A vehicle that moves to another platform between two trips carries the rider there."""
        leg["intermediateStops"].insert(0, leg["from"])
        leg["from"] = self._places.describe(stop)
        leg["from"]["departure"] = leg["startTime"] = window.iso(start)
        leg["duration"] = end - start

    def _end(self, end: Endpoint, stop: int) -> Place:
        if stop != NONE or end.spot.point is None:
            return self._places.describe(stop)
        lat, lon = end.spot.point
        return {"stopId": None, "name": f"{lat},{lon}", "lat": lat, "lon": lon}

    def _fare(self, journey: Journey, ride_legs: list[int]) -> Fare | None:
        if journey.fare == UNPRICED or journey.currency is None:
            return None
        tickets: list[Ticket] = []
        index = 0
        while index < len(ride_legs):
            fare, covers = int(journey.rides["fare"][index]), int(journey.rides["covers"][index])
            amount = to_major(int(self._signs.arrays.fare_price[fare]), journey.currency)
            legs = ride_legs[index : index + covers]
            tickets.append(
                {
                    "fareId": self._signs.fare_ids[fare],
                    "amount": amount,
                    "currency": journey.currency,
                    "legs": legs,
                }
            )
            index += covers
        return {
            "amount": to_major(journey.fare, journey.currency),
            "currency": journey.currency,
            "tickets": tickets,
        }


def _walk(window: Window, origin: Place, destination: Place, start: int, end: int) -> Leg:
    origin["departure"], destination["arrival"] = window.iso(start), window.iso(end)
    ends = [
        value
        for place in (origin, destination)
        for value in (place["lat"], place["lon"])
        if value is not None
    ]
    return {
        "mode": "WALK",
        "from": origin,
        "to": destination,
        "startTime": origin["departure"],
        "endTime": destination["arrival"],
        "duration": end - start,
        "distance": round(float(great_circle(*ends))) if len(ends) == 4 else None,
        "legGeometry": straight_through((origin, destination)),
    }


def _itinerary(legs: list[Leg], duration: int, journey: Journey, fare: Fare | None) -> Itinerary:
    rides = [leg for leg in legs if leg["mode"] != "WALK"]
    return {
        "startTime": legs[0]["startTime"],
        "endTime": legs[-1]["endTime"],
        "duration": duration,
        "transfers": journey.transfers,
        "modeChanges": sum(
            one["mode"] != next_one["mode"] and not next_one["interlineWithPreviousLeg"]
            for one, next_one in pairwise(rides)
        ),
        "fare": fare,
        "tags": [],
        "legs": legs,
    }
