"""From a study to its checked design, and the further solves that set it in context."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from graph.support.progress import Progress, silent
from planning.hubs.context import context_of
from planning.hubs.methods import Found, choose_method, solve
from planning.hubs.model import HubModel
from planning.hubs.operation import better_of, operate
from planning.hubs.outcome import details, figures
from planning.hubs.problem import Design, Problem
from planning.hubs.study import HubStudy
from planning.hubs.warm import warm_up
from planning.solving.frontier import Point, halve, undominated
from planning.solving.mps import write_mps
from planning.solving.solver import Solver


def plan_hubs(
    study: HubStudy,
    *,
    frontier: bool = False,
    value_of_information: bool = False,
    mps: Path | None = None,
    progress: Progress = silent,
    executor: Executor | None = None,
) -> dict[str, Any]:
    """The stations and lines worth most over all scenarios. docs/hubs.md lists the result's fields."""
    problem = Problem.of(study)
    context = context_of(study)
    if study.settings.method != "milp":
        progress("Loading the search, which is compiled once on each machine", 0)
        warm_up()
    problem = choose_method(problem)
    if mps:
        programme = HubModel(problem)
        write_mps(programme.model, programme.objective * -1, mps)
    solver = Solver(study.settings, progress, executor)
    planner = _Planner(problem, solver)
    extras: dict[str, Any] = {}
    for is_wanted, extra in (
        (value_of_information, planner.value_of_information),
        (any(study.settings.sweep.model_dump().values()), planner.sweep),
        (frontier, planner.frontier),
    ):
        if is_wanted and not solver.interrupted:
            solver.restart_clock()
            extras |= extra()
    return {
        **figures(problem, planner.best),
        "kind": "hubs",
        "method": problem.settings.method,
        **context,
        **extras,
        **details(problem, planner.best.operation),
    }


class _Planner:
    def __init__(self, problem: Problem, solver: Solver) -> None:
        self._problem = problem
        self._solver = solver
        self.best = solve((), solver, problem)

    def value_of_information(self) -> dict[str, Any]:
        """Each scenario's solve starts from the plan, so that foresight is never worth less than nothing."""
        problem = self._problem
        if len(problem.scenarios) == 1:
            return {"evpiPercent": 0.0, "vssPercent": 0.0, "valueOfInformationExact": True}
        certain = [problem.with_demand(demand) for demand in (problem.mean_demand, *problem.demand)]
        solved = self._solve_each(certain, "Planning for each scenario alone", 1 / len(certain))
        if len(solved) < len(certain):
            return {"evpiPercent": None, "vssPercent": None, "valueOfInformationExact": False}
        for_mean, *foreseen = (found for _, found in solved)
        on_scenarios = operate(problem, for_mean.operation.design, self._solver)
        if not self.best.is_proved:
            self.best = self.best._replace(operation=better_of(self.best.operation, on_scenarios))
        planned = self.best.operation.objective
        with_foresight = float(problem.probabilities @ [each.operation.objective for each in foreseen])
        wait_and_see = max(planned, with_foresight)
        return {
            "evpiPercent": 100 * (wait_and_see / planned - 1) if planned > 0 else None,
            "vssPercent": 100 * max(0.0, 1 - on_scenarios.objective / planned) if planned > 0 else None,
            "waitAndSee": wait_and_see,
            "meanDemandObjective": on_scenarios.objective,
            "valueOfInformationExact": all(each.is_proved for each in (self.best, for_mean, *foreseen)),
        }

    def sweep(self) -> dict[str, Any]:
        changes = [(key, value) for key, values in self._problem.settings.sweep for value in values]
        worth = {"revenue_per_km": self._problem.settings.present_share}
        problems = [self._problem.with_settings(**{key: value * worth.get(key, 1)}) for key, value in changes]
        solved = self._solve_each(problems, "Sweeping the settings", 1 / len(problems))
        rows = []
        for index, found in solved:
            setting, value = changes[index]
            rows.append({"setting": setting, "value": value, **figures(problems[index], found)})
        return {"sweep": rows}

    def frontier(self) -> dict[str, Any]:
        """Profit alone, within limits on the hours. Riders are divisible, so it is never complete."""
        unlimited = self._problem.with_settings(value_of_time=0)

        def best_within(limits: list[float], share: float) -> dict[float, Point[dict[str, Any]]]:
            problems = [replace(unlimited, hours_limit=limit) for limit in limits]
            points = {}
            for index, found in self._solve_each(problems, "Tracing the frontier", share):
                plan = figures(problems[index], found)
                points[limits[index]] = Point(-plan["profit"], plan["serviceHours"], plan)
            return points

        most = unlimited.settings.frontier_points
        unbuilt = operate(unlimited, Design(), self._solver)
        nothing = figures(unlimited, Found(unbuilt, bound=0.0, is_proved=True))
        points = [Point(0.0, 0.0, nothing), *best_within([float("inf")], 1 / most).values()]
        if len(points) == 2 and points[1].second > 0:
            resolution = points[1].second / (4 * most)
            points = halve(self._solver, points, best_within, most, resolution).points
        return {"frontier": [point.plan for point in undominated(points)], "frontierComplete": False}

    def _solve_each(self, problems: list[Problem], doing: str, share: float) -> list[tuple[int, Found]]:
        work = partial(_solve_numbered, self.best.operation.design)
        return self._solver.each(work, list(enumerate(problems)), doing, share)


def _solve_numbered(known: Design, solver: Solver, case: tuple[int, Problem]) -> tuple[int, Found]:
    number, problem = case
    return number, solve([known], solver, problem)
