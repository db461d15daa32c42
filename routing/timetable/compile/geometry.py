"""Each pattern's path as an encoded polyline, so that a leg's is a slice of text."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph import Network
from graph.model.columns import NONE, flatten, rows_of
from graph.model.runs import pattern_offsets
from graph.model.stops import StopArrays
from graph.support.jit import Floats, Ints, Longs
from routing.api.answer import Geometry
from routing.api.polyline import MOST_BYTES, PRECISION, SCALE, encode_step
from routing.api.polyline_kernel import encode_steps
from routing.compiled.memo import Memo
from routing.timetable.compile.shapes import place_stops


class Paths(NamedTuple):
    """By stored call. A path runs through its stops, so that legs meet on the map."""

    point: Longs  # the call's index among all points
    coordinates: Longs  # (calls, 2), in millionths of a degree
    text_end: Longs  # where the text up to and including its point ends
    text: NDArray[np.uint8]


def compile_paths(network: Network, stops: StopArrays) -> Paths:
    offsets = pattern_offsets(network["calls"])
    call_stops = rows_of(network["calls"]["stop_id"], network["stops"]["id"])
    places = np.column_stack((stops.lats, stops.lons))
    shape_offsets, lats = flatten(network["shapes"]["lats"])
    _, lons = flatten(network["shapes"]["lons"])
    shape_points = np.column_stack((lats, lons))

    paths = [np.zeros((0, 2))]
    call_points = [np.zeros(0, np.int64)]
    total = 0
    drawn: dict[tuple[int, bytes], Longs] = {}
    shapes = rows_of(network["patterns"]["shape_id"], network["shapes"]["id"]).tolist()
    for pattern, shape in enumerate(shapes):
        visited = call_stops[offsets[pattern] : offsets[pattern + 1]]
        key = (shape, visited.tobytes())
        if key not in drawn:
            span = slice(0) if shape == NONE else slice(shape_offsets[shape], shape_offsets[shape + 1])
            path, positions = _draw(_filled(places[visited]), shape_points[span])
            paths.append(path)
            drawn[key] = positions + total
            total += len(path)
        call_points.append(drawn[key])

    points = np.rint(np.concatenate(paths) * SCALE).astype(np.int64)
    point = np.concatenate(call_points)
    text = np.empty(len(points) * MOST_BYTES, np.uint8)
    ends = np.empty(len(points), np.int64)
    encode_steps(np.diff(points, axis=0, prepend=points[:1]), text, ends)
    return Paths(point, points[point], ends[point], text[: ends.max(initial=0)])


class PathCutter:
    """Cuts a leg's geometry out of its pattern's path."""

    def __init__(self, paths: Paths) -> None:
        self._point = paths.point.data
        self._text_end = paths.text_end.data
        self._text = paths.text.data
        self._starts = Memo[int, str](lambda call: encode_step(*paths.coordinates[call].tolist()))

    def between(self, first: int, last: int) -> Geometry:
        """Of two calls of one pattern."""
        steps = str(self._text[self._text_end[first] : self._text_end[last]], "ascii")
        length = self._point[last] - self._point[first] + 1
        return {"points": self._starts[first] + steps, "precision": PRECISION, "length": length}


def _filled(stops: Floats) -> Floats:
    """A stop with no coordinates is drawn between its neighbours."""
    if not np.isnan(stops).any():
        return stops
    known = np.flatnonzero(~np.isnan(stops[:, 0]))
    if len(known) in (0, len(stops)):
        return np.nan_to_num(stops)
    return np.column_stack([np.interp(np.arange(len(stops)), known, axis[known]) for axis in stops.T])


def _draw(stops: Floats, shape: Floats) -> tuple[Floats, Longs]:
    """The shape with the stops set into it, and where they stand."""
    if len(shape) < 2:
        return stops, np.arange(len(stops))
    flat = np.array([1, np.cos(np.radians(shape[0, 0]))])
    segments: Ints = np.empty(len(stops), np.int32)
    place_stops(shape * flat, stops * flat, np.empty((len(stops), len(shape) - 1)), segments)
    between = shape[segments[0] + 1 : segments[-1] + 1]
    points_before = segments - segments[0]
    return np.insert(between, points_before, stops, axis=0), points_before + np.arange(len(stops))
