"""Plans compared on the same draws of the uncertain figures, since their own objectives do not compare."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from planning.solving.model import Floats, Indices
from planning.stations.sites import Sites
from planning.stations.study import StationSettings

_BATCH = 100


def compare(sites: Sites, settings: StationSettings, plans: Mapping[str, Indices]) -> dict[str, Any]:
    """Each figure is drawn on its own, with its trapezoid as the density."""
    random = np.random.default_rng(settings.seed)
    seconds = np.zeros((len(plans), len(sites.zones)))
    is_open = np.zeros((len(plans), len(sites.candidates)))
    for row, opened in enumerate(plans.values()):
        used = sites.best_access(opened)
        seconds[row, sites.access.zone[used]] = sites.access.seconds[used]
        is_open[row, opened] = 1
    zones = seconds.any(axis=0)
    stations = is_open.any(axis=0)

    batches = []
    for done in range(0, settings.realisations, _BATCH):
        count = min(_BATCH, settings.realisations - done)
        trips = draw(random, sites.trips[zones], count)
        dwell = draw(random, sites.dwell[stations], count)
        through = draw(random, sites.through[stations], count)
        batches.append(trips @ seconds[:, zones].T - (dwell * through) @ is_open[:, stations].T)
    savings = np.concatenate(batches).T
    limits = draw(random, np.array([settings.max_stations]), settings.realisations)
    return {
        name: {
            "stations": [sites.candidates[site]["id"] for site in opened],
            "meanSaving": float(saving.mean()),
            "standardDeviation": float(saving.std()),
            "fifthPercentile": float(np.percentile(saving, 5)),
            "shareOverLimit": float((len(opened) > limits + 1e-9).mean()),
        }
        for (name, opened), saving in zip(plans.items(), savings, strict=True)
    }


def draw(random: np.random.Generator, fuzzy: Floats, count: int) -> Floats:
    """(count, numbers), by inverting each trapezoid's distribution."""
    least, low, high, most = fuzzy.T
    rise = (low - least) / 2  # an area, under a height of 1
    fall = (most - high) / 2
    total = rise + (high - low) + fall
    area = random.random((count, len(fuzzy))) * total
    rising = least + np.sqrt(2 * area * (low - least))
    falling = most - np.sqrt(2 * (total - area) * (most - high))
    return np.asarray(np.select([area < rise, area > total - fall], [rising, falling], low + area - rise))
