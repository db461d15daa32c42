"""A doubly constrained gravity model: trips between places, from what leaves and reaches each.

A trip of d km is as likely as d · exp(-d / scale): very short ones are walked, and long ones are rare.
"""

from collections.abc import Callable
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from graph.support.jit import Floats, Ints
from graph.support.progress import Progress, silent
from planning.inputs.settings import StudyError

MAX_ENDS = 12_000  # the matrix is dense while it is balanced
MAX_PAIRS = 250_000
_BALANCED = 1e-7
_ROUGHLY_BALANCED = 1e-4  # enough to tell the mean trip
_MOST_ROUNDS = 2_000
# Multiples of the usual decay, in the order in which calibration tries them. Steep ones balance slowly.
_STEEPER = (1, 2, 4, 8, 16, 24)
_FLATTER = (1, 0, -2, -6)
_LEAST_KM = 0.05


class Gravity(NamedTuple):
    trips: Floats  # by origin and destination
    mean_km: float


def distribute(
    km: Floats, leaving: Floats, arriving: Floats, mean_km: float | None = None, progress: Progress = silent
) -> Gravity:
    """With no mean length to meet, the scale is the mean distance from a trip's start to any trip's end."""
    arriving = arriving * leaving.sum() / arriving.sum()
    scale = leaving @ km @ arriving / leaving.sum() ** 2
    if not scale > 0:
        raise StudyError("Trips need at least two places apart, one where they start and one where they end.")

    column_factors = np.ones(len(arriving))  # each try starts from the last one's

    def with_decay(decay: float, tolerance: float = _BALANCED) -> Gravity:
        trips = balance(_deterrence(km, decay / scale), leaving, arriving, column_factors, tolerance)
        return Gravity(trips, float(np.vdot(trips, km) / trips.sum()))

    @cache
    def mean_at(decay: float) -> float:
        found_km = with_decay(decay, _ROUGHLY_BALANCED).mean_km
        progress(f"Calibrating the mean trip (now {found_km:.2f} km)", 0.5)
        return found_km

    return with_decay(1 if mean_km is None else _calibrate(mean_at, mean_km))


def _deterrence(km: Floats, per_km: float) -> Floats:
    """Worked out in place, since a city's matrix can take a gigabyte."""
    weights = km * -per_km
    weights -= weights.max(axis=1, keepdims=True)
    np.maximum(weights, -200, out=weights)
    np.exp(weights, out=weights)
    weights *= np.maximum(km, _LEAST_KM)
    np.fill_diagonal(weights, 0)
    return weights


def _calibrate(mean_at: Callable[[float], float], mean_km: float) -> float:
    """The decay that gives that mean trip."""

    def excess(decay: float) -> float:
        return mean_at(decay) - mean_km

    for near, far in pairwise(_STEEPER if excess(1) > 0 else _FLATTER):
        if excess(near) * excess(far) <= 0:
            return float(brentq(excess, near, far, xtol=1e-4))
    bound = "at least" if excess(far) > 0 else "at most"
    raise StudyError(
        f"Between these places the mean trip is {bound} {mean_at(far):.1f} km as the crow flies, "
        f"and cannot be {mean_km:g}."
    )


def balance(
    seed: Floats, leaving: Floats, arriving: Floats, column_factors: Floats, tolerance: float
) -> Floats:
    """Furness's method, in place, factors too. The rows always add up; the columns do wherever both can."""
    for _ in range(_MOST_ROUNDS):
        row_factors = _ratio(leaving, seed @ column_factors)
        reaching = row_factors @ seed
        if np.abs(reaching * column_factors - arriving).sum() <= tolerance * arriving.sum():
            break
        wanted = _ratio(arriving, reaching)
        column_factors[:] = np.maximum(wanted / wanted.max(), 1e-100 * (arriving > 0))
    seed *= column_factors
    seed *= _ratio(leaving, seed.sum(axis=1))[:, None]
    return seed


def thinned(trips: Floats) -> tuple[Ints, Ints, Floats]:
    """Origins, destinations and trips of at most about MAX_PAIRS pairs.

    Where there are more, small flows are gathered into fewer by systematic sampling along each row. Every
    origin keeps its total, and no flow is biased.
    """
    if np.count_nonzero(trips) > MAX_PAIRS:
        unit = trips.sum() / MAX_PAIRS
        phases = np.random.default_rng(0).random(len(trips))
        for row, phase in zip(trips, phases, strict=True):
            small = np.flatnonzero((row > 0) & (row < unit))
            if len(small):
                row[small] = _gathered(row[small], unit, phase)
    origins, targets = np.nonzero(trips)
    return origins.astype(np.int32), targets.astype(np.int32), trips[origins, targets]


def _gathered(flows: Floats, unit: float, phase: float) -> Floats:
    count = max(1, round(flows.sum() / unit))
    share = flows.sum() / count
    drawn = np.searchsorted(np.cumsum(flows), (np.arange(count) + phase) * share)
    return np.asarray(np.bincount(np.minimum(drawn, len(flows) - 1), minlength=len(flows)) * share)


def _ratio(wanted: Floats, found: Floats) -> Floats:
    return np.asarray(np.divide(wanted, found, out=np.zeros(len(wanted)), where=found > 0))
