"""Kinds of vehicle. Each has a budget of its own, since a train's hour is not a bus's."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from graph.model.service import Pattern
from planning.inputs.ground import Row

Link = tuple[int, int]

_ROAD_MODES = ("BUS", "COACH", "TAXI")
_TROLLEYBUS_TYPES = (11, 800)


@dataclass
class Fleet:
    name: str
    mode: str
    route_type: int | None
    is_free: bool  # to use any road that a bus uses, and to turn anywhere
    is_on_track: bool  # so that it can take only the turnouts that it takes today
    times: dict[Link, tuple[float, float]] = field(default_factory=dict)
    """The links that it may use: seconds to run each, and to stand at its end."""
    new_links: set[tuple[int, ...]] = field(default_factory=set)  # those of them that the planner added
    termini: set[int] | None = None  # the stops where it may turn, if a table of stops says
    vehicles: float = 0.0  # its budget: how many are under way, on average
    kept_vehicles: float = 0.0  # those of them on lines that may not change
    is_thin: bool = False  # it can hardly run all its lines at the longest headway
    shortest: float = 0.0  # seconds of a round trip
    longest: float = np.inf


def fleet_of(route: Row) -> Fleet:
    mode = route["mode"]
    if route["route_type"] in _TROLLEYBUS_TYPES:
        return Fleet("TROLLEYBUS", mode, route["route_type"], is_free=False, is_on_track=False)
    is_road = mode in _ROAD_MODES
    return Fleet(mode, mode, route["route_type"], is_free=is_road, is_on_track=not is_road)


def time_links(fleets: Sequence[Fleet], patterns: Sequence[Sequence[Pattern]]) -> None:
    """From each fleet's patterns. On another's road, a vehicle takes as long as those that are there now."""
    on_roads = [own for fleet, own in zip(fleets, patterns, strict=True) if not fleet.is_on_track]
    roads = mean_times(pattern for own in on_roads for pattern in own)
    for fleet, own in zip(fleets, patterns, strict=True):
        fleet.times = (roads if fleet.is_free else {}) | mean_times(own)


def mean_times(patterns: Iterable[Pattern]) -> dict[Link, tuple[float, float]]:
    """A vehicle that ends its run at a stop says nothing of how long others stand there."""
    running = defaultdict(list)
    standing = defaultdict(list)
    for pattern in patterns:
        for hop, link in enumerate(pairwise(pattern.stops.tolist())):
            running[link].append((pattern.run[hop], pattern.runs))
            if hop + 1 < len(pattern.run):
                standing[link].append((pattern.dwell[hop + 1], pattern.runs))
    return {link: (_mean(times), _mean(standing[link])) for link, times in running.items()}


def _mean(weighted: list[tuple[float, float]]) -> float:
    if not weighted:
        return 0.0
    return float(sum(value * weight for value, weight in weighted) / sum(weight for _, weight in weighted))
