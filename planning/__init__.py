"""Network design: each model takes a study to a result that has been checked without a solver."""

from planning.lines.plan import plan_lines
from planning.lines.study import LineSettings, LineStudy
from planning.settings import StudyError
from planning.stations.plan import plan_stations
from planning.stations.study import StationSettings, StationStudy

__all__ = [
    "LineSettings",
    "LineStudy",
    "StationSettings",
    "StationStudy",
    "StudyError",
    "plan_lines",
    "plan_stations",
]
