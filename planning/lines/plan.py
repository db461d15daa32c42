"""From a study to its checked line plan."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import numpy as np

from graph.support.progress import Progress, silent
from planning.inputs.settings import StudyError, stored_routes
from planning.lines.check import check_lines
from planning.lines.conflicts import joint_conflicts, link_conflicts
from planning.lines.model import LineModel, Supply
from planning.lines.outcome import binding_limits, outcome, todays_outcome
from planning.lines.pool import Candidate, candidates, todays_lines
from planning.lines.study import LineStudy
from planning.lines.tracks import Tracks
from planning.riders.baseline import described_demand
from planning.solving.frontier import Point, sweep
from planning.solving.model import Floats, Sum
from planning.solving.mps import write_mps
from planning.solving.rounding import NOISE, ascending, exceeds
from planning.solving.solver import Solver, relative_gap

LARGE_MODEL = 5_000  # variables
# The more is rounded down, the likelier that the fleet and the links allow it.
_SLACKS = (0.05, 0.3, 0.6, 1.0)
_ADVICE = (
    "A network that lets riders go another way may well exist. "
    "`masir plan redesign` draws its own lines, lets riders choose, and counts their time."
)


def plan_lines(
    study: LineStudy,
    *,
    frontier: bool = False,
    mps: Path | None = None,
    progress: Progress = silent,
    executor: Executor | None = None,
) -> dict[str, Any]:
    """The plan nearest to the goals and, of those, the cheapest. docs/lines.md lists the result's fields."""
    solver = Solver(study.settings, progress, executor)
    tracks = Tracks(study)
    progress("Building the model", 0)
    pool = candidates(study, tracks)
    stops = [
        {key: stop[key] for key in ("id", "name", "lat", "lon", "x", "y")}
        for _, stop in sorted(tracks.stops.items())
    ]
    about = {
        "kind": "lines",
        "periodHours": study.settings.period_hours,
        **_period(study),
        **described_demand(study.baseline, study.subgraph.demand),
        "vehicle": study.vehicle,
        "byDirection": study.by_direction,
        "candidates": len(pool),
        "within": _within(study, pool),
        "stops": stops,
        "colours": _colours(study),
        "routes": stored_routes(study.settings, study.subgraph),
    }
    if conflicts := link_conflicts(study, tracks, pool):
        return {"status": "infeasible", "conflicts": conflicts, "advice": _ADVICE, **about}

    planner = _Planner(solver, study, tracks, pool)
    if mps:
        _, first_objective = planner.goals[0]
        write_mps(planner.lines.model, first_objective, mps)
    start = planner.any_plan()
    if start is None:
        conflicts = joint_conflicts(solver, study, tracks, pool)
        return {"status": "infeasible", "conflicts": conflicts, "advice": _ADVICE, **about}

    plan, stages = planner.best_plan(start)
    result = {
        "status": "optimal" if all(stage["gap"] == 0 for stage in stages) else "feasible",
        "bound": stages[0]["bound"],
        "gap": stages[0]["gap"],
        "stages": stages,
        **plan,
        "bindingLimits": binding_limits(study, tracks, plan),
        **about,
    }
    if today := todays_outcome(solver, study, tracks):
        result["today"] = today
    if frontier and not solver.interrupted:
        result |= planner.frontier()
    return result


def _period(study: LineStudy) -> dict[str, Any]:
    """The hours whose service the plan replaces, if the study names any."""
    if study.baseline and study.baseline.has_hours:
        return {"period": study.baseline.period.described()}
    return {}


def _colours(study: LineStudy) -> dict[str, str]:
    """Of today's lines, by name, where the feed gives them."""
    if study.baseline is None:
        return {}
    routes = {route["id"]: route["color"] for route in study.baseline.network["routes"].to_pylist()}
    return {line.name: routes[line.route] for line in study.today if routes[line.route]}


