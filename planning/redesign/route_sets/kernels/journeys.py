"""The quickest journeys on a route set, from many origins at once, and what they come to.

Every boarding costs a transfer here, the first too. That adds the same to every trip.
"""

from typing import NamedTuple

import numpy as np

from graph.support.jit import Ints, routine, step, unsigned
from planning.redesign.route_sets.kernels.arrays import Routes, Rules, Ticks, Workspace
from planning.redesign.route_sets.kernels.lanes import WIDTH, is_any_less, least, load, plus, store


class Score(NamedTuple):
    """The less the better, in this order."""

    cut_off: int  # pairs of stops with trips and no way
    ticks: int  # of all the trips


@routine
def find_journeys(rules: Rules, routes: Routes, left_out: int, journeys: Ticks) -> None:
    """Rides the lines in turn, but for the one left out, until none of them shortens a journey."""
    journeys[:] = rules.no_way
    for stop in range(len(journeys)):
        journeys[stop, stop] = 0
    for origins in range(0, journeys.shape[1], WIDTH):
        line = 0
        settled = 0
        while settled < rules.lines:
            settled += 1
            if line != left_out and _ride(rules, routes.stops[line, : routes.sizes[line]], origins, journeys):
                settled = 1
            line += 1
            if line == rules.lines:
                line = 0


@routine
def add_route(rules: Rules, route: Ints, base: Ticks, journeys: Ticks) -> None:
    """Writes the journeys that there are once the route is added to those of `base`.

    A journey that gains leaves the route for the last time at one of its stops, and goes on as in `base`.
    So those stops are settled first, and the others then take one pass.
    """
    for origins in range(0, journeys.shape[1], WIDTH):
        for stop in route:
            store(journeys, stop, origins, load(base, stop, origins))
        while _ride(rules, route, origins, journeys):
            for stop in route:
                _go_on_to(stop, route, origins, base, journeys)
        for stop in range(len(journeys)):
            _go_on_to(stop, route, origins, base, journeys)


@routine
def score_of(rules: Rules, journeys: Ticks) -> Score:
    ticks = np.uint64(0)
    cut_off = 0
    for target in range(len(journeys)):
        for origin in range(journeys.shape[1]):
            trips = rules.trips[target, origin]
            journey = journeys[target, origin]
            ticks += np.uint64(trips) * np.uint64(journey)
            if trips > 0 and journey == rules.no_way:
                cut_off += 1
    return Score(cut_off, np.int64(ticks))  # type: ignore[arg-type]


@step
def direct_saving(rules: Rules, route: Ints, space: Workspace) -> int:
    """An estimate of what the route takes off the base's ticks, many times quicker than its score.

    It counts only the trips between the route's own stops, and takes the way back to save as much.
    """
    saving = 0
    space.clock[0] = 0
    for alighting in range(1, len(route)):
        target = unsigned(route[unsigned(alighting)])
        previous = unsigned(alighting - 1)
        arrival = space.clock[previous] + rules.links[unsigned(route[previous]), target]
        space.clock[unsigned(alighting)] = arrival
        for boarding in range(alighting):
            origin = unsigned(route[boarding])
            direct = rules.transfer + arrival - space.clock[boarding]
            saving += rules.trips_both_ways[target, origin] * max(0, space.base[target, origin] - direct)
    return saving


@step
def _ride(rules: Rules, route: Ints, origins: int, journeys: Ticks) -> bool:
    """There and back. Says whether any journey got shorter."""
    there = _ride_one_way(rules, route, origins, journeys)
    back = _ride_one_way(rules, route[::-1], origins, journeys)
    return there or back


@step
def _ride_one_way(rules: Rules, route: Ints, origins: int, journeys: Ticks) -> bool:
    has_gained = False
    previous = unsigned(route[0])
    aboard = plus(load(journeys, previous, origins), rules.transfer)
    for position in range(1, len(route)):
        stop = unsigned(route[unsigned(position)])
        aboard = plus(aboard, rules.links[previous, stop])
        known = load(journeys, stop, origins)
        has_gained |= is_any_less(aboard, known)
        store(journeys, stop, origins, least(aboard, known))
        aboard = least(aboard, plus(known, rules.transfer))
        previous = stop
    return has_gained


@step
def _go_on_to(target: int, route: Ints, origins: int, base: Ticks, journeys: Ticks) -> None:
    best = load(base, target, origins)
    for stop in route:
        onward = base[unsigned(target), unsigned(stop)]
        best = least(best, plus(load(journeys, stop, origins), onward))
    store(journeys, target, origins, best)
