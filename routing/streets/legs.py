"""The legs that are not rides on a line."""

from collections.abc import Callable
from typing import NamedTuple

from graph.model.columns import NONE
from graph.support.geo import metres_apart
from graph.support.jit import Record
from graph.support.money import to_major
from routing.api.answer import Leg, Place, Ticket
from routing.api.polyline import straight_through
from routing.api.query import DIRECT_MODES
from routing.places.stops import Places, Spot
from routing.streets.guide import Guide
from routing.streets.stretches import CAR_PARKING, TAXI, car_park_spot

Moment = tuple[Spot, int]
"""Where the rider is, and when. A spot of several platforms goes by its first."""


class StreetLegs(NamedTuple):
    places: Places
    guide: Guide | None
    iso: Callable[[int], str]

    def walk(self, start: Moment, end: Moment) -> Leg:
        return self._leg("WALK", start, end)

    def of_stretch(self, stretch: Record, start: Moment, end: Moment, is_last: bool = False) -> list[Leg]:
        guide = self.guide
        if guide and stretch["mode"] == CAR_PARKING:
            return self._by_car_park(guide, stretch, start, end, is_last)
        leg = self._leg(DIRECT_MODES[stretch["mode"]], start, end)
        if guide and stretch["mode"] == TAXI:
            leg["meter"] = {
                "duration": int(stretch["driven_seconds"]),
                "distance": int(stretch["driven_metres"]),
            }
            _charge(leg, stretch, guide)
        return [leg]

    def _by_car_park(
        self, guide: Guide, stretch: Record, start: Moment, end: Moment, is_last: bool
    ) -> list[Leg]:
        spot = car_park_spot(guide, int(stretch["car_park"]))
        driven = int(stretch["driven_seconds"])
        if is_last:
            there = (spot, end[1] - driven)
            drive = self._leg("CAR", there, end)
            legs = [self.walk(start, there), drive]
        else:
            there = (spot, start[1] + driven)
            drive = self._leg("CAR", start, there)
            legs = [drive, self.walk(there, end)]
        _charge(drive, stretch, guide)
        return legs

    def _leg(self, mode: str, start: Moment, end: Moment) -> Leg:
        origin = self._place(start[0])
        destination = self._place(end[0])
        origin["departure"] = self.iso(start[1])
        destination["arrival"] = self.iso(end[1])
        seconds = end[1] - start[1]
        course = None
        if self.guide:
            course = self.guide.course(self.guide.traveller(mode), start[0], end[0], seconds)
        leg: Leg = {
            "mode": mode,
            "from": origin,
            "to": destination,
            "startTime": origin["departure"],
            "endTime": destination["arrival"],
            "duration": seconds,
            "distance": course["distance"] if course else _distance(origin, destination),
            "legGeometry": course["legGeometry"] if course else straight_through((origin, destination)),
        }
        if course:
            leg["steps"] = course["steps"]
        elif self.guide:
            leg["straightLine"] = True
        return leg

    def _place(self, spot: Spot) -> Place:
        if spot.point is None:
            return self.places.describe(spot.platforms[0])
        if spot.entrance != NONE:
            return self.places.describe(spot.entrance)
        lat, lon = spot.point
        place: Place = {"stopId": None, "name": spot.name or f"{lat},{lon}", "lat": lat, "lon": lon}
        if zone := self.places.time_zone_at(lat, lon):
            place["tz"] = zone
        return place


def at_stop(stop: int, otherwise: Spot) -> Spot:
    return otherwise if stop == NONE else Spot((stop,))


def tickets_of(legs: list[Leg]) -> list[Ticket]:
    """For the taxis and car parks among the legs."""
    return [
        {
            "fareId": "taxi" if "meter" in leg else "parking",
            "amount": leg["cost"],
            "currency": leg["currency"],
            "legs": [number],
        }
        for number, leg in enumerate(legs)
        if "currency" in leg
    ]


def _charge(leg: Leg, stretch: Record, guide: Guide) -> None:
    if currency := guide.streets.currency:
        leg["cost"] = to_major(int(stretch["price"]), currency)
        leg["currency"] = currency


def _distance(origin: Place, destination: Place) -> int | None:
    if origin["lat"] is None or origin["lon"] is None:
        return None
    if destination["lat"] is None or destination["lon"] is None:
        return None
    return round(metres_apart(origin["lat"], origin["lon"], destination["lat"], destination["lon"]))
