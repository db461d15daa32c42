"""The kinds of study. A new one is a folder beside this file, and a line in `KINDS`.

`masir --help` and the web workers read this, so a kind's own code is imported only when it is asked for.
"""

from importlib import import_module
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from service.studies.kind import Kind


class Entry(NamedTuple):
    title: str  # on the web page
    help: str  # of its command


KINDS = {
    "hubs": Entry("Hub-and-spoke design", "Design a hub-and-spoke network for uncertain demand."),
    "lines": Entry("Line plan", "Choose the lines to run, their trains and their frequency."),
    "stations": Entry("Station siting", "Choose where to open new stations."),
    "headways": Entry("Headways", "Choose the headways of one line, by simulation."),
    "redesign": Entry("Redesign", "Find better lines, headways and offsets for the same vehicle-hours."),
}


def load_kind(name: str) -> "Kind[Any]":
    """The `KIND` that its folder's `__init__.py` describes."""
    kind: Kind[Any] = import_module(f"service.studies.{name}").KIND
    return kind


def load_kinds() -> "list[Kind[Any]]":
    return [load_kind(name) for name in KINDS]


def example_folder(name: str) -> Traversable:
    """A study of that kind that runs as it is."""
    return files("service.studies") / name / "example"
