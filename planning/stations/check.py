"""A siting against its study."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from planning.solving.checking import require, require_at_most, require_equal
from planning.stations.sites import Sites
from planning.stations.study import StationStudy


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
    confidence = 0.5 if settings.confidence == "auto" else settings.confidence
    limit = (low + high) / 2 if settings.model == "crisp" else (1 - confidence) * low + confidence * least
    require_at_most(len(opened), limit, "The number of stations")

    homes = sites.ground.points(sites.zones)

    def nearest(places: list[dict[str, Any]], otherwise: float) -> np.ndarray:
        metres = np.full(len(homes), otherwise)
        for point in sites.ground.points(places):
            metres = np.minimum(metres, sites.ground.metres(homes, point))
        return metres

    before = nearest(sites.existing, np.inf if sites.existing else settings.fallback_distance_m or 0)
    after = nearest([sites.candidates[row] for row in opened], np.inf)
    within = after <= settings.radius_m
    saved = np.where(within, np.maximum(before - after, 0), 0) * 3.6 / settings.access_speed_kmh
    people = sites.population
    dwell = sites.dwell[opened]
    through = sites.through[opened]
    figures = {
        "expectedSaving": people.mean(axis=1) @ saved - dwell.mean(axis=1) @ through.mean(axis=1),
        "worstSaving": people[:, 0] @ saved - dwell[:, 3] @ through[:, 3],
        "newlyCovered": people.mean(axis=1) @ (within & (before > settings.radius_m)),
    }
    if settings.model == "crisp":
        figures["objective"] = people[:, 1:3].mean(axis=1) @ saved - dwell[:, 1:3].mean(axis=1) @ through[
            :, 1:3
        ].mean(axis=1)
    else:
        penalty = (
            (settings.overrun_penalty or 0) * max(0, len(opened) - least) * (settings.confidence == "auto")
        )
        figures["objective"] = (
            (1 - settings.robustness) * figures["expectedSaving"]
            + settings.robustness * figures["worstSaving"]
            - penalty
        )
    for field, value in figures.items():
        require_equal(result[field], float(value), field)