def _within(study: LineStudy, pool: Sequence[Candidate]) -> str:
    lines = len({each.line for each in pool})
    headway = study.settings.longest_headway
    often = f", each run at least every {headway:g} minutes or not at all" if headway else ""
    return (
        f"a pool of {lines:,} candidate line{'s' if lines != 1 else ''}{often}, and a model that seats every "
        "rider along their shortest path and counts cost and changes, but not waiting"
    )


def _goals(lines: LineModel, priority: str) -> list[tuple[str, Sum]]:
    """The objectives to minimise in turn, with their names."""
    cost = ("cost", lines.cost)
    not_direct = ("passengers not direct", lines.not_direct)
    if priority == "cost":
        return [("cost over the goal", lines.over_goal), not_direct, cost]
    if priority == "direct":
        return [not_direct, cost]
    return [("deviation", lines.deviation), cost]


def _stage(name: str, value: float, bound: float) -> dict[str, Any]:
    value = round(value, 6)
    gap = relative_gap(value, bound) if value - bound > 1e-5 else 0.0
    return {"objective": name, "value": value, "bound": min(round(bound, 6), value), "gap": gap}


def _frontier_point(plan: Mapping[str, Any]) -> dict[str, Any]:
    services = [{key: each[key] for key in ("line", "type", "runs")} for each in plan["services"]]
    return {key: plan[key] for key in ("cost", "directPassengers", "directTrips")} | {"services": services}


