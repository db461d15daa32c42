"""Areas from their outlines, which the extract's edge may have cut. Longitude comes first."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import LineString, Polygon
from shapely.geometry.base import BaseGeometry

from loaders.osm.extract import Box, Point

_NEAR_THE_EDGE = 0.05  # as a share of the map's shorter side
_ASIDE = 1e-8  # degrees: a tenth of the precision of a node


class Frame:
    """What the map covers."""

    def __init__(self, boxes: Sequence[Box]) -> None:
        self.area = shapely.union_all([shapely.box(*box) for box in boxes])
        west, south, east, north = self.area.bounds
        self._interior = self.area.buffer(-_NEAR_THE_EDGE * min(east - west, north - south))

    def enclosed(self, outer: list[list[Point]], inner: list[list[Point]]) -> list[Polygon]:
        return _polygons(self._filled(outer).difference(self._filled(inner)))

    def sea(self, coasts: list[list[Point]]) -> list[Polygon]:
        """The sea is on a coastline's right. Where a gap joins it to the land, neither is filled."""
        lines = [self._to_the_edge(line) for line in _merged(coasts, directed=True)]
        pieces = shapely.get_parts(shapely.union_all([self.area.boundary, *lines]))
        faces = shapely.get_parts(shapely.polygonize(pieces))
        wet, dry = self._sides(_lines(coasts))
        is_sea = np.zeros(len(faces), bool)
        is_sea[wet.query(faces, "contains")[0]] = True
        is_sea[dry.query(faces, "contains")[0]] = False
        return [part for face in faces[is_sea] for part in _polygons(face.intersection(self.area))]

    def _filled(self, pieces: list[list[Point]]) -> BaseGeometry:
        lines = _merged(pieces, directed=False)
        closed = [line for line in lines if line.is_closed]
        cut = [line for line in lines if not line.is_closed]
        return shapely.make_valid(shapely.build_area(shapely.union_all(closed + cut + self._closing(cut))))

    def _closing(self, cut: list[LineString]) -> list[LineString]:
        """Lines between loose ends, the nearest first. None may cross the map, or it might flood it."""
        ends = np.array([line.coords[end] for line in cut for end in (0, -1)]).reshape(-1, 2)
        firsts, seconds = np.triu_indices(len(ends), 1)
        loose = set(range(len(ends)))
        closing = []
        for pair in np.argsort(np.hypot(*(ends[firsts] - ends[seconds]).T)):
            if {firsts[pair], seconds[pair]} <= loose:
                line = LineString([ends[firsts[pair]], ends[seconds[pair]]])
                if not line.intersects(self._interior):
                    closing.append(line)
                    loose -= {firsts[pair], seconds[pair]}
        return closing

    def _to_the_edge(self, line: LineString) -> LineString:
        """A cut way stops at its last node inside the map, a little short of the edge."""
        if line.is_closed:
            return line
        return LineString([*self._beyond(line.coords[0]), *line.coords, *self._beyond(line.coords[-1])])

    def _beyond(self, end: tuple[float, ...]) -> list[tuple[float, ...]]:
        point = shapely.Point(end)
        if self._interior.contains(point) or not self.area.intersects(point):
            return []
        outside = self.area.buffer(100 * _ASIDE, join_style="mitre").boundary
        return [shapely.shortest_line(point, outside).coords[1]]

    def _sides(self, coasts: list[LineString]) -> tuple[shapely.STRtree, shapely.STRtree]:
        """Points just right, and just left, of the middle of each stretch of coast."""
        points, owners = shapely.get_coordinates(coasts, return_index=True)
        steps = np.diff(points, axis=0)
        is_stretch = (owners[1:] == owners[:-1]) & steps.any(axis=1)
        middles = (points[:-1] + steps / 2)[is_stretch]
        steps = steps[is_stretch]
        right = steps[:, ::-1] * (1, -1) / np.hypot(*steps.T)[:, None] * _ASIDE
        wet, dry = (shapely.STRtree(np.asarray(shapely.points(middles + side))) for side in (right, -right))
        return wet, dry


def _lines(pieces: list[list[Point]]) -> list[LineString]:
    return [LineString([(lon, lat) for _, lat, lon in piece]) for piece in pieces]


def _merged(pieces: list[list[Point]], directed: bool) -> list[LineString]:
    return list(
        shapely.get_parts(shapely.line_merge(shapely.MultiLineString(_lines(pieces)), directed=directed))
    )


def _polygons(area: BaseGeometry) -> list[Polygon]:
    return [part for part in shapely.get_parts(area) if isinstance(part, Polygon) and not part.is_empty]
