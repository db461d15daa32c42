"""The HTTP service and the command line, which wire the other packages together."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from service.analysis.access.measure import measure_access
    from service.analysis.assignment.assign import assign_demand
    from service.analysis.comparison.ride import compare_networks
    from service.analysis.demand.estimate import estimate_demand
    from service.analysis.matrix.forms import travel_matrix
    from service.analysis.sketch.judge import judge_sketch
    from service.frames.convert import result_tables, to_frames
    from service.outputs import report_page
    from service.serving.app import create_app
    from service.studies.read import read_study
    from service.studies.save import create_scenario

__all__ = [
    "assign_demand",
    "compare_networks",
    "create_app",
    "create_scenario",
    "estimate_demand",
    "judge_sketch",
    "measure_access",
    "read_study",
    "report_page",
    "result_tables",
    "to_frames",
    "travel_matrix",
]

_HOMES = {
    "report_page": "service.outputs",
    "result_tables": "service.frames.convert",
    "to_frames": "service.frames.convert",
    "estimate_demand": "service.analysis.demand.estimate",
    "assign_demand": "service.analysis.assignment.assign",
    "judge_sketch": "service.analysis.sketch.judge",
    "measure_access": "service.analysis.access.measure",
    "travel_matrix": "service.analysis.matrix.forms",
    "compare_networks": "service.analysis.comparison.ride",
    "create_scenario": "service.studies.save",
    "create_app": "service.serving.app",
    "read_study": "service.studies.read",
}


def __getattr__(name: str) -> Any:
    """Imported on first use, so that `masir --help` does not wait for Flask, Numba and OR-Tools."""
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(importlib.import_module(_HOMES[name]), name)
