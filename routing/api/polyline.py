"""Google's encoded polylines."""

from collections.abc import Iterable

import numpy as np

from graph.support.jit import Floats
from routing.api.answer import Geometry, Place
from routing.api.polyline_kernel import encode_steps

PRECISION = 6
SCALE = 10**PRECISION
MOST_BYTES = 14  # of one point


def encode_step(north: int, east: int) -> str:
    text = []
    for value in (north, east):
        bits = ~(value << 1) if value < 0 else value << 1
        while bits >= 0x20:
            text.append((0x20 | bits & 0x1F) + 63)
            bits >>= 5
        text.append(bits + 63)
    return bytes(text).decode()


def encode(points: Floats) -> Geometry:
    """Of (n, 2) latitudes and longitudes."""
    steps = np.rint(points * SCALE).astype(np.int64)
    steps[1:] -= steps[:-1].copy()
    text = np.empty(len(points) * MOST_BYTES, np.uint8)
    ends = np.empty(len(points), np.int64)
    encode_steps(steps, text, ends)
    return {"points": text[: ends[-1]].tobytes().decode(), "precision": PRECISION, "length": len(points)}


def straight_through(places: Iterable[Place]) -> Geometry:
    """Places with no coordinates are left out."""
    steps = []
    last = (0, 0)
    for place in places:
        if place["lat"] is not None and place["lon"] is not None:
            point = (round(place["lat"] * SCALE), round(place["lon"] * SCALE))
            steps.append(encode_step(point[0] - last[0], point[1] - last[1]))
            last = point
    return {"points": "".join(steps), "precision": PRECISION, "length": len(steps)}


def decode(text: str) -> list[list[float]]:
    """As GeoJSON positions: longitude first."""
    codes = np.frombuffer(text.encode(), np.uint8).astype(np.int64) - 63
    firsts = np.flatnonzero(np.append(True, codes[:-1] < 0x20))
    places = np.arange(len(codes)) - np.repeat(firsts, np.diff(firsts, append=len(codes)))
    bits = np.add.reduceat((codes & 0x1F) << 5 * places, firsts)
    steps = np.where(bits & 1, ~(bits >> 1), bits >> 1).reshape(-1, 2)
    return list((steps.cumsum(axis=0)[:, ::-1] / SCALE).tolist())
