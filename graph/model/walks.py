"""Walks: one second for each metre of great-circle distance, which is 4.5 km/h with a detour of 1.25."""

from typing import NamedTuple

import numpy as np

from graph.model.columns import group_offsets, ints, spans
from graph.model.stops import StopArrays
from graph.support.errors import MasirError
from graph.support.geo import great_circle, in_space
from graph.support.jit import Floats, Ints, Longs

USUAL_WALK_TIME = 900  # seconds: the longest first or last walk, unless a query says otherwise
MAX_WALKS = 100_000_000


class Walks(NamedTuple):
    """From each platform to itself, to the others of its station, and to those within the radius."""

    stop_walks: Ints  # offsets
    walk_stop: Ints
    walk_time: Ints


def walk_time(metres: Floats) -> Ints:
    """A stop with no coordinates is no distance from the rest of its station."""
    return ints(np.ceil(np.nan_to_num(metres)))


def metres_between(stops: StopArrays, first: Ints | Longs, second: Ints | Longs) -> Floats:
    return great_circle(stops.lats[first], stops.lons[first], stops.lats[second], stops.lons[second])


def compile_walks(stops: StopArrays, radius: int) -> Walks:
    count = len(stops.lats)
    platforms = np.flatnonzero(stops.is_platform)
    stations = np.where(stops.parents[platforms] >= 0, stops.parents[platforms], platforms)
    sizes = np.diff(stops.stop_platforms)[stations]
    first = np.repeat(platforms, sizes).astype(np.int64)
    second = stops.platform_stop[spans(stops.stop_platforms[stations], sizes)].astype(np.int64)
    if radius:
        near_first, near_second = _within(stops, radius)
        first = np.concatenate((first, near_first))
        second = np.concatenate((second, near_second))

    both_ways = np.concatenate((first * count + second, second * count + first))
    first, second = np.divmod(np.unique(both_ways), count)
    return Walks(group_offsets(first, count), ints(second), walk_time(metres_between(stops, first, second)))


def _within(stops: StopArrays, radius: int) -> tuple[Ints, Ints]:
    from scipy.spatial import KDTree  # slow to import, and only a compile needs it

    placed = ints(np.flatnonzero(stops.is_platform & ~np.isnan(stops.lats)))
    points = in_space(stops.lats[placed], stops.lons[placed])
    tree = KDTree(points)
    reach = radius + 0.01  # a chord is shorter than its arc
    if len(placed) ** 2 > MAX_WALKS:
        found = tree.count_neighbors(tree, reach)
        if found > MAX_WALKS:
            raise MasirError(
                f"A walk radius of {radius} m links {found:,} pairs of stops, "
                f"over the limit of {MAX_WALKS:,}. Lower it, or check the stops' coordinates."
            )
    first, second = placed[tree.query_pairs(reach, output_type="ndarray")].T
    near = metres_between(stops, first, second) <= radius
    return first[near], second[near]


def walks_from_points(
    stops: StopArrays, lats: Floats, lons: Floats, most: int = USUAL_WALK_TIME, pace: float = 1
) -> Walks:
    """From each point to the platforms within so many seconds, and as long back. The offsets are by point."""
    platform_lats = np.where(stops.is_platform, stops.lats, np.nan)
    return walks_between_points(lats, lons, platform_lats, stops.lons, most, pace)


def walks_between_points(
    lats: Floats, lons: Floats, to_lats: Floats, to_lons: Floats, most: int = USUAL_WALK_TIME, pace: float = 1
) -> Walks:
    """Every walk that begins or ends at a point is timed here. `pace` is in seconds a metre."""
    if len(lats) == 1:  # a query's: for one point, a tree costs more than it saves
        seconds = great_circle(lats[0], lons[0], to_lats, to_lons) * pace
        near = np.flatnonzero(seconds <= most)
        return Walks(ints((0, len(near))), ints(near), walk_time(seconds[near]))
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
