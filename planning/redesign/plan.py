"""From a study to a checked redesign that has been ridden beside today."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from graph.support.progress import Progress, silent
from planning.drafts.choices import Choices
from planning.inputs.settings import StudyError
from planning.redesign.check import check_redesign
from planning.redesign.city.budgets import with_budget
from planning.redesign.city.city import City
from planning.redesign.city.lines import Design
from planning.redesign.city.links import first_lines, survey_links
from planning.redesign.city.survey import survey_timetable
from planning.redesign.conflicts import conflicts
from planning.redesign.outcome import outcome
from planning.redesign.scenario import RedesignPlan
from planning.redesign.search.improve import Improved, first_design, improve
from planning.redesign.search.pace import Pace, Watch
from planning.redesign.search.rules import is_too_rare, stops_beyond_limits
from planning.redesign.study import RedesignStudy
from planning.redesign.without_waiting import plan_route_set

Result = dict[str, Any]

_SEARCH_SHARE = 0.9  # of the time limit. The rest is for riding.
_FRONTIER_BUDGETS = (0.7, 1.3)  # as shares of the study's


def plan_redesign(
    study: RedesignStudy,
    *,
    frontier: bool = False,
    progress: Progress = silent,
    executor: Executor | None = None,
    watch: Watch | None = None,
) -> Result:
    """Lines, headways and offsets; or today's, if no design is found that beats them by `least_gain`."""
    settings = study.settings
    progress("Reading today's service", 0)
    if not settings.waiting:
        return plan_route_set(study, frontier, progress, executor)
    if study.network.kind == "timetable":
        city = survey_timetable(study)
        start = first_design(city)
    elif settings.vehicle_hours is None:
        raise StudyError(
            "With links alone there is no budget of today's. Give vehicle_hours, or set waiting = false."
        )
    else:
        city = survey_links(study)
        start = first_lines(city, study.network)

    pace = Pace(settings.time_limit * _SEARCH_SHARE, progress, executor, watch)
    found = improve(city, start, pace)
    result = _decided(study, found, progress, executor)
    if result["status"] == "infeasible":
        return result
    result["wasCutShort"] = pace.was_cut_short
    check_redesign(study, result)
    if frontier and not pace.is_interrupted:
        result["frontier"] = _frontier(study, city, found, result, progress, executor)
        result["frontierComplete"] = False
    return result


def _decided(study: RedesignStudy, found: Improved, progress: Progress, executor: Executor | None) -> Result:
    city = found.city
    today_will_do = _today_keeps_limits(city)
    if found.design is None and not today_will_do:
        return {
            "kind": "redesign",
            "status": "infeasible",
            "conflicts": conflicts(study.network, city, found.nearest),
        }
    plan = None
    if found.design is not None:
        plan = _ridden(study, city, found.design, progress, executor)
        if not today_will_do or _beats_today(city, plan):
            return plan
    today = _ridden(study, city, city.today, progress, executor)
    if rare := sum(is_too_rare(city, running.line, running.frequency) for running in city.today):
        today["notes"] = [
            *today["notes"],
            f"Lines of today that run less often than max_headway_minutes: {rare}.",
        ]
    return today | {"isToday": True, "bestOther": plan and _figures(plan)}


def _ridden(
    study: RedesignStudy, city: City, design: Design, progress: Progress, executor: Executor | None
) -> Result:
    settings = study.settings
    result = {
        "kind": "redesign",
        "status": "feasible",
        "network": settings.network,
        "isOfTimetable": bool(city.today),
        "waiting": True,
        "isToday": False,
        "period": city.period.described(),
        "demand": city.demand.described(),
        "transferMinutes": settings.transfer_minutes,
        "capacity": settings.capacity,
        "leastGain": settings.least_gain,
        "notes": city.warnings,
        "ridden": None,
        **outcome(study.network, city, design),
    }
    if city.today and study.ride and settings.ride:
        scenario = RedesignPlan.model_validate(result).draft(study.network, Choices()).network()
        result["ridden"] = study.ride(
            study.network, scenario, city.demand, city.period.middle(), executor=executor, progress=progress
        )
    return result


def _today_keeps_limits(city: City) -> bool:
    """Its hours, and the lines that the planner wants. If not, they get a plan even where it is worse."""
    settings = city.settings
    if not city.today or any(running.line.is_fixed for running in city.own):
        return False
    hours = sum(running.vehicles for running in city.today) * city.period_hours
    if hours > (settings.vehicle_hours or np.inf) + 1e-6 or settings.lines not in (None, len(city.today)):
        return False
    return not any(stops_beyond_limits(city, running.line) for running in city.today)


def _beats_today(city: City, plan: Result) -> bool:
    """By `least_gain` with changes counted as their penalty, and on the clock too; and no more crowded."""
    estimate = plan["estimate"]
    relief = estimate["today"]["overloadHours"] - estimate["plan"]["overloadHours"]
    if relief < -1e-6:
        return False
    if relief > 1e-6 and not estimate["plan"]["overloadHours"]:
        return True  # today does not keep the capacity, and the plan does
    figures = _figures(plan)
    is_quicker = figures["minutes"] <= figures["minutesToday"]
    return bool(is_quicker and figures["gain"] > 0 and figures["gain"] >= city.settings.least_gain)


def _figures(plan: Result) -> Result:
    """As ridden, or else by the assignment."""
    penalty = plan["transferMinutes"]
    sides = []
    for side, estimated in (("base", "today"), ("scenario", "plan")):
        if ridden := plan["ridden"]:
            sides.append(
                (ridden["cappedTime"][side] / 60, ridden["transfers"][side] if ridden["transfers"] else 0)
            )
        elif estimate := plan["estimate"][estimated]:
            changes = estimate["meanChanges"] or 0
            sides.append(((estimate["meanMinutes"] or 0) - penalty * changes, changes))
    figures = {"vehicleHours": plan["vehicleHours"]["plan"], "minutes": sides[-1][0], "changes": sides[-1][1]}
    if len(sides) == 2:
        before, after = (minutes + penalty * changes for minutes, changes in sides)
        figures |= {"minutesToday": sides[0][0], "gain": 1 - after / before if before else 0.0}
    return figures


def _frontier(
    study: RedesignStudy,
    city: City,
    found: Improved,
    result: Result,
    progress: Progress,
    executor: Executor | None,
) -> list[Result]:
    """Other budgets, each searched briefly from the plan's routes. Together they take one more time limit."""
    settings = study.settings
    points = [_figures(result) | {"isPlan": True}]
    shares = np.linspace(*_FRONTIER_BUDGETS, settings.frontier_points)
    shares = np.delete(shares, np.abs(shares - 1).argmin())
    brief = settings.model_copy(update={"effort": settings.effort / len(shares)})
    for done, share in enumerate(shares.tolist()):
        show = partial(_show_budget, progress, share, done, len(shares))
        fleets = with_budget(city.fleets, share * sum(fleet.vehicles for fleet in city.fleets))
        pace = Pace(settings.time_limit * _SEARCH_SHARE / len(shares), show, executor)
        other = improve(replace(city, settings=brief, fleets=fleets), found.routes, pace)
        if other.design is not None:
            points.append(
                _figures(_ridden(study, other.city, other.design, show, executor)) | {"isPlan": False}
            )
        if pace.is_interrupted:
            break
    return sorted(points, key=lambda point: point["vehicleHours"])


def _show_budget(progress: Progress, share: float, done: int, count: int, doing: str, part: float) -> None:
    progress(f"At {share:.0%} of the budget. {doing}", (done + part) / count)
