"""Walks to and between platforms. In a station with pathways they follow those, out to its entrances."""

import numpy as np

from graph.model.columns import NONE, group_offsets, ints, spans
from graph.model.outdoors import Outdoors, Points
from graph.model.pathways import Doors, Stations
from graph.model.stops import StopArrays
from graph.model.walks import NO_WAY, USUAL_WALK_TIME, Walks, grouped_walks, reversed_walks, walks_of
from graph.support.errors import MasirError
from graph.support.geo import great_circle, in_space
from graph.support.jit import Ints, Longs

MAX_WALKS = 100_000_000


def seconds_between(outdoors: Outdoors, stations: Stations | None, first: Longs, second: Longs) -> Ints:
    """From each first platform to its second: by pathways, or out into the street and in again."""
    seconds = _in_the_open(outdoors, first, second)
    if stations is None or not stations.inside:
        return seconds
    has_pathways = (stations.part[first] != NONE) | (stations.part[second] != NONE)
    pairs = np.flatnonzero(has_pathways & (first != second))
    first = first[pairs]
    second = second[pairs]
    by_street = _by_street(outdoors, stations, first, second)
    # Where entrances are not mapped, a walk in the open would be a short cut through the station's walls.
    is_mapped = stations.ways_out.is_indoors[first] & stations.ways_in.is_indoors[second]
    by_street[(stations.part[first] == stations.part[second]) & ~is_mapped] = NO_WAY
    inside = ints(
        stations.inside.get(pair, NO_WAY) for pair in zip(first.tolist(), second.tolist(), strict=True)
    )
    seconds[pairs] = np.minimum(inside, by_street)
    return seconds


def _in_the_open(outdoors: Outdoors, first: Ints | Longs, second: Ints | Longs) -> Ints:
    """A map seldom shows the ways within a station, so its platforms are joined by straight lines."""
    stops = outdoors.stops
    stations = np.where(
        stops.is_platform & (stops.parents != NONE), stops.parents, np.arange(len(stops.lats))
    )
    seconds = outdoors.between_stops(first, second)
    within = stations[first] == stations[second]
    seconds[within] = outdoors.straight_between(first[within], second[within])
    return seconds


def _by_street(outdoors: Outdoors, stations: Stations, first: Longs, second: Longs) -> Ints:
    """The least over every way out of the first platform and every way into the second."""
    pairs, exits, climbs = walks_of(to_street(stations.ways_out), first)
    tries, entrances, descents = walks_of(to_street(stations.ways_in), second[pairs])
    totals = climbs[tries] + _in_the_open(outdoors, exits[tries], entrances) + descents
    seconds = np.full(len(first), NO_WAY, np.int32)
    np.minimum.at(seconds, pairs[tries], totals)
    return seconds


def to_street(doors: Doors) -> Walks:
    """By stop: its entrances; or itself at no time, if it is in the open."""
    in_the_open = ints(np.flatnonzero(~doors.is_indoors))
    return grouped_walks(
        np.concatenate((in_the_open, doors.platform)),
        len(doors.is_indoors),
        np.concatenate((in_the_open, doors.entrance)),
        np.concatenate((np.zeros_like(in_the_open), doors.seconds)),
    )


def compile_walks(outdoors: Outdoors, radius: int, stations: Stations | None = None) -> Walks:
    """From each platform to itself, to those of its station or pathways, and to those in the radius."""
    stops = outdoors.stops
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
    seconds = seconds_between(outdoors, stations, first, second)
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
    near = (
        great_circle(stops.lats[first], stops.lons[first], stops.lats[second], stops.lons[second]) <= radius
    )
    return first[near], second[near]


def walks_from_points(
    outdoors: Outdoors,
    points: Points,
    most: int = USUAL_WALK_TIME,
    pace: float = 1,
    doors: Doors | None = None,
) -> Walks:
    """Between each point and the platforms within so many seconds. The offsets are by point.

    `doors` are the ways into stations, or the ways out for walks that end at the points.
    """
    return to_platforms(outdoors.stops, outdoors.to_stops(points, most, pace), most, doors)


def to_platforms(stops: StopArrays, outside: Walks, most: int, doors: Doors | None) -> Walks:
    """Walks to stops of any kind, taken on to the platforms."""
    count = len(outside.stop_walks) - 1
    walks, platforms, inside = behind_doors(stops, outside.walk_stop, doors)
    points = outside.starts[walks]
    seconds = outside.walk_time[walks] + inside
    soonest_first = np.argsort(seconds, kind="stable")
    _, shortest = np.unique((points * len(stops.lats) + platforms)[soonest_first], return_index=True)
    kept = soonest_first[shortest]
    kept = kept[seconds[kept] <= most]
    return grouped_walks(points[kept], count, platforms[kept], seconds[kept])


def behind_doors(stops: StopArrays, reached: Ints, doors: Doors | None) -> tuple[Longs, Ints, Ints]:
    """For each way from those stops to a platform: which of them it is from, its platform and its seconds."""
    if doors is None or not doors.is_indoors.any():
        chosen = np.flatnonzero(stops.is_platform[reached])
        return chosen, reached[chosen], np.zeros(len(chosen), np.int32)
    chosen, platforms, seconds = walks_of(reversed_walks(to_street(doors)), reached)
    kept = stops.is_platform[platforms]
    return chosen[kept], platforms[kept], seconds[kept]
