"""The HTTP service and the command line, which wire the other packages together."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from service.app import create_app
    from service.scenarios.compare import compare_networks
    from service.scenarios.save import create_scenario
    from service.studies.read import read_study

__all__ = ["compare_networks", "create_app", "create_scenario", "read_study"]

_HOMES = {
    "compare_networks": "service.scenarios.compare",
    "create_scenario": "service.scenarios.save",
    "create_app": "service.app",
    "read_study": "service.studies.read",
}


def __getattr__(name: str) -> Any:
    """Imported on first use, so that `masir --help` does not wait for Flask, Numba and OR-Tools."""
    if name not in _HOMES:
        raise AttributeError(name)
    return getattr(importlib.import_module(_HOMES[name]), name)
