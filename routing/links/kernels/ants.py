"""A multi-objective ant colony on links.

Each ant has its own weights for the criteria, and sees how far the target is by them. It picks the next
link, among those to unvisited stops, by pheromone and visibility. Its route is then spliced with an archived
one wherever they meet. When the archive stops changing, the colony resets its pheromone
and draws new weights.
"""

import math
from typing import NamedTuple

import numpy as np

from graph.support.heap import Heap
from graph.support.jit import Floats, Ints, Longs, is_past, kernel, step
from routing.ants.colony import (
    ColonyState,
    archive,
    attractiveness,
    draw_weights,
    evaporate,
    is_drawn,
    reinforce,
    reset_pheromone,
    uniform,
)
from routing.links.kernels.arrays import BETWEEN_MODES, FAR, NONE, WITHIN_MODE, Graph, Problem
from routing.links.kernels.dijkstra import heap_for, remaining

STALE_ITERATIONS = 25  # with nothing new, before a restart
WEIGHTINGS = 40  # more ants than this share them
_TYPICAL_LINK = 1 << 16  # weights are scaled so that a link costs about this


class Ants(NamedTuple):
    weights: Floats  # (weightings, dimensions): of one unit of each
    to_target: Longs  # (weightings, nodes): the least that remains by those weights
    units: Floats  # by dimension: a typical link's cost
    arc_costs: Longs
    heap: Heap
    route: Ints
    spliced: Ints
    totals: Longs
    visited: Longs  # by stop: the last tour that passed it
    position: Longs  # by stop: how many links into `route` it is
    tours: Longs  # how many have begun


def new_ants(graph: Graph, problem: Problem, count: int, longest: int) -> Ants:
    costs = problem.costs[graph.link_arc]
    stops = len(graph.stop_links)
    weightings = min(count, WEIGHTINGS)
    typical = np.maximum(costs[costs[:, 0] < FAR].mean(axis=0), problem.change_costs[1] / 2)
    return Ants(
        weights=np.empty((weightings, costs.shape[1])),
        to_target=np.empty((weightings, len(problem.is_target)), np.int64),
        units=np.where(typical > 0, typical, 1.0),
        arc_costs=np.empty(len(problem.costs), np.int64),
        heap=heap_for(graph),
        route=np.empty(longest, np.int32),
        spliced=np.empty(2 * longest, np.int32),
        totals=np.empty(costs.shape[1], np.int64),
        visited=np.zeros(stops, np.int64),
        position=np.zeros(stops, np.int64),
        tours=np.zeros(1, np.int64),
    )


@kernel
def run_colony(graph: Graph, problem: Problem, colony: ColonyState, ants: Ants) -> bool:
    """Fill the colony's archive, and say whether there was time for every iteration."""
    stale = STALE_ITERATIONS
    for _ in range(colony.iterations):
        restarting = stale >= STALE_ITERATIONS
        if restarting:
            reset_pheromone(colony)
            stale = 0
        else:
            stale += 1
        for ant in range(colony.ants):
            if is_past(problem.deadline):
                return False
            if restarting and ant < len(ants.weights):
                _draw_weighting(graph, problem, colony, ants, ant)
            length = _walk(graph, problem, colony, ants, ant % len(ants.weights))
            if not length:
                continue
            if archive(colony, ants.totals, ants.route, length):
                stale = 0
            if _splice(graph, problem, colony, ants, length):
                stale = 0
        for place in range(colony.archived[0]):
            for link in colony.journeys[place, : colony.lengths[place]]:
                reinforce(colony, link)
    return True


@step
def _draw_weighting(graph: Graph, problem: Problem, colony: ColonyState, ants: Ants, weighting: int) -> None:
    weights = ants.weights[weighting]
    draw_weights(colony, weights)
    for dimension in range(len(weights)):
        weights[dimension] *= _TYPICAL_LINK / ants.units[dimension]
    for arc in range(len(ants.arc_costs)):
        if problem.costs[arc, 0] == FAR:
            ants.arc_costs[arc] = FAR
        else:
            ants.arc_costs[arc] = int(_weighed(weights, problem.costs[arc])) + 1
    remaining(graph, ants.arc_costs, problem.is_target, ants.to_target[weighting], ants.heap)


@step
def _walk(graph: Graph, problem: Problem, colony: ColonyState, ants: Ants, weighting: int) -> int:
    """Leave a route in `route` and its costs in `totals`. Return its length, or 0 at a dead end."""
    ants.tours[0] += 1
    ants.totals[:] = 0
    stop = problem.origins[int(uniform(colony) * len(problem.origins))]
    last = NONE
    # How far from the best link it will stray: from hardly at all, to by about a link's cost.
    temperature = _TYPICAL_LINK * math.exp(1.0 - 4.0 * uniform(colony))
    for length in range(len(ants.route)):
        ants.visited[stop] = ants.tours[0]
        ants.position[stop] = length
        link = _choose(graph, problem, colony, ants, weighting, stop, last, temperature)
        if link == NONE:
            break
        evaporate(colony, link)
        _add(graph, problem, ants.totals, last, link)
        ants.route[length] = link
        stop = graph.link_stop[link]
        last = link
        if problem.is_target[graph.arc_node[graph.link_arc[link]]]:
            return length + 1
    return 0


