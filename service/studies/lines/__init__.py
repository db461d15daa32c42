"""Line studies."""

from planning import LineStudy, plan_lines
from planning.lines.scenario import LinePlan
from service.studies.kind import Kind
from service.studies.lines.read import read_line_study
from service.studies.lines.report import REPORTER

KIND = Kind(
    study=LineStudy,
    read=read_line_study,
    solve=plan_lines,
    reporter=REPORTER,
    record=LinePlan,
    baseline=lambda study: study.baseline,
)
