"""A street as people mean it: all the ways of one name that lie together."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import lru_cache

from graph.support.geo import EARTH_RADIUS
from graph.support.names import name_key
from loaders.osm.extract import Way
from loaders.osm.names import Names, other_names

_METRES_A_DEGREE = math.radians(EARTH_RADIUS)
_WIDEST_GAP = 400  # metres between two parts of one street
_FURTHEST_DOOR = 1_000  # metres from an address to its street

_key = lru_cache(maxsize=65_536)(name_key)


@dataclass(slots=True)
class Street:
    """Or a part of one."""

    id: str
    name: str
    west: float
    south: float
    east: float
    north: float
    middles: list[tuple[bool, float, float]]  # of each part: whether it is off the ground, and where
    names: Names = field(default_factory=dict)

    def metres_from(self, other: "Street") -> float:
        """Between their bounding boxes."""
        north = max(0, other.south - self.north, self.south - other.north)
        east = max(0, other.west - self.east, self.west - other.east)
        return math.hypot(north, east * math.cos(math.radians(self.south))) * _METRES_A_DEGREE

    def absorb(self, other: "Street") -> None:
        self.id = min(self.id, other.id, key=lambda text: (len(text), text))
        self.west = min(self.west, other.west)
        self.south = min(self.south, other.south)
        self.east = max(self.east, other.east)
        self.north = max(self.north, other.north)
        self.middles += other.middles
        self.names |= other.names
        if other.name != self.name:
            self.names["", other.name] = None

    def middle(self) -> tuple[float, float]:
        """A point on the street itself, and not on a bridge or in a tunnel if that can be helped."""
        lat = (self.south + self.north) / 2
        lon = (self.west + self.east) / 2
        return min(self.middles, key=lambda part: (part[0], math.hypot(part[1] - lat, part[2] - lon)))[1:]


class NamedStreets:
    """It is shown each way while the streets are read, which saves a pass over them."""

    def __init__(self) -> None:
        self._parts: list[Street] = []

    def add(self, way: Way, kind: str, structure: str | None) -> None:
        names = other_names(way.tags)
        name = way.tags.get("name") or next((name for _, name in names), None)
        if not name or kind in ("platform", "elevator"):
            return
        for piece in way.pieces[:1] if way.id < 0 else way.pieces:
            _, lats, lons = zip(*piece, strict=True)
            after = len(piece) // 2
            middle = (
                bool(structure),
                sum(lats[after - 1 : after + 1]) / 2,
                sum(lons[after - 1 : after + 1]) / 2,
            )
            box = (min(lons), min(lats), max(lons), max(lats))
            self._parts.append(Street(street_id(way.osm_id), name, *box, [middle], dict(names)))

    def joined(self, doors: list[Street]) -> tuple[list[Street], list[Street]]:
        """All streets, and that of each door. Where no way has its name, doors make up a street."""
        streets = _join(self._parts)
        by_name = _by_name(streets if doors else [])
        found = [_nearest(by_name, door) for door in doors]
        made_up = _join([door for door, street in zip(doors, found, strict=True) if not street])
        by_name = _by_name(made_up)
        of_doors = []
        for door, on_a_way in zip(doors, found, strict=True):
            street = on_a_way or _nearest(by_name, door) or door
            street.names |= door.names
            of_doors.append(street)
        return _with_distinct_ids(streets + made_up), of_doors


def street_id(osm_id: str) -> str:
    return f"map:street/{osm_id[0]}{osm_id.partition('/')[2]}"


def _join(parts: list[Street]) -> list[Street]:
    namesakes = defaultdict(list)
    for part in parts:
        namesakes[_key(part.name)].append(part)
    return [street for group in namesakes.values() for street in _join_neighbours(group)]


def _join_neighbours(parts: list[Street]) -> list[Street]:
    """From south to north, so that only the streets that reach this far need be looked at."""
    finished = []
    growing: list[Street] = []
    for part in sorted(parts, key=lambda part: part.south):
        apart = []
        for street in growing:
            if street.metres_from(part) <= _WIDEST_GAP:
                street.absorb(part)
                part = street
            elif street.north + _WIDEST_GAP / _METRES_A_DEGREE < part.south:
                finished.append(street)
            else:
                apart.append(street)
        growing = [*apart, part]
    return finished + growing


def _by_name(streets: list[Street]) -> dict[str, list[Street]]:
    by_name = defaultdict(list)
    for street in streets:
        for key in {_key(street.name), *(_key(name) for _, name in street.names)}:
            by_name[key].append(street)
    return by_name


def _nearest(by_name: dict[str, list[Street]], door: Street) -> Street | None:
    """One whose own name it is comes before one that is also called so."""
    key = _key(door.name)
    near = [street for street in by_name.get(key, ()) if street.metres_from(door) <= _FURTHEST_DOOR]
    if len(near) > 1:
        near.sort(key=lambda street: (_key(street.name) != key, street.metres_from(door)))
    return near[0] if near else None


def _with_distinct_ids(streets: list[Street]) -> list[Street]:
    """The extract's edge can cut one way into streets that lie far apart."""
    uses: dict[str, int] = defaultdict(int)
    for street in streets:
        uses[street.id] += 1
        if uses[street.id] > 1:
            street.id += f"-{uses[street.id]}"
    return streets
