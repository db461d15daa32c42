"""The first and last walk: between a query's places and the stops around them."""

import math
from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE
from graph.model.walks import walks_from_points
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


def endpoint(timetable: Timetable, place: str, query: Query, is_destination: bool = False) -> Endpoint:
    """A place, with the walk from it to each stop, or for a destination, from each stop to it."""
    spot = timetable.places.outside(timetable.places.resolve(place))
    on_foot = timetable.on_foot(query.wheelchair)
    paths = on_foot.last if is_destination else on_foot.first
    stops = timetable.places.arrays
    seconds = np.empty(len(stops.lats), np.int32)
    platforms = np.empty(len(stops.lats), np.int32)
    seconds.fill(NEVER)
    platforms.fill(NONE)
    if spot.point:
        lats, lons = np.array([spot.point]).T
        pace = WALK_SPEED / query.walk_speed
        near = walks_from_points(stops, lats, lons, query.max_walk_time, pace, paths.doors)
        seconds[near.walk_stop] = near.walk_time

    # A platform has few walks, and for so few a loop over memoryviews beats NumPy.
    offsets, ends, times = paths.views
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
