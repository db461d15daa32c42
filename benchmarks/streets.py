"""Door to door: beside cafein and OpenTripPlanner on Porto Alegre, taxis on Porto, and a larger map."""

import importlib
import json
import statistics
import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, NamedTuple
from urllib.parse import urlencode

from benchmarks import engines, opentripplanner, street_grid
from benchmarks.http import serving
from benchmarks.measure import (
    MASIR,
    alone,
    masir,
    milliseconds,
    peak_megabytes,
    print_table,
    time_each,
    timed,
)
from graph import Settings, open_store

Point = tuple[float, float]

_WALK_MINUTES = 15
_ITINERARIES = 5
_WARM_UP_REQUESTS = 300  # for Java's compiler
_PAIRS = 100
_PRICES = {  # made up
    "currency": "EUR",
    "taxi": {"base": 3.25, "per_km": 0.47, "per_minute": 0.25, "wait_minutes": 4},
    "parking": {"price": 0.95},
}
_WITH_TAXIS = dict.fromkeys(("pre_transit_modes", "post_transit_modes", "direct_modes"), ("WALK", "TAXI"))
_FRONTS = {
    "On foot": {},
    "Taxi first": {"pre_transit_modes": ("WALK", "TAXI")},
    "Taxi at either end, or the whole way": _WITH_TAXIS,
}


class Case(NamedTuple):
    origin: Point
    destination: Point
    time: datetime


def run(data: Path, scratch: Path) -> None:
    masir("warm-up")
    reference = json.loads((data / "cases/streets/poa.json").read_text())
    sources = [data / "data/streets/poa" / name for name in reference["sources"]]
    cases = [_case(journey["query"]) for journey in reference["journeys"]]
    print_table(f"Porto Alegre in process, {len(cases)} journeys", _in_process(sources, cases))
    print_table(f"Porto Alegre over HTTP, {_ITINERARIES} itineraries", _over_http(sources, cases, scratch))
    print_table("Porto, and a grid with ten times its streets", _fronts(data / "data/streets/porto", scratch))


def _case(query: dict[str, str]) -> Case:
    origin, destination = (tuple(map(float, query[end].split(","))) for end in ("fromPlace", "toPlace"))
    return Case(origin, destination, datetime.fromisoformat(query["time"]))


def _in_process(sources: list[Path], cases: list[Case]) -> Iterator[dict[str, object]]:
    """Both find the front of arrival and rides for one departure, with the same walks and with geometry."""
    for name, engine in (("Masir", _masir), ("cafein", _cafein)):
        measured = alone(engines.measure, engine, sources, cases)
        yield {
            "Engine": name,
            "Load (s)": f"{measured.load:.2f}",
            "Median / 95th (ms)": milliseconds(measured.seconds),
            "Answered": measured.answered,
            "Peak (MB)": f"{measured.megabytes:.0f}",
        }


def _masir(sources: list[Path], _: datetime) -> Callable[[], Callable[[Case], int]]:
    from routing import Query, open_router
    from service.cli.networks import load_into

    _warm_up()
    limits = {
        "criteria": ("time", "changes"),
        "max_transfers": engines.MAX_TRANSFERS,
        "max_walk_time": _WALK_MINUTES * 60,
        "max_direct_time": _WALK_MINUTES * 60,
    }

    def load() -> Callable[[Case], int]:
        with tempfile.TemporaryDirectory() as folder, open_store(folder) as store:
            load_into(store, "city", sources, Settings())
            router = open_router(store, "city")
        return lambda case: len(router.plan(Query(*case, **limits))["itineraries"])

    return load


def _warm_up() -> None:
    from routing.warm import warm_up, warm_up_streets

    warm_up()
    warm_up_streets()
    for name in (*engines.IMPORTED_ON_USE, "loaders.osm.read", "loaders.osm.outlines"):
        importlib.import_module(name)


def _cafein(sources: list[Path], _: datetime) -> Callable[[], Callable[[Case], int]]:
    """It builds only for walking, and its changes are cut to Masir's 400 m."""
    from cafein import TransportNetwork

    warnings.simplefilter("ignore")
    importlib.import_module("cafein.streets")
    *feeds, streets = map(str, sources)
    change = timedelta(seconds=Settings().walk_radius / 1.25)
    walks = {"walking_speed_kmph": 4.5, "max_walking_time": _WALK_MINUTES}

    def load() -> Callable[[Case], int]:
        network = TransportNetwork.from_gtfs(
            feeds, osm_pbf=streets, walking_speed_kmph=4.5, max_walking_time=change
        )
        return lambda case: len(network.route_between_coordinates(*case, engines.MAX_TRANSFERS + 1, **walks))

    return load


