"""A good plan and a bound on the best one, in a second or two at any size, by Lagrangian relaxation.

Each zone is paid a price instead of being held to one station. Every candidate can then be valued alone,
and the best of them bound every real plan. Subgradient steps move the prices until few zones count twice.
"""

from typing import NamedTuple

import numpy as np

from planning.solving.model import Floats, Indices
from planning.solving.rounding import NOISE, ascending, exceeds, first_highest
from planning.stations.model import objective_weights, overrun_rate, station_limit
from planning.stations.sites import Sites
from planning.stations.study import StationSettings

_STEPS = 1_500
_PATIENCE = 25  # steps with no better bound, before the step size is halved


class Relaxed(NamedTuple):
    opened: Indices
    value: float
    bound: float


def relax(sites: Sites, settings: StationSettings) -> Relaxed:
    """The best plan that the steps meet, and the least bound. Of candidates that tie, the first is taken."""
    relaxation = _Relaxation(sites, settings)
    best = relaxation.greedy_plan()
    best_value = relaxation.value(best)
    prices = relaxation.served(best)
    bound = np.inf
    step_size = 1.0
    stale = 0
    for _ in range(_STEPS):
        opened, relaxed = relaxation.solve(prices)
        if exceeds(bound, relaxed):
            stale = 0
        else:
            stale += 1
        if stale == _PATIENCE:
            step_size /= 2
            stale = 0

        bound = min(bound, relaxed)
        value = relaxation.value(opened)
        if exceeds(value, best_value):
            best = opened
            best_value = value

        excess = relaxation.subgradient(opened, prices)
        is_close = not exceeds(bound, best_value + settings.gap * abs(bound))
        if is_close or not excess.any() or step_size < 1e-3:
            break
        prices = np.maximum(prices + step_size * (relaxed - best_value) / (excess @ excess) * excess, 0)
    return Relaxed(np.sort(best), best_value, max(bound, best_value))


class _Relaxation:
    def __init__(self, sites: Sites, settings: StationSettings) -> None:
        self._zone, self._site, seconds = sites.access
        trips, self._site_charge = objective_weights(sites, settings)
        self._zones = len(trips)
        self._gains = trips[self._zone] * seconds
        self._clear_gains = self._gains * (1 - NOISE)  # above a price only if they do not tie with it

        limit = min(station_limit(settings), len(self._site_charge))
        overruns = np.clip(np.arange(1, limit + 1) - settings.max_stations[0], 0, 1)
        self._charges = overrun_rate(settings) * overruns  # for the first station, the second, and so on

    def greedy_plan(self) -> Indices:
        opened = np.zeros(0, np.int64)
        for charge in self._charges:
            profits = self._profits(self.served(opened))
            if not exceeds(profits.max(), charge):
                break
            opened = np.append(opened, first_highest(profits))
        return opened

    def solve(self, prices: Floats) -> tuple[Indices, float]:
        """The candidates that pay at these prices, and the bound that they give."""
        profits = self._profits(prices)
        ranked = ascending(-profits)[: len(self._charges)]
        opened = ranked[profits[ranked] > self._charges + NOISE * np.maximum(1, self._charges)]
        return opened, float(prices.sum() + profits[opened].sum() - self._charges[: len(opened)].sum())

    def subgradient(self, opened: Indices, prices: Floats) -> Indices:
        """By zone, how many more stations than one count it."""
        is_counted = np.isin(self._site, opened, kind="table") & (self._clear_gains > prices[self._zone])
        excess = np.bincount(self._zone, is_counted, self._zones) - 1
        excess[(prices <= 0) & (excess < 0)] = 0
        return excess

    def served(self, opened: Indices) -> Floats:
        """By zone, what it gains from the best of these stations."""
        best = np.zeros(self._zones)
        usable = np.isin(self._site, opened, kind="table")
        np.maximum.at(best, self._zone[usable], self._gains[usable])
        return best

    def value(self, opened: Indices) -> float:
        saving = self.served(opened).sum() - self._site_charge[opened].sum()
        return float(saving - self._charges[: len(opened)].sum())

    def _profits(self, prices: Floats) -> Floats:
        """By candidate, what it alone would earn after paying its zones their prices."""
        earned = np.maximum(self._gains - prices[self._zone], 0)
        return np.asarray(np.bincount(self._site, earned, len(self._site_charge)) - self._site_charge, float)
