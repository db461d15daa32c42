"""From a journey's integers to the itinerary that a rider reads."""

import copy
from itertools import pairwise
from typing import NamedTuple, cast

from graph.model.columns import NONE
from graph.model.schema import Accessible, Boarding
from graph.support.jit import Record
from graph.support.money import to_major
from routing.api.answer import Fare, Itinerary, Leg, Place, Restriction, Ticket
from routing.compiled.memo import Memo
from routing.places.stops import Spot
from routing.streets.direct import whole_itinerary
from routing.streets.guide import Guide
from routing.streets.legs import StreetLegs, at_stop, tickets_of
from routing.timetable.arrays import UNPRICED
from routing.timetable.compile.timetable import Timetable
from routing.timetable.itineraries.news import News
from routing.timetable.itineraries.zones import to_local_clocks
from routing.timetable.live.window import Window
from routing.timetable.search.endpoints import Endpoint
from routing.timetable.search.front import Journey

_RESTRICTIONS: dict[int, Restriction] = {
    Boarding.PHONE_AGENCY: "PHONE_AGENCY",
    Boarding.COORDINATE_WITH_DRIVER: "COORDINATE_WITH_DRIVER",
}
_RIDE_KEYS = dict.fromkeys(
    (
        "from",
        "to",
        "startTime",
        "endTime",
        "duration",
        "scheduledStartTime",
        "scheduledEndTime",
        "serviceDate",
        "tripStartTime",
        "estimated",
        "interlineWithPreviousLeg",
        "intermediateStops",
        "legGeometry",
    )
)


class _Call(NamedTuple):
    headsign: str
    pickup: Restriction | None
    drop_off: Restriction | None
    is_estimated: bool


