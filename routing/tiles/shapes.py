"""All that tiles show, as flat arrays in Web Mercator."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph import Network
from graph.model.columns import NONE, flatten, ints, numbers, offsets_of, rows_of, spans
from graph.model.map_credit import map_credit
from graph.support.jit import Floats, Ints, Longs
from routing.compiled.bundle import Bundle
from routing.tiles.layers import AREA_LAYERS, CLASSES, DETAIL_ZOOM, STRUCTURES, classes_by_kind

WORLD = 2**30  # units around the equator, each under 4 cm

_FURTHEST_LATITUDE = 85.0511
_LEAST_PIXELS = 3  # across an area, in a tile of 512


class Shapes(NamedTuple):
    """A shape is a line, or an area whose first ring is the outer. They are in order of `zoom`."""

    zoom: Ints  # the first at which it is drawn
    drawn_as: Ints  # into CLASSES
    structure: Ints  # into STRUCTURES
    name: Ints  # into `tiles.names`, or NONE
    boxes: Ints  # left, top, right and bottom, each a row
    first_ring: Ints  # a line has one
    rings: Ints
    ring_points: Longs  # offsets, by ring
    points: Ints  # x to the east and y to the south, each a column


class _Part(NamedTuple):
    """The shapes of one table."""

    drawn_as: Ints
    structure: Ints
    names: pa.ChunkedArray
    rings: Longs
    ring_sizes: Longs
    points: Ints


def compile_tiles(network: Network, bundle: Bundle) -> None:
    if not len(network["streets"]):
        return
    parts = (_streets(network["streets"]), _features(network["map_features"]))
    names = pa.chunked_array([chunk for part in parts for chunk in part.names.chunks], pa.string())
    distinct = names.drop_null().unique()
    drawn_as = np.concatenate([part.drawn_as for part in parts])
    structure = np.concatenate([part.structure for part in parts])
    rings = np.concatenate([part.rings for part in parts])
    ring_points = offsets_of(np.concatenate([part.ring_sizes for part in parts]))
    points = np.concatenate([part.points for part in parts])

    first_ring = offsets_of(rings)[:-1]
    starts = ring_points[first_ring]
    boxes = np.hstack((np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)))
    zoom = _first_zooms(drawn_as, structure, boxes)
    order = np.argsort(zoom, kind="stable")
    shapes = Shapes(
        zoom=zoom[order],
        drawn_as=drawn_as[order],
        structure=structure[order],
        name=rows_of(names, distinct)[order],
        boxes=boxes[order].T,
        first_ring=ints(first_ring[order]),
        rings=ints(rings[order]),
        ring_points=ring_points,
        points=points,
    )
    bundle.put("tiles", shapes)
    bundle.put_texts("tiles.names", distinct)
    bundle.facts["tile_bounds"] = _bounds(network)
    bundle.facts["tile_credit"] = map_credit(network)


def _bounds(network: Network) -> list[float]:
    """West, south, east and north."""
    maps = network["maps"]
    lons = [*maps["west"].to_pylist(), *maps["east"].to_pylist()] or flatten(network["streets"]["lons"])[1]
    lats = [*maps["south"].to_pylist(), *maps["north"].to_pylist()] or flatten(network["streets"]["lats"])[1]
    return [float(edge) for edge in (min(lons), min(lats), max(lons), max(lats))]


def _streets(streets: pa.Table) -> _Part:
    """Each way as one line again. A line of sight across a square or a platform is not drawn."""
    streets = streets.filter(pc.not_equal(streets["kind"].fill_null(""), "square"))
    offsets, lats = flatten(streets["lats"])
    lons = flatten(streets["lons"])[1]
    way = numbers(streets["way"])
    goes_on = np.zeros(len(streets), bool)
    goes_on[1:] = (way[1:] == way[:-1]) & (
        numbers(streets["from_junction_id"])[1:] == numbers(streets["to_junction_id"])[:-1]
    )
    sizes = np.diff(offsets) - goes_on
    kept = spans(offsets[:-1] + goes_on, sizes)
    firsts = np.flatnonzero(~goes_on)
    ways = streets.select(["kind", "structure", "name"]).take(firsts)

    classes = classes_by_kind("streets")
    return _Part(
        drawn_as=ints([*classes.values(), classes["minor"]])[rows_of(ways["kind"], pa.array(list(classes)))],
        structure=np.maximum(rows_of(ways["structure"], pa.array(STRUCTURES)), 0),
        names=ways["name"],
        rings=np.ones(len(firsts), np.int64),
        ring_sizes=np.add.reduceat(sizes, firsts),
        points=_projected(lats[kept], lons[kept]),
    )


def _features(features: pa.Table) -> _Part:
    classes = classes_by_kind(*AREA_LAYERS, "waterways")
    kinds = pa.array(list(classes))
    features = features.filter(rows_of(features["kind"], kinds) != NONE)
    offsets, lats = flatten(features["lats"])
    rings = [own or [size] for own, size in zip(features["rings"].to_pylist(), np.diff(offsets), strict=True)]
    return _Part(
        drawn_as=ints(classes.values())[rows_of(features["kind"], kinds)],
        structure=np.zeros(len(features), np.int32),
        names=features["name"],
        rings=np.array(list(map(len, rings)), np.int64),
        ring_sizes=np.array([size for own in rings for size in own], np.int64),
        points=_projected(lats, flatten(features["lons"])[1]),
    )


def _projected(lats: Floats, lons: Floats) -> Ints:
    north = np.radians(np.clip(lats, -_FURTHEST_LATITUDE, _FURTHEST_LATITUDE))
    shares = np.column_stack((lons / 360 + 0.5, 0.5 - np.arcsinh(np.tan(north)) / (2 * np.pi)))
    return ints(np.rint(shares * WORLD))


def _first_zooms(drawn_as: Ints, structure: Ints, boxes: Ints) -> Ints:
    zoom = ints(each.zoom for each in CLASSES)[drawn_as]
    is_area = np.array([each.layer in AREA_LAYERS for each in CLASSES])[drawn_as]
    across = np.sqrt(np.prod(boxes[:, 2:] - boxes[:, :2] + 1.0, axis=1))
    is_seen_from = np.ceil(np.log2(_LEAST_PIXELS * WORLD / 512 / across))
    zoom = np.where(is_area, np.clip(is_seen_from, zoom, DETAIL_ZOOM), zoom)
    return ints(np.where(structure == STRUCTURES.index("indoor"), DETAIL_ZOOM, zoom))
