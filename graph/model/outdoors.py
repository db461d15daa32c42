"""Walks in the open: along the streets where the network has a map of them, and elsewhere straight.

A straight walk takes a second for each metre of great-circle distance: 4.5 km/h with a detour of 1.25.
A `pace` is how many times as long as the usual rider someone takes.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE, group_offsets, ints, offsets_of
from graph.model.network import Network
from graph.model.stops import StopArrays
from graph.model.streets.arrays import WALK_PACE, Ends
from graph.model.streets.profiles import Traveller
from graph.model.streets.stops import compile_map, compile_travel, link_stops
from graph.model.streets.travel import Travel, some_of
from graph.model.walks import NO_WAY, Walks, grouped_walks, walk_time
from graph.support.geo import EARTH_RADIUS, great_circle, in_space
from graph.support.jit import Floats, Ints, Longs

LONGEST_DETOUR = 3  # times the straight line, beyond which a change that the feed names goes some other way
_ROUNDING = 0.03  # seconds that are not rounded up, since a map is only true to the centimetre


class Points(NamedTuple):
    lats: Floats
    lons: Floats
    levels: Floats | float = np.nan


class Outdoors:
    """Without a map."""

    def __init__(self, stops: StopArrays) -> None:
        self.stops = stops

    def longest_alone(self, longest_to_a_stop: int) -> int:
        """The seconds for which a walk is offered between two points."""
        return longest_to_a_stop

    def between_points(self, origins: Points, destinations: Points, most: int, pace: float = 1) -> Walks:
        return _straight(origins, destinations, most, pace)

    def to_stops(self, origins: Points, most: int, pace: float = 1) -> Walks:
        """To every kind of stop, entrances too. Each takes as long back."""
        return _straight(origins, Points(self.stops.lats, self.stops.lons), most, pace)

    def between_stops(self, first: Ints | Longs, second: Ints | Longs) -> Ints:
        """NO_WAY where the streets make it longer than the walk radius."""
        return self.straight_between(first, second)

    def between_far_stops(self, first: Longs, second: Longs) -> Ints:
        """For stops between which the feed says that riders change."""
        return self.straight_between(first, second)

    def straight_between(self, first: Ints | Longs, second: Ints | Longs) -> Ints:
        stops = self.stops
        return walk_time(
            great_circle(stops.lats[first], stops.lons[first], stops.lats[second], stops.lons[second])
        )


class OnStreets(Outdoors):
    """A walk is straight only where one of its ends is off the map."""

    def __init__(self, stops: StopArrays, travel: Travel, linked_stops: Ends, radius: int) -> None:
        super().__init__(stops)
        self.travel = travel
        self.linked_stops = linked_stops
        self._radius = radius

    def longest_alone(self, longest_to_a_stop: int) -> int:
        return 4 * longest_to_a_stop

    def between_points(self, origins: Points, destinations: Points, most: int, pace: float = 1) -> Walks:
        return self.between_ends(self.travel.link(*origins), self.travel.link(*destinations), most, pace)

    def to_stops(self, origins: Points, most: int, pace: float = 1) -> Walks:
        return self.between_ends(self.travel.link(*origins), self.linked_stops, most, pace)

    def between_ends(self, origins: Ends, targets: Ends, most: float, pace: float = 1) -> Walks:
        on_streets = self._on_streets(origins, targets, most, pace)
        if not (origins.is_off_map.any() or targets.is_off_map.any()):
            return on_streets
        straight = _straight(
            Points(origins.lats, origins.lons), Points(targets.lats, targets.lons), most, pace
        )
        is_unknown = origins.is_off_map[straight.starts] | targets.is_off_map[straight.walk_stop]
        if not is_unknown.any():
            return on_streets
        return grouped_walks(
            np.concatenate((on_streets.starts, straight.starts[is_unknown])),
            len(origins.lats),
            np.concatenate((on_streets.walk_stop, straight.walk_stop[is_unknown])),
            np.concatenate((on_streets.walk_time, straight.walk_time[is_unknown])),
        )

    def between_stops(self, first: Ints | Longs, second: Ints | Longs) -> Ints:
        pairs, seconds = self._within_radius
        wanted = first.astype(np.int64) * len(self.stops.lats) + second
        found = np.searchsorted(pairs, wanted)
        on_streets = np.where(pairs[found] == wanted, seconds[found], NO_WAY)
        is_unknown = self.linked_stops.is_off_map[first] | self.linked_stops.is_off_map[second]
        return ints(np.where(is_unknown, self.straight_between(first, second), on_streets))

    def between_far_stops(self, first: Longs, second: Longs) -> Ints:
        seconds = self.straight_between(first, second)
        for pair, (start, end) in enumerate(zip(first.tolist(), second.tolist(), strict=True)):
            origin, destination = (some_of(self.linked_stops, [stop]) for stop in (start, end))
            if path := self.travel.path(origin, destination, LONGEST_DETOUR * seconds[pair] * WALK_PACE):
                seconds[pair] = whole_seconds(path.seconds)
        return seconds

    def _on_streets(self, origins: Ends, targets: Ends, most: float, pace: float) -> Walks:
        limit = (most + _ROUNDING) / pace
        if len(origins.lats) == len(targets.lats) == 1:
            seconds = whole_seconds(self.travel.reach_any(origins.links, targets, limit)["seconds"] * pace)
            return Walks(ints((0, len(seconds))), np.zeros_like(seconds), seconds)
        ends = [ints(())]
        times = [ints(())]
        for origin in range(len(origins.lats)):
            links = origins.links[origins.place_links[origin] : origins.place_links[origin + 1]]
            arrivals = self.travel.reach(links, targets, limit)
            ends.append(arrivals["place"].copy())
            times.append(whole_seconds(arrivals["seconds"] * pace))
        offsets = ints(offsets_of(ints(map(len, ends[1:]))))
        return Walks(offsets, np.concatenate(ends), np.concatenate(times))

    @cached_property
    def _within_radius(self) -> tuple[Longs, Ints]:
        """Pairs of stops in order, each as one number and with one beyond them all; and their seconds."""
        count = len(self.stops.lats)
        walks = self._on_streets(self.linked_stops, self.linked_stops, self._radius * WALK_PACE, 1)
        pairs = np.append(walks.starts * count + walks.walk_stop, count * count)
        order = np.argsort(pairs)
        return pairs[order], np.append(walks.walk_time, NONE)[order]


def outdoors_of(
    network: Network, stops: StopArrays, wheelchair: bool = False, radius: int | None = None
) -> Outdoors:
    """`radius` is for the walks between stops, and by default the network's."""
    street_map = compile_map(network)
    if street_map is None:
        return Outdoors(stops)
    walker: Traveller = "wheelchair" if wheelchair else "walk"
    travel = compile_travel(network, street_map, walker)
    radius = network.settings.walk_radius if radius is None else radius
    return OnStreets(stops, travel, link_stops(network, travel, walker), radius)


