"""Thinning a large front to the choices that differ most."""

from datetime import datetime

import numpy as np

from graph.support.jit import Floats
from routing.api.answer import Itinerary, Plan


def thin(plan: Plan, count: int | None) -> None:
    """The tagged journeys stay, even if they are more than `count`. The order is kept."""
    itineraries = plan["itineraries"]
    if count is None or len(itineraries) <= count:
        return
    points = _points(itineraries)
    routes = [{leg.get("routeId") for leg in each["legs"]} for each in itineraries]

    def distances(chosen: int) -> Floats:
        shared = [len(each & routes[chosen]) / len(each | routes[chosen]) for each in routes]
        return np.asarray(np.abs(points - points[chosen]).sum(axis=1) + 1 - shared)

    kept = [index for index, each in enumerate(itineraries) if each["tags"]]
    nearest = np.min([distances(index) for index in kept], axis=0)
    while len(kept) < count:
        nearest[kept] = -1
        kept.append(int(nearest.argmax()))
        nearest = np.minimum(nearest, distances(kept[-1]))
    plan["itineraries"] = [itineraries[index] for index in sorted(kept)]
    if len(kept) < len(itineraries):
        plan["omitted"] = len(itineraries) - len(kept)


def _points(itineraries: list[Itinerary]) -> Floats:
    """Each measure runs from 0 to 1 over the front. No price counts as the dearest."""
    dearest = max((each["fare"]["amount"] for each in itineraries if each["fare"]), default=0)
    points = np.array(
        [
            [
                datetime.fromisoformat(each["startTime"]).timestamp() if "startTime" in each else 0,
                each["duration"],
                each["fare"]["amount"] if each["fare"] else dearest,
                each["transfers"],
                *each.get("totals", {}).values(),
            ]
            for each in itineraries
        ],
        float,
    )
    spans = np.ptp(points, axis=0)
    return np.asarray((points - points.min(axis=0)) / np.where(spans > 0, spans, 1))
