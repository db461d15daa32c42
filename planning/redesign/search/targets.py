"""The demand as the searches' kernels read it: in blocks of destinations, among the stops that matter."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from graph.model.columns import NONE, group_offsets, ints
from graph.model.walks import Walks
from graph.support.jit import Floats, Ints
from planning.redesign.city.city import City
from planning.redesign.city.lines import Design
from planning.redesign.search.capacity import assigned

UNSERVED = 180  # minutes that a trip counts as where there is no way to make it
_CHANGES_KEPT = 12  # the nearest, from each stop
_MOST_WORK = 16_000_000  # destinations times the segments and walks scanned for each
_LEAST_TARGETS = 256
_LONGEST = (45, 150)  # minutes; with an hour of departures and some penalties they must fit a byte


class Targets(NamedTuple):
    """Stops are numbered afresh. Destinations are along the last axis, in no order, and times are minutes."""

    stop_numbers: Ints  # by row of the network's stops; NONE for those that no line can serve
    changes: Walks  # in seconds, without the penalty
    access: Walks  # by origin
    egress: Floats  # by stop; infinity if it is too far
    trips: Floats  # by origin; shares of all trips
    most: Floats  # by origin: on foot alone, or UNSERVED
    longest: int  # minutes within which nearly every trip is made

    @property
    def stop_count(self) -> int:
        return len(self.egress)


def targets_of(city: City, design: Design, lanes: int) -> Targets:
    """The destinations are filled up to a multiple of `lanes`."""
    demand = city.demand
    usable = [link for fleet in city.fleets for link in fleet.times]
    stops = np.unique(np.concatenate([np.ravel(usable), *(each.pattern.stops for each in city.others)]))
    numbers = np.full(len(city.boards), NONE, np.int32)
    numbers[stops] = np.arange(len(stops))

    rules = city.walking.changes
    every_change = Walks(rules.node_changes, rules.change_node, rules.change_time)
    changes = _among(every_change, stops, numbers, _CHANGES_KEPT)
    access = _among(city.walking.connectors, np.arange(len(demand.ids)), numbers)
    size = sum(len(pattern.run) for pattern in city.patterns(design)) + len(changes.walk_stop) / 4
    most_targets = max(_LEAST_TARGETS, int(_MOST_WORK / (size + len(access.walk_stop) / 16)) // lanes * lanes)
    chosen, lane_of_end = _destinations(city, most_targets)

    width = -(-len(chosen) // lanes) * lanes
    egress = np.full((len(stops), width), np.inf)
    for lane, end in zip(lane_of_end[chosen], chosen, strict=True):
        own = slice(access.stop_walks[end], access.stop_walks[end + 1])
        egress[access.walk_stop[own], lane] = access.walk_time[own] / 60
    cells = demand.origins, lane_of_end[demand.targets]
    trips = np.zeros((len(demand.ids), width))
    most = np.full(trips.shape, float(UNSERVED))
    np.add.at(trips, cells, demand.trips / demand.total)
    np.minimum.at(most, cells, city.walking.whole_way / 60)
    most[chosen, lane_of_end[chosen]] = 0
    return Targets(numbers, changes, access, egress, trips, most, _longest_trip(city, design))


def _longest_trip(city: City, design: Design) -> int:
    seconds = assigned(city, design).seconds
    served = np.isfinite(seconds)
    if not served.any():
        return _LONGEST[1]
    usual = np.quantile(seconds[served], 0.995, weights=city.demand.trips[served], method="inverted_cdf")
    return int(np.clip(round(usual / 60) + 10, *_LONGEST))


def _among(walks: Walks, owners: np.ndarray, numbers: Ints, most: int | None = None) -> Walks:
    """The walks from those owners to the numbered stops, the nearest first."""
    kept = []
    for owner in owners.tolist():
        own = np.arange(walks.stop_walks[owner], walks.stop_walks[owner + 1])
        own = own[numbers[walks.walk_stop[own]] != NONE]
        if most:  # a stop itself is no further than its neighbours, whatever the change time
            own = own[np.argsort(walks.walk_stop[own] != owner, kind="stable")]
        kept.append(own[np.argsort(walks.walk_time[own], kind="stable")][:most])
    rows = np.concatenate(kept)
    offsets = group_offsets(np.repeat(np.arange(len(kept)), list(map(len, kept))), len(kept))
    return Walks(offsets, numbers[walks.walk_stop[rows]], ints(walks.walk_time[rows]))


def _destinations(city: City, most: int) -> tuple[Ints, Ints]:
    """The ends that stand for all, and by end, the lane of the one that takes its trips.

    Where there are too many, they are drawn by their trips, and each of the others goes to the nearest.
    """
    demand = city.demand
    arriving = np.bincount(demand.targets, demand.trips, len(demand.ids))
    ends = np.flatnonzero(arriving)
    random = np.random.default_rng(city.settings.seed)
    chosen = random.permutation(ends)
    stands_for = np.arange(len(arriving))
    if len(ends) > most:
        keys = random.random(len(ends)) / np.sqrt(arriving[ends])
        chosen = random.permutation(ends[np.argsort(keys, kind="stable")[:most]])
        stands_for = chosen[KDTree(city.end_points[chosen]).query(city.end_points)[1]]
        stands_for[chosen] = chosen
    lanes = np.zeros(len(arriving), np.int32)
    lanes[chosen] = np.arange(len(chosen))
    return ints(chosen), lanes[stands_for]


def aligned(shape: tuple[int, int], kind: type[np.generic]) -> np.ndarray:
    """On a cache line's boundary, since a vector that straddles two is read twice."""
    size = shape[0] * shape[1] * np.dtype(kind).itemsize
    room = np.zeros(size + 64, np.uint8)
    first = -room.ctypes.data % 64
    return room[first : first + size].view(kind).reshape(shape)
