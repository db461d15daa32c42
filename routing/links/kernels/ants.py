"""A multi-objective ant colony on links.

Each ant has its own taste in the criteria, and sees how far the target is by that taste. It picks the next
link, among those to unvisited stops, by pheromone and visibility. Its route is then spliced with an archived
one wherever they meet. When the archive stops changing, the colony forgets its pheromone
and takes new tastes.
"""

import math
from typing import NamedTuple

import numpy as np

from graph.support.jit import Floats, Ints, Longs, is_past, kernel, step
from routing.ants.colony import (
    Nest,
    appeal,
    archive,
    draw_taste,
    forget,
    is_drawn,
    reinforce,
    uniform,
    wear,
)
from routing.links.kernels.arrays import FAR, NONE, Graph, Problem
from routing.links.kernels.dijkstra import Heap, new_heap, remaining

STALE_ITERATIONS = 25  # with nothing new, before a restart
TASTES = 40  # more ants than this share them
_TYPICAL_LINK = 1 << 16  # tastes are scaled so that a link costs about this


class Ants(NamedTuple):
    tastes: Floats  # (tastes, dimensions): the weight of one unit of each
    sight: Longs  # (tastes, nodes): the least that remains by that taste
    units: Floats  # by dimension: a typical link's cost
    arc_costs: Longs
    heap: Heap
    route: Ints
    spliced: Ints
    totals: Longs
    visited: Longs  # by stop: the last outing that passed it
    position: Longs  # by stop: how many links into `route` it is
    outings: Longs


def new_ants(graph: Graph, problem: Problem, count: int, longest: int) -> Ants:
    costs = problem.costs[graph.link_arc]
    stops = len(graph.stop_links)
    tastes = min(count, TASTES)
    typical = np.maximum(costs[costs[:, 0] < FAR].mean(axis=0), problem.change_costs[1] / 2)
    return Ants(
        tastes=np.empty((tastes, costs.shape[1])),
        sight=np.empty((tastes, len(problem.is_target)), np.int64),
        units=np.where(typical > 0, typical, 1.0),
        arc_costs=np.empty(len(problem.costs), np.int64),
        heap=new_heap(graph),
        route=np.empty(longest, np.int32),
        spliced=np.empty(2 * longest, np.int32),
        totals=np.empty(costs.shape[1], np.int64),
        visited=np.zeros(stops, np.int64),
        position=np.zeros(stops, np.int64),
        outings=np.zeros(1, np.int64),
    )


@kernel
def forage(graph: Graph, problem: Problem, nest: Nest, ants: Ants) -> bool:
    """Fill the nest's archive, and say whether there was time for every iteration."""
    stale = STALE_ITERATIONS
    for _ in range(nest.iterations):
        restarting = stale >= STALE_ITERATIONS
        if restarting:
            forget(nest)
        stale = 0 if restarting else stale + 1
        for ant in range(nest.ants):
            if is_past(problem.deadline):
                return False
            if restarting and ant < len(ants.tastes):
                _acquire_taste(graph, problem, nest, ants, ant)
            length = _walk(graph, problem, nest, ants, ant % len(ants.tastes))
            if length and archive(nest, ants.totals, ants.route, length) | _splice(
                graph, problem, nest, ants, length
            ):
                stale = 0
        for place in range(nest.archived[0]):
            for link in nest.journeys[place, : nest.lengths[place]]:
                reinforce(nest, link)
    return True


@step
def _acquire_taste(graph: Graph, problem: Problem, nest: Nest, ants: Ants, taste: int) -> None:
    weights = ants.tastes[taste]
    draw_taste(nest, weights)
    for dimension in range(len(weights)):
        weights[dimension] *= _TYPICAL_LINK / ants.units[dimension]
    for arc in range(len(ants.arc_costs)):
        closed = problem.costs[arc, 0] == FAR
        ants.arc_costs[arc] = FAR if closed else int(_weighed(weights, problem.costs[arc])) + 1
    remaining(graph, ants.arc_costs, problem.is_target, ants.sight[taste], ants.heap)


