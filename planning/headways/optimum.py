"""Headways chosen on the surfaces, in whole seconds, by local search from many starts."""

import math
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from graph.support.jit import Floats, Longs
from planning.headways.experiment import Region
from planning.headways.study import HeadwaySettings
from planning.headways.surfaces import Surfaces, terms

Goal = Callable[[Floats], Floats]
"""To be minimised. It takes the values of all five surfaces, along the last axis."""

TIME, FILL, LOG_TIME_VARIANCE, LOG_FILL_VARIANCE, FISHER = range(5)
_DRAWS = 2_000
_STARTS = 6


class Limits(NamedTuple):
    least_fill: float = -1e9
    most_fill: float = 1e9
    most_time: float = 1e9

    def room(self, values: Floats) -> Floats:
        """Under each limit; negative where it is broken."""
        fill = values[..., FILL]
        time = values[..., TIME]
        return np.stack((fill - self.least_fill, self.most_fill - fill, self.most_time - time), axis=-1)


class Robust(NamedTuple):
    headways: Floats
    limits: Limits
    is_feasible: bool  # or else the headways only come as near to the limits as any


class Optimiser:
    def __init__(self, surfaces: Surfaces, allowed: Region, settings: HeadwaySettings) -> None:
        self._surfaces = surfaces
        self._allowed = allowed
        self._settings = settings
        self._coefficients = np.hstack((surfaces.means, surfaces.spreads))
        factors = len(allowed.low)
        # Optima are mostly on the faces, so many of the draws are pushed onto them.
        draws = np.clip(np.random.default_rng(settings.seed).uniform(-1.5, 1.5, (_DRAWS, factors)), -1, 1)
        self._draws = np.unique(
            allowed.headways(np.vstack((draws, -np.ones(factors), np.ones(factors)))).round(), axis=0
        )
        units = np.eye(factors)
        pairs = [
            units[first] + sign * units[second]
            for first, second in combinations(range(factors), 2)
            for sign in (1, -1)
        ]
        self._steps = np.vstack([*units, *pairs, *-units, *(-pair for pair in pairs)])

    def robust(self) -> Robust:
        """The least variable headways among those with the fill in its band and the least travel time."""
        settings = self._settings
        limits = Limits(*settings.fill_percent)
        quickest = self.quickest(limits)
        limits = limits._replace(most_time=settings.max_travel_time or math.ceil(self.values(quickest)[TIME]))
        if limits.room(self.values(quickest)).min() < 0:
            return Robust(quickest, limits, False)
        goal = _log_determinant if settings.criterion == "determinant" else self._relative_trace()
        return Robust(self.best(goal, limits, quickest), limits, True)

    def quickest(self, limits: Limits) -> Floats:
        return self.best(lambda values: values[..., TIME], limits)

    def most_desirable(self, shape: float) -> Floats:
        """By Derringer and Suich's method. `shape` bends only the travel time's desirability."""
        (least, most) = self._settings.fill_percent
        times = self.values(self._draws)[:, TIME]

        def undesirability(values: Floats) -> Floats:
            quick = (times.max() - values[..., TIME]) / (np.ptp(times) or 1)
            central = 1 - np.abs(2 * values[..., FILL] - least - most) / (most - least)
            return np.asarray(-shape * np.log(np.clip(quick, 1e-9, 1)) - np.log(np.maximum(central, 1e-9)))

        return self.best(undesirability, Limits(least, most))

    def values(self, headways: Floats) -> Floats:
        return terms(self._surfaces.region.coded(headways)) @ self._coefficients

    def best(self, goal: Goal, limits: Limits, *known: Floats) -> Floats:
        """Within the limits if any headways that it finds are, and otherwise as near to them as it can."""
        starts = [*known, *self._draws[self._ranked(goal, limits, self._draws)[:_STARTS]]]
        found = [*known, *(self._descend(goal, limits, start).round() for start in starts), starts[-1]]
        polished = np.array([self._polish(goal, limits, each) for each in np.unique(found, axis=0)])
        return np.asarray(polished[self._ranked(goal, limits, polished)[0]])

    def _ranked(self, goal: Goal, limits: Limits, points: Floats) -> Longs:
        values = self.values(points)
        return np.lexsort((goal(values), np.maximum(-limits.room(values), 0).sum(axis=-1)))

    def _descend(self, goal: Goal, limits: Limits, start: Floats) -> Floats:
        allowed = self._allowed
        usual = np.abs(self._surfaces.responses).mean(axis=0)[[FILL, FILL, TIME]] + 1e-9
        scale = np.ptp(goal(self.values(self._draws[:50]))) or 1
        binding = np.abs(limits) < 1e9
        found = minimize(
            lambda coded: goal(self.values(allowed.headways(coded))) / scale,
            (2 * start - allowed.low - allowed.high) / np.maximum(allowed.high - allowed.low, 1),
            method="SLSQP",
            bounds=[(-1, 1)] * len(start),
            constraints={
                "type": "ineq",
                "fun": lambda coded: (limits.room(self.values(allowed.headways(coded))) / usual)[binding],
            },
            options={"ftol": 1e-10},
        )
        return allowed.headways(np.clip(np.nan_to_num(found.x), -1, 1))

    def _polish(self, goal: Goal, limits: Limits, point: Floats) -> Floats:
        """Rounding may break a limit, so whole seconds are moved, in one period or two, while that helps."""
        for stride in (1, 16, 4, 1):
            while True:
                near = np.vstack((point, np.clip(point + stride * self._steps, *self._allowed)))
                best = near[self._ranked(goal, limits, near)[0]]
                if (best == point).all():
                    break
                point = best
        return point

    def _relative_trace(self) -> Goal:
        """Seconds and percent do not add up, so each variance is a share of its usual size."""
        logs = [LOG_TIME_VARIANCE, LOG_FILL_VARIANCE]
        usual = self.values(self._surfaces.points)[:, logs].mean(axis=0)
        return lambda values: np.log(np.exp(values[..., logs] - usual).sum(axis=-1))


def _log_determinant(values: Floats) -> Floats:
    unshared = -2 * np.log(np.cosh(values[..., FISHER]))  # log(1 - correlation²)
    return np.asarray(values[..., LOG_TIME_VARIANCE] + values[..., LOG_FILL_VARIANCE] + unshared)
