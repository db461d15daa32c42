"""The whole way on the streets, whatever else runs."""

from datetime import UTC, timedelta, tzinfo

import numpy as np

from graph.model.columns import NONE
from graph.model.outdoors import Outdoors, Points
from graph.support.jit import Record, Records
from graph.support.moments import local_time
from graph.support.money import to_major
from routing.api.answer import Itinerary, Plan
from routing.api.query import MAX_DIRECT_TIME, Query, QueryError
from routing.places.stops import Places, Spot
from routing.results.choices import choices, no_journey, same_place
from routing.streets.guide import Guide
from routing.streets.legs import StreetLegs, at_stop, tickets_of
from routing.streets.stretches import WALK, new_stretches, whole_way

_IN_WORDS = {
    "WALK": "on foot",
    "BIKE": "by bicycle",
    "CAR_PARKING": "through a car park",
    "TAXI": "by taxi",
    "CAR": "by car",
}


def plan_direct(places: Places, guide: Guide | None, query: Query, zone: tzinfo) -> Plan:
    """One itinerary for each mode that can get there, the quickest first."""
    origin, destination = (
        places.outside(places.resolve(place, query.language)) for place in (query.from_place, query.to_place)
    )
    if not query.direct_modes:
        raise QueryError("Give a mode for the whole way, like WALK.")
    if origin == destination:
        return same_place()
    most = MAX_DIRECT_TIME if query.max_direct_time is None else query.max_direct_time
    found = [
        direct_stretches(places, guide, query, mode, (origin, destination), most)
        for mode in query.direct_modes
    ]
    stretches = np.concatenate(found)
    if not len(stretches):
        return no_journey("no-connection", _why_not(guide, query, (origin, destination)))

    moment = local_time(query.time, zone).astimezone(UTC).replace(microsecond=0)
    legs = StreetLegs(
        places, guide, lambda seconds: (moment + timedelta(seconds=seconds)).astimezone(zone).isoformat()
    )
    itineraries = []
    for stretch in stretches[stretches["seconds"].argsort(kind="stable")]:
        seconds = int(stretch["seconds"])
        leaves = -seconds if query.arrive_by else 0
        itineraries.append(whole_itinerary(legs, stretch, (origin, destination), leaves, None))
    return choices(itineraries, True, query)


def direct_stretches(
    places: Places, guide: Guide | None, query: Query, mode: str, ends: tuple[Spot, Spot], most: int
) -> Records:
    """A walk is straight where the map says nothing of one of its ends."""
    origin, destination = _nearest_ends(places, *ends)
    if guide and not (mode == "WALK" and _is_off_map(guide, (origin, destination))):
        stretches = whole_way(guide, mode, origin, destination, most)
    else:
        first, second = (
            Points(*np.array(_point_of(places, spot))[:, None]) for spot in (origin, destination)
        )
        seconds = Outdoors(places.arrays).between_points(first, second, most, query.pace).walk_time
        stretches = new_stretches(WALK, np.zeros_like(seconds), seconds)
    stretches["own_stop"] = origin.platforms[0] if origin.platforms else NONE
    stretches["stop"] = destination.platforms[0] if destination.platforms else NONE
    return stretches


def _nearest_ends(places: Places, origin: Spot, destination: Spot) -> tuple[Spot, Spot]:
    """Of a place with several platforms, the one that is nearest to the other place."""

    def nearest(spot: Spot, other: Spot) -> Spot:
        if spot.point or len(spot.platforms) == 1:
            return spot
        metres = places.distances(*_point_of(places, other))[list(spot.platforms)]
        return Spot((spot.platforms[np.nan_to_num(metres, nan=np.inf).argmin()],))

    if not all(spot.point or spot.platforms for spot in (origin, destination)):
        raise QueryError("That station has no platform to walk from.")
    return nearest(origin, destination), nearest(destination, origin)


def _point_of(places: Places, spot: Spot) -> tuple[float, float]:
    return spot.point or (
        places.arrays.lats.item(spot.platforms[0]),
        places.arrays.lons.item(spot.platforms[0]),
    )


def whole_itinerary(
    legs: StreetLegs, stretch: Record, ends: tuple[Spot, Spot], leaves: int, currency: str | None
) -> Itinerary:
    """`currency` is for one that costs nothing."""
    seconds = int(stretch["seconds"])
    start = (at_stop(int(stretch["own_stop"]), ends[0]), leaves)
    end = (at_stop(int(stretch["stop"]), ends[1]), leaves + seconds)
    taken = legs.of_stretch(stretch, start, end)
    tickets = tickets_of(taken)
    currency = tickets[0]["currency"] if tickets else currency
    return {
        "startTime": taken[0]["startTime"],
        "endTime": taken[-1]["endTime"],
        "duration": seconds,
        "transfers": 0,
        "modeChanges": 0,
        "fare": {
            "amount": to_major(int(stretch["price"]), currency),
            "currency": currency,
            "tickets": tickets,
        },
        "tags": [],
        "legs": taken,
    }


def _is_off_map(guide: Guide, ends: tuple[Spot, Spot]) -> bool:
    origin = guide.linked(guide.walker, ends[0], is_entered=False)
    destination = guide.linked(guide.walker, ends[1], is_entered=True)
    return bool(origin.is_off_map.any() or destination.is_off_map.any())


def _why_not(guide: Guide | None, query: Query, ends: tuple[Spot, Spot]) -> str:
    how = " or ".join(_IN_WORDS[mode] for mode in query.direct_modes)
    if query.wheelchair and query.direct_modes == ("WALK",):
        how = "in a wheelchair"
    if guide and _is_off_map(guide, ends):
        return f"No way is known {how}, since one of the places is off the map."
    limit = "" if query.max_direct_time is None else " within the time allowed"
    return f"The map has no way {how} between these places{limit}."
