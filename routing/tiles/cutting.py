"""Shapes, clipped to a tile, simplified, and put on its grid of whole numbers."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from graph.model.columns import spans
from graph.support.jit import Floats, Longs
from routing.tiles.encoding import Paths
from routing.tiles.layers import EXTENT
from routing.tiles.shapes import Shapes

MARGIN = 64  # units beyond a tile's edge, so that wide lines meet across it

_CLIP = (-MARGIN, -MARGIN, EXTENT + MARGIN, EXTENT + MARGIN)


def _valid(areas: NDArray[Any]) -> NDArray[Any]:
    """An outline may cross itself as it was mapped, or once it is simplified."""
    return shapely.make_valid(areas, method="structure", keep_collapsed=False)


class Cutter:
    """For one tile. `features` says which feature each chosen shape is part of, in ascending order."""

    def __init__(self, shapes: Shapes, corner: Floats, size: float, tolerance: float) -> None:
        self._shapes = shapes
        self._corner = corner
        self._scale = EXTENT / size
        self._tolerance = tolerance

    def lines(self, chosen: Longs, features: Longs) -> Paths:
        points, owners = self._points(self._shapes.first_ring[chosen])
        lines = shapely.multilinestrings(
            np.asarray(shapely.linestrings(points, indices=owners)), indices=features
        )
        clipped = shapely.clip_by_rect(shapely.line_merge(lines), *_CLIP)
        simplified = shapely.simplify(clipped, self._tolerance, preserve_topology=False)
        parts, part_features = shapely.get_parts(simplified, return_index=True)

        points, owners = shapely.get_coordinates(parts, return_index=True)
        whole = np.rint(points).astype(np.int64)
        moves = np.ones(len(whole), bool)
        moves[1:] = (whole[1:] != whole[:-1]).any(axis=1) | (owners[1:] != owners[:-1])
        sizes = np.bincount(owners[moves], minlength=len(parts))
        is_line = sizes > 1
        return Paths(part_features[is_line], sizes[is_line], whole[moves & is_line[owners]])

    def areas(self, chosen: Longs, features: Longs) -> Paths:
        """Each shape is a feature of its own, since the polygons of one may not overlap."""
        counts = self._shapes.rings[chosen]
        points, owners = self._points(spans(self._shapes.first_ring[chosen], counts))
        outlines = np.asarray(shapely.linearrings(points, indices=owners))
        areas = np.asarray(shapely.polygons(outlines, indices=np.repeat(features, counts)))
        areas = _valid(shapely.simplify(_valid(areas), self._tolerance, preserve_topology=False))
        # Snapping to the grid as it clips keeps them valid, which rounding afterwards would not.
        areas = shapely.intersection(areas, shapely.box(*_CLIP), grid_size=1)
        parts, part_features = shapely.get_parts(areas, return_index=True)
        rings, ring_parts = shapely.get_rings(shapely.orient_polygons(parts), return_index=True)

        sizes = shapely.get_num_coordinates(rings).astype(np.int64)
        open_rings = np.delete(shapely.get_coordinates(rings), np.cumsum(sizes) - 1, axis=0)
        return Paths(part_features[ring_parts], sizes - 1, open_rings.astype(np.int64))

    def _points(self, rings: NDArray[Any]) -> tuple[Floats, Longs]:
        """In the tile's units, and which of those rings each is on."""
        starts = self._shapes.ring_points[rings]
        sizes = self._shapes.ring_points[rings + 1] - starts
        points = (self._shapes.points[spans(starts, sizes)] - self._corner) * self._scale
        return points, np.repeat(np.arange(len(rings)), sizes)
