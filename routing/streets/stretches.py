"""Stretches on the streets, each with its time and its price: to or from every stop, or the whole way."""

from collections.abc import Callable

import numpy as np

from graph.model.columns import NONE
from graph.model.outdoors import whole_seconds
from graph.model.platform_walks import behind_doors
from graph.model.streets.arrays import Ends
from graph.model.streets.profiles import Traveller
from graph.support.jit import Ints, Records
from routing.api.query import DIRECT_MODES
from routing.places.stops import Spot
from routing.streets.guide import Guide

USUAL_TIME_ON_WHEELS = 1_200  # seconds, as are the others
USUAL_DIRECT_TIME = 7_200
TO_LOCK_A_BICYCLE = 60  # or to bring it aboard
TO_PARK_A_CAR = 120

WALK, BIKE, CAR_PARKING, TAXI, CAR = map(DIRECT_MODES.index, ("WALK", "BIKE", "CAR_PARKING", "TAXI", "CAR"))

STRETCH = np.dtype(
    [
        ("price", np.int64),
        ("seconds", np.int32),  # all of it, with any waiting and parking
        ("mode", np.int32),
        ("stop", np.int32),  # the platform at its far end
        ("own_stop", np.int32),  # the one at the rider's own place; NONE for that place as a whole
        ("car_park", np.int32),
        ("driven_seconds", np.int32),  # on a taxi's meter; or to or from a car park, with the parking
        ("driven_metres", np.int32),
        # For the search on a timetable.
        ("rides", np.int32),  # 1 for a taxi
        ("node", np.int32),
        ("due", np.int32),  # the next departure to try it at
    ]
)

Reach = Callable[[Traveller, Records, float], Records]
"""The arrivals at the far end, from some links and within some seconds."""


def new_stretches(mode: int, stops: Ints, seconds: Ints) -> Records:
    stretches = np.zeros(len(stops), STRETCH)
    stretches["mode"] = mode
    stretches["stop"] = stops
    stretches["seconds"] = seconds
    stretches["own_stop"] = NONE
    stretches["car_park"] = NONE
    return stretches


def to_stops(guide: Guide, mode: str, spot: Spot, most: int | None, is_last: bool) -> Records:
    """From the spot to each platform; or for a journey's last stretch, from each platform to the spot."""
    streets = guide.streets
    most = USUAL_TIME_ON_WHEELS if most is None else most

    def reach(traveller: Traveller, links: Records, limit: float) -> Records:
        return streets.travel[traveller].reach(links, streets.stops[traveller], limit, is_last)

    outside = _stretches(guide, mode, spot, reach, most, is_last)
    chosen, platforms, inside = behind_doors(guide.places.arrays, outside["stop"], guide.doors(not is_last))
    stretches = outside[chosen]
    stretches["stop"] = platforms
    stretches["seconds"] += inside + (TO_LOCK_A_BICYCLE if mode == "BIKE" else 0)
    return _unbeaten(stretches[stretches["seconds"] <= most])


def whole_way(guide: Guide, mode: str, origin: Spot, destination: Spot, most: int) -> Records:
    """At most one, but for CAR_PARKING: each car park that no other beats on time and price."""

    def reach(traveller: Traveller, links: Records, limit: float) -> Records:
        targets = guide.linked(traveller, destination, is_entered=True)
        return guide.streets.travel[traveller].reach_any(links, targets, limit)

    stretches = _stretches(guide, mode, origin, reach, most, is_last=False)
    return _unbeaten(stretches[stretches["seconds"] <= most])


def _stretches(guide: Guide, mode: str, spot: Spot, reach: Reach, most: int, is_last: bool) -> Records:
    traveller = guide.traveller(mode)
    near_end = guide.linked(traveller, spot, is_entered=is_last)
    if mode == "CAR_PARKING":
        return _by_car_parks(guide, near_end, reach, most, is_last)
    pace = guide.query.pace if mode == "WALK" else 1
    arrivals = reach(traveller, near_end.links, (most + 1) / pace)
    stretches = new_stretches(
        DIRECT_MODES.index(mode), arrivals["place"], whole_seconds(arrivals["seconds"] * pace)
    )
    taxi = guide.streets.taxi
    if mode == "TAXI" and taxi:
        stretches["rides"] = 1
        stretches["seconds"] += taxi.wait
        stretches["driven_seconds"] = np.rint(arrivals["seconds"] - arrivals["on_foot"])
        stretches["driven_metres"] = np.rint(arrivals["metres"])
        stretches["price"] = taxi.prices(stretches["driven_metres"], stretches["driven_seconds"])
    return stretches


def _by_car_parks(guide: Guide, near_end: Ends, reach: Reach, most: int, is_last: bool) -> Records:
    streets = guide.streets
    query = guide.query
    drives = streets.travel["car"].reach(near_end.links, streets.linked_car_parks, most, is_last)
    found = [np.zeros(0, STRETCH)]
    parked = whole_seconds(drives["seconds"]) + TO_PARK_A_CAR
    for car_park, driven in zip(drives["place"].tolist(), parked.tolist(), strict=True):
        on_foot = guide.linked(guide.walker, car_park_spot(guide, car_park), is_entered=False)
        walks = reach(guide.walker, on_foot.links, min(query.max_walk_time, most - driven + 1) / query.pace)
        seconds = driven + whole_seconds(walks["seconds"] * query.pace)
        stretches = new_stretches(CAR_PARKING, walks["place"], seconds)
        stretches["car_park"] = car_park
        stretches["driven_seconds"] = driven
        stretches["price"] = streets.car_parks.prices[car_park]
        found.append(stretches)
    return np.concatenate(found)


def car_park_spot(guide: Guide, car_park: int) -> Spot:
    streets = guide.streets
    point = (streets.car_parks.lats.item(car_park), streets.car_parks.lons.item(car_park))
    return Spot(point=point, name=streets.car_park_names[car_park] or "Car park")


def _unbeaten(stretches: Records) -> Records:
    """Of one mode. At each stop, those that are cheaper than every quicker one."""
    stretches = stretches[np.lexsort((stretches["price"], stretches["seconds"], stretches["stop"]))]
    # Each stop's prices are put below those of the stop before, so that one running minimum serves all.
    _, ranks = np.unique(stretches["price"], return_inverse=True)
    keys = ranks - stretches["stop"].astype(np.int64) * len(stretches)
    is_cheaper = np.ones(len(stretches), bool)
    is_cheaper[1:] = keys[1:] < np.minimum.accumulate(keys)[:-1]
    return stretches[is_cheaper]
