"""The example city's grid of avenues and streets: where they lie, and what they are called."""

import math

Corner = tuple[int, int]  # avenue (west to east) and street (south to north)
Point = tuple[float, float]  # likewise, but anywhere between corners

_BLOCK = 520  # metres
_SOUTH_WEST = (36.0, -20.0)  # open sea, so that no real map is mistaken for it
# Blocks to the east. At the narrows two avenues come down to the river, and their stops face each other.
_NARROWS = {(14, 8): 0.3, (14, 9): 0.3, (15, 8): -0.3, (15, 9): -0.3}

AVENUES = (
    *("Alder", "Birch", "Cedar", "Cypress", "Elm", "Fig", "Hazel", "Juniper", "Laurel"),
    *("Maple", "Myrtle", "Olive", "Pine", "Plane", "Quince", "Rowan", "Willow", "Yew"),
)
STREETS = (
    *("Quay", "Rope", "Salt", "Net", "Mill", "Forge", "Loom", "Kiln"),
    *("Corn", "Spice", "Bell", "Well", "Orchard", "Meadow", "Ridge"),
)
LANDMARKS: dict[Corner, str] = {
    (17, 13): "Airport",
    (8, 7): "Central",
    (2, 1): "University",
    (14, 1): "Harbour",
    (2, 13): "Stadium",
    (11, 10): "Exhibition",
    (5, 4): "Old Town",
    (11, 4): "Bazaar",
    (5, 10): "Hospital",
    (14, 13): "Technology Park",
}


def location(point: Point) -> tuple[float, float]:
    """The latitude and longitude of a corner, or of a point between corners."""
    east, north = metres(point)
    lat = _SOUTH_WEST[0] + north / 111_195
    return lat, _SOUTH_WEST[1] + east / 111_195 / math.cos(math.radians(lat))


def metres(point: Point) -> tuple[float, float]:
    """East and north of the first corner. The grid bends a little."""
    east, north = point
    for (avenue, street), blocks in _NARROWS.items():
        east += blocks * max(0, 1 - abs(point[0] - avenue)) * max(0, 1 - abs(point[1] - street))
    return east * _BLOCK + 110 * math.sin(north / 2.2), north * _BLOCK + 170 * math.sin(east / 3.1)