@step
def _choose(
    graph: Graph,
    problem: Problem,
    colony: ColonyState,
    ants: Ants,
    weighting: int,
    stop: int,
    last: int,
    temperature: float,
) -> int:
    best = math.inf
    for link in range(graph.stop_links[stop], graph.stop_links[stop + 1]):
        best = min(best, _estimate(graph, problem, ants, weighting, last, link))
    chosen = NONE
    total = 0.0
    for link in range(graph.stop_links[stop], graph.stop_links[stop + 1]):
        estimate = _estimate(graph, problem, ants, weighting, last, link)
        if estimate < math.inf:
            weight = attractiveness(colony, colony.pheromone[link], (estimate - best) / temperature)
            total += weight
            if is_drawn(colony, weight, total):
                chosen = link
    return chosen


@step
def _estimate(graph: Graph, problem: Problem, ants: Ants, weighting: int, last: int, link: int) -> float:
    """The weighted cost to the target by way of the link; infinite if the ant may not take it."""
    arc = graph.link_arc[link]
    change = _change(graph, last, link)
    if ants.visited[graph.link_stop[link]] == ants.tours[0] or _is_barred(graph, problem, last, link):
        return math.inf
    estimate = float(ants.to_target[weighting, graph.arc_node[arc]])
    for dimension in range(len(ants.totals)):
        cost = problem.costs[arc, dimension]
        if change != NONE:
            cost += problem.change_costs[change, dimension]
        least = ants.totals[dimension] + cost + problem.bounds[graph.arc_node[arc], dimension]
        if least > problem.limits[dimension]:
            return math.inf
        estimate += ants.weights[weighting, dimension] * cost
    return estimate


@step
def _splice(graph: Graph, problem: Problem, colony: ColonyState, ants: Ants, length: int) -> bool:
    """Cross the ant's route with an archived one at each stop they share, both ways round."""
    if not colony.archived[0]:
        return False
    place = int(uniform(colony) * colony.archived[0])
    other = ants.spliced[len(ants.route) :][: colony.lengths[place]]
    tour = ants.tours[0]
    improved = False
    for index in range(len(other)):  # a copy, since the archive may change meanwhile
        other[index] = colony.journeys[place, index]
    for index in range(1, len(other)):
        stop = graph.link_origin[other[index]]
        if ants.visited[stop] == tour and ants.position[stop]:
            mine = ants.position[stop]
            if ants.route[mine - 1] != other[index - 1] or ants.route[mine] != other[index]:
                improved |= _join(graph, problem, colony, ants, ants.route[:mine], other[index:])
                improved |= _join(graph, problem, colony, ants, other[:index], ants.route[mine:length])
    return improved


@step
def _join(graph: Graph, problem: Problem, colony: ColonyState, ants: Ants, head: Ints, tail: Ints) -> bool:
    length = len(head) + len(tail)
    last = NONE
    if length > len(ants.route) or _is_barred(graph, problem, head[-1], tail[0]):
        return False
    ants.totals[:] = 0
    for index in range(length):
        link = head[index] if index < len(head) else tail[index - len(head)]
        ants.spliced[index] = link
        _add(graph, problem, ants.totals, last, link)
        last = link
    for dimension in range(len(ants.totals)):
        if ants.totals[dimension] > problem.limits[dimension]:
            return False
    for onward in tail:
        for earlier in head:
            if graph.link_stop[onward] == graph.link_origin[earlier]:
                return False
    return archive(colony, ants.totals, ants.spliced, length)


@step
def _add(graph: Graph, problem: Problem, totals: Longs, last: int, link: int) -> None:
    change = _change(graph, last, link)
    for dimension in range(len(totals)):
        totals[dimension] += problem.costs[graph.link_arc[link], dimension]
        if change != NONE:
            totals[dimension] += problem.change_costs[change, dimension]


@step
def _change(graph: Graph, last: int, link: int) -> int:
    """The row of `change_costs` for going from one link to the next, or NONE."""
    if last == NONE or graph.link_route[last] == graph.link_route[link]:
        return NONE
    if graph.route_mode[graph.link_route[last]] == graph.route_mode[graph.link_route[link]]:
        return WITHIN_MODE
    return BETWEEN_MODES


@step
def _is_barred(graph: Graph, problem: Problem, last: int, link: int) -> bool:
    return bool(problem.is_closed[graph.link_origin[link]] and _change(graph, last, link) != NONE)


@step
def _weighed(weights: Floats, costs: Longs) -> float:
    total = 0.0
    for dimension in range(len(weights)):
        total += weights[dimension] * costs[dimension]
    return total
