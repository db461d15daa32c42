"""A plan, built as a timetable in memory and ridden beside today's."""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

from graph import MasirError
from graph.model.service import service_in
from graph.support.clock import format_clock
from graph.support.progress import Progress, silent
from planning.drafts.choices import Choices
from planning.drafts.records import PlanRecord, read_record
from planning.riders.baseline import Baseline
from planning.scenarios.create import scenario_of
from service.analysis.comparison.effects import before_and_after
from service.analysis.comparison.ride import ride_both

_MOST_DEPARTURES = 240


def with_ride(
    result: dict[str, Any],
    record: type[PlanRecord],
    baseline: Baseline,
    progress: Progress = silent,
    executor: Executor | None = None,
) -> dict[str, Any]:
    """The result with `ridden`. A plan that cannot be ridden is not lost: it gets a warning in its place."""
    found: dict[str, Any] = {}
    try:
        found["ridden"], warnings = _ride(result, record, baseline, progress, executor)
        found["demand"] = result.get("demand") or baseline.demand.described()
    except MasirError as error:
        warnings = [f"The plan was not ridden beside today's timetable. {error}"]
    except KeyboardInterrupt:
        warnings = ["The plan was not ridden beside today's timetable, since that was interrupted."]
    return result | found | {"warnings": [*result.get("warnings", ()), *warnings]}


def _ride(
    result: Mapping[str, Any],
    record: type[PlanRecord],
    baseline: Baseline,
    progress: Progress,
    executor: Executor | None,
) -> tuple[dict[str, Any], list[str]]:
    progress("Building the plan's timetable", 0)
    opening = min(Choices().start, baseline.period.start)
    choices = Choices.parse({"start": format_clock(opening)})
    scenario, warnings = scenario_of(baseline.network, read_record(result, [record]), None, choices)

    # With no hours named, a plan's service may begin and end with the period, which would count against it.
    period = baseline.period if baseline.has_hours else baseline.period.middle()
    every = max(60, period.seconds // _MOST_DEPARTURES)
    ridden = ride_both(
        baseline.network, scenario, baseline.demand, period, every=every, executor=executor, progress=progress
    )
    # At the period's edges, today's runs from before and after it are still under way.
    fleets = (service_in(each, baseline.period.middle()).fleet() for each in (baseline.network, scenario))
    return ridden | {"fleetInMiddle": before_and_after(*fleets)}, warnings
