"""Laying a pattern's stops along its shape, and writing lines as encoded polylines."""

import math

from graph.support.jit import Floats, Ints, kernel, step


@kernel
def place_stops(shape: Floats, stops: Floats, costs: Floats, segments: Ints) -> None:
    """Set each stop's segment of the shape, in order and with the least distance in all.

    Taking each stop's nearest segment alone goes wrong where a line loops or doubles back.
    Of segments that tie, the later one is taken.
    Points are planar (n, 2); `costs` is scratch, (stops, shape points - 1).
    """
    for stop in range(len(stops)):
        before = 0.0 if stop == 0 else math.inf
        for segment in range(len(shape) - 1):
            if stop:
                before = min(before, costs[stop - 1, segment])
            costs[stop, segment] = before + _distance(stops[stop], shape[segment], shape[segment + 1])
    last = len(shape) - 2
    for stop in range(len(stops) - 1, -1, -1):
        for segment in range(last - 1, -1, -1):
            if costs[stop, segment] < costs[stop, last]:
                last = segment
        segments[stop] = last


@step
def _distance(point: Floats, start: Floats, end: Floats) -> float:
    east = end[0] - start[0]
    north = end[1] - start[1]
    right = point[0] - start[0]
    up = point[1] - start[1]
    length = east * east + north * north
    share = min(1.0, max(0.0, (right * east + up * north) / length)) if length else 0.0
    return math.sqrt((right - share * east) ** 2 + (up - share * north) ** 2)
