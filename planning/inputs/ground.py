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
        self.axes = ("lat", "lon") if all(place.get("lat") is not None for place in places) else ("x", "y")
        if lost := [place["id"] for place in places if place.get(self.axes[0]) is None]:
            lost = [
                place["id"] for place in places if place.get("lat") is None and place.get("x") is None
            ] or lost
            raise StudyError(f"{what} must all have lat and lon, or all x and y. {lost[0]!r} does not fit.")

    def points(self, places: Sequence[Row]) -> Floats:
        return np.array([[place[axis] for axis in self.axes] for place in places], float).reshape(-1, 2)

    def metres(self, first: Floats, second: Floats) -> Floats:
        if self.axes[0] == "lat":
            return great_circle(first[..., 0], first[..., 1], second[..., 0], second[..., 1])
        return np.asarray(np.linalg.norm(first - second, axis=-1) * 1000)

    def tree(self, points: Floats) -> KDTree:
        """In it no distance is longer than on the ground, and the nearest point is the same."""
        return KDTree(points * 1000 if self.axes[0] == "x" else in_space(*points.T))


def described(place: Row) -> Row:
    """What a result says of a place."""
    keys = ("id", "name", "lat", "lon", "x", "y", "between")
    return {key: place[key] for key in keys if place.get(key) is not None}
