"""Ways, cut at their junctions into a graph of streets."""

from array import array
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from graph.model.columns import build_table, nest, offsets_of, spans
from graph.model.schema import TABLES
from graph.support.geo import great_circle
from graph.support.jit import Floats, Longs
from loaders.osm.access import NO, NODE_KEYS, Access, barrier_of, kind_of, node_access
from loaders.osm.extract import Extract, Point, Way
from loaders.osm.named_streets import NamedStreets
from loaders.osm.pavements import name_pavements
from loaders.osm.squares import sight_lines
from loaders.osm.ways import WAY_KEYS, is_area, name_of, street_row
from loaders.report import LoadError


class _Lines:
    """The points of all ways in flat arrays, which take a tenth of the room of tuples."""

    def __init__(self) -> None:
        self.nodes = array("q")
        self.lats = array("d")
        self.lons = array("d")
        self.sizes = array("q")
        self.ways = array("q")
        self.names: list[str | None] = []
        self.row_numbers = array("q")
        self.rows: list[dict[str, Any]] = []  # each once, for all the lines that share it
        self._numbers: dict[int, int] = {}  # by a row's identity

    def add(self, way: Way, row: dict[str, Any], pieces: Iterable[list[Point]]) -> None:
        if id(row) not in self._numbers:
            self._numbers[id(row)] = len(self.rows)
            self.rows.append(row)
        for piece in pieces:
            nodes, lats, lons = zip(*piece, strict=True)
            self.nodes.extend(nodes)
            self.lats.extend(lats)
            self.lons.extend(lons)
            self.sizes.append(len(piece))
            self.ways.append(way.id)
            self.names.append(name_of(way, row["kind"]))
            self.row_numbers.append(self._numbers[id(row)])


def read_streets(extract: Extract, walk_on_trunks: bool, named: NamedStreets) -> dict[str, pa.Table]:
    lines = _Lines()
    squares = []
    areas = extract.multipolygons(*WAY_KEYS, wanted=lambda tags: kind_of(tags) is not None)
    for way in chain(extract.ways(*WAY_KEYS), areas):
        if row := street_row(way, walk_on_trunks):
            lines.add(way, row, way.pieces)
            named.add(way, row["kind"], row["structure"])
            if is_area(way) and row["walk"] != NO:
                squares.append((way, row))
    if not lines.sizes:
        raise LoadError(
            f"{extract.name} has no streets. It may be cut off, or filtered to something else. "
            "If it was drawn by hand, give its nodes positive ids with `osmium renumber`."
        )
    _cross_squares(lines, squares)
    tables = _cut_at_junctions(lines, _barriers(extract))
    return tables | {"streets": name_pavements(tables["streets"])}


def _cross_squares(lines: _Lines, squares: list[tuple[Way, dict[str, Any]]]) -> None:
    """An entrance is a node of the outline that another way has too."""
    nodes, uses = np.unique(np.array(lines.nodes), return_counts=True)
    for square, row in squares:
        outline = [point[0] for piece in square.pieces for point in piece]
        own, own_uses = np.unique(outline, return_counts=True)
        entrances = set(own[uses[np.searchsorted(nodes, own)] > own_uses].tolist())
        kind = "platform" if row["kind"] == "platform" else "square"
        lines.add(square, row | {"kind": kind, "car": NO}, sight_lines(square, entrances))


def _barriers(extract: Extract) -> dict[int, dict[str, str]]:
    """The columns of each node that stops anyone."""
    barriers = {}
    for node in extract.nodes(*NODE_KEYS):
        if barrier := barrier_of(node.tags):
            access = node_access(barrier, node.tags)
            if access != Access():
                barriers[node.id] = {"barrier": barrier, **access._asdict()}
    return barriers


def _cut_at_junctions(lines: _Lines, barriers: dict[int, dict[str, str]]) -> dict[str, pa.Table]:
    nodes = np.array(lines.nodes)
    lats = np.array(lines.lats)
    lons = np.array(lines.lons)
    line_points = offsets_of(np.array(lines.sizes))
    point_line = np.repeat(np.arange(len(lines.sizes)), lines.sizes)

    _, distinct, uses = np.unique(nodes, return_inverse=True, return_counts=True)
    is_junction = (uses[distinct] > 1) | np.isin(nodes, list(barriers))
    is_junction[line_points[:-1]] = True
    is_junction[line_points[1:] - 1] = True
    cuts = np.flatnonzero(is_junction)
    is_street = point_line[cuts[:-1]] == point_line[cuts[1:]]
    firsts = cuts[:-1][is_street]
    lasts = cuts[1:][is_street]

    sizes = lasts - firsts + 1
    points = spans(firsts, sizes)
    street_line = point_line[firsts]
    shared = pa.Table.from_pylist(lines.rows, TABLES["streets"]).take(
        np.array(lines.row_numbers)[street_line]
    )
    streets = {column: shared[column] for column in lines.rows[0]} | {
        "way": np.array(lines.ways)[street_line],
        "name": pa.array(lines.names, pa.string()).take(street_line),
        "from_junction_id": nodes[firsts],
        "to_junction_id": nodes[lasts],
        "length": _lengths(lats, lons, firsts, lasts),
        "lats": nest(offsets_of(sizes), lats[points]),
        "lons": nest(offsets_of(sizes), lons[points]),
    }

    ids, once = np.unique(nodes[cuts], return_index=True)
    junctions: dict[str, Any] = {"id": ids, "lat": lats[cuts[once]], "lon": lons[cuts[once]]}
    rules = [barriers.get(node, {}) for node in ids.tolist()]
    for column in ("barrier", *Access._fields):
        junctions[column] = [rule.get(column) for rule in rules]
    return {"junctions": build_table("junctions", junctions), "streets": build_table("streets", streets)}


def _lengths(lats: Floats, lons: Floats, firsts: Longs, lasts: Longs) -> Floats:
    hops = great_circle(lats[:-1], lons[:-1], lats[1:], lons[1:])
    counts = lasts - firsts
    return np.add.reduceat(hops[spans(firsts, counts)], offsets_of(counts)[:-1])
