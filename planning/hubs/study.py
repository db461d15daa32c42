"""What a hub-and-spoke design is made from. Money and demand are both for the whole planning horizon."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, Self

import pyarrow as pa
from pydantic import Field, model_validator

from graph import Subgraph
from planning.inputs.settings import Section, StudySettings
from planning.riders.baseline import Baseline

Amount = Annotated[float, Field(ge=0, le=1e18)]
Share = Annotated[float, Field(ge=0, le=1)]


class Tier(Section):
    """What hub lines, or spoke lines, are like."""

    lines: int = Field(ge=0, le=100)
    max_stations: int = Field(ge=1, le=200)
    """On one line. A spoke line's hub does not count."""
    station_cost: Amount
    track_cost_per_km: Amount
    speed_kmh: float = Field(gt=0)
    capacity: float = Field(default=1e18, gt=0, le=1e18)
    """Passengers on an edge, both directions together."""
    access_hours: Amount = 0
    egress_hours: Amount = 0


class HubTier(Tier):
    max_stations: int = Field(ge=2, le=200)
    lines_per_edge: int = Field(default=1, ge=1)


class Sweep(Section):
    """Values to plan for again, one setting at a time."""

    hub_discount: list[Share] = Field(default_factory=list, max_length=50)
    revenue_per_km: list[Amount] = Field(default_factory=list, max_length=50)


class HubSettings(StudySettings):
    revenue_per_km: Amount
    """From each passenger, on the straight line from origin to destination."""
    cost_per_km: Amount
    """For each passenger on a spoke edge."""
    hub_discount: Share = 1
    """A hub edge costs this share of that."""
    value_of_time: Amount = 0
    transfer_hours: Amount = 0
    discount_rate: float = Field(default=0, ge=0, lt=1)
    """A year, like 0.04. Building is paid for at once, and all else at the end of each year."""
    years: int = Field(default=30, ge=1, le=200)
    """Of the planning horizon, over which the demand is evenly spread."""
    min_line_km: Amount = 0
    max_line_km: float = Field(default=1e9, gt=0)
    hub: HubTier
    spoke: Tier

    track: Literal["links", "anywhere"] = "links"
    """Where track may be laid, if the study has links."""
    existing_track: bool | list[str] = False
    """Which links are built already: all, or those of some modes and lines."""
    replaces: bool | list[str] = False
    """The stored routes that the scenario takes away: all that are studied, or some modes and lines."""
    headway_minutes: float | None = Field(default=None, ge=0.5, le=1_440)
    """Of the scenario's lines. The model has no waiting but `access_hours`."""
    total_demand: float | None = Field(default=None, gt=0, le=1e15)
    """Scale the demand so that this many passengers are expected."""
    scenarios: int | None = Field(default=None, ge=1, le=1_000)
    """Sample this many around the study's one matrix."""
    demand_spread: float = Field(default=0.3, ge=0, le=3)
    """The coefficient of variation of a pair's sampled demand."""

    method: Literal["auto", "exact", "milp", "search"] = "auto"
    effort: float = Field(default=1, gt=0, le=1e4)
    """Multiplies the search's number of moves."""
    sweep: Sweep = Sweep()
    frontier_points: int = Field(default=9, ge=2, le=1_000)

    @model_validator(mode="after")
    def _lengths_in_order(self) -> Self:
        if self.min_line_km > self.max_line_km:
            raise ValueError("min_line_km is above max_line_km, so no line could be built")
        return self

    @property
    def present_share(self) -> float:
        """What an amount that is evenly spread over the horizon is worth now, as a share of it."""
        return sum((1 + self.discount_rate) ** -year for year in range(1, self.years + 1)) / self.years


class DemandScenario(NamedTuple):
    name: str
    probability: float
    demand: pa.Table
    """from_stop_id, to_stop_id and passengers."""


@dataclass(frozen=True)
class HubStudy:
    subgraph: Subgraph
    """Its stops are the candidate stations, and any links the candidate track."""
    settings: HubSettings
    scenarios: Sequence[DemandScenario] = ()
    """With none, the subgraph's demand is the only one."""
    existing: Sequence[tuple[str, str]] = ()
    """Pairs of stops with track between them, besides those that `existing_track` picks."""
    baseline: Baseline | None = None