@step
def _walk(graph: Graph, problem: Problem, nest: Nest, ants: Ants, taste: int) -> int:
    """Leave a route in `route` and its costs in `totals`. Return its length, or 0 at a dead end."""
    ants.outings[0] += 1
    ants.totals[:] = 0
    stop = problem.origins[int(uniform(nest) * len(problem.origins))]
    last = NONE
    # How far from the best link it will stray: from hardly at all, to by about a link's cost.
    daring = _TYPICAL_LINK * math.exp(1.0 - 4.0 * uniform(nest))
    for length in range(len(ants.route)):
        ants.visited[stop] = ants.outings[0]
        ants.position[stop] = length
        link = _choose(graph, problem, nest, ants, taste, stop, last, daring)
        if link == NONE:
            break
        wear(nest, link)
        _add(graph, problem, ants.totals, last, link)
        ants.route[length] = link
        stop = graph.link_stop[link]
        last = link
        if problem.is_target[graph.arc_node[graph.link_arc[link]]]:
            return length + 1
    return 0


@step
def _choose(
    graph: Graph, problem: Problem, nest: Nest, ants: Ants, taste: int, stop: int, last: int, daring: float
) -> int:
    best = math.inf
    for link in range(graph.stop_links[stop], graph.stop_links[stop + 1]):
        best = min(best, _outlook(graph, problem, ants, taste, last, link))
    chosen = NONE
    total = 0.0
    for link in range(graph.stop_links[stop], graph.stop_links[stop + 1]):
        outlook = _outlook(graph, problem, ants, taste, last, link)
        if outlook < math.inf:
            weight = appeal(nest, nest.pheromone[link], (outlook - best) / daring)
            total += weight
            if is_drawn(nest, weight, total):
                chosen = link
    return chosen


@step
def _outlook(graph: Graph, problem: Problem, ants: Ants, taste: int, last: int, link: int) -> float:
    """The cost to the target by way of the link, to this taste; infinite if the ant may not take it."""
    arc = graph.link_arc[link]
    change = _change(graph, last, link)
    if ants.visited[graph.link_stop[link]] == ants.outings[0] or _is_barred(graph, problem, last, link):
        return math.inf
    outlook = float(ants.sight[taste, graph.arc_node[arc]])
    for dimension in range(len(ants.totals)):
        cost = problem.costs[arc, dimension] + (
            0 if change == NONE else problem.change_costs[change, dimension]
        )
        if (
            ants.totals[dimension] + cost + problem.bounds[graph.arc_node[arc], dimension]
            > problem.limits[dimension]
        ):
            return math.inf
        outlook += ants.tastes[taste, dimension] * cost
    return outlook


@step
def _splice(graph: Graph, problem: Problem, nest: Nest, ants: Ants, length: int) -> bool:
    """Cross the ant's route with an archived one at each stop they share, both ways round."""
    if not nest.archived[0]:
        return False
    place = int(uniform(nest) * nest.archived[0])
    other = ants.spliced[len(ants.route) :][: nest.lengths[place]]
    outing = ants.outings[0]
    improved = False
    for index in range(len(other)):  # a copy, since the archive may change meanwhile
        other[index] = nest.journeys[place, index]
    for index in range(1, len(other)):
        stop = graph.link_origin[other[index]]
        if ants.visited[stop] == outing and ants.position[stop]:
            mine = ants.position[stop]
            if ants.route[mine - 1] != other[index - 1] or ants.route[mine] != other[index]:
                improved |= _join(graph, problem, nest, ants, ants.route[:mine], other[index:])
                improved |= _join(graph, problem, nest, ants, other[:index], ants.route[mine:length])
    return improved


@step
def _join(graph: Graph, problem: Problem, nest: Nest, ants: Ants, head: Ints, tail: Ints) -> bool:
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
    return archive(nest, ants.totals, ants.spliced, length)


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
    return 0 if graph.route_mode[graph.link_route[last]] == graph.route_mode[graph.link_route[link]] else 1


@step
def _is_barred(graph: Graph, problem: Problem, last: int, link: int) -> bool:
    return bool(problem.is_closed[graph.link_origin[link]] and _change(graph, last, link) != NONE)


@step
def _weighed(weights: Floats, costs: Longs) -> float:
    total = 0.0
    for dimension in range(len(weights)):
        total += weights[dimension] * costs[dimension]
    return total
