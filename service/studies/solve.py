"""Any kind of study, to its result."""

from inspect import signature
from typing import Any

from graph.model.map_credit import attribution_of
from graph.support.progress import silent
from planning import StudyError
from service.studies.register import load_kinds


def solve_study(study: Any, **options: Any) -> dict[str, Any]:
    """The result of the study's own planner, ridden beside today where there is a timetable.

    Options that are off are not passed on: not all planners have them.
    """
    (kind,) = (kind for kind in load_kinds() if type(study) is kind.study)
    given = {name: value for name, value in options.items() if value}
    if foreign := given.keys() - signature(kind.solve).parameters.keys():
        raise StudyError(f"This kind of study has no --{min(foreign).replace('_', '-')}.")
    result = kind.solve(study, **given)

    baseline = kind.baseline(study) if kind.baseline else None
    if baseline:
        result |= attribution_of(baseline.network)
    if baseline is None or not study.settings.ride or result["status"] == "infeasible":
        return result
    from service.studies.ride import with_ride  # the router is slow to import, and most studies need none

    return with_ride(result, kind.record, baseline, given.get("progress", silent), given.get("executor"))
