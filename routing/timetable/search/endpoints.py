"""The ends of a journey: between a query's places and the stops around them, or from one to the other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE, ints
from graph.model.outdoors import Points
from graph.model.platform_walks import behind_doors
from graph.support.jit import Ints, Records
from routing.api.query import Query
from routing.places.stops import Spot
from routing.streets.direct import direct_stretches
from routing.streets.guide import Guide
from routing.streets.stretches import STRETCH, USUAL_DIRECT_TIME, WALK, new_stretches, to_stops
from routing.timetable.arrays import NEVER
from routing.timetable.compile.timetable import Timetable

_NO_STRETCHES = np.zeros(0, STRETCH)


class Endpoint(NamedTuple):
    spot: Spot
    seconds: Ints  # by stop, on foot; NEVER if it is out of reach
    platform: Ints  # by stop: the spot's platform at the other end of the walk, or NONE for its point
    wheels: Records  # the stretches in other modes

    @property
    def has_stops(self) -> bool:
        return bool(len(self.wheels) or self.seconds.min(initial=NEVER) < NEVER)

    def without(self, mode: int) -> "Endpoint":
        return self._replace(wheels=self.wheels[self.wheels["mode"] != mode])

    def only_by(self, mode: int) -> "Endpoint":
        """And on foot, for a rider who is at a stop or can push it there."""
        return self._replace(wheels=self.wheels[self.wheels["mode"] == mode])

    def stretches(self) -> Records:
        """The walks, and then the others."""
        stops = ints(np.flatnonzero(self.seconds < NEVER))
        walks = new_stretches(WALK, stops, self.seconds[stops])
        walks["own_stop"] = self.platform[stops]
        return np.concatenate((walks, self.wheels))


def endpoint(
    timetable: Timetable, guide: Guide | None, query: Query, is_destination: bool = False
) -> Endpoint:
    """The query's origin with the ways from it to each stop, or its destination with the ways to it."""
    places = timetable.places
    place = query.to_place if is_destination else query.from_place
    spot = places.outside(places.resolve(place, query.language))
    modes = query.post_transit_modes if is_destination else query.pre_transit_modes
    most = query.max_post_transit_time if is_destination else query.max_pre_transit_time
    on_foot = timetable.on_foot(query.wheelchair)
    paths = on_foot.last if is_destination else on_foot.first
    seconds = np.empty(len(places.arrays.lats), np.int32)
    platforms = np.empty(len(places.arrays.lats), np.int32)
    seconds.fill(NEVER)
    platforms.fill(NONE)
    if spot.point and "WALK" in modes:
        longest = longest_walk(query, is_destination)
        if guide:
            outside = guide.walks_to_stops(spot, is_destination, longest)
        else:
            outside = on_foot.outdoors.to_stops(points_of([spot]), longest, query.pace)
        walks, stops, inside = behind_doors(places.arrays, outside.walk_stop, paths.doors)
        totals = outside.walk_time[walks] + inside
        np.minimum.at(seconds, stops[totals <= longest], totals[totals <= longest])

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

    wheels = _NO_STRETCHES
    if guide and query.has_wheels:
        found = [to_stops(guide, mode, spot, most, is_destination) for mode in modes if mode != "WALK"]
        wheels = np.concatenate((wheels, *found))
    return Endpoint(spot, seconds, platforms, wheels)


def longest_walk(query: Query, is_destination: bool) -> int:
    most = query.max_post_transit_time if is_destination else query.max_pre_transit_time
    return query.max_walk_time if most is None else most


def longest_walk_alone(timetable: Timetable, query: Query) -> int:
    if query.max_direct_time is not None:
        return query.max_direct_time
    return timetable.on_foot(query.wheelchair).outdoors.longest_alone(query.max_walk_time)


def points_of(spots: Sequence[Spot]) -> Points:
    """NaN for those that are not points."""
    rows = [(*(spot.point or (None, None)), spot.level) for spot in spots]
    return Points(*np.array(rows, float).reshape(-1, 3).T.copy())


def direct_ways(
    timetable: Timetable, guide: Guide | None, query: Query, origin: Endpoint, destination: Endpoint
) -> Records:
    """The stretches from the one place all the way to the other."""
    spots = (origin.spot, destination.spot)
    found = _NO_STRETCHES
    for mode in query.direct_modes:
        if mode == "WALK":
            stretches = _single_walk(timetable, guide, query, origin, destination)
        else:
            most = USUAL_DIRECT_TIME if query.max_direct_time is None else query.max_direct_time
            stretches = direct_stretches(timetable.places, guide, query, mode, spots, most)
        if len(stretches):
            found = np.concatenate((found, stretches))
    return found


def _single_walk(
    timetable: Timetable, guide: Guide | None, query: Query, origin: Endpoint, destination: Endpoint
) -> Records:
    """Between two stops, only as far as a change."""
    spots = (origin.spot, destination.spot)
    longest = longest_walk_alone(timetable, query)
    seconds, start, end = NEVER, NONE, NONE
    for stop in destination.spot.platforms:
        if origin.seconds[stop] < seconds:
            seconds, start, end = origin.seconds[stop], origin.platform[stop], stop
    if destination.spot.point:
        for stop in origin.spot.platforms:
            if destination.seconds[stop] < seconds:
                seconds, start = destination.seconds[stop], stop
    if seconds < NEVER and (query.max_direct_time is None or seconds <= longest):
        walk = new_stretches(WALK, ints([end]), ints([seconds]))
        walk["own_stop"] = start
        return walk
    points = sum(spot.point is not None for spot in spots)
    if points == 2 or (guide and points and all(spot.point or spot.platforms for spot in spots)):
        return direct_stretches(timetable.places, guide, query, "WALK", spots, longest)
    return _NO_STRETCHES
