"""Walks: one second for each metre of great-circle distance, which is 4.5 km/h with a detour of 1.25.

Inside a station with pathways they follow those, and reach the street at its entrances.
"""

from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE, group_offsets, ints, spans
from graph.model.pathways import Doors, Stations
from graph.model.stops import StopArrays
from graph.support.errors import MasirError
from graph.support.geo import great_circle, in_space
from graph.support.jit import Floats, Ints, Longs

USUAL_WALK_TIME = 900  # seconds: the longest first or last walk, unless a query says otherwise
MAX_WALKS = 100_000_000
NO_WAY = 1 << 29  # seconds, for a walk or a change that cannot be made


class Walks(NamedTuple):
    """From each platform to itself, to those of its station or pathways, and to those in the radius."""

    stop_walks: Ints  # offsets
    walk_stop: Ints
    walk_time: Ints


def walk_time(metres: Floats) -> Ints:
    """A stop with no coordinates is no distance from the rest of its station."""
    return ints(np.ceil(np.nan_to_num(metres)))


def metres_between(stops: StopArrays, first: Ints | Longs, second: Ints | Longs) -> Floats:
    return great_circle(stops.lats[first], stops.lons[first], stops.lats[second], stops.lons[second])


def seconds_between(stops: StopArrays, stations: Stations | None, first: Longs, second: Longs) -> Ints:
    """From each first platform to its second: by pathways, or out into the street and in again."""
    seconds = walk_time(metres_between(stops, first, second))
    if stations is None or not stations.inside:
        return seconds
    has_pathways = (stations.part[first] != NONE) | (stations.part[second] != NONE)
    pairs = np.flatnonzero(has_pathways & (first != second))
    first = first[pairs]
    second = second[pairs]
    by_street = _by_street(stops, stations, first, second)
    # Where entrances are not mapped, a walk in the open would be a short cut through the station's walls.
    is_mapped = stations.ways_out.is_indoors[first] & stations.ways_in.is_indoors[second]
    by_street[(stations.part[first] == stations.part[second]) & ~is_mapped] = NO_WAY
    inside = ints(
        stations.inside.get(pair, NO_WAY) for pair in zip(first.tolist(), second.tolist(), strict=True)
    )
    seconds[pairs] = np.minimum(inside, by_street)
    return seconds


def _by_street(stops: StopArrays, stations: Stations, first: Longs, second: Longs) -> Ints:
    """The least over every way out of the first platform and every way into the second."""
    pairs, exits, climbs = walks_of(_to_street(stations.ways_out), first)
    tries, entrances, descents = walks_of(_to_street(stations.ways_in), second[pairs])
    totals = climbs[tries] + walk_time(metres_between(stops, exits[tries], entrances)) + descents
    seconds = np.full(len(first), NO_WAY, np.int32)
    np.minimum.at(seconds, pairs[tries], totals)
    return seconds


def _to_street(doors: Doors) -> Walks:
    """By stop: its entrances; or itself at no time, if it is in the open."""
    in_the_open = ints(np.flatnonzero(~doors.is_indoors))
    return grouped_walks(
        np.concatenate((in_the_open, doors.platform)),
        len(doors.is_indoors),
        np.concatenate((in_the_open, doors.entrance)),
        np.concatenate((np.zeros_like(in_the_open), doors.seconds)),
    )


def grouped_walks(starts: Ints | Longs, count: int, ends: Ints | Longs, seconds: Ints) -> Walks:
    """By their starts, of which there are `count`."""
    order = np.argsort(starts, kind="stable")
    return Walks(group_offsets(starts, count), ints(ends[order]), seconds[order])


def walks_of(walks: Walks, starts: Ints | Longs) -> tuple[Longs, Ints, Ints]:
    """For every walk from those starts: which of them it is from, its end, and its seconds."""
    counts = np.diff(walks.stop_walks)[starts]
    chosen = spans(walks.stop_walks[starts], counts)
    return np.repeat(np.arange(len(starts)), counts), walks.walk_stop[chosen], walks.walk_time[chosen]


def reversed_walks(walks: Walks) -> Walks:
    """The same walks between platforms, by where they end."""
    count = len(walks.stop_walks) - 1
    starts = np.repeat(np.arange(count), np.diff(walks.stop_walks))
    return grouped_walks(walks.walk_stop, count, starts, walks.walk_time)


def compile_walks(stops: StopArrays, radius: int, stations: Stations | None = None) -> Walks:
    count = len(stops.lats)
    platforms = np.flatnonzero(stops.is_platform)
    wholes = np.where(stops.parents[platforms] >= 0, stops.parents[platforms], platforms)
    sizes = np.diff(stops.stop_platforms)[wholes]
    first = np.repeat(platforms, sizes).astype(np.int64)
    second = stops.platform_stop[spans(stops.stop_platforms[wholes], sizes)].astype(np.int64)
    if radius:
        near_first, near_second = _within(stops, radius)
        first = np.concatenate((first, near_first))
        second = np.concatenate((second, near_second))

    both_ways = np.concatenate((first * count + second, second * count + first))
    inside = np.array([start * count + end for start, end in stations.inside] if stations else [], np.int64)
    first, second = np.divmod(np.union1d(both_ways, inside), count)
    seconds = seconds_between(stops, stations, first, second)
    possible = seconds < NO_WAY
    return Walks(group_offsets(first[possible], count), ints(second[possible]), seconds[possible])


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
    stops: StopArrays,
    lats: Floats,
    lons: Floats,
    most: int = USUAL_WALK_TIME,
    pace: float = 1,
    doors: Doors | None = None,
) -> Walks:
    """Between each point and the platforms within so many seconds. The offsets are by point.

    `doors` are the ways into stations, or the ways out for walks that end at the points.
    """
    platform_lats = np.where(stops.is_platform, stops.lats, np.nan)
    if doors is None or not doors.is_indoors.any():
        return walks_between_points(lats, lons, platform_lats, stops.lons, most, pace)

    ways = _to_street(doors)
    platforms = np.repeat(np.arange(len(stops.lats)), np.diff(ways.stop_walks))
    door_lats = np.where(stops.is_platform[platforms], stops.lats[ways.walk_stop], np.nan)
    outside = walks_between_points(lats, lons, door_lats, stops.lons[ways.walk_stop], most, pace)
    points = np.repeat(np.arange(len(lats)), np.diff(outside.stop_walks))
    ends = platforms[outside.walk_stop]
    seconds = outside.walk_time + ways.walk_time[outside.walk_stop]
    soonest_first = np.argsort(seconds, kind="stable")
    _, shortest = np.unique((points * len(stops.lats) + ends)[soonest_first], return_index=True)
    kept = soonest_first[shortest]
    kept = kept[seconds[kept] <= most]
    return grouped_walks(points[kept], len(lats), ends[kept], seconds[kept])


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
