"""Network design: each model takes a study to a result that has been checked without a solver."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from planning.headways.plan import plan_headways
    from planning.headways.study import HeadwaySettings, HeadwayStudy
    from planning.hubs.plan import plan_hubs
    from planning.hubs.study import HubSettings, HubStudy
    from planning.inputs.settings import StudyError
    from planning.lines.plan import plan_lines
    from planning.lines.study import LineSettings, LineStudy
    from planning.redesign.plan import plan_redesign
    from planning.redesign.study import RedesignSettings, RedesignStudy
    from planning.stations.plan import plan_stations
    from planning.stations.study import StationSettings, StationStudy

__all__ = [
    "HeadwaySettings",
    "HeadwayStudy",
    "HubSettings",
    "HubStudy",
    "LineSettings",
    "LineStudy",
    "RedesignSettings",
    "RedesignStudy",
    "StationSettings",
    "StationStudy",
    "StudyError",
    "plan_headways",
    "plan_hubs",
    "plan_lines",
    "plan_redesign",
    "plan_stations",
]

_HOMES = {
    "plan_headways": "planning.headways.plan",
    "HeadwaySettings": "planning.headways.study",
    "HeadwayStudy": "planning.headways.study",
    "plan_hubs": "planning.hubs.plan",
    "HubSettings": "planning.hubs.study",
    "HubStudy": "planning.hubs.study",
    "StudyError": "planning.inputs.settings",
    "plan_lines": "planning.lines.plan",
    "LineSettings": "planning.lines.study",
    "LineStudy": "planning.lines.study",
    "plan_redesign": "planning.redesign.plan",
    "RedesignSettings": "planning.redesign.study",
    "RedesignStudy": "planning.redesign.study",
    "plan_stations": "planning.stations.plan",
    "StationSettings": "planning.stations.study",
    "StationStudy": "planning.stations.study",
}


def __getattr__(name: str) -> Any:
    """Imported on first use, so that a study, and each process that helps it, waits for no other kind."""
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
