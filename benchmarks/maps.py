"""Search and tiles on one extract: python -m benchmarks.maps city.osm.pbf"""

import math
import random
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from graph import Network
from loaders.osm.read import read_map
from routing import Router

_SAMPLES = 200


def _report(name: str, calls: list[Callable[[], Any]]) -> None:
    times = []
    for call in calls:
        start = time.process_time()
        call()
        times.append((time.process_time() - start) * 1_000)
    print(f"{name}: first {times[0]:.1f} ms, median {statistics.median(times):.1f}, most {max(times):.1f}")


def _tile_at(zoom: int, lat: float, lon: float) -> tuple[int, int, int]:
    south = 0.5 - math.asinh(math.tan(math.radians(lat))) / (2 * math.pi)
    return zoom, int((lon / 360 + 0.5) * 2**zoom), int(south * 2**zoom)


def main(path: Path) -> None:
    network = Network(read_map([path], True, lambda *_: None))
    router = Router.of(network)
    places = network["map_places"]
    rows = places.take(random.Random(1).choices(range(len(places)), k=_SAMPLES)).to_pylist()
    texts = [row["name"] or f"{row['street']} {row['house_number']}" for row in rows]
    print(f"{len(places):,} addresses, streets and places")
    _report("geocode", [partial(router.geocode, text) for text in texts])
    _report("reverse", [partial(router.nearby, (row["lat"], row["lon"])) for row in rows])
    for zoom in (12, 14, 16):
        tiles = {_tile_at(zoom, row["lat"], row["lon"]) for row in rows}
        _report(f"zoom {zoom}", [partial(router.tiles().tile, *tile) for tile in sorted(tiles)])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
