"""Any kind of study, to its result."""

from collections.abc import Callable
from inspect import signature
from typing import Any

from planning import (
    HeadwayStudy,
    HubStudy,
    LineStudy,
    StationStudy,
    StudyError,
    plan_headways,
    plan_hubs,
    plan_lines,
    plan_stations,
)
from service.studies.read import Study

_PLANNERS: dict[type, Callable[..., dict[str, Any]]] = {
    HeadwayStudy: plan_headways,
    HubStudy: plan_hubs,
    LineStudy: plan_lines,
    StationStudy: plan_stations,
}


def solve_study(study: Study, **options: Any) -> dict[str, Any]:
    """Options that are off are not passed on, since not every kind has them."""
    planner = _PLANNERS[type(study)]
    given = {name: value for name, value in options.items() if value}
    if foreign := given.keys() - signature(planner).parameters.keys():
        raise StudyError(f"This kind of study has no --{min(foreign).replace('_', '-')}.")
    return planner(study, **given)
