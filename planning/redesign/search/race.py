"""Judging a candidate block by block, and giving up on it once it is clearly no good."""

import math
from collections.abc import Callable

import numpy as np

from graph.support.jit import Floats

_LEAST_BLOCKS = 2
_STANDARD_ERRORS = 1.0


def race(minutes_of: Callable[[int], float], incumbent: Floats, allowed: float, first: int) -> Floats | None:
    """The candidate's minutes by block; or None if they add up to more than `allowed` over the incumbent's.

    Blocks are random samples of the destinations, so the first few say much about the rest.
    """
    count = len(incumbent)
    found = np.empty(count)
    total = 0.0
    squares = 0.0
    for done in range(1, count + 1):
        block = (first + done) % count
        found[block] = minutes_of(block)
        change = found[block] - incumbent[block]
        total += change
        squares += change * change
        if done >= _LEAST_BLOCKS:
            variance = max(0.0, squares - total * total / done) / (done - 1)
            error = math.sqrt(variance * count * (count - done) / done)
            if total * count / done - _STANDARD_ERRORS * error > allowed:
                return None
    return found if total <= allowed else None