def _over_http(sources: list[Path], cases: list[Case], scratch: Path) -> Iterator[dict[str, object]]:
    """One request at a time, with each server's own defaults. Only one server runs at once."""
    store = scratch / "store"
    load = masir("load", *sources, "--name", "poa", "--store", store)
    with serving(MASIR, "serve", "--store", store) as (url, _):
        yield _requested("Masir", load, partial(_itineraries, url), cases)
    java = opentripplanner.find_java()
    if not java:
        print("\nOpenTripPlanner is left out: set OTP_JAVA to the `java` of Java 25.")
        return
    with opentripplanner.serving(java, sources[:-1], sources[-1], scratch / "otp") as (url, load):
        ask = partial(opentripplanner.itineraries, url)
        yield _requested(f"OpenTripPlanner {opentripplanner.VERSION}", load, ask, cases)


def _itineraries(url: str, origin: Point, destination: Point, leaving: datetime, count: int) -> int:
    query = {
        "fromPlace": "{},{}".format(*origin),
        "toPlace": "{},{}".format(*destination),
        "time": leaving.isoformat(),
        "numItineraries": count,
    }
    with opentripplanner.HTTP.open(f"{url}/api/v1/networks/poa/plan?{urlencode(query)}") as reply:
        return len(json.load(reply)["itineraries"])


def _requested(name: str, load: float, ask: Callable[..., int], cases: list[Case]) -> dict[str, object]:
    for request in range(_WARM_UP_REQUESTS):
        ask(*cases[request % len(cases)], _ITINERARIES)
    seconds, counts = time_each(lambda case: ask(*case, _ITINERARIES), cases)
    return {
        "Server": name,
        "Whole load (s)": f"{load:.1f}",
        "Median / 95th (ms)": milliseconds(seconds),
        "Mean itineraries": f"{statistics.mean(counts):.1f}",
    }


def _fronts(porto: Path, scratch: Path) -> Iterator[dict[str, object]]:
    sources = [porto / "porto_metro_gtfs.zip", porto / "porto.osm.pbf"]
    streets, rows = _measure_city("Porto", sources, "2025-10-15", scratch / "porto")
    yield from rows
    side = street_grid.side_for(10 * streets)
    sources = [
        street_grid.write_feed(scratch / "feed", side),
        street_grid.write_map(scratch / "grid.pbf", side),
    ]
    yield from _measure_city("Grid", sources, street_grid.DAY, scratch / "grid")[1]


def _measure_city(
    name: str, sources: list[Path], day: str, store: Path
) -> tuple[int, list[dict[str, object]]]:
    """Its streets, and a row for each front."""
    seconds, megabytes, streets, cases = alone(_load, sources, day, store)
    loaded = {
        "Map": name,
        "Streets": f"{streets:,}",
        "Load (s)": f"{seconds:.1f}",
        "Its peak (MB)": megabytes,
    }
    return streets, [loaded | row for row in alone(_search, store, cases)]


def _load(sources: list[Path], day: str, folder: Path) -> tuple[float, int, int, list[Case]]:
    from service.cli.networks import load_into

    _warm_up()
    with open_store(folder) as store:
        seconds, (version, _) = timed(partial(load_into, store, "city", sources, Settings(), prices=_PRICES))
        megabytes = round(peak_megabytes())
        junctions = store.read(version)["junctions"].select(["lat", "lon"])
    random = Random(1)
    rows = junctions.take(random.sample(range(len(junctions)), 2 * _PAIRS)).to_pylist()
    points = [(row["lat"], row["lon"]) for row in rows]
    cases = []
    for origin, destination in zip(points[::2], points[1::2], strict=True):
        leaving = datetime.fromisoformat(day) + timedelta(minutes=random.randrange(360, 1200))
        cases.append(Case(origin, destination, leaving))
    return seconds, megabytes, version.counts["streets"], cases


def _search(folder: Path, cases: Sequence[Case]) -> list[dict[str, object]]:
    """Between junctions drawn by seed, with the fare as a criterion."""
    from routing import Query, open_router

    with open_store(folder) as store:
        router = open_router(store, "city")

    def plan(modes: dict[str, Any], case: Case) -> tuple[int, bool]:
        found = router.plan(Query(*case, **modes))
        return len(found["itineraries"]), found["complete"]

    rows: list[dict[str, object]] = []
    for front, modes in _FRONTS.items():
        seconds, outcomes = time_each(partial(plan, modes), cases)
        sizes, complete = zip(*outcomes, strict=True)
        rows.append(
            {
                "Front": front,
                "Median / 95th (ms)": milliseconds(seconds),
                "Mean / most journeys": f"{statistics.mean(sizes):.1f} / {max(sizes)}",
                "Cut short": complete.count(False),
                "Peak (MB)": f"{peak_megabytes():.0f}",
            }
        )
    return rows
