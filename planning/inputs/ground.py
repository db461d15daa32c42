"""Distances between a study's places."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from graph.support.geo import great_circle, in_space
from graph.support.jit import Floats
from planning.inputs.settings import StudyError

Row = dict[str, Any]


class Ground:
    """The globe if every place has a latitude, and otherwise the plane. Distances are metres."""

    def __init__(self, places: Sequence[Row], what: str) -> None:
        """`what` names the places, in the error that they have no one kind of coordinates."""
        is_globe = all(place.get("lat") is not None for place in places)
        self.axes = ("lat", "lon") if is_globe else ("x", "y")

        misfits = [place for place in places if place.get(self.axes[0]) is None]
        if misfits:
            unplaced = [place for place in misfits if place.get("lat") is None]
            culprit = (unplaced or misfits)[0]["id"]
            raise StudyError(f"{what} must all have lat and lon, or all x and y. {culprit!r} does not fit.")

    def points(self, places: Sequence[Row]) -> Floats:
        """Their coordinates, a row each."""
        return np.array([[place[axis] for axis in self.axes] for place in places], float).reshape(-1, 2)

    def metres(self, first: Floats, second: Floats) -> Floats:
        if self.axes[0] == "lat":
            return great_circle(first[..., 0], first[..., 1], second[..., 0], second[..., 1])
        return np.asarray(np.linalg.norm(first - second, axis=-1) * 1000)

    def tree(self, points: Floats) -> KDTree:
        """In it no distance is longer than on the ground, and the nearest point is the same."""
        if self.axes[0] == "lat":
            return KDTree(in_space(*points.T))
        return KDTree(points * 1000)


def project(place: Row, starts: list[Row], ends: list[Row]) -> tuple[Floats, Floats]:
    """By segment: the share of the way along it that is nearest to the place, and the metres from there."""
    ground = Ground([place], "The stations")
    first = ground.points(starts)
    last = ground.points(ends)
    point = ground.points([place])
    before = ground.metres(first, point)
    after = ground.metres(point, last)
    length = ground.metres(first, last)
    along = np.clip((before**2 - after**2 + length**2) / np.maximum(2 * length, 1e-9), 0, length)
    aside = np.sqrt(np.maximum(np.where(along < length, before**2 - along**2, after**2), 0))
    return along / np.maximum(length, 1e-9), aside


def described(place: Row) -> Row:
    """What a result says of a place."""
    keys = ("id", "name", "lat", "lon", "x", "y", "between")
    return {key: place[key] for key in keys if place.get(key) is not None}
