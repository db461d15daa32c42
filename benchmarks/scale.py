"""Ten times Vilnius beside Vilnius, on both stores."""

import csv
import io
import statistics
import zipfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import engines
from benchmarks.measure import (
    alone,
    masir,
    milliseconds,
    neo4j,
    peak_megabytes,
    print_table,
    time_each,
    timed,
)

_COPIES = 10
_DEGREES_APART = 0.35  # of latitude
_IDS = ("stop_id", "route_id", "trip_id", "shape_id", "block_id", "parent_station")
_COPIED = ("stops.txt", "routes.txt", "trips.txt", "stop_times.txt", "shapes.txt")


def run(data: Path, scratch: Path) -> None:
    one = data / "data/gtfs/vilnius.zip"
    feeds = {"Vilnius": one, "Ten times": _tenfold(one, scratch / "tenfold.zip")}
    masir("warm-up")
    with neo4j() as address:
        stores = {"embedded": str(scratch / "store"), "Neo4j": address}
        print_table(
            "Scale", (_row(title, feed, *store) for store in stores.items() for title, feed in feeds.items())
        )


def _row(title: str, feed: Path, kind: str, address: str) -> dict[str, object]:
    cases = engines.seeded_cases(feed, engines.GOOD_DATES["vilnius"])
    loading = alone(_load, feed, address)
    searching = alone(_search, feed.stem, address, cases)
    return {"Feed": title, "Store": kind} | loading | searching


def _load(feed: Path, address: str) -> dict[str, object]:
    from graph import Settings, open_store
    from routing.warm import warm_up
    from service.cli.networks import load_into

    warm_up()
    before = peak_megabytes()
    with open_store(address) as store:
        seconds, (version, _) = timed(load_into, store, feed.stem, [feed], Settings())
    return {
        "Stops": f"{version.counts['stops']:,}",
        "Load (s)": f"{seconds:.1f}",
        "Memory that it adds (MB)": f"{peak_megabytes() - before:.0f}",
    }


def _search(name: str, address: str, cases: list[engines.Case]) -> dict[str, object]:
    from graph import open_store
    from routing import Query, open_router

    with open_store(address) as store:
        router = open_router(store, name)
    seconds, plans = time_each(lambda case: router.plan(Query(*case)), cases)
    return {
        "Median / p95 (ms)": milliseconds(seconds),
        f"Answered of {len(cases)}": sum(bool(plan["itineraries"]) for plan in plans),
    }


def _tenfold(feed: Path, path: Path) -> Path:
    """Copies in a row from south to north, joined by a railway through their busiest stops."""
    with (
        zipfile.ZipFile(feed) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        files = {
            name: list(engines.rows_in(source, name)) for name in source.namelist() if name.endswith(".txt")
        }
        railway = _railway(files)
        for name, rows in files.items():
            with io.TextIOWrapper(target.open(name, "w"), "utf-8", newline="") as file:
                headings = engines.rows_in(source, name).fieldnames or ()
                writer = csv.DictWriter(file, headings, extrasaction="ignore")
                writer.writeheader()
                writer.writerows(_copies(rows) if name in _COPIED else rows)
                writer.writerows(railway.get(name, ()))
    return path


def _copies(rows: list[dict[str, str]]) -> Iterator[dict[str, object]]:
    for copy in range(_COPIES):
        for row in rows:
            moved = {
                name: round(float(row[name]) + copy * _DEGREES_APART, 6)
                for name in ("stop_lat", "shape_pt_lat")
                if name in row
            }
            yield row | moved | {name: f"{copy}-{row[name]}" for name in _IDS if row.get(name)}


def _railway(files: dict[str, list[dict[str, str]]]) -> dict[str, list[dict[str, object]]]:
    """Every quarter of an hour each way, with ten minutes between cities."""
    centre = statistics.mode(call["stop_id"] for call in files["stop_times.txt"])
    added: dict[str, list[dict[str, object]]] = {"trips.txt": [], "stop_times.txt": []}
    added["routes.txt"] = [
        files["routes.txt"][0] | {"route_id": "rail", "route_short_name": "R", "route_type": 2}
    ]
    week = dict.fromkeys(("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"), 1)
    added["calendar.txt"] = [week | {"service_id": "rail", "start_date": 20150901, "end_date": 20150930}]
    for start in range(5 * 60, 23 * 60, 15):
        for way in (1, -1):
            trip = {"trip_id": f"rail-{start}{way:+}"}
            added["trips.txt"].append(trip | {"route_id": "rail", "service_id": "rail"})
            for index, copy in enumerate(range(_COPIES)[::way]):
                clock = "{:02}:{:02}:00".format(*divmod(start + 10 * index, 60))
                call = {
                    "stop_id": f"{copy}-{centre}",
                    "stop_sequence": index,
                    "arrival_time": clock,
                    "departure_time": clock,
                }
                added["stop_times.txt"].append(trip | call)
    return added
