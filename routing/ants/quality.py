"""How good a front is beside a reference one. Points are rows, and less is better."""

from typing import NamedTuple

import moocore
import numpy as np

from graph.support.jit import Floats


class Quality(NamedTuple):
    nns: int
    """How many of the points are in the reference."""
    er: float
    """The share of them that are not."""
    sm: float
    """The standard deviation of their distances to the nearest reference point."""
    hypervolume: float
    """As a share of the reference's, up to a corner a tenth of its range beyond its worst values."""


def non_dominated(points: Floats) -> Floats:
    """The distinct points that no other beats."""
    distinct = np.unique(points, axis=0)
    beaten = [(distinct <= point).all(axis=1).sum() > 1 for point in distinct]
    return np.delete(distinct, np.flatnonzero(beaten), axis=0)


def quality(front: Floats, reference: Floats) -> Quality:
    if not len(front):
        return Quality(0, 0.0, 0.0, 0.0 if len(reference) else 1.0)
    distances = np.array([np.linalg.norm(reference - point, axis=1).min() for point in front])
    hits = int((distances < 1e-9).sum())
    best = reference.min(axis=0)
    spans = np.ptp(reference, axis=0)

    def volume(points: Floats) -> float:
        scaled = (points - best) / np.where(spans > 0, spans, 1)
        padded = np.pad(scaled, ((0, 0), (0, 1)))  # moocore wants at least two criteria
        return float(moocore.hypervolume(padded, ref=1.1))

    spread = float(distances.std(ddof=1)) if len(front) > 1 else 0.0
    return Quality(hits, 1 - hits / len(front), spread, volume(front) / volume(reference))
