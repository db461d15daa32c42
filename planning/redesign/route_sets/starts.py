"""Route sets to begin from. Each route keeps the rules, though a set may leave some trips with no way."""

from collections.abc import Iterator
from itertools import cycle, islice

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import depth_first_order, dijkstra

from planning.redesign.route_sets.problem import NoRouteSetError, Route, RouteProblem

_ROOTS = 100
_PATHS_FROM_A_TREE = 15
_SHAKEN_LINES = 2


class Starts:
    """Made from a sample of the routes that are allowed. The fixed routes come first in every set."""

    def __init__(self, problem: RouteProblem, random: np.random.Generator) -> None:
        self._problem = problem
        self._random = random
        self._fixed = [tuple(map(int, route)) for route in problem.fixed]
        self._given = _given_routes(problem)
        self._routes = sorted({*_sample(problem, random), *self._given})
        if not self._routes:
            raise NoRouteSetError(
                f"No route of {problem.min_stops} to {problem.max_stops} stops was found between two "
                "termini, on links that go both ways."
            )
        self._calls = np.zeros((len(self._routes), problem.stop_count), bool)
        for index, route in enumerate(self._routes):
            self._calls[index, list(route)] = True

    def sets(self, count: int) -> list[tuple[Route, ...]]:
        """Every other one, from the first on, has the problem's own starting routes."""
        with_given = self._fixed + self._given
        return [self._complete(self._fixed if index % 2 else with_given) for index in range(count)]

    def shaken(self, routes: tuple[Route, ...]) -> tuple[Route, ...]:
        """The set, with a few of its free lines on any routes at all."""
        shaken = list(routes)
        for line in self._random.permutation(range(len(self._fixed), len(routes)))[:_SHAKEN_LINES]:
            shaken[line] = self._routes[self._random.integers(len(self._routes))]
        return tuple(shaken)

    def _complete(self, routes: list[Route]) -> tuple[Route, ...]:
        """Adds the lines that are missing. Each meets the others, and serves the most new stops."""
        routes = list(routes)
        is_served = np.zeros(self._problem.stop_count, bool)
        for route in routes:
            is_served[list(route)] = True
        while len(routes) < self._problem.lines:
            new_stops = self._calls[:, self._problem.has_demand & ~is_served].sum(axis=1)
            meets = self._calls[:, is_served].any(axis=1)
            merit = np.where(meets, new_stops, new_stops / self._problem.stop_count)
            chosen = self._random.choice(np.flatnonzero(merit == merit.max()))
            routes.append(self._routes[chosen])
            is_served |= self._calls[chosen]
        return tuple(routes)


def _given_routes(problem: RouteProblem) -> list[Route]:
    """The starting routes that the free lines can take."""
    routes = [tuple(map(int, route)) for route in problem.start]
    for fixed in map(tuple, problem.fixed):
        if fixed in routes:
            routes.remove(fixed)
        elif fixed[::-1] in routes:
            routes.remove(fixed[::-1])
    return [route for route in routes if problem.allows(route)][: problem.free_lines]


def _sample(problem: RouteProblem, random: np.random.Generator) -> Iterator[Route]:
    termini = np.flatnonzero(problem.is_terminus & problem.is_linked.any(axis=1))
    for root in islice(cycle(random.permutation(termini)), _ROOTS):
        for parents in (_direct_tree(problem, root, random), _winding_tree(problem, root, random)):
            paths = _paths_to_root(problem, parents, random.permutation(termini).tolist())
            yield from islice(paths, _PATHS_FROM_A_TREE)


def _direct_tree(problem: RouteProblem, root: int, random: np.random.Generator) -> list[int]:
    """Each stop's parent on a way to the root by the fewest stops. Chance breaks the ties."""
    links = csr_array(problem.is_linked, dtype=float)
    links.data += random.random(links.nnz) / problem.stop_count
    return list(dijkstra(links, indices=root, return_predecessors=True)[1].tolist())


def _winding_tree(problem: RouteProblem, root: int, random: np.random.Generator) -> list[int]:
    """Each stop's parent in a depth-first search, which finds the long routes."""
    order = random.permutation(problem.stop_count)
    rank = np.argsort(order)
    shuffled = csr_array(problem.is_linked[np.ix_(order, order)])
    parents = depth_first_order(shuffled, rank[root])[1][rank]
    return [int(order[parent]) if parent >= 0 else -1 for parent in parents.tolist()]


def _paths_to_root(problem: RouteProblem, parents: list[int], ends: list[int]) -> Iterator[Route]:
    for end in ends:
        path = [end]
        while parents[path[-1]] >= 0 and len(path) <= problem.max_stops:
            path.append(parents[path[-1]])
        if problem.min_stops <= len(path) <= problem.max_stops:
            yield tuple(path)
