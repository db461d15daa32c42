"""The example city's map: made up, and written out as an ordinary OpenStreetMap file.

Lanes halve the blocks. A river comes in from the east, south of the airport, and turns south to the harbour.
It is bridged only where a bus crosses it.
"""

from collections.abc import Iterator
from itertools import groupby, pairwise
from pathlib import Path

from service.example.grid import AVENUES, STREETS, Point
from service.example.osm_file import OsmFile

PRICES = {
    "taxi": {"base": 2, "per_km": 0.9, "per_minute": 0.15, "minimum": 3.5, "wait_minutes": 3},
    "parking": {"price": 1.5},
}

_EAST = len(AVENUES) - 1
_NORTH = len(STREETS) - 1

# The streets end at the river's banks. The outer one is to the west and north.
_OUTER_BANK = (14.25, 11.75)
_INNER_BANK = (14.75, 11.25)
_BRIDGED = {"Rope Street", "Mill Street", "Loom Street", "Kiln Street", "Bell Street", "Yew Avenue"}
_MAIN_ROADS = {
    **dict.fromkeys(("Rope Street", "Kiln Street", "Meadow Street"), "primary"),
    **dict.fromkeys(("Cedar Avenue", "Laurel Avenue", "Quince Avenue", "Yew Avenue"), "primary"),
    **dict.fromkeys(
        ("Mill Street", "Bell Street", "Alder Avenue", "Fig Avenue", "Olive Avenue"), "secondary"
    ),
}
_DIAGONALS: dict[str, list[Point]] = {
    "Airport Road": [(16, 12), (16.5, 12.5), (17, 13)],
    "University Road": [(2, 1), (2.5, 1.5), (3, 2)],
    "Stadium Road": [(2, 13), (2.5, 12.5), (3, 12)],
    "Harbour Road": [(13, 2), (13.5, 1.5), (14, 1)],
}
_SQUARE: list[Point] = [(5, 4), (5.25, 4), (5.25, 4.25), (5, 4.25)]
_PARKS: dict[str, tuple[Point, Point]] = {  # by their south-west and north-east corners
    "City Park": ((6, 8), (7, 9)),
    "Rose Garden": ((3, 5), (3.5, 5.5)),
    "Heron Park": ((15, 2), (16, 3)),
    "Exhibition Park": ((10, 11), (11, 12)),
}
_CAR_PARKS: dict[str, tuple[Point, str]] = {  # and whether it has a fee
    "Stadium Parking": ((2.12, 13.06), "no"),
    "Technology Park Parking": ((13.88, 13.06), "yes"),
    "Harbour Parking": ((13.88, 0.94), "yes"),
}
_PLACES: dict[str, tuple[Point, str, str]] = {
    "Rivermouth": ((8.25, 7.25), "place", "city"),
    "Maritime Museum": ((13.3, 0.05), "tourism", "museum"),
    "Fish Market": ((15.3, 0.05), "amenity", "marketplace"),
    "City Library": ((7.3, 7.05), "amenity", "library"),
    "City Theatre": ((9.05, 6.3), "amenity", "theatre"),
    "Clock Tower": ((5.27, 4.12), "tourism", "attraction"),
    "Castle Museum": ((5.55, 4.55), "tourism", "museum"),
    "Saffron Cafe": ((12.3, 9.04), "amenity", "cafe"),
    "Ridge School": ((7.3, 13.95), "amenity", "school"),
    "Heron Hotel": ((16.05, 8.7), "tourism", "hotel"),
}


def write_map(folder: Path) -> Path:
    """Write the map under `folder`, and return its path."""
    file = OsmFile()
    paths = list(_paths())
    junctions = {point for points, _ in paths for point in points}
    for points, tags in paths:
        file.way(points, tags)
    for name, kind, points in _roads(junctions):
        _draw_road(file, name, kind, points)
    _draw_water(file)
    _draw_places(file)
    _draw_addresses(file)
    path = folder / "rivermouth.osm"
    file.write(path)
    return path


def _halves(first: float, last: float) -> list[float]:
    return [half / 2 for half in range(round(2 * first), round(2 * last) + 1)]


def _bank(corner: Point) -> list[Point]:
    """From the bay, up to the bend at that corner, and on to the east."""
    east, north = corner
    below = [(east, each) for each in _halves(0, _NORTH) if each < north]
    beyond = [(each, north) for each in _halves(0, _EAST) if each > east]
    return [*below, corner, *beyond]


