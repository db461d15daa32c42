"""Redesigns."""

from planning import RedesignStudy, plan_redesign
from planning.redesign.scenario import RedesignPlan
from service.studies.kind import Kind
from service.studies.redesign.read import read_redesign
from service.studies.redesign.report import REPORTER

KIND = Kind(
    study=RedesignStudy, read=read_redesign, solve=plan_redesign, reporter=REPORTER, record=RedesignPlan
)
