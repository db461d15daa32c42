"""Station studies."""

from planning import StationStudy, plan_stations
from planning.stations.riders import door_to_door
from planning.stations.scenario import StationPlan
from service.studies.kind import Kind
from service.studies.stations.read import read_station_study
from service.studies.stations.report import REPORTER

KIND = Kind(
    study=StationStudy,
    read=read_station_study,
    solve=plan_stations,
    reporter=REPORTER,
    record=StationPlan,
    baseline=lambda study: study.baseline and door_to_door(study.baseline),
)