def _paths() -> Iterator[tuple[list[Point], dict[str, str]]]:
    """All that is not on the grid."""
    for name, points in _DIAGONALS.items():
        yield points, {"highway": "tertiary", "name": name}
    yield _bank(_OUTER_BANK), {"highway": "cycleway", "foot": "yes", "name": "Riverside Cycleway"}
    yield _bank(_INNER_BANK), {"highway": "footway"}
    yield [*_SQUARE, _SQUARE[0]], {"highway": "pedestrian", "area": "yes", "name": "Old Town Square"}
    yield [(5.25, 4.25), (5.5, 4.5)], {"highway": "steps", "name": "Castle Steps"}
    for (west, south), (east, north) in _PARKS.values():
        middle = ((west + east) / 2, (south + north) / 2)
        yield [(west, south), middle, (east, north)], {"highway": "footway"}
        yield [(west, north), middle, (east, south)], {"highway": "footway"}


def _roads(junctions: set[Point]) -> Iterator[tuple[str, str, list[Point]]]:
    """Each with its name, its kind, and its points from one side of the city to the other."""
    for east in _halves(0, _EAST):
        points = {(east, north) for north in _halves(0, _NORTH)}
        points |= {point for point in junctions if point[0] == east}
        yield *_named(AVENUES, east, "Avenue", "Lane"), sorted(points)
    for north in _halves(0, _NORTH):
        points = {(east, north) for east in _halves(0, _EAST)}
        points |= {point for point in junctions if point[1] == north}
        yield *_named(STREETS, north, "Street", "Row"), sorted(points)


def _named(names: tuple[str, ...], position: float, road: str, lane: str) -> tuple[str, str]:
    if position % 1:
        return f"{names[int(position)]} {lane}", "residential"
    name = f"{names[int(position)]} {road}"
    return name, _MAIN_ROADS.get(name, "tertiary")


def _draw_road(file: OsmFile, name: str, kind: str, points: list[Point]) -> None:
    for is_over_water, group in groupby(pairwise(points), lambda ends: _is_between_banks(*ends)):
        pieces = list(group)
        stretch = [pieces[0][0], *(end for _, end in pieces)]
        if not is_over_water:
            file.way(stretch, {"highway": kind, "name": name})
        elif name in _BRIDGED:
            file.way(stretch, {"highway": kind, "name": f"{name.split()[0]} Bridge", "bridge": "yes"})


def _is_between_banks(start: Point, end: Point) -> bool:
    east = (start[0] + end[0]) / 2
    north = (start[1] + end[1]) / 2
    is_within_outer = east > _OUTER_BANK[0] and north < _OUTER_BANK[1]
    is_within_inner = east > _INNER_BANK[0] and north < _INNER_BANK[1]
    return is_within_outer and not is_within_inner


def _draw_water(file: OsmFile) -> None:
    shore = -0.15
    beyond = _EAST + 0.5
    outer: list[Point] = [(14.3, shore), *_bank((14.36, 11.64)), (beyond, 11.64)]
    inner: list[Point] = [(14.7, shore), *_bank((14.64, 11.36)), (beyond, 11.36)]
    file.area(outer + inner[::-1], {"natural": "water", "water": "river", "name": "Silver River"})
    coast = [(east, shore) for east in sorted({*_halves(-0.5, beyond), 14.3, 14.7})]
    file.area([*coast, (beyond, -1.5), (-0.5, -1.5)], {"natural": "water", "name": "Silver Bay"})


def _draw_places(file: OsmFile) -> None:
    for name, ((west, south), (east, north)) in _PARKS.items():
        outline = [(west, south), (east, south), (east, north), (west, north)]
        file.area(outline, {"leisure": "park", "name": name})
    for name, (point, fee) in _CAR_PARKS.items():
        file.node(point, {"amenity": "parking", "park_ride": "yes", "fee": fee, "name": name})
    for name, (point, key, value) in _PLACES.items():
        file.node(point, {key: value, "name": name})


def _draw_addresses(file: OsmFile) -> None:
    """One in each block, with odd and even numbers on opposite sides."""

    def draw(point: Point, number: int, street: str) -> None:
        file.node(point, {"addr:housenumber": str(number), "addr:street": street, "addr:city": "Rivermouth"})

    for east, avenue in enumerate(AVENUES):
        for north, street in enumerate(STREETS):
            if north < _NORTH:
                draw((east + 0.03 * (-1) ** north, north + 0.2), north + 1, f"{avenue} Avenue")
            if east < _EAST:
                draw((east + 0.2, north + 0.03 * (-1) ** east), east + 1, f"{street} Street")
