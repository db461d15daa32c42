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
    operation: Operation
    bound: float
    is_proved: bool


def choose_method(problem: Problem) -> Problem:
    """With "auto" settled: exact if the designs can be gone through in time, and otherwise the search."""
    if problem.settings.method != "auto":
        return problem
    most = min(_MOST_DESIGNS, problem.settings.time_limit * _DESIGNS_A_SECOND / len(problem.scenarios) ** 0.7)
    return problem.with_settings(method="search" if count_designs(problem, most) is None else "exact")


def solve(known: Sequence[Design], solver: Solver, problem: Problem) -> Found:
    """Never worse than the known designs, nor than building nothing."""
    method = problem.settings.method
    gap = problem.settings.gap
    bound = upper_bound(problem)
    is_proved = False
    if method == "search":
        best = search(problem, solver, known, bound)
    elif method == "exact":
        start = solver.within(
            solver.seconds_left / 3, lambda part: search(problem, part, known, bound, effort=0.2)
        )
        best, is_finished = prove(problem, solver, start)
        if is_finished:
            bound = min(bound, best.objective * (1 + gap))
            is_proved = not gap
    else:
        programme = HubModel(problem)
        model = programme.model.limited("hours", programme.hours, problem.hours_limit)
        solution = solver.minimise(
            model, programme.objective * -1, "Solving the whole programme", tuning=_PLAIN_BRANCHING
        )
        designs = [*([programme.layout.design(solution.values)] if solution.found else []), *known, Design()]
        best = best_of(problem, designs, solver)
        bound = min(bound, -solution.bound)
        is_proved = solution.status == "optimal"
    return Found(best, best.objective if is_proved else max(bound, best.objective), is_proved)
