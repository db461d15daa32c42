"""What a redesign is made from."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol, Self

import pyarrow as pa
from pydantic import Field, model_validator

from graph import Network
from graph.model.period import Period
from graph.support.progress import Progress
from planning.inputs.settings import StudySettings
from planning.riders.demand import Demand

HEADWAYS = (2, 3, 4, 5, 6, 7.5, 10, 12, 15, 20, 30, 60)
"""Minutes. Each divides the hour, so that a line leaves at the same minutes past every hour."""


class RedesignSettings(StudySettings):
    total_demand: float | None = Field(default=None, gt=0, le=1e10)

    vehicle_hours: float | None = Field(default=None, gt=0, le=1e7)
    capacity: float | None = Field(default=None, ge=1, le=1e5)
    max_headway_minutes: float | None = Field(default=None, ge=HEADWAYS[0])
    lines: int | None = Field(default=None, ge=1, le=2_000)
    min_stops: int = Field(default=2, ge=2)
    max_stops: int | None = Field(default=None, ge=2)
    keep: list[str] = Field(default_factory=list)
    """Routes that run exactly as today."""
    max_changed_lines: int | None = Field(default=None, ge=0)
    allow_unserved: bool = False
    """Whether a place may lose all service within a short walk."""

    keep_beyond_zones: bool = True
    """Whether routes that run far beyond the zones stay as they are, since their riders are not known."""

    transfer_minutes: float = Field(default=5, ge=0, le=30)
    waiting: bool = True
    least_gain: float = Field(default=0.02, ge=0, lt=1)
    """The share of riders' time that a plan must save to be worth the change."""
    effort: float = Field(default=1, gt=0, le=1_000)
    frontier_points: int = Field(default=5, ge=2, le=20)

    @model_validator(mode="after")
    def _lengths_agree(self) -> Self:
        if self.max_stops is not None and self.max_stops < self.min_stops:
            raise ValueError("max_stops is less than min_stops")
        return self

    @property
    def headways(self) -> list[float]:
        return [each for each in HEADWAYS if each <= (self.max_headway_minutes or HEADWAYS[-1])]


class OwnLine(NamedTuple):
    """One that the planner supplies. Between the stops listed it takes the quickest way."""

    name: str
    stops: Sequence[str]
    mode: str | None = None
    headway_minutes: float | None = None  # or else it is chosen with the others
    is_fixed: bool = True  # or else it is only a suggestion


class OwnLink(NamedTuple):
    """A two-way link that nothing runs today."""

    origin: str
    target: str
    seconds: float
    mode: str | None = None


class Ride(Protocol):
    """Makes the same trips on two timetables, and gives the fields of a comparison."""

    def __call__(
        self,
        base: Network,
        scenario: Network,
        demand: Demand,
        period: Period,
        *,
        executor: Executor | None,
        progress: Progress,
    ) -> dict[str, Any]: ...


@dataclass(frozen=True)
class RedesignStudy:
    network: Network
    """Today's timetable, or only links."""
    settings: RedesignSettings = field(default_factory=RedesignSettings)
    demand: pa.Table | None = None
    """In place of the network's own. With neither, it is estimated."""
    own_lines: Sequence[OwnLine] = ()
    own_links: Sequence[OwnLink] = ()
    ride: Ride | None = None
    """`service.read_study` gives the router's. Without it, the assignment alone judges the plan."""
