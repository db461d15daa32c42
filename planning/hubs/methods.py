"""Choosing a method, and what each may claim."""

from collections.abc import Sequence
from typing import NamedTuple

from planning.hubs.bound import upper_bound
from planning.hubs.exact import count_designs, prove
from planning.hubs.model import HubModel
from planning.hubs.operation import Operation, best_of
from planning.hubs.problem import Design, Problem
from planning.hubs.search import search
from planning.solving.solver import Solver

# A cautious rate for one scenario. It is fixed, so that a study gets the same method on every machine.
_DESIGNS_A_SECOND = 200_000
_MOST_DESIGNS = 200_000_000
# Cuts and strong branching make each node of this programme far dearer, and save few of them.
_PLAIN_BRANCHING = (
    "separating/maxrounds = 0\nseparating/maxroundsroot = 0\nbranching/pscost/priority = 100000"
)


class Found(NamedTuple):
    """A method's best design, and the most that any design could be worth."""

    operation: Operation
    bound: float
    is_proved: bool


def choose_method(problem: Problem) -> Problem:
    """With "auto" settled: exact if the designs can be gone through in time, and otherwise the search."""
    if problem.settings.method != "auto":
        return problem
    most = min(_MOST_DESIGNS, problem.settings.time_limit * _DESIGNS_A_SECOND / len(problem.scenarios) ** 0.7)
    if count_designs(problem, most) is None:
        return problem.with_settings(method="search")
    return problem.with_settings(method="exact")


def solve(known: Sequence[Design], solver: Solver, problem: Problem) -> Found:
    """Never worse than the known designs, nor than building nothing."""
    bound = upper_bound(problem)
    if problem.settings.method == "search":
        return _unproved(search(problem, solver, known, bound), bound)
    if problem.settings.method == "exact":
        return _solve_exactly(known, solver, problem, bound)
    return _solve_programme(known, solver, problem, bound)


def _solve_exactly(known: Sequence[Design], solver: Solver, problem: Problem, bound: float) -> Found:
    start = solver.within(
        solver.seconds_left / 3, lambda part: search(problem, part, known, bound, effort=0.2)
    )
    best, is_finished = prove(problem, solver, start)
    if not is_finished:
        return _unproved(best, bound)
    if problem.settings.gap:
        return _unproved(best, min(bound, best.objective * (1 + problem.settings.gap)))
    return Found(best, best.objective, is_proved=True)


def _solve_programme(known: Sequence[Design], solver: Solver, problem: Problem, bound: float) -> Found:
    programme = HubModel(problem)
    model = programme.model.limited("hours", programme.hours, problem.hours_limit)
    solution = solver.minimise(
        model, programme.objective * -1, "Solving the whole programme", tuning=_PLAIN_BRANCHING
    )

    designs = [*known, Design()]
    if solution.found:
        designs.insert(0, programme.layout.design(solution.values))
    best = best_of(problem, designs, solver)
    if solution.status == "optimal":
        return Found(best, best.objective, is_proved=True)
    return _unproved(best, min(bound, -solution.bound))


def _unproved(best: Operation, bound: float) -> Found:
    return Found(best, max(bound, best.objective), is_proved=False)
