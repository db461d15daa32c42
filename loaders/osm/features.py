"""What is only drawn: water and parks."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from graph.model.schema import TABLES
from loaders.osm.extract import Box, Extract, Point, Tags, Way

if TYPE_CHECKING:
    from shapely import Polygon

_AREAS = {
    "natural": {"water": "water", "wood": "wood", "scrub": "grass", "heath": "grass", "grassland": "grass"},
    "waterway": {"riverbank": "water", "dock": "water"},
    "leisure": dict.fromkeys(("park", "garden", "common", "golf_course"), "park"),
    "landuse": {
        **dict.fromkeys(("reservoir", "basin"), "water"),
        **dict.fromkeys(("recreation_ground", "village_green"), "park"),
        **dict.fromkeys(("grass", "meadow", "allotments"), "grass"),
        "forest": "wood",
        "cemetery": "cemetery",
    },
}
_WATERWAYS = {"river", "canal", "stream"}


def read_features(extract: Extract, boxes: Sequence[Box]) -> pa.Table:
    """`boxes` are what the files cover."""
    rows = []
    coasts = []
    in_pieces = list(extract.outlines(*_AREAS, wanted=lambda tags: _area_kind(tags) is not None))
    for way in extract.ways(*_AREAS):
        if way.tags.get("natural") == "coastline":
            coasts += way.pieces
            rows += [_line("coastline", {}, piece) for piece in way.pieces]
        elif way.tags.get("waterway") in _WATERWAYS and not _is_covered(way.tags):
            rows += [_line(way.tags["waterway"], way.tags, piece) for piece in way.pieces]
        elif kind := _area_kind(way.tags):
            if _is_whole(way):
                rows.append(_line(kind, way.tags, way.pieces[0]) | {"rings": [len(way.pieces[0])]})
            else:
                in_pieces.append((way, []))
    if in_pieces or coasts:
        from loaders.osm.outlines import Frame  # shapely is slow to import

        frame = Frame(boxes)
        for way, holes in in_pieces:
            rows += [
                _area(_area_kind(way.tags), way.tags, each) for each in frame.enclosed(way.pieces, holes)
            ]
        if coasts:
            rows += [_area("sea", {}, each) for each in frame.sea(coasts)]
    return pa.Table.from_pylist(rows, TABLES["map_features"])


def _area_kind(tags: Tags) -> str | None:
    kinds = (values.get(tags.get(key, "")) for key, values in _AREAS.items())
    return None if _is_covered(tags) else next(filter(None, kinds), None)


def _is_covered(tags: Tags) -> bool:
    return tags.get("tunnel", "no") != "no" or tags.get("location") == "underground"


def _is_whole(way: Way) -> bool:
    return len(way.pieces) == 1 and way.is_closed and len(way.pieces[0]) > 3


def _line(kind: str, tags: Tags, piece: list[Point]) -> dict[str, Any]:
    _, lats, lons = zip(*piece, strict=True)
    return {"kind": kind, "name": tags.get("name"), "lats": lats, "lons": lons, "rings": []}


def _area(kind: str | None, tags: Tags, polygon: "Polygon") -> dict[str, Any]:
    rings = [list(ring.coords) for ring in (polygon.exterior, *polygon.interiors)]
    lons, lats = zip(*(point for ring in rings for point in ring), strict=True)
    return {
        "kind": kind,
        "name": tags.get("name"),
        "lats": lats,
        "lons": lons,
        "rings": list(map(len, rings)),
    }
