"""What apps ask: between points, leaving at a time, arriving by one and within a window."""

import statistics
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import product
from pathlib import Path
from random import Random

from benchmarks.engines import GOOD_DATES
from benchmarks.measure import milliseconds, print_table, timed
from loaders import load_network
from routing import Query, Router
from routing.warm import warm_up

FEEDS = {city: (f"gtfs/{city}.zip", day) for city, day in GOOD_DATES.items()} | {
    "seattle": ("gtfs/seattle-sound-transit.zip", "2025-01-21"),
    "helsinki": ("streets/helsinki/helsinki_gtfs.zip", "2022-02-22"),
}
KINDS = {"Leave at": {}, "Arrive by": {"arrive_by": True}, "An hour's window": {"search_window": 3600}}
_QUERIES = 200
_TRIES = 3  # a query's time is its median over them
_STRAY = 0.002  # degrees from a stop


def run(data: Path, scratch: Path) -> None:
    warm_up()
    rows = (row for city in FEEDS for row in _rows(data, city))
    print_table("Between points, median / p99 in ms", rows)


def open_city(data: Path, city: str) -> tuple[Router, list[Query]]:
    """With seeded queries, from 06:00 to 20:00 and between points within about 200 m of a stop."""
    feed, day = FEEDS[city]
    network, _ = load_network([data / "data" / feed])
    served = set(network["calls"]["stop_id"].to_pylist())
    stops = [stop for stop in network["stops"].to_pylist() if stop["id"] in served]
    random = Random(1)

    def point() -> str:
        stop = random.choice(stops)
        return ",".join(f"{stop[axis] + random.uniform(-_STRAY, _STRAY):.5f}" for axis in ("lat", "lon"))

    midnight = datetime.fromisoformat(day)
    queries = [
        Query(point(), point(), midnight + timedelta(minutes=random.randrange(360, 1200)))
        for _ in range(_QUERIES)
    ]
    return Router.of(network), queries


def _rows(data: Path, city: str) -> Iterator[dict[str, object]]:
    router, queries = open_city(data, city)
    choices = {"none": ("time", "changes")}
    if router.describe()["currencies"]:
        choices = {"left out": ("time", "changes"), "searched": ("time", "fare", "changes")}
    seconds: dict[tuple[str, str], list[float]] = defaultdict(list)
    # Each query in all its forms before the next, since a machine's pace varies.
    for query, fares, kind in product(queries, choices, KINDS):
        seconds[fares, kind].append(_seconds(router, replace(query, criteria=choices[fares], **KINDS[kind])))
    for fares in choices:
        yield {"Feed": city, "Fares": fares} | {
            kind: milliseconds(seconds[fares, kind], (50, 99)) for kind in KINDS
        }


def _seconds(router: Router, query: Query) -> float:
    tries = [timed(router.plan, query) for _ in range(_TRIES)]
    if not all(answer["complete"] for _, answer in tries):
        raise RuntimeError(f"Cut short: {query}")
    return statistics.median(seconds for seconds, _ in tries)
