"""A problem in whole numbers, and the buffers that the kernels work in."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph.support.jit import Flags, Ints, Longs
from planning.redesign.route_sets.kernels.lanes import WIDTH
from planning.redesign.route_sets.problem import Route, RouteProblem

Ticks = NDArray[Any]  # times, unsigned, in 16 or 32 bits

_WEIGHT_BITS = 30  # of all the trips together, so that their ticks can be summed in 63
_SPARE_ROWS = 3
_CACHE_LINE = 64


class Rules(NamedTuple):
    """Tables of trips and journeys are [to, from], with their rows padded to whole vectors."""

    tick_seconds: float
    links: Ticks  # [from, to]
    transfer: int
    no_way: int  # more ticks than any journey takes; twice as many still fit
    trips: NDArray[np.uint32]
    trips_both_ways: NDArray[np.uint32]
    neighbours: Ints  # [stop, index]
    degrees: Ints  # by stop, how many neighbours it has
    is_terminus: Flags
    lines: int
    fixed_lines: int  # which come first
    min_stops: int
    max_stops: int


class Routes(NamedTuple):
    """A row for each line, and then spare rows for the routes that are being tried."""

    stops: Ints  # [row, position], with room for two routes end to end
    sizes: Ints


class Workspace(NamedTuple):
    base: Ticks  # journeys without the line that is being changed
    journeys: Ticks
    clock: Longs  # by position on a route, the ticks from its first stop
    positions: Ints  # by stop; stale unless the route has that stop at that position
    choices: Ints
    dice: NDArray[np.uint64]  # one number: the random state


def rules_of(problem: RouteProblem) -> Rules:
    seconds = np.where(problem.is_linked, problem.link_seconds, 0.0)
    tick, tick_type = _tick(seconds, problem.transfer_seconds)
    trips = _whole_trips(problem.trips)
    padding = ((0, 0), (0, -problem.stop_count % WIDTH))
    degrees = problem.is_linked.sum(axis=1)
    neighbours = np.argsort(~problem.is_linked, axis=1, kind="stable")[:, : degrees.max()]
    return Rules(
        tick_seconds=float(tick),
        links=np.ascontiguousarray(np.rint(seconds / tick), tick_type),
        transfer=round(problem.transfer_seconds / tick),
        no_way=np.iinfo(tick_type).max // 2,
        trips=np.ascontiguousarray(np.pad(trips.T, padding)),
        trips_both_ways=np.ascontiguousarray(trips + trips.T),
        neighbours=np.ascontiguousarray(neighbours, np.int32),
        degrees=degrees.astype(np.int32),
        is_terminus=problem.is_terminus,
        lines=int(problem.lines),
        fixed_lines=len(problem.fixed),
        min_stops=int(problem.min_stops),
        max_stops=int(problem.longest),
    )


def _tick(links: NDArray[np.float64], transfer: float) -> tuple[float, Any]:
    """Its seconds and its type: 16 bits where they are exact, and otherwise the finest that fits in 32."""
    longest_journey = math.fsum(links.max(axis=1) + transfer)  # it leaves each stop at most once
    times = np.append(links, transfer)
    if (times == np.rint(times)).all() and longest_journey < 2**53:
        common = max(1, int(np.gcd.reduce(times.astype(np.int64))))
        if longest_journey / common < 2**15 - 1:
            return common, np.uint16
    return math.ldexp(1, math.frexp(longest_journey)[1] - 30), np.uint32


def _whole_trips(trips: NDArray[np.float64]) -> NDArray[np.uint32]:
    """Scaled by a power of two, and rounded up so that the least demand still needs a way."""
    shift = _WEIGHT_BITS - math.frexp(math.fsum(trips.flat))[1]
    return np.asarray(np.maximum(np.rint(np.ldexp(trips, shift)), trips > 0), np.uint32)


def pack(rules: Rules, routes: Sequence[Route]) -> Routes:
    room = 2 * max(rules.max_stops, *map(len, routes))
    rows = rules.lines + _SPARE_ROWS
    packed = Routes(np.zeros((rows, room), np.int32), np.zeros(rows, np.int32))
    for line, route in enumerate(routes):
        packed.stops[line, : len(route)] = route
        packed.sizes[line] = len(route)
    return packed


def unpack(rules: Rules, routes: Routes) -> tuple[Route, ...]:
    return tuple(tuple(routes.stops[line, : routes.sizes[line]].tolist()) for line in range(rules.lines))


def workspace(rules: Rules, seed: int) -> Workspace:
    stops = len(rules.links)
    return Workspace(
        base=_aligned_table(rules),
        journeys=_aligned_table(rules),
        clock=np.zeros(stops, np.int64),
        positions=np.zeros(stops, np.int32),
        choices=np.zeros(stops, np.int32),
        dice=np.array([seed], np.uint64),
    )


def _aligned_table(rules: Rules) -> Ticks:
    """A vector that straddles two cache lines takes twice as long to load."""
    buffer = np.zeros(rules.trips.size + _CACHE_LINE, rules.links.dtype)
    skipped = -buffer.ctypes.data % _CACHE_LINE // buffer.itemsize
    return buffer[skipped : skipped + rules.trips.size].reshape(rules.trips.shape)
