"""A doubly constrained gravity model: trips between places, from what leaves and reaches each.

A trip of d km is as likely as d · exp(-d / scale): very short ones are walked, and long ones are rare.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from graph.support.jit import Floats, Ints
from planning.inputs.settings import StudyError

MAX_ENDS = 12_000  # the matrix is dense while it is balanced
MAX_PAIRS = 250_000
_BALANCED = 1e-7
_MOST_ROUNDS = 2_000
_STEEPEST = 24  # as a multiple of the usual decay
_LEAST_KM = 0.05


class Gravity(NamedTuple):
    trips: Floats  # by origin and destination
    mean_km: float


def distribute(km: Floats, leaving: Floats, arriving: Floats, mean_km: float | None = None) -> Gravity:
    """With no mean length to meet, the scale is the mean distance from a trip's start to any trip's end."""
    arriving = arriving * leaving.sum() / arriving.sum()
    scale = leaving @ km @ arriving / leaving.sum() ** 2
    if not scale > 0:
        raise StudyError("Trips need at least two places apart, one where they start and one where they end.")

    def with_decay(decay: float) -> Gravity:
        exponents = -decay * km / scale
        exponents -= exponents.max(axis=1, keepdims=True)
        deterrence = np.maximum(km, _LEAST_KM) * np.exp(np.maximum(exponents, -200))
        np.fill_diagonal(deterrence, 0)
        trips = balance(deterrence, leaving, arriving)
        return Gravity(trips, float(np.vdot(trips, km) / trips.sum()))

    if mean_km is None:
        return with_decay(1)
    shortest = with_decay(_STEEPEST).mean_km
    longest = with_decay(-_STEEPEST / 4).mean_km
    if not shortest <= mean_km <= longest:
        raise StudyError(
            f"Between these places the mean trip can be {shortest:.1f} to {longest:.1f} km as the crow "
            f"flies, and not {mean_km:g}."
        )
    return with_decay(
        brentq(lambda decay: with_decay(decay).mean_km - mean_km, -_STEEPEST / 4, _STEEPEST, xtol=1e-4)
    )


def balance(seed: Floats, leaving: Floats, arriving: Floats) -> Floats:
    """Furness's method, in place. The rows always add up; the columns do wherever both can."""
    column_factors = np.ones(len(arriving))
    for _ in range(_MOST_ROUNDS):
        row_factors = _ratio(leaving, seed @ column_factors)
        reaching = row_factors @ seed
        if np.abs(reaching * column_factors - arriving).sum() <= _BALANCED * arriving.sum():
            break
        column_factors = _ratio(arriving, reaching)
        column_factors = np.maximum(column_factors / column_factors.max(), 1e-100 * (arriving > 0))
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
