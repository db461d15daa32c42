"""The first and last walk: between a query's places and the stops around them."""

from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE
from graph.model.walks import walks_between_points, walks_from_points
from graph.support.jit import Floats, Ints
from routing.api.query import WALK_SPEED, Location, Query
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


def pace_of(query: Query) -> float:
    """Seconds for each metre as the crow flies."""
    return WALK_SPEED / query.walk_speed


def _alone(point: tuple[float, float]) -> tuple[Floats, Floats]:
    return np.array(point[:1]), np.array(point[1:])


def endpoint(timetable: Timetable, place: Location, query: Query, is_destination: bool = False) -> Endpoint:
    """A place, with the walk from it to each stop, or for a destination, from each stop to it."""
    spot = timetable.places.outside(timetable.places.resolve(place, query.language))
    on_foot = timetable.on_foot(query.wheelchair)
    paths = on_foot.last if is_destination else on_foot.first
    stops = timetable.places.arrays
    seconds = np.empty(len(stops.lats), np.int32)
    platforms = np.empty(len(stops.lats), np.int32)
    seconds.fill(NEVER)
    platforms.fill(NONE)
    if spot.point:
        longest = query.max_walk_time
        walks = walks_from_points(stops, *_alone(spot.point), longest, pace_of(query), paths.doors)
        seconds[walks.walk_stop] = walks.walk_time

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
        ends = (*_alone(origin.spot.point), *_alone(destination.spot.point))
        times = walks_between_points(*ends, query.max_walk_time, pace_of(query)).walk_time
        return Walk(NONE, NONE, int(times[0])) if len(times) else None
    if destination.spot.point:
        back = direct_walk(destination, origin, query)
        return Walk(back.destination, back.origin, back.seconds) if back else None
    walks = ((int(origin.seconds[stop]), stop) for stop in destination.spot.platforms)
    seconds, stop = min(walks, default=(NEVER, NONE))
    return Walk(int(origin.platform[stop]), stop, seconds) if seconds < NEVER else None
