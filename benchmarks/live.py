"""A realtime message, a new date and a banned route, beside pynigiri. Times are the processor's."""

import os
import secrets
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import partial
from itertools import pairwise, starmap
from pathlib import Path
from random import Random
from typing import Any
from zoneinfo import ZoneInfo

from benchmarks import engines, messages
from benchmarks.measure import alone, masir, neo4j, print_table

MORNING = datetime(2015, 9, 15, 8, tzinfo=ZoneInfo("Europe/Vilnius"))
_MESSAGES = 32
_DATES = 14
_COUNTRY_SIDE = 3  # cities


def run(data: Path, scratch: Path) -> None:
    city = data / "data/gtfs/vilnius.zip"
    country = scratch / "country.zip"
    subprocess.run([sys.executable, data / "country", country, str(_COUNTRY_SIDE)], check=True)
    store = str(scratch / "store")
    masir("warm-up")
    for feed in (city, country):
        masir("load", feed, "--name", feed.stem, "--store", store)
    rows = [{"Store": "Embedded"} | message_row(city, store)]
    with neo4j() as address:
        masir("load", city, "--name", city.stem, "--store", address)
        rows.append({"Store": "Neo4j"} | message_row(city, address))
    print_table(f"A message of {messages.TRIPS:,} trips on Vilnius", rows)
    print_table("A query within a city, in ms", date_rows(city, country, store))


def message_row(feed: Path, store: str) -> dict[str, object]:
    trips = messages.trips_around(feed, MORNING)
    sent = [messages.message(trips, MORNING, number) for number in range(_MESSAGES)]
    case = engines.seeded_cases(feed, f"{MORNING:%F}")[0]._replace(time=MORNING)
    seconds = alone(_messages, store, feed, sent, case)
    ratio = (seconds["The POST"] + seconds["The next answer"]) / seconds["pynigiri's update"]
    row = {f"{name} (ms)": f"{each * 1000:.1f}" for name, each in seconds.items()}
    return row | {"Times pynigiri's": f"{ratio:.1f}"}


def date_rows(city: Path, country: Path, store: str) -> Iterator[dict[str, object]]:
    cases = engines.seeded_cases(city, f"{MORNING:%F}")[:_DATES]
    for title, feed, prefix in (("Vilnius", city, ""), (f"{_COUNTRY_SIDE**2} cities", country, "0_0-")):
        own = [engines.Case(prefix + origin, prefix + to, at) for origin, to, at in cases]
        figures = alone(_new_dates, store, feed.stem, own)
        figures["pynigiri, on a new date"] = alone(_nigiri_dates, feed, own)
        yield {"Feed": title} | {name: f"{seconds * 1000:.2f}" for name, seconds in figures.items()}


def _spent(work: Callable[..., Any], *arguments: Any) -> float:
    started = time.process_time()
    work(*arguments)
    return time.process_time() - started


def _nigiri_updater(feed: Path) -> Callable[[bytes], None]:
    import pynigiri

    timetable = engines.nigiri_timetable(feed, MORNING)
    live = pynigiri.create_rt_timetable(timetable, MORNING)

    def update(data: bytes) -> None:
        counts = pynigiri.gtfsrt_update_from_bytes(timetable, live, pynigiri.SourceIdx(0), "city", data)
        assert counts.total_entities_success == messages.TRIPS

    return update


def _messages(address: str, feed: Path, sent: list[bytes], case: engines.Case) -> dict[str, float]:
    """Through the whole application, with no socket. The engines take turns, as a machine's pace varies."""
    from graph import open_store
    from routing import Query, open_router
    from service import create_app

    token = secrets.token_hex()
    os.environ["MASIR_API_TOKEN"] = token
    client = create_app(address).test_client()
    network = f"/api/v1/networks/{feed.stem}"
    update = _nigiri_updater(feed)
    store = open_store(address)
    another = open_router(store, feed.stem)

    def post(data: bytes) -> None:
        receipt = client.post(f"{network}/realtime", data=data, headers={"Authorization": f"Bearer {token}"})
        assert receipt.json["accepted"]

    def ask() -> None:
        query = {"fromPlace": case.origin, "toPlace": case.destination, "time": case.time.isoformat()}
        assert client.get(f"{network}/plan", query_string=query).json["itineraries"]

    def take_turn(earlier: bytes, data: bytes) -> dict[str, float]:
        update(earlier)  # so that it does not start with cold caches
        started = time.thread_time()  # without Masir's threads
        update(data)
        turn = {"pynigiri's update": time.thread_time() - started}
        started = time.perf_counter()
        turn["The POST"] = _spent(post, data)
        turn["The next answer"] = _spent(ask)
        turn["Both, on the clock"] = time.perf_counter() - started
        turn["Each other worker"] = _spent(lambda: another.with_live(store.read_live(feed.stem)).prepare())
        return turn

    ask()
    another.plan(Query(*case))
    turns = list(starmap(take_turn, pairwise(sent)))
    client.delete(f"{network}/realtime", headers={"Authorization": f"Bearer {token}"})
    store.close()
    return {name: statistics.median(turn[name] for turn in turns) for name in turns[0]}


def _later(cases: list[engines.Case], first: int) -> list[engines.Case]:
    """Each on a date of its own, from so many days on."""
    return [case._replace(time=case.time + timedelta(days)) for days, case in enumerate(cases, first)]


def _new_dates(store: str, name: str, cases: list[engines.Case]) -> dict[str, float]:
    from graph import open_store
    from routing import Query, open_router
    from routing.warm import warm_up

    warm_up()
    with open_store(store) as opened:
        router = open_router(opened, name)
        another = open_router(opened, name)
    routes = [each["properties"]["routeId"] for each in router.features("routes")["features"]]
    random = Random(1)

    def plan(case: engines.Case, *banned: str) -> None:
        router.plan(Query(*case, banned_routes=banned))

    for case in cases:
        plan(case)
        another.plan(Query(*case))
    built = max(_spent(another.plan, Query(*case)) for case in _later(cases, 1))
    mapped = max(_spent(plan, case) for case in _later(cases, 1))
    dates = _later(cases, 1 + _DATES)
    for case in dates:
        router.prepare_date(case.time.date())
    new = statistics.median(_spent(plan, case) for case in dates)
    return {
        "Warm": statistics.median(_spent(plan, case) for case in dates),
        "A new date, prepared": new,
        "A newly banned route": statistics.median(
            _spent(plan, case, random.choice(routes)) for case in dates
        ),
        "A far kind of day, mapped": mapped,
        "A far kind of day, built": built,
    }


def _nigiri_dates(feed: Path, cases: list[engines.Case]) -> float:
    search = partial(engines.nigiri_search, engines.nigiri_timetable(feed, MORNING, _DATES + 2))
    for case in cases:
        search(case)
    return statistics.median(_spent(search, case) for case in _later(cases, 1))