class _Planner:
    def __init__(self, solver: Solver, study: LineStudy, tracks: Tracks, pool: Sequence[Candidate]) -> None:
        self._solver = solver
        self._study = study
        self._tracks = tracks
        self._pool = pool
        self.lines = LineModel(tracks, pool, study.settings)
        self.goals = _goals(self.lines, study.settings.priority)

    def any_plan(self) -> Floats | None:
        """Runs that merely seat everyone, from a far smaller programme, to have a plan at any time limit."""
        supply = Supply(self._tracks, self._pool, self._study.settings)
        solution = self._solver.minimise(supply.model, supply.cost, "Finding a first plan", gap=1)
        if solution.status == "unknown":
            raise StudyError("No plan was found in the time given. Raise time_limit, or lower max_lines.")
        return solution.values[supply.runs] if solution.found else None

    def best_plan(self, runs: Floats) -> tuple[dict[str, Any], list[dict[str, Any]]]:
        """Each goal in turn, holding those before it at what they reached."""
        model = self.lines.model
        bounds = []
        plan, values = self._completed(runs)
        for number, (name, objective) in enumerate(self.goals):
            bound = 0.0  # no goal can be negative
            if number == 0:
                plan, values = self._on_todays_lines(objective, plan, values)
            if number == 0 and model.size > LARGE_MODEL:
                plan, values, bound = self._rounded(objective, plan, values)

            reached = objective.at(values)
            is_close = reached - bound <= max(NOISE, self._study.settings.gap * reached)
            if not is_close and self._solver.has_time:
                share = 1 if number == len(self.goals) - 1 else 0.85
                solution = self._solver.minimise(
                    model, objective, f"Minimising the {name}", share=share, hint=values
                )
                bound = max(bound, solution.bound)
                if exceeds(reached, solution.objective):
                    plan, values = self._completed(solution.values[self.lines.supply.runs])
                    reached = objective.at(values)

            bounds.append(bound)
            model = model.limited(f"held_{number}", objective, reached + NOISE * max(1, reached))
        stages = [
            _stage(name, objective.at(values), bound)
            for (name, objective), bound in zip(self.goals, bounds, strict=True)
        ]
        return plan, stages

    def _on_todays_lines(
        self, objective: Sum, plan: dict[str, Any], values: Floats
    ) -> tuple[dict[str, Any], Floats]:
        """The best plan that opens no new line, if better. A search of the whole pool may miss it."""
        todays = {alignment.paths for _, alignment in todays_lines(self._study, self._tracks)}
        is_new = np.array([each.paths not in todays for each in self._pool])
        if is_new.all() or not is_new.any() or not self._solver.has_time:
            return plan, values
        runs = self.lines.supply.runs
        model = self.lines.model.limited("no_new_line", Sum.of(runs[is_new]), 0)
        solution = self._solver.minimise(
            model, objective, "Planning today's lines alone", share=0.2, gap=0.01
        )
        if solution.found and exceeds(objective.at(values), solution.objective):
            return self._completed(solution.values[runs])
        return plan, values

    def _rounded(
        self, objective: Sum, plan: dict[str, Any], values: Floats
    ) -> tuple[dict[str, Any], Floats, float]:
        """A plan and a bound from the relaxation. On a large pool, branching finds neither in time."""
        relaxed = self._solver.relax(self.lines.model, objective, "Solving the relaxation", share=0.6)
        if not relaxed.found:
            return plan, values, 0.0

        for slack in _SLACKS:
            if not self._solver.has_time:
                break
            supply = Supply(self._tracks, self._pool, self._study.settings)
            supply.run_at_least(self._whole_runs(relaxed.values, slack))
            repaired = self._solver.minimise(supply.model, supply.cost, "Rounding", share=0.1, gap=0.005)
            if not repaired.found:
                continue
            rounded_plan, rounded_values = self._completed(repaired.values[supply.runs])
            if exceeds(objective.at(values), objective.at(rounded_values)):
                plan = rounded_plan
                values = rounded_values
        return plan, values, max(0.0, relaxed.bound)

    def _whole_runs(self, relaxed: Floats, slack: float) -> Floats:
        """Each mostly open line gets the type with the cheapest seats, short by up to `slack` runs."""
        supply = self.lines.supply
        paths = self.lines.riders.path_of
        seats = np.bincount(paths, relaxed[supply.runs] * supply.capacity)[paths]
        opened = np.bincount(paths, relaxed[supply.opened])[paths]
        runs = np.maximum(1, np.ceil(seats / supply.capacity - slack))
        costs = [
            each.fixed_cost + each.cost_per_run * max(1, count)
            for each, count in zip(self._pool, seats / supply.capacity, strict=True)
        ]
        order = ascending(costs)
        cheapest = order[np.unique(paths[order], return_index=True)[1]]
        return np.where(np.isin(np.arange(len(runs)), cheapest) & (opened >= 0.5), runs, 0)

    def frontier(self) -> dict[str, Any]:
        def read(values: Floats) -> Point[Mapping[str, Any]]:
            plan, _ = self._completed(values[self.lines.supply.runs])
            return Point(plan["passengers"] - plan["directPassengers"], plan["cost"], plan)

        self._solver.restart_clock()
        costs = [cost for each in self._pool for cost in (each.cost_per_run, each.fixed_cost) if cost]
        resolution = min(costs, default=1) / 200
        points, complete = sweep(
            self._solver,
            self.lines.model,
            self.lines.not_direct,
            self.lines.cost,
            read,
            self._study.settings.frontier_points,
            resolution,
        )
        return {"frontier": [_frontier_point(point.plan) for point in points], "frontierComplete": complete}

    def _completed(self, solved_runs: Floats) -> tuple[dict[str, Any], Floats]:
        """The checked plan for a solver's runs, and the same plan as the model's values."""
        runs = np.rint(solved_runs)
        running = {self._pool[index]: int(runs[index]) for index in np.flatnonzero(runs).tolist()}
        plan = outcome(self._solver, self._study, self._tracks, running)
        check_lines(self._study, plan, self._tracks, self._pool)

        carried = defaultdict[Any, float](float)
        riders = self.lines.riders
        for candidate, service in zip(running, plan["services"], strict=True):
            for group in service["direct"]:
                carried[candidate.paths, (group["from"], group["to"])] += group["passengers"]
        direct = np.array([carried.get((riders.paths[ride.path], ride.pair), 0) for ride in riders.served])
        return plan, self.lines.values_of(runs, direct)
