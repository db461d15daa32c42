"""A good plan and a bound on the best one, in a second or two at any size, by Lagrangian relaxation.

Each zone is paid a price instead of being held to one station. Every candidate can then be valued alone,
and the best of them bound every real plan. Subgradient steps move the prices until few zones count twice.
"""

from typing import NamedTuple

import numpy as np

from planning.solving.model import Floats, Indices
from planning.stations.model import overrun_rate, stakes, station_limit
from planning.stations.sites import Sites
from planning.stations.study import StationSettings

_STEPS = 1_500
_PATIENCE = 25  # steps with no better bound, before the step size is halved


class Relaxed(NamedTuple):
    opened: Indices
    value: float
    bound: float


def relax(sites: Sites, settings: StationSettings) -> Relaxed:
    zone, site, seconds = sites.access
    people, delay = stakes(sites, settings)
    gains = people[zone] * seconds
    limit = min(station_limit(settings), len(delay))
    charges = overrun_rate(settings) * np.clip(
        np.arange(1, limit + 1) - settings.max_stations[0], 0, 1
    )  # by rank

    def served(opened: Indices) -> Floats:
        best = np.zeros(len(people))
        usable = np.isin(site, opened, kind="table")
        np.maximum.at(best, zone[usable], gains[usable])
        return best

    def profits(prices: Floats) -> Floats:
        return np.bincount(site, np.maximum(gains - prices[zone], 0), len(delay)) - delay

    def value(opened: Indices) -> float:
        return float(served(opened).sum() - delay[opened].sum() - charges[: len(opened)].sum())

    best = np.zeros(0, np.int64)
    for rank in range(limit):  # greedily, for a first plan and first prices
        added = profits(served(best))
        if added.max() <= charges[rank]:
            break
        best = np.append(best, added.argmax())
    prices = served(best)
    best_value = value(best)
    bound = np.inf
    pace = 1.0
    stale = 0
    for _ in range(_STEPS):
        alone = profits(prices)
        ranked = np.argsort(-alone)[:limit]
        opened = ranked[alone[ranked] > charges]
        relaxed = float(prices.sum() + alone[opened].sum() - charges[: len(opened)].sum())
        bound, stale = (relaxed, 0) if relaxed < bound else (bound, stale + 1)
        if (worth := value(opened)) > best_value:
            best = opened
            best_value = worth
        excess = (
            np.bincount(zone, np.isin(site, opened, kind="table") & (gains > prices[zone]), len(people)) - 1
        )
        excess[(prices <= 0) & (excess < 0)] = 0
        pace, stale = (pace / 2, 0) if stale == _PATIENCE else (pace, stale)
        if not excess.any() or pace < 1e-3 or bound - best_value <= settings.gap * abs(bound):
            break
        prices = np.maximum(prices + pace * (relaxed - best_value) / (excess @ excess) * excess, 0)
    return Relaxed(np.sort(best), best_value, max(bound, best_value))
