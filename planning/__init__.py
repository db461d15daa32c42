"""Network design: each model takes a study to a result that has been checked without a solver."""

from planning.hubs.plan import plan_hubs
from planning.hubs.study import HubSettings, HubStudy
from planning.lines.plan import plan_lines
from planning.lines.study import LineSettings, LineStudy
from planning.settings import StudyError
from planning.stations.plan import plan_stations
from planning.stations.study import StationSettings, StationStudy

__all__ = [
    "HubSettings",
    "HubStudy",
    "LineSettings",
    "LineStudy",
    "StationSettings",
    "StationStudy",
    "StudyError",
    "plan_hubs",
    "plan_lines",
    "plan_stations",
]
