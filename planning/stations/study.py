"""What a siting is made from. A fuzzy number is four values: least, two most likely, and greatest."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

import pyarrow as pa
from pydantic import BeforeValidator, Field

from graph import Network, Subgraph
from graph.support.fuzzy import trapezoid
from planning.inputs.settings import StudySettings
from planning.riders.baseline import Baseline


def _fuzzy(value: Any) -> Any:
    values = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(each, int | float) for each in values):
        raise ValueError("Give a number, or a list of three or four")
    return trapezoid(values)


def _confidence(value: Any) -> Any:
    if value != "auto" and not (isinstance(value, int | float) and 0.5 <= value <= 1):
        raise ValueError('Give a number from 0.5 to 1, or "auto"')
    return value


Fuzzy = Annotated[tuple[float, float, float, float], BeforeValidator(_fuzzy)]


class StationSettings(StudySettings):
    max_stations: Fuzzy
    model: Literal["robust", "crisp"] = "robust"
    """Crisp takes every figure at its most likely value."""
    radius_m: float = Field(default=800, gt=0)
    access_speed_kmh: float = Field(default=4.5, gt=0)
    fallback_distance_m: float | None = Field(default=None, gt=0)
    """How far people are taken to go now, where there is no existing station."""
    robustness: float = Field(default=0.5, ge=0, le=1)
    confidence: Annotated[float | Literal["auto"], BeforeValidator(_confidence)] = 0.5
    overrun_penalty: float | None = Field(default=None, ge=0)
    """With confidence = "auto": the passenger-seconds that each station beyond the surest limit must earn."""
    candidate_spacing_m: float | None = Field(default=None, ge=10)
    """With no table of candidates, they are spaced along the links."""
    dwell_seconds: Fuzzy | None = None
    """For the candidates that do not have their own."""
    through_riders: Fuzzy | None = None
    """On a stored timetable, by default those whom the assignment takes past each candidate."""
    trips_per_resident: float | None = Field(default=None, ge=0, le=1e6)
    trips_per_job: float | None = Field(default=None, ge=0, le=1e6)
    """With neither, a stored timetable gives both. Any other study counts each resident as one trip."""
    total_demand: float | None = Field(default=None, gt=0)
    """Scales a stored timetable's demand to so many trips in the period."""
    station_cost: float = Field(default=0, ge=0, le=1e15)
    """For the candidates that do not have their own; over the same time as the trips."""
    value_of_time: float | None = Field(default=None, gt=0)
    """Of a passenger-hour, in the money of `station_cost`."""
    realisations: int = Field(default=2_000, ge=0, le=100_000)
    """How many to compare the crisp and robust plans on; 0 for no comparison."""
    frontier_points: int = Field(default=40, ge=2, le=1_000)


@dataclass(frozen=True)
class StationStudy:
    zones: pa.Table
    """id, lat and lon or x and y, population as a list of four, and any jobs."""
    settings: StationSettings
    candidates: pa.Table | None = None
    """id, name, coordinates, and dwell_seconds and through_riders as lists of four or null; station_cost."""
    subgraph: Subgraph | None = None
    """Its stops are the existing stations."""
    baseline: Baseline | None = field(default=None, compare=False)
    """Today, on a stored timetable."""
    network: Network | None = field(default=None, compare=False)
    """The stored one, if any. People walk on its map, if it has one."""
