"""A route that goes faster or slower. Its runs leave when they do today."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from graph import Network
from planning.drafts.draft import Draft
from planning.drafts.today import Today, length_of
from planning.inputs.ground import Row
from planning.inputs.settings import Section, StudyError
from planning.scenarios.new_lines import Kmh

FACTORS = (0.1, 10)


class NewSpeed(Section):
    route: str
    factor: float | None = Field(default=None, ge=FACTORS[0], le=FACTORS[1])
    """1.25 is a quarter faster."""
    kmh: Kmh | None = None
    """The mean over all its runs, with their stops."""

    @model_validator(mode="after")
    def _one_of_them(self) -> Self:
        if (self.factor is None) == (self.kmh is None):
            raise ValueError("Give either factor or kmh")
        return self


def change_speed(draft: Draft, route_id: str, speed: NewSpeed) -> None:
    pattern_ids = draft.column("patterns", "id", route_id=[route_id])
    if not draft.column("trips", "id", pattern_id=pattern_ids):
        raise StudyError(f"Route {route_id!r} has no trips that run.")
    factor = speed.factor or _factor_for(draft, route_id, speed.kmh or 0)
    trips = draft.remove("trips", pattern_id=pattern_ids)
    for trip in trips:
        start = trip["departures"][0]
        for column in ("arrivals", "departures"):
            times = np.array(trip[column])
            trip[column] = np.where(times > start, start + np.round((times - start) / factor), times).astype(
                int
            )
    if factor < 1:
        part_from_blocks(draft, route_id, trips)
    draft.add("trips", trips)


def part_from_blocks(draft: Draft, route_id: str, trips: list[Row]) -> None:
    """Trips that take longer, or end elsewhere, may no longer meet the next of their vehicle."""
    trip_ids = [trip["id"] for trip in trips]
    rules = draft.remove("transfers", from_trip_id=trip_ids) + draft.remove("transfers", to_trip_id=trip_ids)
    if rules or any(trip["block"] for trip in trips):
        draft.warnings.append(
            f"Route {route_id}: the changed trips leave their blocks, and transfer rules that name them go, "
            "so nobody stays seated from one to the next."
        )
    for trip in trips:
        trip["block"] = None


def _factor_for(draft: Draft, route_id: str, kmh: float) -> float:
    today = Today(Network(draft.tables))
    route = draft["routes"]["id"].to_pylist().index(route_id)
    metres = 0.0
    seconds = 0.0
    for pattern in np.unique(today.call_pattern[today.call_route == route]).tolist():
        first = today.offsets[pattern]
        last = today.offsets[pattern + 1] - 1
        metres += today.call_runs[first] * length_of(today.path(first, last))
        seconds += today.call_runs[first] * (today.leaves[last] - today.leaves[first])
    if not (metres > 0 and seconds > 0):
        raise StudyError(
            f"Route {route_id!r} has no length or no time to take its speed from. Give a factor."
        )
    now = metres / seconds * 3.6
    if not FACTORS[0] <= kmh / now <= FACTORS[1]:
        raise StudyError(
            f"Route {route_id!r} runs at {now:.1f} km/h, and {kmh:g} is over ten times off that."
        )
    return kmh / now
