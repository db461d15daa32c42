"""A siting against its study."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from graph.support.jit import Floats
from planning.inputs.ground import Row
from planning.solving.checking import require, require_at_most, require_equal
from planning.stations.sites import Sites
from planning.stations.streets import DETOUR
from planning.stations.study import StationSettings, StationStudy


def check_stations(study: StationStudy, result: Mapping[str, Any], sites: Sites | None = None) -> None:
    """Raise CheckError unless the limit holds and the figures are what the stations come to."""
    sites = sites or Sites(study)
    settings = study.settings
    rows = {site["id"]: row for row, site in enumerate(sites.candidates)}
    require(
        len(set(result["stations"]) & rows.keys()) == len(result["stations"]),
        "A station is no candidate, or is listed twice",
    )
    opened = [rows[name] for name in result["stations"]]

    least, low, high, _ = settings.max_stations
    if settings.model == "crisp":
        limit = (low + high) / 2
    else:
        confidence = 0.5 if settings.confidence == "auto" else settings.confidence
        limit = (1 - confidence) * low + confidence * least
    require_at_most(len(opened), limit, "The number of stations")

    for field, value in _figures(sites, settings, opened).items():
        require_equal(result[field], float(value), field)


def _figures(sites: Sites, settings: StationSettings, opened: list[int]) -> dict[str, Any]:
    if sites.existing:
        before = _metres_today(sites)
    else:
        before = np.full(len(sites.zones), settings.fallback_distance_m or 0)
    after = _metres_to_new(sites, [sites.candidates[row] for row in opened], settings.radius_m)
    within = after <= settings.radius_m
    saved = np.where(within, np.maximum(before - after, 0), 0) * 3.6 / settings.access_speed_kmh

    people = sites.population
    trips = sites.rates.per_resident * people + sites.rates.per_job * sites.jobs[:, None]
    dwell = sites.dwell[opened]
    through = sites.through[opened]
    expected = trips.mean(axis=1) @ saved - dwell.mean(axis=1) @ through.mean(axis=1)
    worst = trips[:, 0] @ saved - dwell[:, 3] @ through[:, 3]
    if settings.model == "crisp":
        delay = dwell[:, 1:3].mean(axis=1) @ through[:, 1:3].mean(axis=1)
        objective = trips[:, 1:3].mean(axis=1) @ saved - delay
    else:
        objective = (1 - settings.robustness) * expected + settings.robustness * worst
        if settings.confidence == "auto":
            objective -= (settings.overrun_penalty or 0) * max(0, len(opened) - settings.max_stations[0])
    if settings.value_of_time:
        objective -= 3600 * sites.cost[opened].sum() / settings.value_of_time
    return {
        "expectedSaving": expected,
        "worstSaving": worst,
        "newlyCovered": people.mean(axis=1)[within & (before > settings.radius_m)].sum(),
        "objective": objective,
    }


def _metres_today(sites: Sites) -> Floats:
    straight = _metres_to_nearest(sites, sites.existing)
    if sites.streets is None:
        return straight
    walked = sites.streets.to_nearest(sites.ground.points(sites.existing))
    return np.where(np.isinf(walked), straight * DETOUR, walked)


def _metres_to_new(sites: Sites, places: list[Row], radius: float) -> Floats:
    """Beyond the radius it may be infinite."""
    if sites.streets is None or not places:
        return _metres_to_nearest(sites, places)
    metres = np.full(len(sites.zones), np.inf)
    zones, _, walked = sites.streets.within(sites.ground.points(places), radius)
    np.minimum.at(metres, zones, walked)
    return metres


def _metres_to_nearest(sites: Sites, places: list[Row]) -> Floats:
    """In a straight line from each zone; infinite if there is no place."""
    homes = sites.ground.points(sites.zones)
    metres = np.full(len(homes), np.inf)
    for point in sites.ground.points(places):
        metres = np.minimum(metres, sites.ground.metres(homes, point))
    return metres
