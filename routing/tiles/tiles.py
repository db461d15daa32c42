"""A map's tiles, cut when they are asked for."""

import gzip
from functools import lru_cache
from typing import Any

import numpy as np

from graph.model.columns import NONE
from graph.support.errors import MasirError
from graph.support.jit import Longs
from routing.api.query import QueryError
from routing.compiled.bundle import Bundle
from routing.tiles.encoding import encode_layer
from routing.tiles.layers import (
    AREA_LAYERS,
    CLASSES,
    DETAIL_ZOOM,
    EXTENT,
    FIELDS,
    LAYERS,
    NAME_ZOOM,
    STRUCTURES,
)
from routing.tiles.shapes import WORLD, Shapes

MAX_ZOOM = 22
ATTRIBUTION = '<a href="https://www.openstreetmap.org/copyright">© OpenStreetMap contributors</a>'

_KEPT = 256  # tiles, in each process
_TOLERANCE = 3  # units by which a line may stray, under half a pixel
_DETAIL_TOLERANCE = 0.5  # where a client enlarges the tile
_CLASS_LAYERS = np.array([LAYERS.index(each.layer) for each in CLASSES])


class NoMapError(MasirError):
    """The network was loaded without one."""


class Tiles:
    def __init__(self, bundle: Bundle) -> None:
        if "tile_bounds" not in bundle.facts:
            raise NoMapError(
                "This network has no map, and so no tiles. Load it with an OpenStreetMap extract."
            )
        self._bounds = bundle.facts["tile_bounds"]
        self._attribution = ATTRIBUTION if bundle.facts["tile_credit"] else "A made-up map"
        self._shapes = bundle.get("tiles", Shapes)
        self._names = bundle.texts("tiles.names")
        self.gzipped = lru_cache(_KEPT)(self._gzipped)
        """`tile`, compressed and remembered. An empty one stays empty."""

    def tilejson(self, address: str) -> dict[str, Any]:
        """TileJSON 3.0.0. The address has `{z}`, `{x}` and `{y}` in it."""
        west, south, east, north = self._bounds
        layers = [
            {
                "id": layer,
                "fields": dict.fromkeys(FIELDS[layer], "String"),
                "minzoom": min(each.zoom for each in CLASSES if each.layer == layer),
                "maxzoom": DETAIL_ZOOM,
            }
            for layer in LAYERS
        ]
        return {
            "tilejson": "3.0.0",
            "tiles": [address],
            "attribution": self._attribution,
            "minzoom": 0,
            "maxzoom": DETAIL_ZOOM,
            "bounds": self._bounds,
            "center": [(west + east) / 2, (south + north) / 2, NAME_ZOOM],
            "vector_layers": layers,
        }

    def tile(self, zoom: int, x: int, y: int) -> bytes:
        """A Mapbox Vector Tile, with `y` counted from the north. Where nothing is drawn it is empty."""
        from routing.tiles.cutting import MARGIN, Cutter  # shapely is slow to import

        if not (0 <= zoom <= MAX_ZOOM and 0 <= x < 2**zoom and 0 <= y < 2**zoom):
            raise QueryError(
                f"There is no tile {zoom}/{x}/{y}: "
                f"the zoom is 0 to {MAX_ZOOM}, and x and y are below 2 to its power."
            )
        size = WORLD / 2**zoom
        corner = np.array([x, y]) * size
        margin = size * MARGIN / EXTENT
        chosen = self._within(zoom, *(corner - margin), *(corner + size + margin))
        cutter = Cutter(self._shapes, corner, size, _TOLERANCE if zoom < DETAIL_ZOOM else _DETAIL_TOLERANCE)
        encoded = []
        for index, layer in enumerate(LAYERS):
            own = chosen[_CLASS_LAYERS[self._shapes.drawn_as[chosen]] == index]
            if len(own):
                are_areas = layer in AREA_LAYERS
                own, features, properties = self._features(own, zoom, are_joined=not are_areas)
                paths = cutter.areas(own, features) if are_areas else cutter.lines(own, features)
                encoded.append(encode_layer(layer, properties, paths, are_areas))
        return b"".join(encoded)

    def _gzipped(self, zoom: int, x: int, y: int) -> bytes:
        tile = self.tile(zoom, x, y)
        return tile and gzip.compress(tile, 6, mtime=0)

    def _within(self, zoom: int, left: float, top: float, right: float, bottom: float) -> Longs:
        drawn = np.searchsorted(self._shapes.zoom, zoom, side="right")
        lefts, tops, rights, bottoms = self._shapes.boxes[:, :drawn]
        return np.flatnonzero((lefts <= right) & (rights >= left) & (tops <= bottom) & (bottoms >= top))

    def _features(
        self, chosen: Longs, zoom: int, are_joined: bool
    ) -> tuple[Longs, Longs, list[dict[str, str]]]:
        """The shapes in the order to draw them, the feature of each, and each feature's properties."""
        shapes = self._shapes
        names = shapes.name[chosen] if zoom >= NAME_ZOOM else np.full(len(chosen), NONE)
        looks = np.column_stack((shapes.drawn_as[chosen], shapes.structure[chosen], names))
        order = np.lexsort(looks.T[::-1])
        looks = looks[order]
        is_first = np.ones(len(chosen), bool)
        if are_joined:
            is_first[1:] = (looks[1:] != looks[:-1]).any(axis=1)
        properties = [self._properties(*look) for look in looks[is_first].tolist()]
        return chosen[order], np.cumsum(is_first) - 1, properties

    def _properties(self, drawn_as: int, structure: int, name: int) -> dict[str, str]:
        properties = {"class": CLASSES[drawn_as].name}
        if name != NONE:
            properties["name"] = self._names[name]
        if structure:
            properties["structure"] = STRUCTURES[structure]
        return properties
