"""Today's patterns, paired into two-way lines."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from graph.model.period import RunsOfDay
from graph.model.service import Pattern
from graph.support.jit import Floats, Ints
from planning.redesign.city.corridors import facing_stops

Metres = Callable[[Ints, Ints], Floats]
"""Between each of some stops and each of some others; 0 within a place."""

SAME_TERMINUS = 500  # metres


class Worked(NamedTuple):
    """A pattern, with the runs that it has in the period."""

    pattern: Pattern
    runs: RunsOfDay


def pair_ways(worked: Sequence[Worked], metres: Metres) -> list[tuple[Worked, ...]]:
    """The busiest first, each with the one that best runs it backwards, if there is one.

    A route's own patterns come first. Some feeds give each direction a route, so any others may pair next.
    """
    left = sorted(worked, key=lambda each: -each.pattern.runs * len(each.pattern.stops))
    lines: list[tuple[Worked, ...]] = []
    for is_across_routes in (False, True):
        alone = []
        while left:
            way = left.pop(0)
            fits = [_fit(way.pattern, other.pattern, metres, is_across_routes) for other in left]
            if any(fits):
                lines.append((way, left.pop(int(np.argmax(fits)))))
            else:
                alone.append(way)
        left = alone
    return lines + [(way,) for way in left]


def is_loop(pattern: Pattern, metres: Metres) -> bool:
    apart = metres(pattern.stops[:1], pattern.stops)[0]
    return bool(apart[-1] <= min(SAME_TERMINUS, apart.max() / 2))


def _fit(way: Pattern, other: Pattern, metres: Metres, is_across_routes: bool) -> float:
    """From 0, where they are no pair, to 1."""
    if (way.route != other.route) != is_across_routes or is_loop(way, metres) or is_loop(other, metres):
        return 0.0
    apart = metres(way.stops[[0, -1]], other.stops[[-1, 0]])
    if apart.trace() >= apart[::-1].trace() / 2:  # it does not run the other way
        return 0.0
    alike = min(way.runs, other.runs) / max(way.runs, other.runs)
    shared = len(facing_stops(metres(way.stops, other.stops))) / max(len(way.stops), len(other.stops))
    if alike < 1 / 3:
        return 0.0
    if is_across_routes and (shared < 0.5 or apart.diagonal().max() > SAME_TERMINUS):
        return 0.0
    return round(alike * (0.1 + shared) / 1.1, 9)
