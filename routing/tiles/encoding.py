"""Version 2.1 of the Mapbox Vector Tile format. Geometry is encoded a layer at a time, in NumPy."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graph.model.columns import offsets_of, spans
from graph.support.jit import Longs
from routing.tiles.layers import EXTENT

_MOVE_TO, _LINE_TO, _CLOSE_PATH = 1, 2, 7
_LINESTRING, _POLYGON = 2, 3
# The numbers of the fields in vector_tile.proto.
_TILE_LAYER = 3
_LAYER_NAME, _LAYER_FEATURE, _LAYER_KEY, _LAYER_VALUE, _LAYER_EXTENT, _LAYER_VERSION = 1, 2, 3, 4, 5, 15
_FEATURE_TAGS, _FEATURE_TYPE, _FEATURE_GEOMETRY = 2, 3, 4
_VALUE_STRING = 1


class Paths(NamedTuple):
    """Lines, or rings without their closing points, in order of feature. No point repeats the one before."""

    feature: Longs  # by path
    sizes: Longs
    points: Longs


def encode_layer(name: str, properties: Sequence[dict[str, str]], paths: Paths, are_rings: bool) -> bytes:
    """A tile is its layers one after another. A feature with no path is left out, as is a layer with none."""
    if not len(paths.sizes):
        return b""
    keys: dict[str, int] = {}
    values: dict[str, int] = {}
    kind = _number(_FEATURE_TYPE, _POLYGON if are_rings else _LINESTRING)
    fields = [_number(_LAYER_VERSION, 2), _bytes(_LAYER_NAME, name.encode())]
    for feature, geometry in _geometries(paths, are_rings).items():
        tags = b"".join(
            _varint(keys.setdefault(key, len(keys))) + _varint(values.setdefault(value, len(values)))
            for key, value in properties[feature].items()
        )
        message = _bytes(_FEATURE_TAGS, tags) + kind + _bytes(_FEATURE_GEOMETRY, geometry)
        fields.append(_bytes(_LAYER_FEATURE, message))
    fields += [_bytes(_LAYER_KEY, key.encode()) for key in keys]
    fields += [_bytes(_LAYER_VALUE, _bytes(_VALUE_STRING, value.encode())) for value in values]
    fields.append(_number(_LAYER_EXTENT, EXTENT))
    return _bytes(_TILE_LAYER, b"".join(fields))


def _geometries(paths: Paths, are_rings: bool) -> dict[int, bytes]:
    """By feature. A path is MoveTo, a point, LineTo, its other points, and for a ring, ClosePath."""
    features, first_paths = np.unique(paths.feature, return_index=True)
    first_points = offsets_of(paths.sizes)[:-1]
    steps = np.diff(paths.points, axis=0, prepend=0)
    steps[first_points[first_paths]] = paths.points[first_points[first_paths]]  # each feature starts at 0,0
    zigzags = (steps << 1) ^ (steps >> 63)

    offsets = offsets_of(2 * paths.sizes + (3 if are_rings else 2))
    starts = offsets[:-1]
    commands = np.full(offsets[-1], _CLOSE_PATH | 1 << 3)
    commands[starts] = _MOVE_TO | 1 << 3
    commands[starts[:, None] + (1, 2)] = zigzags[first_points]
    commands[starts + 3] = _LINE_TO | (paths.sizes - 1) << 3
    commands[spans(starts + 4, 2 * (paths.sizes - 1))] = np.delete(zigzags, first_points, axis=0).ravel()

    encoded, byte_offsets = _varints(commands)
    ends = [*byte_offsets[starts[first_paths]].tolist(), len(encoded)]
    return {
        feature: encoded[ends[index] : ends[index + 1]] for index, feature in enumerate(features.tolist())
    }


def _varints(numbers: Longs) -> tuple[bytes, Longs]:
    """One after another, and where each begins."""
    sizes = 1 + np.searchsorted([2**7, 2**14, 2**21, 2**28], numbers, side="right")
    remaining = np.repeat(numbers, sizes) >> 7 * spans(np.zeros_like(sizes), sizes)
    return (remaining & 127 | (remaining > 127) << 7).astype(np.uint8).tobytes(), offsets_of(sizes)


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _varint(number >> 7)


def _number(field: int, number: int) -> bytes:
    return _varint(field << 3) + _varint(number)


def _bytes(field: int, content: bytes) -> bytes:
    return _varint(field << 3 | 2) + _varint(len(content)) + content
