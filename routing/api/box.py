"""A part of the map."""

from typing import NamedTuple, Self

import numpy as np

from graph.support.jit import Flags, Floats
from routing.api.query import QueryError


class Box(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    @classmethod
    def between(cls, corner: str, opposite: str) -> Self:
        """Any two opposite corners, each as `lat,lon`."""
        lats, lons = map(sorted, zip(_corner(corner), _corner(opposite), strict=True))
        return cls(lats[0], lons[0], lats[1], lons[1])

    def holds(self, lats: Floats, lons: Floats) -> Flags:
        return (self.south <= lats) & (lats <= self.north) & (self.west <= lons) & (lons <= self.east)

    def meets(self, lats: Floats, lons: Floats) -> Flags:
        """Whether it overlaps the box around each pair of points. Both arrays are (2, n)."""
        in_latitude = (lats.min(axis=0) <= self.north) & (lats.max(axis=0) >= self.south)
        return np.asarray(in_latitude & (lons.min(axis=0) <= self.east) & (lons.max(axis=0) >= self.west))


def _corner(text: str) -> tuple[float, float]:
    """It may lie off the globe, as that of a map zoomed far out does."""
    try:
        lat, lon = map(float, text.split(","))
        if np.isfinite((lat, lon)).all():
            return lat, lon
    except ValueError:
        pass
    raise QueryError(f"{text[:60]!r} is not a corner like 35.7,51.4.")
