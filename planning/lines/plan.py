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
from planning.lines.pool import Candidate, candidates
from planning.lines.study import LineStudy
from planning.lines.tracks import Tracks
from planning.solving.frontier import Point, sweep
from planning.solving.model import Floats, Sum
from planning.solving.rounding import ascending, exceeds
from planning.solving.solver import Solver, relative_gap, write_mps

LARGE_MODEL = 5_000  # variables
# The more is rounded down, the likelier that the fleet and the links allow it.
_SLACKS = (0.05, 0.3, 0.6, 1.0)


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
        "candidates": len(pool),
        "stops": stops,
        "routes": stored_routes(study.settings, study.subgraph),
    }
    if conflicts := link_conflicts(tracks, pool):
        return {"status": "infeasible", "conflicts": conflicts, **about}
    planner = _Planner(solver, study, tracks, pool)
    if mps:
        write_mps(planner.lines.model, planner.goals[0][1], mps)
    if (start := planner.any_plan()) is None:
        return {
            "status": "infeasible",
            "conflicts": joint_conflicts(solver, tracks, pool, study.settings),
            **about,
        }

    plan, stages = planner.best_plan(start)
    result = {
        "status": "optimal" if all(stage["gap"] == 0 for stage in stages) else "feasible",
        "bound": stages[0]["bound"],
        "gap": stages[0]["gap"],
        "stages": stages,
        **plan,
        "bindingLimits": binding_limits(study, plan),
        **about,
    }
    if today := todays_outcome(solver, study, tracks):
        result["today"] = today
    return result | planner.frontier() if frontier and not solver.interrupted else result


class _Planner:
    def __init__(self, solver: Solver, study: LineStudy, tracks: Tracks, pool: Sequence[Candidate]) -> None:
        self._solver = solver
        self._study = study
        self._tracks = tracks
        self._pool = pool
        self.lines = lines = LineModel(tracks, pool, study.settings)
        self.goals: list[tuple[str, Sum]] = {
            "weighted": [("deviation", lines.deviation), ("cost", lines.cost)],
            "cost": [
                ("cost over the goal", lines.over_goal),
                ("passengers not direct", lines.not_direct),
                ("cost", lines.cost),
            ],
            "direct": [("passengers not direct", lines.not_direct), ("cost", lines.cost)],
        }[study.settings.priority]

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
            bounds.append(0.0)  # no goal can be negative
            if number == 0 and model.size > LARGE_MODEL:
                plan, values, bounds[0] = self._rounded(objective, plan, values)
            unproved = objective.at(values) - bounds[-1] > max(
                1e-9, self._study.settings.gap * objective.at(values)
            )
            if unproved and self._solver.has_time:
                share = 1 if number == len(self.goals) - 1 else 0.85
                solution = self._solver.minimise(
                    model, objective, f"Minimising the {name}", share=share, hint=values
                )
                bounds[-1] = max(bounds[-1], solution.bound)
                if exceeds(objective.at(values), solution.objective):
                    plan, values = self._completed(solution.values[self.lines.supply.runs])
            model = model.limited(
                f"held_{number}", objective, objective.at(values) + 1e-9 * max(1, objective.at(values))
            )
        reached = [round(objective.at(values), 6) for _, objective in self.goals]
        return plan, [
            {
                "objective": name,
                "value": value,
                "bound": min(round(bound, 6), value),
                "gap": relative_gap(value, min(bound, value)) if value - bound > 1e-5 else 0.0,
            }
            for (name, _), value, bound in zip(self.goals, reached, bounds, strict=True)
        ]

    def _rounded(
        self, objective: Sum, plan: dict[str, Any], values: Floats
    ) -> tuple[dict[str, Any], Floats, float]:
        """A plan and a bound from the relaxation. On a large pool, branching finds neither in time."""
        relaxed = self._solver.relax(self.lines.model, objective, "Solving the relaxation", share=0.6)
        for slack in _SLACKS if relaxed.found else ():
            supply = Supply(self._tracks, self._pool, self._study.settings)
            supply.run_at_least(self._whole_runs(relaxed.values, slack))
            if (
                self._solver.has_time
                and (
                    repaired := self._solver.minimise(
                        supply.model, supply.cost, "Rounding", share=0.1, gap=0.005
                    )
                ).found
            ):
                rounded = self._completed(repaired.values[supply.runs])
                if exceeds(objective.at(values), objective.at(rounded[1])):
                    plan, values = rounded
        return plan, values, max(0.0, relaxed.bound)

    def _whole_runs(self, relaxed: Floats, slack: float) -> Floats:
        """Each mostly open line gets the type with the cheapest seats, short by up to `slack` runs."""
        supply = self.lines.supply
        paths = self.lines.riders.path_of
        seats, opened = (
            np.bincount(paths, amounts)[paths]
            for amounts in (relaxed[supply.runs] * supply.capacity, relaxed[supply.opened])
        )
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
        resolution = (
            min(
                (cost for each in self._pool for cost in (each.cost_per_run, each.fixed_cost) if cost),
                default=1,
            )
            / 200
        )
        points, complete = sweep(
            self._solver,
            self.lines.model,
            self.lines.not_direct,
            self.lines.cost,
            read,
            self._study.settings.frontier_points,
            resolution,
        )
        return {
            "frontier": [
                {
                    "cost": point.plan["cost"],
                    "directPassengers": point.plan["directPassengers"],
                    "services": [
                        {key: each[key] for key in ("line", "type", "runs")}
                        for each in point.plan["services"]
                    ],
                }
                for point in points
            ],
            "frontierComplete": complete,
        }

    def _completed(self, solved_runs: Floats) -> tuple[dict[str, Any], Floats]:
        """The checked plan for a solver's runs, and the same plan as the model's values."""
        runs = np.rint(solved_runs)
        plan = outcome(
            self._solver,
            self._study,
            self._tracks,
            {self._pool[index]: int(runs[index]) for index in np.flatnonzero(runs).tolist()},
        )
        check_lines(self._study, plan, self._tracks)
        carried = defaultdict[Any, float](float)
        riders = self.lines.riders
        for service in plan["services"]:
            for group in service["direct"]:
                carried[tuple(service["stops"]), (group["from"], group["to"])] += group["passengers"]
        direct = np.array([carried.get((riders.paths[path], pair), 0) for path, pair, _, _ in riders.served])
        return plan, self.lines.values_of(runs, direct)
