"""Cutting, joining and rescaling encoded polylines."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from graph.support.geo import great_circle
from graph.support.jit import Floats
from routing.api.answer import Geometry, Step
from routing.api.polyline import PRECISION, SCALE, decode, encode, encode_step

_POINT = re.compile(r"[_-~]*[?-^][_-~]*[?-^]")  # a number ends at its first character below `_`


def points_of(geometry: Geometry) -> Floats:
    """(n, 2) latitudes and longitudes."""
    return np.array(decode(geometry["points"]))[:, ::-1]


def with_precision(geometry: Geometry, precision: int) -> Geometry:
    if precision == PRECISION or not geometry["length"]:
        return geometry | {"precision": precision}
    return encode(points_of(geometry) * 10.0 ** (precision - PRECISION)) | {"precision": precision}


def joined(first: Geometry, second: Geometry) -> Geometry:
    return encode(np.concatenate((points_of(first), points_of(second))))


def metres_along(geometry: Geometry) -> int:
    points = points_of(geometry)
    return round(float(great_circle(*points[:-1].T, *points[1:].T).sum()))


def cut_into_steps(geometry: Geometry, steps: Sequence[Step]) -> list[Geometry]:
    """Each point is written as a move from the one before, so only a step's first must be written anew."""
    moves = _POINT.findall(geometry["points"])
    edges = [*(step["point"] for step in steps), len(moves) - 1]
    pieces: list[Geometry] = []
    for step, (first, last) in zip(steps, pairwise(edges), strict=True):
        start = encode_step(round(step["lat"] * SCALE), round(step["lon"] * SCALE))
        text = start + "".join(moves[first + 1 : last + 1])
        pieces.append({"points": text, "precision": PRECISION, "length": last - first + 1})
    return pieces
