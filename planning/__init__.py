"""Network design: each model takes a study to a result that has been checked without a solver."""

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