def whole_seconds(seconds: Floats | float) -> Ints:
    return np.asarray(np.ceil(seconds - _ROUNDING), np.int32)


def _straight(origins: Points, destinations: Points, most: float, pace: float) -> Walks:
    lats, lons, _ = origins
    to_lats, to_lons, _ = destinations
    if len(lats) == 1:  # a query's: for one point, a tree costs more than it saves
        band = np.flatnonzero(np.abs(to_lats - lats[0]) <= math.degrees((most + 1) / pace / EARTH_RADIUS))
        seconds = great_circle(lats[0], lons[0], to_lats[band], to_lons[band]) * pace
        is_near = seconds <= most
        reached = ints(band[is_near])
        return Walks(ints((0, len(reached))), reached, walk_time(seconds[is_near]))
    first, second = _pairs_within(lats, lons, to_lats, to_lons, most / pace)
    seconds = great_circle(lats[first], lons[first], to_lats[second], to_lons[second]) * pace
    near = np.flatnonzero(seconds <= most)
    return Walks(group_offsets(first[near], len(lats)), ints(second[near]), walk_time(seconds[near]))


def _pairs_within(
    lats: Floats, lons: Floats, to_lats: Floats, to_lons: Floats, metres: float
) -> tuple[Longs, Longs]:
    """In order. A chord is shorter than its arc, so a few may be further apart."""
    from scipy.spatial import KDTree  # slow to import, and no query needs it

    starts = np.flatnonzero(~np.isnan(lats))
    ends = np.flatnonzero(~np.isnan(to_lats))
    start_tree = KDTree(in_space(lats[starts], lons[starts]))
    end_tree = KDTree(in_space(to_lats[ends], to_lons[ends]))
    found = start_tree.sparse_distance_matrix(end_tree, metres + 0.01, output_type="ndarray")
    order = np.lexsort((found["j"], found["i"]))
    return starts[found["i"][order]], ends[found["j"][order]]
