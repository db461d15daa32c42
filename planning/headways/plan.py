"""From a study to its checked headways: design, simulate, fit, optimise and confirm."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np

from graph.support.clock import format_clock
from graph.support.jit import Floats
from graph.support.progress import Progress, silent
from planning.headways.anova import Anova
from planning.headways.check import check_headways
from planning.headways.experiment import Region, face_centred_design, simulate
from planning.headways.inputs import count_periods, cycle_seconds, simulator_of
from planning.headways.optimum import FILL, TIME, Limits, Optimiser, Robust
from planning.headways.outcome import appraise, relative_errors
from planning.headways.simulation import Replication
from planning.headways.study import HeadwayStudy, Runs
from planning.headways.surfaces import Surfaces
from planning.inputs.ground import described
from planning.inputs.settings import StudyError
from planning.solving.frontier import Point, undominated
from planning.solving.rounding import round_up
from planning.solving.solver import Solver

TOLERANCE = 0.05  # of the surfaces' error against fresh days
_SHAPES = (0.1, 1, 10)
_DESIGN, _CONFIRMATION, _COMPARISON = range(3)  # keep their random streams apart
_DOING = {
    _DESIGN: "Simulating the design",
    _CONFIRMATION: "Confirming the optimum",
    _COMPARISON: "Simulating the other plans",
}


def plan_headways(
    study: HeadwayStudy,
    *,
    frontier: bool = False,
    progress: Progress = silent,
    executor: Executor | None = None,
) -> dict[str, Any]:
    """The steadiest of the quickest headways with the fill in its band. docs/headways.md lists the fields."""
    planner = _Planner(study, Solver(study.settings, progress, executor))
    if (planner.allowed.low > planner.allowed.high).any():
        return _infeasible(
            f"{study.settings.trains} trains on a cycle of {planner.cycle:,.0f} s can run every "
            f"{planner.allowed.low[0]:,.0f} s at best, which is over max_headway."
        )
    rounds = planner.rounds()
    if not rounds[-1].robust.is_feasible:
        return _infeasible(planner.conflict(rounds))
    result = planner.result(rounds)
    check_headways(study.settings, result)
    if frontier:
        result |= planner.frontier(rounds[0])
    return result


class _Round(NamedTuple):
    surfaces: Surfaces
    optimiser: Optimiser
    robust: Robust
    days: list[Replication]  # that confirm it

    @property
    def error(self) -> float | None:
        """The surfaces' greater relative error at the optimum; None if nothing was simulated."""
        if not self.days:
            return None
        predicted = self.surfaces.predict(self.robust.headways)
        return float(relative_errors(predicted, self.days).max())


