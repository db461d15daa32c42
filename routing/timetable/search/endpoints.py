"""The first and last walk: between a query's places and the stops around them."""

import math
from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE
from graph.model.walks import walk_time
from graph.support.geo import great_circle
from graph.support.jit import Ints
from routing.api.query import WALK_SPEED, Query
from routing.places.stops import Spot
from routing.timetable.arrays import NEVER
from routing.timetable.compile.timetable import Timetable


class Endpoint(NamedTuple):
    spot: Spot
    seconds: Ints  # by stop; NEVER if it is out of reach
    platform: Ints  # by stop: the spot's platform at the other end of the walk, or NONE for its point


class Walk(NamedTuple):
    """Either end is a stop, or NONE for the query's own point."""

    origin: int
    destination: int
    seconds: int


def endpoint(timetable: Timetable, place: str, query: Query) -> Endpoint:
    """A place, with the walk between it and each stop."""
    spot = timetable.places.resolve(place)
    stops = timetable.places.arrays
    seconds = np.empty(len(stops.lats), np.int32)
    platforms = np.empty(len(stops.lats), np.int32)
    seconds.fill(NEVER)
    platforms.fill(NONE)
    if spot.point:
        walking = timetable.places.distances(*spot.point) * (WALK_SPEED / query.walk_speed)
        near = (walking <= query.max_walk_time) & stops.is_platform
        seconds[near] = walk_time(walking[near])

    # A platform has few walks, and for so few a loop over memoryviews beats NumPy.
    offsets, ends, times = timetable.walk_views
    least = seconds.data
    source = platforms.data
    for platform in spot.platforms:
        for walk in range(offsets[platform], offsets[platform + 1]):
            if times[walk] < least[ends[walk]]:
                least[ends[walk]] = times[walk]
                source[ends[walk]] = platform
        source[platform] = platform  # even where two platforms share their coordinates
    return Endpoint(spot, seconds, platforms)


def direct_walk(origin: Endpoint, destination: Endpoint, query: Query) -> Walk | None:
    """The single walk from one place to the other, if there is one."""
    if origin.spot.point and destination.spot.point:
        metres = great_circle(*origin.spot.point, *destination.spot.point)
        seconds = math.ceil(metres * (WALK_SPEED / query.walk_speed))
        return Walk(NONE, NONE, seconds) if seconds <= query.max_walk_time else None
    if destination.spot.point:
        back = direct_walk(destination, origin, query)
        return Walk(back.destination, back.origin, back.seconds) if back else None
    walks = ((int(origin.seconds[stop]), stop) for stop in destination.spot.platforms)
    seconds, stop = min(walks, default=(NEVER, NONE))
    return Walk(int(origin.platform[stop]), stop, seconds) if seconds < NEVER else None
