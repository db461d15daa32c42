"""The way that a search found, as its streets and its points."""

import math

from graph.model.streets.arrays import Graph, Space
from graph.support.jit import Floats, Record, Records, brief_kernel, step

_SIGHT = 1e-4  # degrees, or 11 m


@brief_kernel
def trace_path(graph: Graph, sources: Records, targets: Records, space: Space) -> tuple[int, int, int]:
    """Of the first arrival. Returns the link that it left by, and how many pieces and points it has.

    The pieces come last first. The first and the last point are left for the places themselves.
    """
    arrival = space.arrivals[0]
    _note_street(graph, space.pieces[0], arrival.arc)
    space.pieces[0].end = targets[arrival.link].along
    count = 1
    parent = arrival.parent
    while parent >= 0:
        _note_street(graph, space.pieces[count], space.labels[parent].arc)
        parent = space.labels[parent].parent
        count += 1
    source = -1 - parent
    space.pieces[count - 1].start = sources[source].along

    first = space.pieces[count - 1]
    _point_at(graph, first.street, first.start, space.points[1])
    points = 2
    for index in range(count - 1, -1, -1):
        space.pieces[index].point = points - 1
        points = _draw(graph, space.pieces[index], space.points, points)
    for piece in space.pieces[:count]:
        piece.heading = _heading(space.points, piece.point, points - 1)
        piece.turn = (piece.heading - _heading(space.points, piece.point, 1)) % 360 - 180
    return source, count, points + 1


@step
def _heading(points: Floats, point: int, furthest: int) -> float:
    """Towards where the path is some metres on the way to that point, beyond the kinks of a kerb."""
    narrowing = math.cos(math.radians(points[point, 0]))
    north = 0.0
    east = 0.0
    left = _SIGHT
    while point != furthest and left > 0:
        other = point + 1 if furthest > point else point - 1
        up = points[other, 0] - points[point, 0]
        right = (points[other, 1] - points[point, 1]) * narrowing
        length = math.sqrt(up * up + right * right)
        share = left / length if length > left else 1.0
        north += share * up
        east += share * right
        left -= length
        point = other
    return math.degrees(math.atan2(east, north))


@step
def _note_street(graph: Graph, piece: Record, arc: int) -> None:
    piece.street = arc >> 1
    length = graph.lengths[arc >> 1]
    piece.start = length if arc & 1 else 0.0
    piece.end = 0.0 if arc & 1 else length


@step
def _draw(graph: Graph, piece: Record, points: Floats, count: int) -> int:
    """All but its first point, which is the last of the piece before."""
    first = graph.street_points[piece.street]
    last = graph.street_points[piece.street + 1] - 1
    for number in range(1, last - first):
        point = first + number if piece.start <= piece.end else last - number
        if min(piece.start, piece.end) < graph.point_along[point] < max(piece.start, piece.end):
            points[count, 0] = graph.points[point, 0]
            points[count, 1] = graph.points[point, 1]
            count += 1
    _point_at(graph, piece.street, piece.end, points[count])
    return count + 1


@step
def _point_at(graph: Graph, street: int, along: float, position: Floats) -> None:
    point = graph.street_points[street]
    while point < graph.street_points[street + 1] - 2 and graph.point_along[point + 1] < along:
        point += 1
    length = graph.point_along[point + 1] - graph.point_along[point]
    share = (along - graph.point_along[point]) / length if length else 0.0
    for axis in range(2):
        start = graph.points[point, axis]
        position[axis] = start + share * (graph.points[point + 1, axis] - start)
