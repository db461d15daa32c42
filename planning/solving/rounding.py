"""Comparisons that rounding does not decide, since the last bits of a result differ between processors."""

import math

import numpy as np
from numpy.typing import ArrayLike

from graph.support.jit import Flags, Floats, Longs

NOISE = 1e-9
"""Two numbers tie if they differ by no more than this share of their size, or of 1 if they are smaller."""


def exceeds(value: float, other: float) -> bool:
    """Whether it is the greater, and they do not tie."""
    return bool(value > other) and not math.isclose(value, other, rel_tol=NOISE, abs_tol=NOISE)


def round_up(value: float) -> int:
    """Like `math.ceil`, but a number that is whole except for noise stays as it is."""
    return math.ceil(value - NOISE)


def first_highest(values: Floats) -> int:
    """Like `argmax`, but the first of those that tie."""
    return int(_tie(values, values.max()).argmax())


def ascending(*keys: ArrayLike) -> Longs:
    """The order that sorts by the first key, its ties by the next, and the last ties by position."""
    return np.lexsort([_ranks(np.asarray(key, float)) for key in reversed(keys)])


def weighted_sum(weights: ArrayLike, values: ArrayLike) -> Floats:
    """Along the first axis. `@` would use BLAS, which adds in an order that suits the processor."""
    return np.asarray(np.einsum("i,i...->...", np.asarray(weights, float), np.asarray(values, float)))


def _ranks(values: Floats) -> Longs:
    """From 0 for the least. A value that ties with the next lower one shares its rank."""
    order = np.argsort(values, kind="stable")
    rising = values[order]
    ranks = np.zeros(len(values), np.int64)
    ranks[order[1:]] = np.cumsum(~_tie(rising[1:], rising[:-1]))
    return ranks


def _tie(first: Floats, second: Floats) -> Flags:
    size = np.maximum(1, np.minimum(np.abs(first), np.abs(second)))
    with np.errstate(invalid="ignore"):  # infinities have no difference, but are equal
        return np.asarray((first == second) | (np.abs(first - second) <= NOISE * size))
