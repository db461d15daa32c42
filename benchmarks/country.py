"""A country's feed beside pynigiri: python -m benchmarks.country [--side 4] [--neo4j]"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Any, NamedTuple
from zoneinfo import ZoneInfo

import psutil

from benchmarks import engines
from benchmarks.engines import Case
from benchmarks.measure import alone, neo4j, peak_megabytes, print_table

if TYPE_CHECKING:
    from routing import Router

_SIDE = 9  # cities along each edge
_STOPS_OF_A_CITY = 1_293
_QUERIES = 30
_DATES = 14
_MAX_TRANSFERS = 7
_MAX_TRAVEL_TIME = 12 * 3600
_MIDNIGHT = datetime.fromisoformat(engines.GOOD_DATES["vilnius"]).replace(tzinfo=ZoneInfo("Europe/Vilnius"))

Row = dict[str, object]


class _Work(NamedTuple):
    near: list[Case]  # within one city
    across: list[Case]  # between opposite corners
    typed: list[str]


def run(data: Path, scratch: Path, side: int = _SIDE, with_neo4j: bool = False) -> None:
    feed = scratch / "country.zip"
    subprocess.run([sys.executable, data / "country", feed, str(side)], check=True)
    work = _seeded_work(data / "data/gtfs/vilnius.zip", side)
    store = str(scratch / "store")
    alone(_warm_up)
    loads = [{"Engine": "Masir"} | alone(_load, feed, store)]
    peer_load, peer_queries = alone(_nigiri, feed, work)
    loads.append({"Engine": "pynigiri"} | peer_load)
    print_table(f"Loading {side * side} cities", loads)
    workers = [{"Worker": which} | alone(_prepare_only, store) for which in ("The first", "Each other")]
    print_table("Preparing the near dates", workers)
    print_table("Queries, in processor time", [*alone(_ask, store, work), *peer_queries])
    print_table("Where names seldom repeat", [alone(_search_many_names, data, side)])
    if with_neo4j:
        with neo4j() as address:
            print_table("Loading into Neo4j", [alone(_load, feed, address)])


def _seeded_work(city: Path, side: int) -> _Work:
    random = Random(1)
    pairs = engines.seeded_cases(city, engines.GOOD_DATES["vilnius"])[:_QUERIES]
    near = []
    across = []
    for origin, destination, _ in pairs:
        morning = _MIDNIGHT + timedelta(minutes=random.randrange(360, 600))
        own = f"{random.randrange(side)}_{random.randrange(side)}"
        near.append(Case(f"{own}-{origin}", f"{own}-{destination}", morning))
        across.append(Case(f"0_0-{origin}", f"{side - 1}_{side - 1}-{destination}", morning))
    with zipfile.ZipFile(city) as archive:
        names = sorted({stop["stop_name"] for stop in engines.rows_in(archive, "stops.txt")})
    return _Work(near, across, _as_typed(names, random))


def _as_typed(names: list[str], random: Random) -> list[str]:
    """Some of them: whole, begun, and with a letter left out."""
    typed = []
    for name in random.sample(names, _QUERIES):
        slip = random.randrange(len(name))
        typed += [name, name[:4], name[:slip] + name[slip + 1 :]]
    return typed


def _warm_up() -> None:
    from routing.warm import warm_up

    warm_up()


def _measured_load(load: Callable[[], Any]) -> tuple[Row, Any]:
    processor = time.process_time()
    wall = time.perf_counter()
    loaded = load()
    row: Row = {
        "Processor (s)": f"{time.process_time() - processor:.1f}",
        "Wall (s)": f"{time.perf_counter() - wall:.1f}",
        "Peak memory (MB)": f"{peak_megabytes():,.0f}",
    }
    return row, loaded


def _load(feed: Path, address: str) -> Row:
    from graph import Settings, open_store
    from service.cli.networks import load_into

    _warm_up()
    with open_store(address) as store:
        row, _ = _measured_load(partial(load_into, store, "country", [feed], Settings()))
    return row


def _measured(title: str, ask: Callable[[Any], object], cases: Sequence[Any]) -> Row:
    milliseconds = []
    answered = 0
    for case in cases:
        started = time.process_time()
        answered += bool(ask(case))
        milliseconds.append((time.process_time() - started) * 1_000)
    first, *later = milliseconds
    return {
        "Query": title,
        "First (ms)": f"{first:.1f}",
        "Median (ms)": f"{statistics.median(later):.1f}",
        "Slowest after the first (ms)": f"{max(later):.1f}",
        "Answered": f"{answered} of {len(cases)}",
    }


def _open(address: str) -> "Router":
    from graph import open_store
    from routing import open_router

    _warm_up()
    with open_store(address) as store:
        return open_router(store, "country")


def _prepare(router: "Router") -> None:
    """As a worker does before it serves."""
    from service.networks.catalog import near_dates

    for day in near_dates(_MIDNIGHT.date()):
        router.prepare_date(day)


def _prepare_only(address: str) -> Row:
    from routing.cache import cache_folder

    row, _ = _measured_load(partial(_prepare, _open(address)))
    sizes = [path.stat().st_size for path in cache_folder().glob("layouts/*-*")]
    own = psutil.Process().memory_info()
    del row["Peak memory (MB)"]  # it counts the mapped files
    return row | {
        "Its own memory (MB)": f"{(own.rss - getattr(own, 'shared', 0)) / 2**20:,.0f}",
        "Layouts": len(sizes),
        "On disk (MB)": f"{sum(sizes) / 2**20:,.0f}",
    }


def _ask(address: str, work: _Work) -> list[Row]:
    """As a new worker would, once it is ready."""
    from routing import Query

    router = _open(address)
    _prepare(router)
    limits = {"max_transfers": _MAX_TRANSFERS, "max_travel_time": _MAX_TRAVEL_TIME}

    def plan(case: Case, **options: Any) -> Sequence[Any]:
        return router.plan(Query(*case, **limits, **options))["itineraries"]

    def without_first_route(case: Case) -> tuple[Case, list[str]]:
        legs = [leg for itinerary in plan(case) for leg in itinerary["legs"]]
        return case, [leg["routeId"] for leg in legs if leg.get("routeId")][:1]

    later = [
        case._replace(time=case.time + timedelta(days)) for days, case in enumerate(work.near[:_DATES], 1)
    ]
    by_evening = [case._replace(time=case.time + timedelta(hours=11)) for case in work.across]
    return [
        _measured("Stop search", router.geocode, work.typed),
        _measured("Near", plan, work.near),
        _measured("Near, each on a new date", plan, later),
        _measured(
            "Near, each without a route that it took",
            lambda banning: plan(banning[0], banned_routes=banning[1]),
            list(map(without_first_route, work.near)),
        ),
        _measured("Across, leave at", plan, work.across),
        _measured("Across, arrive by", partial(plan, arrive_by=True), by_evening),
    ]


def _search_many_names(data: Path, side: int) -> Row:
    """The feed's cities share their names. Here each stop is named after two from real feeds."""
    from graph import Network, Settings
    from graph.model.columns import build_table
    from routing import Router

    real = set()
    for city in engines.GOOD_DATES:
        with zipfile.ZipFile(data / f"data/gtfs/{city}.zip") as archive:
            real |= {stop["stop_name"].partition(" - ")[0] for stop in engines.rows_in(archive, "stops.txt")}
    random = Random(1)
    parts = sorted(real)
    names = [", ".join(random.sample(parts, 2)) for _ in range(_STOPS_OF_A_CITY * side * side)]
    tables: dict[str, dict[str, list[Any]]] = {
        "stops": {"id": [f"s{row}" for row in range(len(names))], "name": names},
        "routes": {"id": ["bus"], "mode": ["BUS"]},
        "links": {"from_stop_id": ["s0"], "to_stop_id": ["s1"], "route_id": ["bus"], "time": [60.0]},
    }
    _warm_up()
    built = {name: build_table(name, columns) for name, columns in tables.items()}
    router = Router.of(Network(built, Settings(walk_radius=0)))
    return _measured(f"Stop search, {len(set(names)):,} names", router.geocode, _as_typed(names, random))


def _nigiri(feed: Path, work: _Work) -> tuple[Row, list[Row]]:
    row, search = _measured_load(engines.nigiri(feed, _MIDNIGHT, _MAX_TRANSFERS, _MAX_TRAVEL_TIME))
    cases = {"pynigiri: near": work.near, "pynigiri: across, leave at": work.across}
    return row, [_measured(title, search, each) for title, each in cases.items()]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.country")
    parser.add_argument("--data", type=Path, default=Path(__file__).parents[2] / "shared")
    parser.add_argument("--side", type=int, default=_SIDE, help="cities along each edge")
    parser.add_argument("--neo4j", action="store_true", help="load it into Neo4j too")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ.update(MASIR_CACHE=f"{scratch}/cache", MASIR_NEO4J_HOME=f"{scratch}/neo4j")
        run(arguments.data, Path(scratch), arguments.side, arguments.neo4j)


if __name__ == "__main__":
    main()
