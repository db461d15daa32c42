"""Which headways to simulate, and simulating them."""

from collections.abc import Sequence
from functools import partial
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from graph.support.jit import Floats
from planning.headways.simulation import Replication, Simulator
from planning.solving.solver import Solver

_DAYS_A_TASK = 10
_CHECK_POINTS = 6


class Region(NamedTuple):
    """The headways that a surface covers, by period. They are coded from -1 to 1."""

    low: Floats
    high: Floats

    def coded(self, headways: Floats) -> Floats:
        return np.asarray((2 * headways - self.low - self.high) / (self.high - self.low))

    def headways(self, coded: Floats) -> Floats:
        return np.asarray((self.low + self.high + coded * (self.high - self.low)) / 2)

    def around(self, headways: Floats, within: "Region") -> "Region":
        """Half as wide, and moved no more than it takes to stay inside."""
        width = np.minimum(np.maximum(2, np.ceil((self.high - self.low) / 2)), within.high - within.low)
        low = np.clip(np.round(headways - width / 2), within.low, within.high - width)
        return Region(low, low + width)


def face_centred_design(factors: int) -> Floats:
    """Corners, face centres and the centre, coded. Past four factors the corners are a fraction of them all.

    Each factor's column of corners is a Walsh function. Taking the first whose products with the others are
    all new keeps every main effect and every interaction of two apart, which is resolution V.
    """
    chosen: list[int] = []
    effects = {0}
    for index in count(1):
        if len(chosen) == factors:
            break
        added = {index} | {index ^ other for other in chosen}
        if effects.isdisjoint(added):
            chosen.append(index)
            effects |= added

    runs = np.arange(2 ** max(chosen).bit_length())
    corners = 1.0 - 2 * (np.bitwise_count(runs[:, None] & np.array(chosen)) % 2)
    points = np.vstack((corners, np.eye(factors), -np.eye(factors), np.zeros(factors)))
    return np.unique(points + 0.0, axis=0)  # adding 0 turns -0.0 into 0.0


def check_points(factors: int, seed: int) -> Floats:
    """Coded, as a Latin hypercube. The design has three levels, and so cannot see a bend between them."""
    levels = (2 * np.arange(_CHECK_POINTS) + 1) / _CHECK_POINTS - 1
    return np.random.default_rng(seed).permuted(np.tile(levels, (factors, 1)), axis=1).T


def simulate(
    solver: Solver,
    simulator: Simulator,
    points: Floats,
    replicates: int,
    seed: Sequence[int],
    doing: str,
    first: int = 0,
) -> list[list[Replication]]:
    """By point. Every day has its own random stream, so it is the same wherever and whenever it runs.

    The points take turns, so that each has about as many days as the others if the time runs out. They
    are numbered from `first`, for their streams.
    """
    starts = [0, *range(3, replicates, _DAYS_A_TASK), replicates]
    tasks = [
        (point, headways, range(start, end))
        for start, end in pairwise(starts)
        for point, headways in enumerate(points.tolist(), first)
    ]
    days: list[list[Replication]] = [[] for _ in points]
    for point, some in solver.each(partial(_days, simulator, seed), tasks, doing, share=1):
        days[point - first] += some
    return days


def _days(
    simulator: Simulator, seed: Sequence[int], solver: Solver, task: tuple[int, list[float], range]
) -> tuple[int, list[Replication]]:
    point, headways, replicates = task
    days = []
    with solver.interruptible():
        service = simulator.service(headways)
        days = [simulator.replicate(service, [*seed, point, replicate]) for replicate in replicates]
    return point, days
