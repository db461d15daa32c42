"""From a study to its checked headways: design, simulate, fit, optimise and confirm."""

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from graph.support.clock import format_clock
from graph.support.jit import Floats
from graph.support.progress import Progress, silent
from planning.headways.anova import Anova
from planning.headways.check import check_headways
from planning.headways.experiment import Region, check_points, face_centred_design, simulate
from planning.headways.inputs import count_periods, cycle_seconds, simulator_of, vehicle_name
from planning.headways.optimum import FILL, TIME, Limits, Optimiser, Robust, printable_within
from planning.headways.outcome import appraise, relative_errors, running, simulated
from planning.headways.riders import own_riders
from planning.headways.simulation import Replication
from planning.headways.study import HeadwayStudy, Runs
from planning.headways.surfaces import Surfaces
from planning.inputs.ground import described
from planning.inputs.settings import StudyError
from planning.inputs.vehicles import plural
from planning.solving.frontier import Point, undominated
from planning.solving.rounding import round_up
from planning.solving.solver import Solver

TOLERANCE = 0.05  # of the surfaces' error against fresh days
_SHAPES = (0.1, 1, 10)
_CHECK_DAYS = 10
_DESIGN, _CONFIRMATION, _COMPARISON, _CHECK, _PRINTABLE = range(5)  # keep their random streams apart
_DOING = {
    _DESIGN: "Simulating the design",
    _CONFIRMATION: "Confirming the optimum",
    _COMPARISON: "Simulating the other plans",
    _CHECK: "Checking the surfaces between the design's points",
    _PRINTABLE: "Simulating printable headways",
}


def plan_headways(
    study: HeadwayStudy,
    *,
    frontier: bool = False,
    progress: Progress = silent,
    executor: Executor | None = None,
) -> dict[str, Any]:
    """The steadiest of the quickest headways with the fill in its band. docs/headways.md lists the fields."""
    study, riders = _with_riders(study, progress, executor)
    planner = _Planner(study, Solver(study.settings, progress, executor))
    planner.simulate_today()
    if conflict := planner.conflict_in_range():
        return planner.infeasible(conflict) | riders
    rounds = planner.rounds()
    if not rounds[-1].robust.is_feasible:
        return planner.infeasible(planner.conflict(rounds)) | riders
    result = planner.result(rounds) | riders
    check_headways(study.settings, result)
    if frontier:
        result |= planner.frontier(rounds[0])
    return result


def _with_riders(
    study: HeadwayStudy, progress: Progress, executor: Executor | None
) -> tuple[HeadwayStudy, dict[str, Any]]:
    """With the route's own riders, if they are to be assigned; and what a result says of them."""
    settings = study.settings
    has_riders = study.demand is not None or study.runs or settings.made_up_riders_per_hour
    if has_riders or not (study.baseline and study.line):
        return study, {"demand": study.described_demand} if study.described_demand else {}
    riders = own_riders(study.baseline, study.line, settings.periods, progress, executor)
    fields = {
        "demand": study.baseline.demand.described(),
        "assigned": {"riders": riders.demand.sum(axis=(1, 2)).tolist(), "onBranchesOnly": riders.elsewhere},
        "warnings": riders.warnings,
    }
    return replace(study, demand=riders.demand), fields


