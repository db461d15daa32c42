"""Search and tiles on Aachen's map."""

import math
import random
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.measure import milliseconds, print_table, timed
from graph import Network
from loaders.osm.read import read_map
from routing import Router

_SAMPLES = 200


def run(data: Path, scratch: Path) -> None:
    network = Network(read_map(list(data.glob("data/streets/aachen/*.pbf")), True, lambda *_: None))
    router = Router.of(network)
    places = network["map_places"]
    samples = places.take(random.Random(1).choices(range(len(places)), k=_SAMPLES)).to_pylist()
    texts = [place["name"] or f"{place['street']} {place['house_number']}" for place in samples]
    rows = [
        _row("geocode", [partial(router.geocode, text) for text in texts]),
        _row("reverse-geocode", [partial(router.nearby, (place["lat"], place["lon"])) for place in samples]),
    ]
    for zoom in (16, 14, 12):
        tiles = sorted({_tile_at(zoom, place["lat"], place["lon"]) for place in samples})
        rows.append(_row(f"A tile at zoom {zoom}", [partial(router.tiles().tile, *tile) for tile in tiles]))
    print_table(f"{len(places):,} addresses, streets and places", rows)


def _row(name: str, calls: list[Callable[[], Any]]) -> dict[str, object]:
    return {"Work": name, "Median / p95 (ms)": milliseconds([timed(call)[0] for call in calls])}


def _tile_at(zoom: int, lat: float, lon: float) -> tuple[int, int, int]:
    south = 0.5 - math.asinh(math.tan(math.radians(lat))) / (2 * math.pi)
    return zoom, int((lon / 360 + 0.5) * 2**zoom), int(south * 2**zoom)
