"""The analyses that have a report. A new one is a folder beside this file, and a line in `ANALYSES`."""

from importlib import import_module

from service.reports.content import Reporter

# Each is the name of a folder, and the `kind` of its results.
ANALYSES = [
    "access",
    "assignment",
    "comparison",
    "demand",
    "matrix",
]


def load_reporter(name: str) -> Reporter:
    """The `REPORTER` in its folder's report.py."""
    reporter: Reporter = import_module(f"service.analysis.{name}.report").REPORTER
    return reporter
