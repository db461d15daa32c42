"""The neighbourhood search. Annealing finds designs by their bounds, and the best are then costed exactly.

The hub lines set early and are hard to change afterwards, so a population of chains is cooled together, and
the worst of them keep taking over the designs of the best.
"""

import time
from collections.abc import Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait

import numpy as np

from graph.support.cores import usable_cores
from planning.hubs.kernels.anneal import Chain, anneal
from planning.hubs.kernels.arrays import design_of, drafts, fill, rules_of, workspace
from planning.hubs.operation import Operation, best_of, better_of, operate
from planning.hubs.problem import Design, Problem
from planning.solving.rounding import ascending
from planning.solving.solver import Solver

_ROUNDS = 3
_CHAINS = 8
_REPLACED = 2
_STEPS = 200
_RESAMPLINGS = 20
_MOST_AT_ONCE = 500  # moves of a chain between looks at the clock
_HOT = 0.2  # temperatures, as shares of what a station may be worth
_WARM = 0.1
_COLD = 0.01
_KEPT = 4  # designs from each chain
_MOST_COSTED = 12  # in a round
_LEAST_PASSES = 12


def search(
    problem: Problem, solver: Solver, known: Sequence[Design], ceiling: float, effort: float = 1
) -> Operation:
    """The best design found, which is at least as good as the known ones and as building nothing.

    `ceiling` is an upper bound on the objective, which sets the scale of the temperatures.
    """
    best = best_of(problem, [Design(), *known], solver)
    station_worth = ceiling / problem.most_stations
    if not station_worth:
        return best

    moves = effort * _moves(problem)
    random = np.random.default_rng(problem.settings.seed)
    with ThreadPoolExecutor(usable_cores()) as threads:
        for left in range(_ROUNDS, 0, -1):
            # A limit on the hours is stood in for by its price.
            priced = problem.with_settings(value_of_time=problem.settings.value_of_time + best.price_of_hour)
            if left == 1:  # the last round refines the best design so far
                population = _Population(priced, best.design, random, threads)
                temperatures = (station_worth * _WARM, station_worth * _COLD)
            else:
                population = _Population(priced, Design(), random, threads)
                temperatures = (station_worth * _HOT, station_worth * _COLD)
            with solver.interruptible():
                seconds = 0.9 * solver.seconds_left / left
                population.cool(solver, _progress_text(best), temperatures, moves / _ROUNDS, seconds)

            allowance = best.price_of_hour * problem.hours_limit if best.price_of_hour else 0
            for design, bound in population.found():
                if bound + allowance > best.objective and design != best.design:
                    best = better_of(best, operate(problem, design, solver))
                if not solver.has_time:
                    return best
    return best


def _progress_text(best: Operation) -> str:
    if best.objective > 0:
        return f"Searching: the best design is worth {best.objective:,.0f}"
    return "Searching"


def _moves(problem: Problem) -> float:
    """About a second of work at 10 stops, and a few minutes at 200."""
    stops = len(problem.stops)
    usual = min(200 * problem.most_stations**2 * stops, 700_000 * stops**0.5)
    return float(max(50_000, usual)) * problem.settings.effort


class _Population:
    def __init__(
        self, problem: Problem, start: Design, random: np.random.Generator, threads: Executor
    ) -> None:
        self._rules = rules_of(problem)
        self._random = random
        self._threads = threads
        self._members = [(_new_chain(problem), workspace(problem)) for _ in range(_CHAINS)]
        # A small design's tolls take more passes to settle, since each pair weighs more.
        self._passes = max(_LEAST_PASSES, 240 // problem.most_stations)
        self._moving: list[Future[None]] = []
        for chain, _ in self._members:
            fill(self._rules, chain.current, start)

    def cool(
        self, solver: Solver, doing: str, temperatures: tuple[float, float], moves: float, seconds: float
    ) -> None:
        """By the count of moves, so that it repeats; but by the clock if that would take too long."""
        first, last = temperatures
        self._move(0, first)  # any compiling is no part of the schedule
        at_once = min(_MOST_AT_ONCE, int(moves / _STEPS / _CHAINS) + 1)
        started = time.monotonic()
        cooled = 0.0
        made = 0
        while cooled < 1 and (solver.has_time or not made):
            solver.report(doing)
            self._move(at_once, first * (last / first) ** cooled)
            made += at_once * _CHAINS

            resamplings = int(cooled * _RESAMPLINGS)
            time_used = (time.monotonic() - started) / max(seconds, 1e-3)
            cooled = max(made / moves, (time_used - 0.2) / 0.8)
            if int(cooled * _RESAMPLINGS) > resamplings:
                self._resample()

    def found(self) -> list[tuple[Design, float]]:
        """The best designs that any chain has seen, with their bounds, highest first."""
        wait(self._moving)  # after Ctrl-C some may still be writing
        bounds: dict[Design, float] = {}
        for chain, _ in self._members:
            for index in np.flatnonzero(np.isfinite(chain.best_worth)).tolist():
                design = design_of(self._rules, chain.best, index)
                bounds[design] = min(bounds.get(design, np.inf), chain.best_worth[index])
        found = list(bounds.items())
        return [found[index] for index in ascending([-bound for _, bound in found])[:_MOST_COSTED]]

    def _move(self, moves: int, temperature: float) -> None:
        seeds = self._random.integers(2**31, size=_CHAINS).tolist()
        self._moving = []
        for (chain, space), seed in zip(self._members, seeds, strict=True):
            self._moving.append(
                self._threads.submit(
                    anneal, self._rules, chain, moves, temperature, self._passes, seed, space
                )
            )
        for each in self._moving:
            each.result()

    def _resample(self) -> None:
        order = ascending([chain.worth[0] for chain, _ in self._members])
        chains = [self._members[index][0] for index in order]
        for worse, better in zip(chains[:_REPLACED], chains[::-1], strict=False):
            worse.current.stops[:] = better.current.stops
            worse.current.sizes[:] = better.current.sizes
            worse.worth[:] = better.worth


def _new_chain(problem: Problem) -> Chain:
    return Chain(
        current=drafts(problem),
        trial=drafts(problem),
        worth=np.full(1, -np.inf),
        best=drafts(problem, _KEPT),
        best_worth=np.full(_KEPT, -np.inf),
        best_fingerprints=np.full(_KEPT, -1),
        role=np.zeros(len(problem.stops), np.int32),
    )
