"""The search for a route set. It is a heuristic: its answer keeps the rules, and may not be the best."""

import math
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from graph.support.progress import Progress, silent
from planning.redesign.route_sets.check import journey_seconds, mean_seconds
from planning.redesign.route_sets.kernels.arrays import rules_of
from planning.redesign.route_sets.population import Population
from planning.redesign.route_sets.problem import (
    NoRouteSetError,
    Route,
    RouteProblem,
    RouteProblemError,
    RouteSet,
)
from planning.redesign.route_sets.schedule import CHAINS, Schedule
from planning.redesign.route_sets.starts import Starts

_FEWEST_ROUNDS = 4  # that fit in the time limit, however slow the machine
_DAY = 86_400  # far longer than any chain's round, and short enough to count in nanoseconds


def search_route_set(
    problem: RouteProblem,
    *,
    seed: int = 0,
    time_limit: float = 600,
    effort: float = 1,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> RouteSet:
    """The best set found, which is never worse than a start that keeps the rules.

    The count of moves follows from the problem's size, times `effort`, and is capped by `time_limit`. So a
    seed gives one answer on any machine and executor, unless the clock or Ctrl-C cuts the search short. The
    clock starts once the kernel is compiled and the workers are up. Raises `NoRouteSetError` if no set found
    connects every trip.
    """
    if not (time_limit > 0 and 0 < effort < math.inf):
        raise RouteProblemError("The time limit and the effort must be numbers above 0.")
    _refuse_the_impossible(problem)
    if not problem.free_lines:
        return _best_of(problem, [tuple(tuple(map(int, route)) for route in problem.fixed)], False)
    random = np.random.default_rng(seed)
    rules = rules_of(problem)
    population = Population(rules, Starts(problem, random), random, executor)
    try:
        progress("Preparing the search", 0)
        population.prepare()
        is_whole = _cool(population, Schedule.of(problem, rules, time_limit, effort), progress)
    except KeyboardInterrupt:
        is_whole = False
    # The kernel's times may be rounded, so its best is set beside the given start in exact figures.
    return _best_of(problem, [population.first_sets[0], population.best], not is_whole)


def _cool(population: Population, schedule: Schedule, progress: Progress) -> bool:
    """Says whether every move of the schedule was made."""

    def is_over(number: int, chains_done: int) -> bool:
        progress(_doing(population), (number + chains_done / CHAINS) / schedule.rounds)
        return time.monotonic() - started > schedule.time_limit

    started = time.monotonic()
    chain_seconds = min(schedule.time_limit / _FEWEST_ROUNDS / CHAINS, _DAY)
    visits = 0
    number = 0
    while number < schedule.rounds and not is_over(number, 0):
        temperature = schedule.temperature(number)
        if not temperature:
            population.return_to_best()
        round_started = time.monotonic()
        visits += population.anneal(temperature, schedule.visits, chain_seconds, partial(is_over, number))
        now = time.monotonic()
        following = schedule.round_after(number, now - started, now - round_started)
        if schedule.is_cull_between(number, following):
            population.cull()
        number = following
    return visits == schedule.rounds * schedule.visits * CHAINS


def _doing(population: Population) -> str:
    if population.best_score.cut_off:
        return "Searching for routes that connect every trip"
    return f"Searching: the best routes take {population.best_seconds / 60:.2f} minutes a trip"


def _refuse_the_impossible(problem: RouteProblem) -> None:
    _, part = connected_components(problem.is_linked)
    if pair := _first_pair(problem, part[:, None] != part):
        raise NoRouteSetError(f"No route set exists: no links that go both ways lead {pair}.")
    unserved = set(np.flatnonzero(problem.has_demand).tolist()).difference(*problem.fixed)
    if len(unserved) > problem.free_lines * problem.longest:
        raise NoRouteSetError(
            f"No route set exists: {len(unserved)} stops with demand need a route, and the lines that are "
            f"not fixed can call at only {problem.free_lines * problem.longest}."
        )


def _best_of(problem: RouteProblem, sets: Sequence[tuple[Route, ...]], was_cut_short: bool) -> RouteSet:
    scored = [RouteSet(routes, mean_seconds(problem, routes), was_cut_short) for routes in sets]
    best = min(scored, key=lambda each: each.mean_seconds)
    if math.isfinite(best.mean_seconds):
        return best
    pair = _first_pair(problem, np.isinf(journey_seconds(problem, sets[-1])))
    if not problem.free_lines:
        raise NoRouteSetError(f"No route set exists: every line is fixed, and they give no way {pair}.")
    when = " before the search was cut short" if was_cut_short else ""
    raise NoRouteSetError(
        f"No route set that connects every trip was found{when}, though one may exist. The nearest has no "
        f"way {pair}. Allow more lines, longer lines or more termini."
    )


def _first_pair(problem: RouteProblem, has_no_way: NDArray[np.bool_]) -> str | None:
    pairs = np.argwhere(has_no_way & (problem.trips > 0))
    if not len(pairs):
        return None
    origin, target = pairs[0]
    return f"from {problem.name(origin)} to {problem.name(target)}"
