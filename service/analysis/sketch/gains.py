"""Who gains and loses between two assignments of the same demand."""

from typing import Any

import numpy as np

from graph import Network
from graph.model.columns import totals
from graph.model.places import group_places
from graph.support.jit import Flags, Floats, Ints
from planning.riders.assignment import Assignment
from planning.riders.demand import Demand
from service.analysis.geojson import collection, feature, point_of

NOTICED = 30  # seconds, as in a comparison
_ON_THE_MAP = ("gain", "lose", "cutOff", "newlyConnected")


def gains(network: Network, before: Assignment, after: Assignment) -> dict[str, Any]:
    """Minutes are over the trips that both serve."""
    trips = before.demand.trips
    was_served = np.isfinite(before.seconds)
    is_served = np.isfinite(after.seconds)
    both = was_served & is_served
    saved = np.zeros(len(trips))
    saved[both] = before.seconds[both] - after.seconds[both]
    kinds = {
        "gain": saved >= NOTICED,
        "lose": saved <= -NOTICED,
        "unchanged": both & (np.abs(saved) < NOTICED),
        "cutOff": was_served & ~is_served,
        "newlyConnected": is_served & ~was_served,
        "neverConnected": ~was_served & ~is_served,
    }
    minutes = trips * saved / 60
    return {
        "minutesSaved": float(minutes.sum()),
        "minutesSavedPerTrip": float(minutes.sum() / trips[both].sum()) if both.any() else None,
        "shares": {kind: float(trips[pairs].sum() / trips.sum()) for kind, pairs in kinds.items()},
        "places": _places(network, before.demand, minutes, both, kinds),
    }


def _places(
    network: Network, demand: Demand, minutes: Floats, both: Flags, kinds: dict[str, Flags]
) -> dict[str, Any]:
    """Those where some trip changes. A trip counts at both its ends."""
    rows, place_of_end = np.unique(_rows_of_places(network, demand), return_inverse=True)

    def by_place(amounts: Floats) -> Floats:
        leaving = totals(place_of_end[demand.origins], amounts, len(rows))
        return leaving + totals(place_of_end[demand.targets], amounts, len(rows))

    trips = by_place(demand.trips)
    saved = by_place(minutes)
    compared = by_place(demand.trips * both)
    shares = {kind: by_place(demand.trips * kinds[kind]) / trips for kind in _ON_THE_MAP}
    changed = np.flatnonzero(sum(shares.values()))

    features = []
    for place, row in zip(changed, network[demand.between].take(rows[changed]).to_pylist(), strict=True):
        properties = {
            "id": row["id"],
            "name": row.get("name"),
            "trips": float(trips[place]),
            "minutesSaved": float(saved[place]),
            "minutesSavedPerTrip": float(saved[place] / compared[place]) if compared[place] else None,
        }
        properties |= {kind: float(share[place]) for kind, share in shares.items()}
        features.append(feature(point_of(row), properties))
    return collection(features)


def _rows_of_places(network: Network, demand: Demand) -> Ints:
    """By end: its zone, or the main stop of its place."""
    rows = demand.rows_in(network)
    if demand.between == "zones":
        return rows
    places = group_places(network["stops"])
    return places.main_stop[places.of_stop[rows]]
