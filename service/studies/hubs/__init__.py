"""Hub-and-spoke studies."""

from planning import HubStudy, plan_hubs
from planning.hubs.scenario import HubPlan
from service.studies.hubs.read import read_hub_study
from service.studies.hubs.report import REPORTER
from service.studies.kind import Kind

KIND = Kind(
    study=HubStudy,
    read=read_hub_study,
    solve=plan_hubs,
    reporter=REPORTER,
    record=HubPlan,
    baseline=lambda study: study.baseline,
)
