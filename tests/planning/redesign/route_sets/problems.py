"""Small seeded problems, and their optima by trying every set."""

import math
from itertools import combinations_with_replacement, pairwise

import numpy as np

from planning.redesign.route_sets.check import mean_seconds
from planning.redesign.route_sets.problem import RouteProblem


def network(links, trips, **rules):
    """Links such as {"AB": 60}, which go both ways, and trips such as {"AC": 10}."""
    names = sorted(set("".join([*links, *trips])))
    seconds = np.full((len(names), len(names)), np.inf)
    demand = np.zeros(seconds.shape)
    for (one, other), time in links.items():
        seconds[names.index(one), names.index(other)] = time
        seconds[names.index(other), names.index(one)] = time
    for (origin, target), count in trips.items():
        demand[names.index(origin), names.index(target)] = count
    usual = {"transfer_seconds": 300, "lines": 2, "min_stops": 2, "max_stops": 3}
    return RouteProblem(seconds, demand, names=names, **usual | rules)


def random_problem(seed, stops, extra_links, times="minutes", **rules):
    """A random tree with some more links, and one that goes one way only."""
    random = np.random.default_rng(seed)
    is_linked = np.zeros((stops, stops), bool)
    for stop in range(1, stops):
        is_linked[stop, random.integers(max(0, stop - 6), stop)] = True
    is_linked[tuple(random.integers(stops, size=(2, extra_links)))] = True
    is_linked |= is_linked.T
    is_linked[0, -1] = True
    seconds = {
        "minutes": 60.0 * random.integers(0, 10, is_linked.shape),
        "fractions": random.uniform(20, 600, is_linked.shape),
        "vast": 10 ** random.uniform(2, 7, is_linked.shape),
    }[times]
    demand = random.lognormal(0, 2, is_linked.shape) * (random.random(is_linked.shape) < 0.6)
    return RouteProblem(np.where(is_linked, seconds, np.inf), demand, **{"transfer_seconds": 300} | rules)


def every_route(problem):
    paths = [(stop,) for stop in range(problem.stop_count)]
    for path in paths:
        if len(path) < problem.max_stops:
            paths += [(*path, stop) for stop in range(problem.stop_count) if _is_path(problem, (*path, stop))]
    ends = range(problem.stop_count) if problem.termini is None else np.flatnonzero(problem.termini)
    long_enough = [path for path in paths if len(path) >= problem.min_stops and path[0] < path[-1]]
    return [path for path in long_enough if path[0] in ends and path[-1] in ends]


def optimum(problem):
    sets = combinations_with_replacement(every_route(problem), problem.free_lines)
    return min((mean_seconds(problem, [*problem.fixed, *routes]) for routes in sets), default=math.inf)


def _is_path(problem, stops):
    there_and_back = [*pairwise(stops), *pairwise(stops[::-1])]
    return len(set(stops)) == len(stops) and all(
        problem.link_seconds[link] < np.inf for link in there_and_back
    )
