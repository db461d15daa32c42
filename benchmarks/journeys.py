"""Loading and searching real timetables."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks import engines
from benchmarks.engines import GOOD_DATES, Case, measure, seeded_cases, without_namesakes
from benchmarks.measure import alone, masir, milliseconds, neo4j, print_table

TIME_AND_CHANGES = ("time", "changes")
ALL_THREE = ("time", "fare", "changes")
_WITH_CAFEIN = ("vilnius", "kaunas", "tampa-hart")
_WITH_FARES = ("kaunas", "tampa-hart", "bart-2019")


def run(data: Path, scratch: Path) -> None:
    feeds = {
        city: without_namesakes(data / f"data/gtfs/{city}.zip", scratch / f"{city}.zip")
        for city in GOOD_DATES
    }
    cases = {city: seeded_cases(feeds[city], day) for city, day in GOOD_DATES.items()}
    masir("warm-up")
    print_table(
        "In one process", (row for city in feeds for row in _searches(city, feeds[city], cases[city]))
    )
    with neo4j() as address:
        rows = (
            _commands(city, feeds[city], cases[city][0], scratch / "store", address)
            for city in ("vilnius", "mexico-city")
        )
        print_table("Whole commands, in seconds", rows)


def _searches(city: str, feed: Path, cases: list[Case]) -> Iterator[dict[str, object]]:
    searches = [("pynigiri", engines.nigiri)]
    if city in _WITH_CAFEIN:
        searches.append(("cafein", engines.cafein))
    searches.append(("Masir, time and changes", engines.masir, 0, TIME_AND_CHANGES))
    if city in _WITH_FARES:
        searches.append(("Masir, with fares", engines.masir, 0, ALL_THREE))
    searches.append(("Masir, with any fares and 400 m walks", engines.masir, 400, ALL_THREE))

    for search, engine, *options in searches:
        measured = alone(measure, engine, feed, cases, *options)
        yield {
            "Feed": city,
            "Search": search,
            "Zip to first answer (s)": f"{measured.load:.2f}",
            "Peak memory (MB)": f"{measured.megabytes:.0f}",
            "Median / p95 / p99 (ms)": milliseconds(measured.seconds, (50, 95, 99)),
            f"Answered of {len(cases)}": measured.answered,
        }


def _commands(city: str, feed: Path, case: Case, folder: Path, address: str) -> dict[str, object]:
    row: dict[str, object] = {"Feed": city}
    route = ("route", city, case.origin, case.destination, "--time", case.time.isoformat())
    for kind, store in (("embedded", folder), ("Neo4j", address)):
        load = masir("load", feed, "--name", city, "--store", store)
        first = masir(*route, "--store", store)
        warm = statistics.median(masir(*route, "--store", store) for _ in range(5))
        row[f"`load` and first `route`, {kind}"] = f"{load + first:.1f}"
        row[f"Warm `route`, {kind}"] = f"{warm:.2f}"
    return row
