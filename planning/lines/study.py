"""What a line plan is made from."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple, Self

import pyarrow as pa
from pydantic import Field, model_validator

from graph import Subgraph
from planning.inputs.settings import StudySettings


class LineSettings(StudySettings):
    period_hours: float = Field(gt=0)
    """The period that the demand, the runs and the links' limits are all for."""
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
    turnaround_minutes: float = Field(default=0, ge=0)
    """Added to each run of a line whose hours come from its links."""
    max_lines: int = Field(default=5_000, ge=1)
    """Of a generated pool."""
    today: date | None = None
    """The day of a stored timetable to set beside the plan; by default its busiest."""
    frontier_points: int = Field(default=8, ge=2, le=1_000)

    @model_validator(mode="after")
    def _has_a_goal_to_share(self) -> Self:
        if self.deviations == "relative" and not self.cost_goal:
            raise ValueError("Relative deviations need a cost_goal above 0")
        return self


class RunningLine(NamedTuple):
    name: str
    stops: Sequence[str]
    runs: float  # each way


@dataclass(frozen=True)
class LineStudy:
    subgraph: Subgraph
    """With its demand. A link's `max_trains` is one of its measures."""
    fleet: pa.Table
    """type, capacity, trains, utilisation; and, to price lines, cost_per_hour and fixed_cost."""
    settings: LineSettings
    pool: pa.Table | None = None
    """line, from, to, type, hours, fixed_cost, cost_per_run. With none, one is generated."""
    today: Sequence[RunningLine] = ()
