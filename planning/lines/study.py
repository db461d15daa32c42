"""What a line plan is made from."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

import pyarrow as pa
from pydantic import Field, model_validator

from graph import Subgraph
from planning.inputs.settings import StudySettings
from planning.inputs.vehicles import vehicle_of
from planning.riders.baseline import Baseline

Source = Literal["today", "shortest"]
_USUAL_LONGEST_HEADWAY = 60  # minutes


class LineSettings(StudySettings):
    period_hours: float = Field(gt=0)
    """The period that the demand, the runs and the links' limits are all for; by default, `from` to `to`."""
    total_demand: float | None = Field(default=None, gt=0, le=1e15)
    """Scale the demand to this many trips."""
    cost_goal: float = Field(default=0, ge=0)
    cost_weight: float = Field(default=1, ge=0)
    direct_weight: float = Field(default=1, ge=0)
    deviations: Literal["absolute", "relative"] = "absolute"
    """Relative takes each as a share of its goal, since their units differ."""
    priority: Literal["weighted", "cost", "direct"] = "weighted"
    """Or meet one goal as well as can be before looking at the other."""
    budget: float | None = Field(default=None, ge=0)
    """Unlike the goal, never exceeded."""
    max_trains: int | None = Field(default=None, ge=0)
    """For the links that have no limit of their own."""
    max_headway_minutes: float | None = Field(default=None, ge=1)
    """Of any line that runs. By default an hour in a study that names its hours, and otherwise no limit."""
    turnaround_minutes: float = Field(default=0, ge=0)
    """Added to each run of a line whose hours come from its links."""
    candidates: list[Source] | None = None
    """Lines to add to the study's pool. By default, both kinds if it has none."""
    max_lines: int = Field(default=5_000, ge=1)
    """Of a generated pool."""
    today: dt.date | None = None
    """Another name for `date`."""
    frontier_points: int = Field(default=8, ge=2, le=1_000)

    @model_validator(mode="before")
    @classmethod
    def _as_long_as_its_hours(cls, values: Any) -> Any:
        if not (isinstance(values, dict) and "from" in values and "to" in values):
            return values
        hours = StudySettings.parse({key: values[key] for key in ("from", "to")})
        seconds = (hours.end or 0) - (hours.start or 0)
        if seconds <= 0:
            raise ValueError('`to` must be after `from`. Write 1 at night as "25:00"')
        return {"period_hours": seconds / 3600} | values

    @model_validator(mode="after")
    def _has_one_period(self) -> Self:
        if self.start is not None and self.end is not None:
            hours = (self.end - self.start) / 3600
            if not math.isclose(hours, self.period_hours, abs_tol=0.01):
                raise ValueError(f"`from` and `to` are {hours:g} hours apart, so leave out period_hours")
        if self.date and self.today and self.date != self.today:
            raise ValueError("`date` and `today` name different days. Keep one")
        return self

    @model_validator(mode="after")
    def _has_a_goal_to_share(self) -> Self:
        if self.deviations == "relative" and not self.cost_goal:
            raise ValueError("Relative deviations need a cost_goal above 0")
        return self

    @property
    def longest_headway(self) -> float | None:
        """In minutes."""
        return self.max_headway_minutes or (_USUAL_LONGEST_HEADWAY if self.has_hours else None)

    @property
    def least_runs(self) -> int:
        """Of a line that runs at all."""
        if self.longest_headway is None:
            return 1
        return math.ceil(round(60 * self.period_hours / self.longest_headway, 6))


class RunningLine(NamedTuple):
    name: str
    stops: Sequence[str]
    runs: float  # each way
    # A study by direction needs the rest. Its `stops` are places.
    route: str = ""
    kerbs: Sequence[str] = ()  # the stop that it calls at in each
    seconds: Sequence[float] = ()  # from leaving each to leaving the next


@dataclass(frozen=True)
class LineStudy:
    subgraph: Subgraph
    """With its demand. A link's `max_trains` is one of its measures."""
    fleet: pa.Table
    """type, capacity, trains, utilisation; and, to price lines, cost_per_hour and fixed_cost."""
    settings: LineSettings
    pool: pa.Table | None = None
    """line, from, to, via, via_back, type, hours, fixed_cost, cost_per_run. With none, one is generated."""
    today: Sequence[RunningLine] = ()
    by_direction: bool = False
    """Links and pairs have a direction, and the links are those that `today` runs."""
    baseline: Baseline | None = None

    @property
    def sources(self) -> Sequence[Source]:
        """Of the candidates that are not in `pool`."""
        if self.settings.candidates is not None:
            return self.settings.candidates
        return ("today", "shortest") if self.pool is None else ()

    @property
    def vehicle(self) -> str:
        return vehicle_of(self.subgraph.links["mode"].unique().to_pylist())
