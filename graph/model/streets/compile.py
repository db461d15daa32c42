"""A map's tables as a graph, and a grid for finding its streets."""

import math

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import flatten, group_offsets, ints, numbers, rows_of, spans
from graph.model.network import Network
from graph.model.streets.arrays import Graph, Grid, Singles
from graph.support.frozen import all_frozen
from graph.support.geo import EARTH_RADIUS, great_circle, in_space
from graph.support.jit import Flags, Floats, Ints

_CELL = 120  # metres, unless that makes too many
_MOST_CELLS = 4_000_000
_WIDEST_VOID = 1_200  # metres: a river or a park up to this wide is part of the map


def compile_graph(network: Network) -> Graph:
    streets = network["streets"]
    junctions = network["junctions"]
    tails, heads = (rows_of(streets[f"{end}_junction_id"], junctions["id"]) for end in ("from", "to"))
    arc_tail = np.column_stack((tails, heads)).ravel()
    street_points, lats = flatten(streets["lats"])
    _, lons = flatten(streets["lons"])
    travelled = np.append(0, great_circle(lats[:-1], lons[:-1], lats[1:], lons[1:]))
    travelled[street_points[:-1]] = 0
    travelled = travelled.cumsum()
    point_along = travelled - np.repeat(travelled[street_points[:-1]], np.diff(street_points))
    graph = Graph(
        junction_arcs=group_offsets(arc_tail, len(junctions)),
        arcs=ints(np.argsort(arc_tail, kind="stable")),
        arc_head=np.column_stack((heads, tails)).ravel(),
        lengths=point_along[street_points[1:] - 1],
        positions=in_space(numbers(junctions["lat"]), numbers(junctions["lon"])),
        street_points=ints(street_points),
        points=np.column_stack((lats, lons)),
        point_along=point_along,
    )
    return all_frozen(graph)


def compile_grid(network: Network, graph: Graph) -> Grid:
    corner = graph.points.min(axis=0)
    extent = graph.points.max(axis=0) - corner
    narrowing = math.cos(math.radians(corner[0] + extent[0] / 2))
    metres_a_degree = math.radians(EARTH_RADIUS) * np.array([1, narrowing])
    metres = max(_CELL, math.sqrt(np.prod(extent * metres_a_degree) / _MOST_CELLS))
    cell = metres / metres_a_degree
    point_cells = ints((graph.points - corner) // cell)
    rows, columns = point_cells.max(axis=0) + 1

    is_last = np.zeros(len(graph.points), bool)
    is_last[graph.street_points[1:] - 1] = True
    segments, cells = _cells_of_segments(ints(np.flatnonzero(~is_last)), point_cells, columns)
    cell_segments = group_offsets(cells, rows * columns)
    sides = [numbers(network["maps"][side]) for side in ("west", "south", "east", "north")]
    grid = Grid(
        frame=np.concatenate((corner, cell)),
        is_covered=_covered(np.diff(cell_segments).reshape(rows, columns) > 0, metres),
        cell_segments=cell_segments,
        segments=segments[np.argsort(cells, kind="stable")],
        point_street=ints(np.repeat(np.arange(len(graph.lengths)), np.diff(graph.street_points))),
        levels=_levels(network["streets"]),
        boxes=np.column_stack(sides),
    )
    return all_frozen(grid)


def _cells_of_segments(segments: Ints, point_cells: Ints, columns: int) -> tuple[Ints, Ints]:
    """Each segment, once for every cell of the box around it."""
    low = np.minimum(point_cells[segments], point_cells[segments + 1])
    size = np.abs(point_cells[segments] - point_cells[segments + 1]) + 1
    counts = size.prod(axis=1)
    owners = np.repeat(np.arange(len(segments)), counts)
    row, column = np.divmod(spans(np.zeros_like(counts), counts), size[owners, 1])
    return segments[owners], ints((low[owners, 0] + row) * columns + low[owners, 1] + column)


def _covered(has_streets: Flags, cell: float) -> Flags:
    """An extract is often cut to a city's border and not to its box, and the streets show where that runs."""
    from scipy import ndimage  # slow to import, and only a compile needs it

    reach = math.ceil(_WIDEST_VOID / 2 / cell)
    grown = ndimage.maximum_filter(np.pad(has_streets, reach + 1), 2 * reach + 1)
    closed = ndimage.minimum_filter(ndimage.binary_fill_holes(grown), 2 * reach + 1)
    inner = slice(reach + 1, -reach - 1)
    return np.asarray(closed[inner, inner])


def _levels(streets: pa.Table) -> Singles:
    """Where the map does not say, a tunnel is one level down, and a bridge one up."""
    usual: Floats = np.zeros(len(streets))
    usual[has(streets, "structure", "tunnel")] = -1
    usual[has(streets, "structure", "bridge")] = 1
    levels = np.column_stack([numbers(streets[f"{end}_level"], np.nan) for end in ("low", "high")])
    return np.where(np.isnan(levels), usual[:, None], levels).astype(np.float32)


def has(table: pa.Table, column: str, *values: str) -> Flags:
    """By row: whether the column has one of the values."""
    return np.array(pc.is_in(table[column], pa.array(values, pa.string())))
