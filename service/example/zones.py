"""Who lives and works in the example city, block by block. It is all made up."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path

from loaders.export import write_csv
from service.example.grid import AVENUES, LANDMARKS, STREETS, location

# How many there are in a block at each landmark, and over how many blocks that fades.
_HOMES = {"Old Town": (900, 4), "Stadium": (700, 4), "Bazaar": (600, 3), "Exhibition": (400, 3)}
_JOBS = {
    "Central": (2600, 1.8),
    "Technology Park": (1500, 1.3),
    "Harbour": (1100, 1.3),
    "Airport": (1400, 1),
    "University": (1000, 1),
    "Hospital": (800, 1),
}
_LEAST_HOMES = 120
_LEAST_JOBS = 30


def write_zones(folder: Path) -> Path:
    """Write zones.csv under `folder`, and return its path."""
    path = folder / "zones.csv"
    write_csv(path, ["id", "lat", "lon", "population", "jobs"], _blocks())
    return path


def _blocks() -> Iterator[list[object]]:
    """Each is named after its south-west corner."""
    for east, north in product(range(len(AVENUES) - 1), range(len(STREETS) - 1)):
        middle = (east + 0.5, north + 0.5)
        lat, lon = location(middle)
        yield [
            f"{AVENUES[east]}-{STREETS[north]}-block".lower(),
            round(lat, 6),
            round(lon, 6),
            _LEAST_HOMES + _drawn_to(middle, _HOMES),
            _LEAST_JOBS + _drawn_to(middle, _JOBS),
        ]


def _drawn_to(point: tuple[float, float], centres: Mapping[str, tuple[int, float]]) -> int:
    count = 0.0
    for corner, name in LANDMARKS.items():
        if name in centres:
            most, reach = centres[name]
            count += most * math.exp(-((math.dist(point, corner) / reach) ** 2))
    return round(count)
