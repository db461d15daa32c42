"""Scores and checks a route set from the problem's own figures. It shares no code with the kernels."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from planning.redesign.route_sets.problem import RouteProblem, RouteSet
from planning.solving.checking import require, require_equal


def journey_seconds(problem: RouteProblem, routes: Sequence[Sequence[int]]) -> NDArray[np.float64]:
    """[from, to]: the least time riding and changing, or inf where the routes give no way."""
    seconds = np.full(problem.link_seconds.shape, np.inf)
    for route in routes:
        for stops in (list(route), list(route)[::-1]):
            links = problem.link_seconds[stops[:-1], stops[1:]]
            for index, origin in enumerate(stops[:-1]):
                ahead = stops[index + 1 :]
                seconds[origin, ahead] = np.minimum(seconds[origin, ahead], np.cumsum(links[index:]))
    for via in range(len(seconds)):
        seconds = np.minimum(seconds, seconds[:, [via]] + problem.transfer_seconds + seconds[via])
    np.fill_diagonal(seconds, 0)
    return seconds


def mean_seconds(problem: RouteProblem, routes: Sequence[Sequence[int]]) -> float:
    """Over all the trips, and so inf if any has no way."""
    is_travelled = problem.trips > 0
    trips = problem.trips[is_travelled]
    return math.fsum(trips * journey_seconds(problem, routes)[is_travelled]) / math.fsum(trips)


def check_route_set(problem: RouteProblem, found: RouteSet) -> None:
    """Raises `CheckError` if the set breaks a rule or misstates its mean."""
    require(len(found.routes) == problem.lines, f"There are {len(found.routes)} routes, not {problem.lines}")
    unseen = [tuple(route) for route in problem.fixed]
    for number, route in enumerate(found.routes, 1):
        _check_path(problem, route, f"Route {number}")
        if tuple(route) in unseen:
            unseen.remove(tuple(route))
        else:
            _check_limits(problem, route, f"Route {number}")
    require(not unseen, "A fixed route is missing or changed")
    mean = mean_seconds(problem, found.routes)
    require(math.isfinite(mean), "Some trips have no way")
    require_equal(found.mean_seconds, mean, "The mean time")


def _check_path(problem: RouteProblem, route: Sequence[int], name: str) -> None:
    require(all(0 <= stop < problem.stop_count for stop in route), f"{name} has an unknown stop")
    require(len(set(route)) == len(route), f"{name} calls twice at a stop")
    for stop, following in pairwise(route):
        there_and_back = problem.link_seconds[stop, following] + problem.link_seconds[following, stop]
        require(math.isfinite(there_and_back), f"{name} runs where there is no link both ways")


def _check_limits(problem: RouteProblem, route: Sequence[int], name: str) -> None:
    require(problem.min_stops <= len(route) <= problem.max_stops, f"{name} has too few or too many stops")
    for end in (route[0], route[-1]):
        require(problem.is_terminus[end], f"{name} ends at {problem.name(end)}, which is no terminus")