class ItineraryBuilder:
    """It remembers what each trip and call shows, since the same ones come up in many answers."""

    def __init__(self, timetable: Timetable, news: News | None) -> None:
        self._timetable = timetable
        self._places = timetable.places
        self._details = timetable.details
        self._news = news
        self._language: str | None = None
        self._trips = Memo(self._trip_details)
        self._calls = Memo(self._call_details)

    def in_language(self, language: str | None) -> "ItineraryBuilder":
        """One that words alerts for a rider of that language, and remembers the same."""
        if not language:
            return self
        builder = copy.copy(self)
        builder._language = language
        return builder

    def itinerary(
        self, window: Window, guide: Guide | None, origin: Endpoint, destination: Endpoint, journey: Journey
    ) -> Itinerary:
        streets = StreetLegs(self._places, guide, window.iso)
        if not len(journey.rides):
            ends = (origin.spot, destination.spot)
            whole = whole_itinerary(streets, journey.stretches[0], ends, journey.departure, journey.currency)
            self.localize(whole["legs"])
            return whole

        first, last = journey.stretches or (None, None)
        legs: list[Leg] = []
        ride_legs: list[int] = []
        stop = NONE  # where the rider is, and since when
        time = NONE
        for run, board, alight, seated, walk, *_ in journey.rides.tolist():
            leg, stops, departure, arrival = self.ride(window, run, board, alight, bool(seated))
            if not ride_legs:
                legs += _stretch(
                    streets, origin, first, stops[0], (journey.departure, departure), is_last=False
                )
            elif stop != stops[0] and seated:
                self._join(window, leg, stop, time, arrival)
            elif stop != stops[0]:
                legs.append(streets.walk((Spot((stop,)), time), (Spot((stops[0],)), time + walk)))
            ride_legs.append(len(legs))
            legs.append(leg)
            stop = stops[-1]
            time = arrival
        legs += _stretch(streets, destination, last, stop, (time, journey.arrival), is_last=True)
        self.localize(legs)
        return itinerary_of(legs, journey.arrival - journey.departure, self._fare(journey, legs, ride_legs))

    def localize(self, legs: list[Leg]) -> None:
        """Put finished legs' times on the clocks of their stops."""
        if self._places.spans_time_zones:
            for leg in legs:
                to_local_clocks(leg)

    def ride(
        self, window: Window, run: int, board: int, alight: int, seated: bool = False
    ) -> tuple[Leg, list[int], int, int]:
        """The leg, the stops it passes, and when it starts and ends."""
        schedule = window.schedule
        iso = window.iso
        described = self._places.described
        trip = window.run_trip.item(run)
        first_call, details = self._trips[trip]
        profile = schedule.run_profile.item(run)
        start = schedule.run_start.item(run)
        first = first_call + board
        last = first_call + alight
        span = slice(profile + board, profile + alight + 1)
        stops = self._details.arrays.call_stop[first : last + 1].tolist()
        arrivals = schedule.arrivals[span].tolist()
        departures = schedule.departures[span].tolist()
        places: list[Place] = [
            {**described[stop], "arrival": iso(start + arrival), "departure": iso(start + departure)}
            for stop, arrival, departure in zip(stops, arrivals, departures)  # noqa: B905 (the check takes time)
        ]
        del places[0]["arrival"], places[-1]["departure"]

        boarding = self._calls[first]
        alighting = self._calls[last]
        leg = details.copy()
        leg["from"] = places[0]
        leg["to"] = places[-1]
        leg["intermediateStops"] = places[1:-1]
        leg["startTime"] = places[0]["departure"]
        leg["endTime"] = places[-1]["arrival"]
        leg["scheduledStartTime"] = leg["startTime"]
        leg["scheduledEndTime"] = leg["endTime"]
        leg["duration"] = arrivals[-1] - departures[0]
        leg["serviceDate"] = window.dates[window.run_day.item(run)]
        leg["tripStartTime"] = iso(window.run_scheduled_start.item(run))
        leg["estimated"] = window.run_estimated.item(run) or boarding.is_estimated or alighting.is_estimated
        leg["interlineWithPreviousLeg"] = seated
        leg["legGeometry"] = self._timetable.path(trip, first, last)
        if boarding.headsign:
            leg["headsign"] = boarding.headsign
        if boarding.pickup and not seated:
            leg["pickupType"] = boarding.pickup
        if alighting.drop_off:
            leg["dropoffType"] = alighting.drop_off
        if window.run_realtime.item(run):
            self._add_scheduled_times(window, run, board, leg, places)
        departure = start + departures[0]
        arrival = start + arrivals[-1]
        if self._news:
            self._news.add_to(leg, window, run, board, (departure, arrival), self._language)
        return leg, stops, departure, arrival

    def _add_scheduled_times(
        self, window: Window, run: int, board: int, leg: Leg, places: list[Place]
    ) -> None:
        times = self._timetable.times_of(window.run_trip[run])[board:] + window.run_scheduled_start[run]
        for place, (arrival, departure) in zip(places, times.tolist(), strict=False):
            if "arrival" in place:
                place["scheduledArrival"] = window.iso(arrival)
            if "departure" in place:
                place["scheduledDeparture"] = window.iso(departure)
        leg["scheduledStartTime"] = places[0]["scheduledDeparture"]
        leg["scheduledEndTime"] = places[-1]["scheduledArrival"]
        leg["realTime"] = True

    def _trip_details(self, trip: int) -> tuple[int, Leg]:
        """Its first call, and a leg with all that is the same on every ride of it."""
        details = self._details
        calls = self._timetable.calls_of(trip)
        last_stop = details.arrays.call_stop[calls.stop - 1]
        route = details.routes[details.arrays.trip_route[trip]]
        own = {
            "tripId": details.trip_ids[trip],
            "tripShortName": details.trip_short_names[trip] or None,
            "headsign": details.trip_headsigns[trip] or self._places.names[last_stop],
            "realTime": False,
        }
        if url := details.agency_urls.get(route["agencyId"]):
            own["agencyUrl"] = url
        if bikes := details.arrays.trip_bikes[trip]:
            own["bikesAllowed"] = bool(bikes == Accessible.YES)
        # With room for a ride's own keys, so that a copy need not grow.
        return int(calls.start), cast(Leg, route | _RIDE_KEYS | own)

    def _call_details(self, call: int) -> _Call:
        arrays = self._details.arrays
        return _Call(
            headsign=self._details.call_headsigns[call],
            pickup=_RESTRICTIONS.get(arrays.call_pickup.item(call)),
            drop_off=_RESTRICTIONS.get(arrays.call_drop_off.item(call)),
            is_estimated=arrays.call_estimated.item(call),
        )

    def _join(self, window: Window, leg: Leg, stop: int, start: int, end: int) -> None:
        """A vehicle that moves to another platform between two trips carries the rider there."""
        leg["intermediateStops"].insert(0, leg["from"])
        leg["from"] = self._places.describe(stop)
        leaves = window.iso(start)
        leg["from"]["departure"] = leaves
        leg["startTime"] = leaves
        leg["scheduledStartTime"] = leaves
        leg["duration"] = end - start

    def _fare(self, journey: Journey, all_legs: list[Leg], ride_legs: list[int]) -> Fare | None:
        if journey.fare == UNPRICED or journey.currency is None:
            return None
        tickets: list[Ticket] = []
        index = 0
        while index < len(ride_legs):
            *_, fare, covers, amount = journey.rides[index].tolist()
            fare_id, name = self._timetable.fares.facts["names"][fare]
            legs = ride_legs[index : index + covers]
            price = to_major(amount, journey.currency)
            tickets.append({"fareId": fare_id, "amount": price, "currency": journey.currency, "legs": legs})
            if name:
                tickets[-1]["name"] = name
            index += covers
        if journey.stretches:
            tickets = sorted(tickets + tickets_of(all_legs), key=lambda ticket: ticket["legs"])
        return {
            "amount": to_major(journey.fare, journey.currency),
            "currency": journey.currency,
            "tickets": tickets,
        }


def _stretch(
    streets: StreetLegs,
    end: Endpoint,
    stretch: Record | None,
    stop: int,
    times: tuple[int, int],
    is_last: bool,
) -> list[Leg]:
    """The legs between a place and the platform; none if it is the place's own. No stretch is a walk."""
    own_stop = end.platform.item(stop) if stretch is None else int(stretch["own_stop"])
    if own_stop == stop:
        return []
    spots = (at_stop(own_stop, end.spot), Spot((stop,)))
    start, finish = zip(spots[::-1] if is_last else spots, times, strict=True)
    if stretch is None:
        return [streets.walk(start, finish)]
    return streets.of_stretch(stretch, start, finish, is_last)


def itinerary_of(legs: list[Leg], duration: int, fare: Fare | None) -> Itinerary:
    boarded = [leg for leg in legs if "meter" in leg or not leg.get("interlineWithPreviousLeg", True)]
    modes = [(leg["mode"], "meter" in leg) for leg in boarded]  # a taxi is no line of shared taxis
    return {
        "startTime": legs[0]["startTime"],
        "endTime": legs[-1]["endTime"],
        "duration": duration,
        "transfers": max(0, len(modes) - 1),
        "modeChanges": sum(mode != following for mode, following in pairwise(modes)),
        "fare": fare,
        "tags": [],
        "legs": legs,
    }
