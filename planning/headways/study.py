"""What a choice of headways is made from. Every duration is in seconds."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AliasChoices, Field, model_validator

from graph.support.jit import Floats
from planning.drafts.choices import Clock, Headway
from planning.inputs.settings import StudySettings
from planning.riders.baseline import Baseline

MAX_PERIODS = 48
_PRINTABLE = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 7.5, 8, 9, 10, 12, 15, 20, 24, 30, 40, 45, 60, 90, 120]

Percent = Annotated[float, Field(ge=0, le=10_000)]


class HeadwaySettings(StudySettings):
    min_headway: Headway
    max_headway: Headway
    periods: list[Clock] = Field(default_factory=list, max_length=MAX_PERIODS + 1)
    """The start of each, and then closing time; as seconds of the day."""
    capacity: int | None = Field(default=None, ge=1, le=100_000)
    current_headways: list[Annotated[float, Field(ge=10, le=86_400)]] | None = None
    dwell_seconds: float = Field(default=0, ge=0, le=3_600)
    """At the stations that have none of their own."""
    made_up_riders_per_hour: list[Annotated[float, Field(ge=0)]] | None = None
    """In place of demand: by period, spread evenly over all pairs of stations."""
    assign: bool | None = None
    """Whether the demand is a whole timetable's, to be shared among its routes; by default, by its stops."""
    total_demand: float | None = Field(default=None, gt=0)
    """Scales the demand to so many trips from opening to closing."""
    warm_up: bool = True
    """The line runs before and after the periods. Without it, it opens empty and closes on who is left."""
    note: str = Field(default="", max_length=2_000)
    """Shown at the top of the report, to say where the figures come from."""

    fill_percent: tuple[Percent, Percent] = (40, 60)
    max_travel_time: float | None = Field(default=None, gt=0)
    """By default, the least whole second that can be met."""
    criterion: Literal["determinant", "trace"] = "determinant"
    printable: bool = False
    """Choose only among `printable_minutes`. Otherwise the best of those is offered beside the plan."""
    printable_minutes: list[Annotated[float, Field(gt=0, le=1_440)]] = Field(default=_PRINTABLE, min_length=1)
    cost_per_vehicle_hour: float | None = Field(default=None, ge=0)
    trains: int | None = Field(default=None, ge=1, validation_alias=AliasChoices("trains", "vehicles"))
    turnaround_seconds: float = Field(default=0, ge=0, le=86_400)
    """At each terminal."""
    cycle_seconds: float | None = Field(default=None, gt=0)
    """There and back, with the turnarounds; by default, worked out from the line."""

    replicates: int = Field(default=30, ge=3, le=100_000)
    refits: int = Field(default=3, ge=0, le=10)
    """The most times to fit again around an optimum that its confirmation misses."""
    frontier_points: int = Field(default=9, ge=2, le=100)

    @model_validator(mode="before")
    @classmethod
    def _hours_are_one_period(cls, values: Any) -> Any:
        if isinstance(values, dict) and "periods" not in values and {"from", "to"} <= values.keys():
            return values | {"periods": [values["from"], values["to"]]}
        return values

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min_headway + 2 > self.max_headway:
            raise ValueError("max_headway must be at least 2 seconds above min_headway")
        if self.fill_percent[0] >= self.fill_percent[1]:
            raise ValueError("fill_percent must be a band, like [40, 60]")
        if len(self.periods) == 1 or any(start >= end for start, end in pairwise(self.periods)):
            raise ValueError('periods must rise from opening to closing. Write 1 at night as "25:00"')
        if self.has_hours and [self.start, self.end] != self.periods[:1] + self.periods[-1:]:
            raise ValueError("Give periods, or else both `from` and `to` for a single period")
        return self


class Timings(NamedTuple):
    """Each row is one direction, in the order of its own travel."""

    run: Floats  # from each station to the next
    dwell: Floats  # at each station; those of the terminals are not used


class Today(NamedTuple):
    """How a stored timetable runs the line within the study's hours."""

    day: dt.date
    is_one_way: bool
    share_on_other_patterns: float  # of its runs: branches and short turns


@dataclass(frozen=True)
class TwoWayLine:
    stops: Sequence[dict[str, Any]]
    """In order: id, name, and any coordinates."""
    timings: Timings
    route_id: str | None = None
    """In the stored network that it comes from."""
    todays_headways: Sequence[float] | None = None
    today: Today | None = None
    name: str | None = None
    mode: str | None = None


class Runs(NamedTuple):
    """Days that were measured or simulated."""

    headways: Floats  # by day and period
    responses: Floats  # by day: the mean travel time, and the fill in percent


@dataclass(frozen=True)
class HeadwayStudy:
    settings: HeadwaySettings
    line: TwoWayLine | None = None
    demand: Floats | None = field(default=None, compare=False)
    """Passengers, by period, origin and destination."""
    runs: Runs | None = None
    """With these, nothing is simulated."""
    baseline: Baseline | None = field(default=None, compare=False)
    """Today, on a stored timetable. With no `demand`, the line's riders are assigned from it."""
    described_demand: dict[str, Any] | None = None
    """Of `demand`, if it is an estimate."""