class _Round(NamedTuple):
    surfaces: Surfaces
    optimiser: Optimiser
    robust: Robust
    days: list[Replication]  # that confirm it
    allowed: Region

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
        self._vehicles = plural(vehicle_name(study))
        today = settings.current_headways or (study.line and study.line.todays_headways)
        self._today = np.array(today, float) if today else None
        self._todays_days: list[Replication] = []

    def simulate_today(self) -> None:
        """First, so that it is known even if time runs out or there is no plan."""
        if self._today is not None and self._simulator:
            settings = self._settings
            seed = settings.seed, _COMPARISON, 0
            (self._todays_days,) = simulate(
                self._solver,
                self._simulator,
                self._today[None],
                settings.replicates,
                seed,
                "Simulating today",
                first=len(_SHAPES),
            )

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
        return _Round(surfaces, optimiser, robust, days, allowed)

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

    def _fresh_days(
        self, points: list[Floats], purpose: int, number: int, most: int | None = None
    ) -> list[list[Replication]]:
        if not self._simulator:
            return [[] for _ in points]
        doing = _DOING[purpose]
        seed = self._settings.seed, purpose, number
        replicates = min(self._settings.replicates, most or self._settings.replicates)
        return simulate(self._solver, self._simulator, np.array(points), replicates, seed, doing)

    def _anova(self, surfaces: Surfaces, number: int) -> Anova:
        region = surfaces.region
        points = region.headways(check_points(len(region.low), self._settings.seed)).round()
        days = self._fresh_days(list(points), _CHECK, number, _CHECK_DAYS)
        checks = [
            Runs(np.tile(point, (len(some), 1)), np.array([day.responses for day in some]))
            for point, some in zip(points, days, strict=True)
            if some
        ]
        return Anova(surfaces, checks)

    def _appraise(
        self, headways: Floats, judge: _Round, anova: Anova, days: list[Replication]
    ) -> dict[str, Any]:
        return appraise(headways, judge.surfaces, anova, days) | running(headways, self.cycle, self._settings)

    def result(self, rounds: list[_Round]) -> dict[str, Any]:
        first = rounds[0]
        last = rounds[-1]
        settings = self._settings
        line = self._study.line
        anova = self._anova(last.surfaces, len(rounds) - 1)
        whole_anova = anova if first is last else self._anova(first.surfaces, 0)
        note = settings.note
        if settings.made_up_riders_per_hour:
            note = f"The demand is made up. {note}"
        plan = self._appraise(last.robust.headways, last, anova, last.days)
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
            "bindingLimits": self._binding_limits(plan),
            "note": note.strip(),
            "periods": list(map(format_clock, settings.periods)),
            "capacity": settings.capacity,
            "headwayRange": [int(self.allowed.low[0]), settings.max_headway],
            "warmUp": settings.warm_up,
            "vehicle": vehicle_name(self._study),
            **self._stored_route(),
            "route": line.route_id if line else None,
            "stops": [described(stop) for stop in line.stops] if line else [],
            "runSeconds": line.timings.run.tolist() if line else None,
            "dwellSeconds": line.timings.dwell.tolist() if line else None,
            **self._other_plans(first, whole_anova),
            "printable": self._printable(last, anova) or self._printable(first, whole_anova),
            "runs": len(last.surfaces.responses),
            "isCovarianceFitted": last.surfaces.is_spread_fitted,
            "region": np.column_stack(last.surfaces.region).tolist(),
            "surfaces": anova.describe(),
        }

    def _stored_route(self) -> dict[str, Any]:
        line = self._study.line
        if not (line and line.today):
            return {}
        return {
            "routeName": line.name or line.route_id,
            "date": line.today.day.isoformat(),
            "isOneWay": line.today.is_one_way,
            "shareOnOtherPatterns": line.today.share_on_other_patterns,
        }

    def _other_plans(self, whole: _Round, anova: Anova) -> dict[str, Any]:
        """They may lie anywhere, so they are judged on the surfaces of the whole range."""
        points = [whole.optimiser.most_desirable(shape) for shape in _SHAPES]
        days = self._fresh_days(points, _COMPARISON, 0)
        desirable = [
            {"shape": shape, **self._appraise(point, whole, anova, some)}
            for shape, point, some in zip(_SHAPES, points, days, strict=True)
        ]
        today = None if self._today is None else self._appraise(self._today, whole, anova, self._todays_days)
        return {"today": today, "desirability": desirable}

    def _printable(self, judge: _Round, anova: Anova) -> dict[str, Any] | None:
        """The same choice among printable headways. None if the plan is that, or the range has none."""
        settings = self._settings
        if settings.printable or not all(map(len, printable_within(judge.allowed, settings))):
            return None
        robust = Optimiser(
            judge.surfaces, judge.allowed, settings.model_copy(update={"printable": True})
        ).robust()
        (days,) = self._fresh_days([robust.headways], _PRINTABLE, 0)
        return self._appraise(robust.headways, judge, anova, days) | {"keepsLimits": robust.is_feasible}

    def _binding_limits(self, plan: dict[str, Any]) -> list[str]:
        settings = self._settings
        limits = []
        floor = "min_headway"
        if self.allowed.low[0] > settings.min_headway:
            floor = f"what {settings.trains} {self._vehicles} allow"
        for name, edge in ((floor, self.allowed.low[0]), ("max_headway", settings.max_headway)):
            if count := plan["headways"].count(edge):
                limits.append(f"Periods at {name} ({edge:.0f} s): {count} of {len(plan['headways'])}.")
        for side, edge in zip(("bottom", "top"), settings.fill_percent, strict=True):
            if abs(plan["predicted"]["fillPercent"] - edge) < 0.01 * edge:
                limits.append(f"The fill is at the {side} of its band ({edge:g}%).")
        return limits

    def conflict_in_range(self) -> str | None:
        """Why no headway at all is allowed, if none is."""
        settings = self._settings
        least = self.allowed.low[0]
        if least > settings.max_headway:
            return (
                f"{settings.trains} {self._vehicles} on a cycle of {self.cycle:,.0f} s can run every "
                f"{least:,.0f} s at best, which is over max_headway."
            )
        if settings.printable and not len(printable_within(self.allowed, settings)[0]):
            return f"None of printable_minutes is from {least:,.0f} to {settings.max_headway:,} s."
        return None

    def infeasible(self, conflict: str) -> dict[str, Any]:
        result: dict[str, Any] = {"status": "infeasible", "kind": "headways", "conflicts": [conflict]}
        result["within"] = f"headways of {self._settings.min_headway:,} to {self._settings.max_headway:,} s"
        if self._today is not None and len(self._todays_days) >= 2:
            today = simulated(self._todays_days)
            result["today"] = {"headways": self._today.tolist(), "simulated": today}
            result["conflicts"].append(
                f"Today's headways simulate to a fill of {today['fillPercent']:.1f}% and a mean travel "
                f"time of {today['travelTime']:,.0f} s, with {today['passengers']:,.0f} passengers. The fill "
                "counts every boarding, so it can pass 100% where seats are used twice."
            )
        return result

    def conflict(self, rounds: list[_Round]) -> str:
        """Which limit no headways were found to keep."""
        least, most = self._settings.fill_percent
        last = rounds[-1]
        values = last.optimiser.values(last.robust.headways)
        time = values[TIME]
        fill = values[FILL]
        printable = "printable " if self._settings.printable else ""
        within = f"With {printable}headways of {self.allowed.low[0]:.0f} to {self.allowed.high[0]:.0f} s"
        if Limits(least, most).breach(values) == 0:
            return (
                f"{within} and the fill in its band, the least travel time found is {time:,.0f} s, "
                "which is over max_travel_time."
            )
        return (
            f"{within}, the nearest that the fill comes to its band of {least:g} to {most:g}% is "
            f"{fill:.1f}%, on the fitted surfaces."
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
