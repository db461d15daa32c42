"""The nodes, ways and multipolygons of OpenStreetMap files, with their coordinates."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import osmium
from osmium.filter import IdFilter, KeyFilter
from osmium.osm import NODE, RELATION, WAY

from loaders.limits import check_map_size
from loaders.report import LoadError

Tags = dict[str, str]
Point = tuple[int, float, float]  # a node's id, latitude and longitude
Box = tuple[float, float, float, float]  # west, south, east and north

_UNITS_A_DEGREE = 10_000_000
_NOWHERE = 2**31 - 1  # the coordinate of a node that the file lacks


class Node(NamedTuple):
    id: int
    tags: Tags
    lat: float
    lon: float


class Way(NamedTuple):
    """Or a multipolygon, whose id is negative and whose pieces are those of its members."""

    id: int
    tags: Tags
    pieces: list[list[Point]]  # more than one where the extract's edge cuts it

    @property
    def osm_id(self) -> str:
        return f"way/{self.id}" if self.id > 0 else f"relation/{-self.id}"

    @property
    def is_closed(self) -> bool:
        return self.id < 0 or self.pieces[0][0] == self.pieces[-1][-1]


class Extract:
    """One file or several, which may overlap. Each question is a pass over them, filtered in C++."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self.paths = paths
        self.name = ", ".join(path.name for path in paths)
        self._locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        self._locations.ignore_errors()
        for path in paths:
            if not path.is_file():
                raise LoadError(f"{path}: no such file.")
            check_map_size(str(path), path.stat().st_size)
            # Apart from the ways, since not every file has its nodes first.
            with _clear_errors(path), osmium.io.Reader(_opened(path), NODE) as reader:
                osmium.apply(reader, self._locations)

    def stated_box(self, path: Path) -> Box | None:
        """What the file says that it covers."""
        box = osmium.FileProcessor(_opened(path), osmium.osm.NOTHING).header.box()
        if not box.valid():
            return None
        return box.bottom_left.lon, box.bottom_left.lat, box.top_right.lon, box.top_right.lat

    def generator(self, path: Path) -> str:
        """What the file says that it was written by."""
        return osmium.FileProcessor(_opened(path), osmium.osm.NOTHING).header.get("generator")

    def nodes(self, *keys: str) -> Iterator[Node]:
        """Those with any of the keys."""
        for node in self._read(NODE, KeyFilter(*keys)):
            if node.location.valid():
                yield Node(node.id, dict(node.tags), node.lat, node.lon)

    def ways(self, *keys: str, also: Sequence[str] = ()) -> Iterator[Way]:
        """Those with any of the keys, and with any of `also` too."""
        for way in self._read(WAY, KeyFilter(*keys), KeyFilter(*also or keys), self._locations):
            if pieces := _pieces(way):
                yield Way(way.id, dict(way.tags), pieces)

    def multipolygons(self, *keys: str, wanted: Callable[[Tags], bool]) -> Iterator[Way]:
        """With as much of its outline as the extract has."""
        for way, holes in self.outlines(*keys, wanted=wanted):
            yield way._replace(pieces=way.pieces + holes)

    def outlines(self, *keys: str, wanted: Callable[[Tags], bool]) -> Iterator[tuple[Way, list[list[Point]]]]:
        """Each multipolygon with its outer pieces alone, and the pieces of its holes."""
        relations = []
        for relation in self._read(RELATION, KeyFilter(*keys)):
            tags = dict(relation.tags)
            if tags.get("type") == "multipolygon" and wanted(tags):
                members = [(member.ref, member.role) for member in relation.members if member.type == "w"]
                relations.append((relation.id, tags, members))
        needed = [member for _, _, members in relations for member, _ in members if member > 0]
        if not needed:
            return
        ways = {way.id: _pieces(way) for way in self._read(WAY, IdFilter(needed), self._locations)}
        for relation_id, tags, members in relations:
            outer = [piece for member, role in members if role != "inner" for piece in ways.get(member, ())]
            holes = [piece for member, role in members if role == "inner" for piece in ways.get(member, ())]
            if outer or holes:
                yield Way(-relation_id, tags, outer), holes

    def _read(self, entities: Any, *filters: Any) -> Iterator[Any]:
        seen: set[int] = set()
        for path in self.paths:
            processor = osmium.FileProcessor(_opened(path), entities)
            for each in filters:
                processor.with_filter(each)
            with _clear_errors(path):
                for entity in processor:
                    if entity.id not in seen:
                        seen.add(entity.id)
                        yield entity


def _opened(path: Path) -> osmium.io.File:
    """By its first bytes, since names like `map.osm (1).pbf` or `CITY.PBF` would mislead."""
    with path.open("rb") as file:
        start = file.read(32)
    if b"OSMHeader" in start:
        kind = "pbf"
    elif start.startswith(b"BZh"):
        kind = "osm.bz2"
    elif start.startswith(b"\x1f\x8b"):
        kind = "osm.gz"
    else:
        kind = "osm"
    return osmium.io.File(str(path.resolve()), kind)


@contextmanager
def _clear_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise LoadError(
            f"{path.name} is cut off or damaged, or is no OpenStreetMap file ({error}). Download it again."
        ) from error


def _pieces(way: Any) -> list[list[Point]]:
    """A way is cut at each node that the file lacks, and never bridged."""
    pieces: list[list[Point]] = [[]]
    for node in way.nodes:
        north = node.y
        if north == _NOWHERE:
            pieces.append([])
        else:
            pieces[-1].append((node.ref, north / _UNITS_A_DEGREE, node.x / _UNITS_A_DEGREE))
    return [piece for piece in pieces if len(piece) > 1]
