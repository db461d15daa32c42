"""Headways chosen on the surfaces, in whole seconds, by local search from many starts.

Goals that tie go to the least travel time, and then to the shorter headway in the first period that differs.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from graph.support.jit import Floats, Longs
from planning.headways.experiment import Region
from planning.headways.study import HeadwaySettings
from planning.headways.surfaces import Surfaces, terms
from planning.solving.rounding import NOISE, ascending, exceeds, round_up

Goal = Callable[[Floats], Floats]
"""To be minimised. It takes the values of all five surfaces, along the last axis."""

TIME, FILL, LOG_TIME_VARIANCE, LOG_FILL_VARIANCE, FISHER = range(5)
_DRAWS = 2_000
_STARTS = 6
_NO_LIMIT = 1e9


class Limits(NamedTuple):
    least_fill: float = -_NO_LIMIT
    most_fill: float = _NO_LIMIT
    most_time: float = _NO_LIMIT

    def room(self, values: Floats) -> Floats:
        """Under each limit; negative where it is broken."""
        fill = values[..., FILL]
        time = values[..., TIME]
        return np.stack((fill - self.least_fill, self.most_fill - fill, self.most_time - time), axis=-1)

    def breach(self, values: Floats) -> Floats:
        """By how much they are broken in all. A limit that is met but for noise is met."""
        room = self.room(values)
        return np.asarray(np.where(room < -NOISE, -room, 0).sum(axis=-1))


class Robust(NamedTuple):
    headways: Floats
    limits: Limits
    is_feasible: bool  # or else the headways only come as near to the limits as any


def printable_within(allowed: Region, settings: HeadwaySettings) -> list[Floats]:
    """By period: the headways that a timetable could print. A period may have none."""
    seconds = np.unique(np.round(np.array(settings.printable_minutes) * 60))
    return [seconds[(low <= seconds) & (seconds <= high)] for low, high in zip(*allowed, strict=True)]


class Optimiser:
    def __init__(self, surfaces: Surfaces, allowed: Region, settings: HeadwaySettings) -> None:
        self._surfaces = surfaces
        self._allowed = allowed
        self._settings = settings
        self._coefficients = np.hstack((surfaces.means, surfaces.spreads))
        self._draws = _random_headways(allowed, settings.seed)
        self._steps = _unit_steps(len(allowed.low))
        self._printable = printable_within(allowed, settings)

    def robust(self) -> Robust:
        """The least variable headways among those with the fill in its band and the least travel time."""
        settings = self._settings
        band = Limits(*settings.fill_percent)
        quickest = self.quickest(band)
        values = self.values(quickest)
        limits = band._replace(most_time=settings.max_travel_time or round_up(values[TIME]))
        if limits.breach(values) > 0:
            return Robust(quickest, limits, is_feasible=False)
        if not self._surfaces.is_spread_fitted:  # all headways are as steady as each other
            return Robust(quickest, limits, is_feasible=True)

        goal = _log_determinant if settings.criterion == "determinant" else self._relative_trace()
        return Robust(self.best(goal, limits, quickest), limits, is_feasible=True)

    def quickest(self, limits: Limits) -> Floats:
        return self.best(lambda values: values[..., TIME], limits)

    def fullest(self) -> Floats:
        return self.best(lambda values: -values[..., FILL], Limits())

    def most_desirable(self, shape: float) -> Floats:
        """By Derringer and Suich's method. `shape` bends only the travel time's desirability."""
        least, most = self._settings.fill_percent
        middle = (least + most) / 2
        times = self.values(self._draws)[:, TIME]

        def undesirability(values: Floats, edges: tuple[float, ...]) -> Floats:
            """The fill's desirability is 1 in the middle of its band, and falls to 0 at these edges."""
            quick = (times.max() - values[..., TIME]) / _scale_of(times)
            central = np.min([(values[..., FILL] - edge) / (middle - edge) for edge in edges], axis=0)
            return np.asarray(-shape * np.log(np.clip(quick, 1e-9, 1)) - np.log(np.maximum(central, 1e-9)))

        # Rounding would decide where a descent ends on the ridge in the middle, so each side has its own.
        below = self.best(partial(undesirability, edges=(least,)), Limits(least, middle))
        above = self.best(partial(undesirability, edges=(most,)), Limits(middle, most))
        goal = partial(undesirability, edges=(least, most))
        return self._best_near(goal, Limits(least, most), [below, above])

    def values(self, headways: Floats) -> Floats:
        """Of all five surfaces, along the last axis."""
        return terms(self._surfaces.region.coded(headways)) @ self._coefficients

    def best(self, goal: Goal, limits: Limits, *known: Floats) -> Floats:
        """Within the limits if any headways that it finds are, and otherwise as near to them as it can."""
        starts = [*known, *self._draws[self._ranked(goal, limits, self._draws)[:_STARTS]]]
        descended = [self._descend(goal, limits, start).round() for start in starts]
        return self._best_near(goal, limits, [*known, *descended, starts[-1]])

    def _best_near(self, goal: Goal, limits: Limits, points: list[Floats]) -> Floats:
        polish = self._polish_printable if self._settings.printable else self._polish
        polished = np.array([polish(goal, limits, each) for each in np.unique(points, axis=0)])
        return np.asarray(polished[self._ranked(goal, limits, polished)[0]])

    def _ranked(self, goal: Goal, limits: Limits, points: Floats) -> Longs:
        """The points' rows, best first."""
        values = self.values(points)
        by_headways = np.lexsort(points.T[::-1])
        keys = (limits.breach(values), goal(values), values[:, TIME])
        return by_headways[ascending(*(key[by_headways] for key in keys))]

    def _descend(self, goal: Goal, limits: Limits, start: Floats) -> Floats:
        allowed = self._allowed
        usual = np.abs(self._surfaces.responses).mean(axis=0)[[FILL, FILL, TIME]] + 1e-9
        scale = _scale_of(goal(self.values(self._draws[:50])))
        is_set = np.abs(limits) < _NO_LIMIT

        def scaled_goal(coded: Floats) -> Floats:
            return goal(self.values(allowed.headways(coded))) / scale

        def scaled_room(coded: Floats) -> Floats:
            room = limits.room(self.values(allowed.headways(coded)))
            return np.asarray((room / usual)[is_set])

        found = minimize(
            scaled_goal,
            (2 * start - allowed.low - allowed.high) / np.maximum(allowed.high - allowed.low, 1),
            method="SLSQP",
            bounds=[(-1, 1)] * len(start),
            constraints={"type": "ineq", "fun": scaled_room},
            options={"ftol": 1e-10},
        )
        return allowed.headways(np.clip(np.nan_to_num(found.x), -1, 1))

    def _polish(self, goal: Goal, limits: Limits, point: Floats) -> Floats:
        """Rounding may break a limit, so whole seconds are moved, in one period or two, while that helps."""
        for stride in (1, 16, 4, 1):
            visited = set()  # a chain of near ties could lead in a circle
            while tuple(point) not in visited:
                visited.add(tuple(point))
                near = np.vstack((point, np.clip(point + stride * self._steps, *self._allowed)))
                point = near[self._ranked(goal, limits, near)[0]]
        return point

    def _polish_printable(self, goal: Goal, limits: Limits, point: Floats) -> Floats:
        """From the nearest printable headways to their neighbours, in one period or two, while that helps."""
        choices = self._printable
        last = [len(own) - 1 for own in choices]
        chosen = np.array([np.abs(own - each).argmin() for own, each in zip(choices, point, strict=True)])
        visited = set()
        while tuple(chosen) not in visited:
            visited.add(tuple(chosen))
            near = np.vstack((chosen, np.clip(chosen + self._steps.astype(int), 0, last)))
            points = np.column_stack([own[column] for own, column in zip(choices, near.T, strict=True)])
            best = self._ranked(goal, limits, points)[0]
            chosen = near[best]
        return np.asarray(points[best])

    def _relative_trace(self) -> Goal:
        """Seconds and percent do not add up, so each variance is a share of its usual size."""
        logs = [LOG_TIME_VARIANCE, LOG_FILL_VARIANCE]
        usual = self.values(self._surfaces.points)[:, logs].mean(axis=0)
        return lambda values: np.log(np.exp(values[..., logs] - usual).sum(axis=-1))


def _random_headways(allowed: Region, seed: int) -> Floats:
    """Optima are mostly on the region's faces, so many of the draws are pushed onto them."""
    periods = len(allowed.low)
    draws = np.random.default_rng(seed).uniform(-1.5, 1.5, (_DRAWS, periods))
    coded = np.vstack((np.clip(draws, -1, 1), -np.ones(periods), np.ones(periods)))
    return np.unique(allowed.headways(coded).round(), axis=0)


def _unit_steps(periods: int) -> Floats:
    """Every change of a second, up or down, in one period or in two."""
    units = np.eye(periods)
    steps = list(units)
    for first, second in combinations(units, 2):
        steps += [first + second, first - second]
    return np.vstack((steps, np.negative(steps)))


def _scale_of(values: Floats) -> float:
    """Their range, or 1 if they all tie: to divide by noise would make a landscape of it."""
    if exceeds(values.max(), values.min()):
        return float(np.ptp(values))
    return 1.0


def _log_determinant(values: Floats) -> Floats:
    unshared = -2 * np.log(np.cosh(values[..., FISHER]))  # log(1 - correlation²)
    return np.asarray(values[..., LOG_TIME_VARIANCE] + values[..., LOG_FILL_VARIANCE] + unshared)
