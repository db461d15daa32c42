"""Chains that are annealed side by side, a round at a time, wherever the executor puts them."""

import sys
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from graph.support.jit import deadline_in
from planning.redesign.route_sets.kernels.anneal import Chain, anneal
from planning.redesign.route_sets.kernels.arrays import Rules, pack, unpack, workspace
from planning.redesign.route_sets.kernels.journeys import Score
from planning.redesign.route_sets.problem import Route
from planning.redesign.route_sets.schedule import CHAINS
from planning.redesign.route_sets.starts import Starts
from planning.solving.executor import run_each

_CULLED = 3
# An exponential distribution's quantiles, rounded because a logarithm's last bit depends on the processor.
_TOLERANCES = np.round(-np.log((np.arange(1024) + 0.5) / 1024), 4)


class _Member(NamedTuple):
    """A chain, as a round left it."""

    routes: tuple[Route, ...]
    standing: tuple[int, float]  # its pairs cut off, and its mean ticks over the round
    best: tuple[Route, ...]
    best_score: Score
    visits: int


class Population:
    def __init__(
        self,
        rules: Rules,
        starts: Starts,
        random: np.random.Generator,
        executor: Executor | None,
    ) -> None:
        self._rules = rules
        self._starts = starts
        self._random = random
        self._executor = executor
        self._members: list[_Member] = []
        self.first_sets = starts.sets(CHAINS)
        self.best = self.first_sets[0]  # of all the sets that any chain has seen
        self.best_score = Score(cut_off=sys.maxsize, ticks=0)

    @property
    def best_seconds(self) -> float:
        """A trip's mean, as the kernel has it."""
        ticks = self.best_score.ticks / int(self._rules.trips.sum()) - self._rules.transfer
        return ticks * self._rules.tick_seconds

    def prepare(self) -> None:
        """Scores the starts here, which compiles the kernel once for the machine, and wakes the workers.

        Their start would otherwise make the first round look slow, and hurry the search for nothing.
        """
        score = partial(_run, self._rules, 0, 0, 0)
        cases = [(routes, 0) for routes in self.first_sets]
        self._take([score(case) for case in cases])
        if self._executor is not None:
            run_each(score, cases, self._executor, lambda _: False)

    def anneal(self, temperature: float, visits: int, seconds: float, is_over: Callable[[int], bool]) -> int:
        """A round, in which each chain has so many visits and seconds. Returns the visits made in all."""
        seeds = self._random.integers(2**63, size=len(self._members)).tolist()
        cases = [(member.routes, seed) for member, seed in zip(self._members, seeds, strict=True)]
        work = partial(_run, self._rules, temperature, visits, seconds)
        members = run_each(work, cases, self._executor, is_over)
        self._take(members)
        return sum(member.visits for member in members)

    def cull(self) -> None:
        """The worst chains take over the routes of the best, and one of those copies is shaken.

        No move may cut off a trip, so where the lines are barely enough a chain cannot get far without that.
        """
        self._members.sort(key=lambda member: member.standing)
        self._members[-_CULLED:] = self._members[:_CULLED]
        self._restart_last(self._starts.shaken(self._members[0].routes))

    def return_to_best(self) -> None:
        """The last chain goes back to the best set seen, which may have been left before it was polished."""
        self._restart_last(self.best)

    def _restart_last(self, routes: tuple[Route, ...]) -> None:
        self._members[-1] = self._members[-1]._replace(routes=routes)

    def _take(self, members: list[_Member]) -> None:
        self._members[: len(members)] = members
        for member in members:
            if member.best_score < self.best_score:
                self.best = member.best
                self.best_score = member.best_score


def _run(
    rules: Rules, temperature: float, visits: int, seconds: float, case: tuple[tuple[Route, ...], int]
) -> _Member:
    routes, seed = case
    chain = Chain(
        routes=pack(rules, routes),
        best=pack(rules, routes),
        best_score=np.zeros(2, np.int64),
        tolerances=(temperature * _TOLERANCES).astype(np.int64),
    )
    space = workspace(rules, seed)
    anneal(rules, chain, 0, deadline_in(0), space)  # a new worker loads the kernel before its clock starts
    made, cut_off, mean_ticks = anneal(rules, chain, visits, deadline_in(seconds), space)
    return _Member(
        routes=unpack(rules, chain.routes),
        standing=(cut_off, mean_ticks),
        best=unpack(rules, chain.best),
        best_score=Score(*chain.best_score.tolist()),
        visits=made,
    )