class _Planner:
    def __init__(self, study: HeadwayStudy, solver: Solver) -> None:
        self._study = study
        settings = study.settings
        self._settings = settings
        self._solver = solver
        count = count_periods(study)
        self._simulator = None if study.runs else simulator_of(study)
        self.cycle = cycle_seconds(study)
        self._whole = Region(
            np.full(count, float(settings.min_headway)), np.full(count, float(settings.max_headway))
        )
        closest = round_up(self.cycle / settings.trains) if self.cycle and settings.trains else 0
        self.allowed = Region(np.maximum(self._whole.low, closest), self._whole.high)

    def rounds(self) -> list[_Round]:
        """Each after the first covers half the range of the last, around its optimum."""
        rounds = [self._round(self._whole, 0)]
        while (rounds[-1].error or 0) > TOLERANCE and len(rounds) <= self._settings.refits:
            region = rounds[-1].surfaces.region.around(rounds[-1].robust.headways, self._whole)
            try:
                rounds.append(self._round(region, len(rounds)))
            except StudyError:
                if self._solver.has_time:
                    raise
                break
        return rounds

    def _round(self, region: Region, number: int) -> _Round:
        surfaces = Surfaces.fit(self._study.runs or self._experiment(region, number), region)
        self._solver.report("Optimising on the surfaces")
        allowed = Region(np.maximum(region.low, self.allowed.low), region.high)
        optimiser = Optimiser(surfaces, allowed, self._settings)
        robust = optimiser.robust()
        (days,) = self._fresh_days([robust.headways], _CONFIRMATION, number)
        return _Round(surfaces, optimiser, robust, days)

    def _experiment(self, region: Region, number: int) -> Runs:
        points = region.headways(face_centred_design(len(region.low))).round()
        # Some time is kept back for the confirmation.
        days = self._solver.within(
            0.8 * self._solver.seconds_left, lambda _: self._fresh_days(list(points), _DESIGN, number)
        )
        if not all(days):
            raise StudyError(
                f"It stopped before all {len(points)} sets of headways had been simulated. Raise time_limit."
            )
        return Runs(
            np.repeat(points, list(map(len, days)), axis=0),
            np.array([day.responses for some in days for day in some]),
        )

    def _fresh_days(self, points: list[Floats], purpose: int, number: int) -> list[list[Replication]]:
        if not self._simulator:
            return [[] for _ in points]
        doing = _DOING[purpose]
        seed = self._settings.seed, purpose, number
        return simulate(
            self._solver, self._simulator, np.array(points), self._settings.replicates, seed, doing
        )

    def result(self, rounds: list[_Round]) -> dict[str, Any]:
        first = rounds[0]
        last = rounds[-1]
        settings = self._settings
        line = self._study.line
        anova = Anova(last.surfaces)
        note = settings.note
        if settings.made_up_riders_per_hour:
            note = f"The demand is made up. {note}"
        plan = appraise(last.robust.headways, last.surfaces, anova, last.days)
        return {
            "status": "feasible",
            "kind": "headways",
            **plan,
            "confirmed": None if last.error is None else last.error <= TOLERANCE,
            "refits": len(rounds) - 1,
            "travelTimeLimit": last.robust.limits.most_time,
            "fillBand": list(settings.fill_percent),
            "criterion": settings.criterion,
            "cycleSeconds": self.cycle,
            "trainsNeeded": round_up(self.cycle / min(plan["headways"])) if self.cycle is not None else None,
            "bindingLimits": self._binding_limits(plan),
            "note": note.strip(),
            "periods": list(map(format_clock, settings.periods)),
            "capacity": settings.capacity,
            "route": line.route_id if line else None,
            "stops": [described(stop) for stop in line.stops] if line else [],
            "runSeconds": line.timings.run.tolist() if line else None,
            "dwellSeconds": line.timings.dwell.tolist() if line else None,
            **self._other_plans(first, anova if first is last else Anova(first.surfaces)),
            "runs": len(last.surfaces.responses),
            "isCovarianceFitted": last.surfaces.is_spread_fitted,
            "region": np.column_stack(last.surfaces.region).tolist(),
            "surfaces": anova.describe(),
        }

    def _other_plans(self, whole: _Round, anova: Anova) -> dict[str, Any]:
        """They may lie anywhere, so they are judged on the surfaces of the whole range."""
        today: Sequence[float] | None = self._settings.current_headways
        if not today and self._study.line:
            today = self._study.line.todays_headways
        points = [whole.optimiser.most_desirable(shape) for shape in _SHAPES]
        if today:
            points.append(np.array(today, float))

        days = self._fresh_days(points, _COMPARISON, 0)
        plans = [
            appraise(point, whole.surfaces, anova, some) for point, some in zip(points, days, strict=True)
        ]
        desirable = [{"shape": shape, **plan} for shape, plan in zip(_SHAPES, plans, strict=False)]
        return {"today": plans[-1] if today else None, "desirability": desirable}

    def _binding_limits(self, plan: dict[str, Any]) -> list[str]:
        settings = self._settings
        limits = []
        floor = "min_headway"
        if self.allowed.low[0] > settings.min_headway:
            floor = f"what {settings.trains} trains allow"
        for name, edge in ((floor, self.allowed.low[0]), ("max_headway", settings.max_headway)):
            if count := plan["headways"].count(edge):
                limits.append(f"Periods at {name} ({edge:.0f} s): {count} of {len(plan['headways'])}.")
        for side, edge in zip(("bottom", "top"), settings.fill_percent, strict=True):
            if abs(plan["predicted"]["fillPercent"] - edge) < 0.01 * edge:
                limits.append(f"The fill is at the {side} of its band ({edge:g}%).")
        return limits

    def conflict(self, rounds: list[_Round]) -> str:
        """Which limit no headways were found to keep."""
        least, most = self._settings.fill_percent
        last = rounds[-1]
        values = last.optimiser.values(last.robust.headways)
        time = values[TIME]
        fill = values[FILL]
        if Limits(least, most).breach(values) == 0:
            return (
                f"With the fill in its band, the least travel time found is {time:,.0f} s, "
                "which is over max_travel_time."
            )
        return (
            f"With headways of {self.allowed.low[0]:.0f} to {self.allowed.high[0]:.0f} s, "
            f"the nearest that the fill comes to its band of {least:g} to {most:g}% is {fill:.1f}%."
        )

    def frontier(self, whole: _Round) -> dict[str, Any]:
        """The least travel time for each fill, on the surfaces of the whole range."""
        optimiser = whole.optimiser
        points = []
        ends = [optimiser.quickest(Limits(least_fill=0)), optimiser.fullest()]
        least, most = optimiser.values(np.array(ends))[:, FILL]
        for fill in np.linspace(least, most, self._settings.frontier_points):
            headways = optimiser.quickest(Limits(least_fill=fill))
            time, filled = optimiser.values(headways)[[TIME, FILL]].tolist()
            plan = {"headways": headways.astype(int).tolist(), "travelTime": time, "fillPercent": filled}
            points.append(Point(-filled, time, plan))
        return {"frontier": [point.plan for point in undominated(points)], "frontierComplete": False}


def _infeasible(conflict: str) -> dict[str, Any]:
    return {"status": "infeasible", "kind": "headways", "conflicts": [conflict]}
