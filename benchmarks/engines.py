"""Masir and its peers behind one measurement: load a zip, then answer the same queries."""

import csv
import importlib
import io
import statistics
import tempfile
import zipfile
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from benchmarks.measure import peak_megabytes, time_each, timed

GOOD_DATES = {
    "vilnius": "2015-09-15",
    "kaunas": "2018-07-10",
    "tampa-hart": "2018-07-18",
    "bart-2019": "2019-02-26",
    "nyc-subway": "2018-07-11",
    "mexico-city": "2024-12-17",
}
QUERIES = 300
_PASSES = 5  # a query's time is its median over them
MAX_TRANSFERS = 5
MAX_TRAVEL_TIME = 3 * 3600
IMPORTED_ON_USE = (
    "loaders",
    "pyarrow.acero",
    "pyarrow.parquet",
    "scipy.spatial",
    "service.networks.publishing",
)


class Case(NamedTuple):
    origin: str
    destination: str
    time: datetime


class Measured(NamedTuple):
    load: float  # seconds from the zip to the first answer
    seconds: list[float]
    answered: int
    megabytes: float


Search = Callable[[Case], int]


def without_namesakes(feed: Path, copy: Path) -> Path:
    """nigiri walks between stops of one name even with walking off, so name every stop by its id."""
    with zipfile.ZipFile(feed) as source, zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED) as target:
        for name in set(source.namelist()) - {"stops.txt"}:
            target.writestr(name, source.read(name))
        stops = rows_in(source, "stops.txt")
        text = io.StringIO()
        writer = csv.DictWriter(text, stops.fieldnames)
        writer.writeheader()
        writer.writerows(stop | {"stop_name": stop["stop_id"]} for stop in stops)
        target.writestr("stops.txt", text.getvalue())
    return copy


def rows_in(archive: zipfile.ZipFile, name: str) -> csv.DictReader:
    return csv.DictReader(io.StringIO(archive.read(name).decode("utf-8-sig")))


def seeded_cases(feed: Path, day: str) -> list[Case]:
    """Pairs of served stops (their stations, where they have one), on whole minutes from 06:00 to 20:00."""
    with zipfile.ZipFile(feed) as archive:
        rows = partial(rows_in, archive)
        stations = {row["stop_id"]: row.get("parent_station") or row["stop_id"] for row in rows("stops.txt")}
        served = sorted({stations[row["stop_id"]] for row in rows("stop_times.txt")})
        zone = ZoneInfo(next(rows("agency.txt"))["agency_timezone"])
    midnight = datetime.fromisoformat(day).replace(tzinfo=zone)
    random = Random(1)
    cases = []
    for _ in range(QUERIES):
        origin, destination = random.sample(served, 2)
        cases.append(Case(origin, destination, midnight + timedelta(minutes=random.randrange(360, 1200))))
    return cases


def measure(
    engine: Callable[..., Callable[[], Search]], feed: Path, cases: list[Case], *options: object
) -> Measured:
    """An engine does its imports, and returns what loads the feed."""
    load = engine(feed, cases[0].time, *options)
    seconds, search = timed(load)
    first, _ = timed(search, cases[0])
    passes = [time_each(search, cases) for _ in range(_PASSES)]
    times_by_case = zip(*(times for times, _ in passes), strict=True)
    medians = [statistics.median(times) for times in times_by_case]
    _, journeys = passes[0]
    answered = sum(count > 0 for count in journeys)
    return Measured(seconds + first, medians, answered, peak_megabytes())


def masir(feed: Path, day: datetime, walk_radius: int, criteria: tuple[str, ...]) -> Callable[[], Search]:
    from graph import Settings, open_store
    from routing import Query, open_router
    from routing.warm import warm_up
    from service.cli.networks import load_into

    warm_up()
    for name in IMPORTED_ON_USE:
        importlib.import_module(name)

    def load() -> Search:
        with tempfile.TemporaryDirectory() as folder, open_store(folder) as store:
            load_into(store, "city", [feed], Settings(walk_radius=walk_radius))
            router = open_router(store, "city")
        limits = {"max_transfers": MAX_TRANSFERS, "max_travel_time": MAX_TRAVEL_TIME, "criteria": criteria}
        return lambda case: len(router.plan(Query(*case, **limits))["itineraries"])

    return load


def nigiri(
    feed: Path,
    day: datetime,
    max_transfers: int = MAX_TRANSFERS,
    max_travel_time: int = MAX_TRAVEL_TIME,
    window: int = 0,
) -> Callable[[], Search]:
    importlib.import_module("pynigiri")
    limits = {"max_transfers": max_transfers, "max_travel_time": max_travel_time, "window": window}
    return lambda: partial(nigiri_search, nigiri_timetable(feed, day), **limits)


def nigiri_timetable(feed: Path, day: datetime, days_ahead: int = 2) -> Any:
    import pynigiri

    config = pynigiri.LoaderConfig()
    config.link_stop_distance = 0
    days = [f"{day + timedelta(offset):%Y-%m-%d}" for offset in (-1, days_ahead)]
    return pynigiri.load_timetable([pynigiri.TimetableSource("city", str(feed), config)], *days)


def nigiri_search(
    timetable: Any,
    case: Case,
    max_transfers: int = MAX_TRANSFERS,
    max_travel_time: int = MAX_TRAVEL_TIME,
    window: int = 0,
) -> int:
    """With a window, in seconds, it is a range search."""
    import pynigiri

    query = pynigiri.Query()
    minute = int(case.time.timestamp()) // 60
    query.start_time = (minute, minute + window // 60) if window else minute
    query.start = [pynigiri.Offset(timetable.find_location(case.origin), 0, 0)]
    query.destination = [pynigiri.Offset(timetable.find_location(case.destination), 0, 0)]
    query.start_match_mode = pynigiri.LocationMatchMode.ONLY_CHILDREN
    query.dest_match_mode = pynigiri.LocationMatchMode.ONLY_CHILDREN
    query.max_transfers = max_transfers
    query.max_travel_time = max_travel_time // 60
    return len(pynigiri.route(timetable, query))


def cafein(feed: Path, day: datetime) -> Callable[[], Search]:
    """It has no limit on travel time, so journeys over ours are left out only of its count."""
    import warnings

    from cafein import TransportNetwork

    warnings.simplefilter("ignore")

    def load() -> Search:
        network = TransportNetwork.from_gtfs([str(feed)])

        def search(case: Case) -> int:
            local = case.time.replace(tzinfo=None)
            journeys = network.route_between_stops(case.origin, case.destination, local, MAX_TRANSFERS + 1)
            latest = local.hour * 3600 + local.minute * 60 + MAX_TRAVEL_TIME
            return sum(journey["arrival_s"] <= latest for journey in journeys)

        return search

    return load
