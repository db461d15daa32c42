"""For each node, the costs of the labels settled there, without their first dimension.

Labels are settled in lexicographic order, so the first dimension never decides whether one is beaten.
What is left is kept sorted; with three dimensions it is a staircase, and one comparison settles a check.
"""

from typing import NamedTuple

from graph.support.jit import Longs, step

START, SIZE, ROOM = range(3)


class Fronts(NamedTuple):
    blocks: Longs  # (nodes + 1, 3): each front's part of `points`. The last is the target's.
    points: Longs  # (capacity, dimensions - 1)
    used: Longs


@step
def is_beaten(fronts: Fronts, node: int, costs: Longs, width: int) -> bool:
    """Whether a settled label is as good on dimensions 1 to `width`."""
    start = fronts.blocks[node, START]
    for point in range(_after(fronts, node, costs[1]) - 1, start - 1, -1):
        dimension = 1
        while dimension < width and fronts.points[point, dimension] <= costs[dimension + 1]:
            dimension += 1
        if dimension >= width:
            return True
        if width == 2:
            break
    return False


@step
def growth(fronts: Fronts, node: int) -> int:
    """The points that settling one more label there may take from the pool."""
    room = fronts.blocks[node, ROOM]
    if fronts.blocks[node, SIZE] < room:
        return 0
    return int(max(4, 2 * room))


@step
def settle(fronts: Fronts, node: int, costs: Longs, width: int) -> None:
    """Add costs that are not beaten, and drop the points that they beat."""
    room = growth(fronts, node)
    if room:
        for index in range(fronts.blocks[node, SIZE]):
            _move(fronts, fronts.blocks[node, START] + index, fronts.used[0] + index)
        fronts.blocks[node, START] = fronts.used[0]
        fronts.blocks[node, ROOM] = room
        fronts.used[0] += room
    place = _after(fronts, node, costs[1] - 1)
    end = fronts.blocks[node, START] + fronts.blocks[node, SIZE]
    kept = place
    for point in range(place, end):
        dimension = 1
        while dimension < width and costs[dimension + 1] <= fronts.points[point, dimension]:
            dimension += 1
        if dimension < width:
            _move(fronts, point, kept)
            kept += 1
    for point in range(kept, place, -1):
        _move(fronts, point - 1, point)
    for dimension in range(fronts.points.shape[1]):
        fronts.points[place, dimension] = costs[dimension + 1]
    fronts.blocks[node, SIZE] = kept + 1 - fronts.blocks[node, START]


@step
def _after(fronts: Fronts, node: int, value: int) -> int:
    """The first point of the front whose leading cost is over the value."""
    low = fronts.blocks[node, START]
    size = fronts.blocks[node, SIZE]
    while size:
        half = size >> 1
        if fronts.points[low + half, 0] <= value:
            low += half + 1
            size -= half + 1
        else:
            size = half
    return int(low)


@step
def _move(fronts: Fronts, source: int, place: int) -> None:
    for dimension in range(fronts.points.shape[1]):
        fronts.points[place, dimension] = fronts.points[source, dimension]
