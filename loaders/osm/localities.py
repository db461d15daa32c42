"""The district and town of each place, which tell namesakes apart. They are guessed where no tag says."""

from typing import Any

import numpy as np

from graph.support.geo import in_space
from graph.support.jit import Floats
from loaders.osm.extract import Tags

# Metres over which the point that stands for a settlement lends its name.
_TOWNS = {"place=city": 12_000, "place=town": 5_000, "place=village": 2_000}
_DISTRICTS = {
    **dict.fromkeys(("place=city", "place=town"), 1_500),  # its middle is in none of the districts around
    **dict.fromkeys(("place=suburb", "place=village"), 1_200),
    **dict.fromkeys(("place=quarter", "place=neighbourhood", "place=hamlet"), 500),
}
_NEIGHBOURS = 1_000  # metres over which an address lends its town

Row = dict[str, Any]


def stated_locality(tags: Tags) -> dict[str, str | None]:
    town = tags.get("addr:city")
    return {
        "town": None if not town or town.isdecimal() else town,
        "district": tags.get("addr:suburb") or tags.get("addr:district"),
    }


def localities(rows: list[Row]) -> list[str | None]:
    """Like `Burtscheid, Aachen`. Rows have `lat` and `lon`, and may have a `town` and a `district`."""
    points = in_space([row["lat"] for row in rows], [row["lon"] for row in rows])
    stated = [(index, row["town"]) for index, row in enumerate(rows) if row.get("town")]
    next_door = _nearest_names(points, stated, _NEIGHBOURS)[0]
    towns = _settlements(rows, points, _TOWNS)
    districts = _settlements(rows, points, _DISTRICTS)
    written = []
    for row, neighbours, town, district in zip(rows, next_door, towns, districts, strict=True):
        parts = [row.get("district") or district, row.get("town") or neighbours or town]
        if row.get("category") in _DISTRICTS:  # it lies in no district, nor in itself
            parts = [part for part in parts[1:] if part != row["name"]]
        written.append(", ".join(dict.fromkeys(filter(None, parts))) or None)
    return written


def _settlements(rows: list[Row], points: Floats, reaches: dict[str, int]) -> list[str | None]:
    """By row: the nearest, with each distance taken as a share of that settlement's reach."""
    best = np.full(len(rows), None, object)
    least = np.full(len(rows), np.inf)
    settlements = [(index, row) for index, row in enumerate(rows) if row.get("category") in reaches]
    for category, reach in reaches.items():
        named = [(index, row["name"]) for index, row in settlements if row["category"] == category]
        names, metres = _nearest_names(points, named, reach)
        is_nearer = metres / reach < least
        best[is_nearer] = names[is_nearer]
        least[is_nearer] = metres[is_nearer] / reach
    return list(best)


def _nearest_names(points: Floats, named: list[tuple[int, str]], reach: float) -> tuple[Any, Floats]:
    """By point: the name of the nearest of those points within reach or None, and the metres to it."""
    if not named:
        return np.full(len(points), None, object), np.full(len(points), np.inf)
    from scipy.spatial import KDTree

    indices, names = zip(*named, strict=True)
    metres, nearest = KDTree(points[list(indices)]).query(points, distance_upper_bound=reach)
    return np.array([*names, None], object)[nearest], metres
