"""Headway studies."""

from planning import HeadwayStudy, plan_headways
from planning.headways.scenario import HeadwayPlan
from service.studies.headways.read import read_headway_study
from service.studies.headways.report import REPORTER
from service.studies.kind import Kind

KIND = Kind(
    study=HeadwayStudy,
    read=read_headway_study,
    solve=plan_headways,
    reporter=REPORTER,
    record=HeadwayPlan,
    baseline=lambda study: study.baseline,
)
