"""An OpenStreetMap file, drawn on the example city's grid."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.sax.saxutils import quoteattr

from loaders.osm import MADE_UP_GENERATOR
from service.example.grid import Point, location
from service.example.persian import in_persian


class OsmFile:
    """Ways that have a point in common meet there."""

    def __init__(self) -> None:
        self._nodes: dict[Point, int] = {}
        self._node_tags: dict[Point, str] = {}
        self._ways: list[str] = []

    def node(self, point: Point, tags: Mapping[str, str]) -> None:
        self._id_of(point)
        self._node_tags[point] = _tags(tags)

    def way(self, points: Sequence[Point], tags: Mapping[str, str]) -> None:
        nodes = "".join(f'<nd ref="{self._id_of(point)}"/>' for point in points)
        self._ways.append(f'<way id="{len(self._ways) + 1}">{nodes}{_tags(tags)}</way>')

    def area(self, outline: Sequence[Point], tags: Mapping[str, str]) -> None:
        self.way([*outline, outline[0]], tags)

    def write(self, path: Path) -> None:
        places = list(map(location, self._nodes))
        lats, lons = zip(*places, strict=True)
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            f'<osm version="0.6" generator="{MADE_UP_GENERATOR}">',
            f'<bounds minlat="{min(lats):.7f}" minlon="{min(lons):.7f}" '
            f'maxlat="{max(lats):.7f}" maxlon="{max(lons):.7f}"/>',
        ]
        for (point, number), (lat, lon) in zip(self._nodes.items(), places, strict=True):
            tags = self._node_tags.get(point, "")
            lines.append(f'<node id="{number}" lat="{lat:.6f}" lon="{lon:.6f}">{tags}</node>')
        path.write_text("\n".join([*lines, *self._ways, "</osm>\n"]), encoding="utf-8")

    def _id_of(self, point: Point) -> int:
        return self._nodes.setdefault(point, len(self._nodes) + 1)


def _tags(tags: Mapping[str, str]) -> str:
    if "name" in tags:
        tags = {**tags, "name:fa": in_persian(tags["name"])}
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())
