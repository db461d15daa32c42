"""What speaking MOTIS's API adds to a request, beside the same search through our own."""

import os
import random
import time
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from werkzeug.test import EnvironBuilder

from benchmarks.measure import print_table
from graph import open_store
from loaders import load_network
from service import create_app

_CITIES = {
    "nyc": ["gtfs/nyc-subway.zip"],
    "kaunas": ["gtfs/kaunas.zip"],
    "poa": ["streets/poa/poa_eptc.zip", "streets/poa/poa_trensurb.zip", "streets/poa/poa_osm.pbf"],
}
_THEIR_DEFAULTS = {"searchWindow": 900, "minItineraries": 5, "maxDirectTime": 1_800}
_PAIRS = 60
_REPEATS = 3


def run(data: Path, scratch: Path) -> None:
    with open_store(scratch / "store") as store:
        for name, paths in _CITIES.items():
            store.publish(name, load_network([data / "data" / path for path in paths])[0])
    report(scratch / "store")


def report(store: Path) -> None:
    os.environ["MASIR_ACCESS_LOG"] = "0"
    app = create_app(store)
    rows = (row for name in _CITIES for row in _compare(app, name))
    print_table("Mean processor time of a request in the application, in ms", rows)
    app.extensions["masir"].close()


def _compare(app: Any, name: str) -> list[dict[str, object]]:
    client = app.test_client()
    day = "2019-05-13" if name == "poa" else client.get(f"/api/v1/networks/{name}").json["busyDate"]
    stops = client.get(f"/motis/{name}/api/v6/map/stops?min=-90,-180&max=90,180").json
    choose = random.Random(1)
    cases: dict[str, list[tuple[str, str]]] = {"plan": [], "stoptimes": []}
    for _ in range(_PAIRS):
        ends = choose.sample(stops, 2)
        origin, destination = (f"{stop['lat']},{stop['lon']}" for stop in ends)
        plan = {"fromPlace": origin, "toPlace": destination, "time": f"{day}T13:00"}
        cases["plan"].append((urlencode(plan | _THEIR_DEFAULTS), urlencode(plan | {"withFares": "true"})))
        board = urlencode({"stopId": ends[0]["stopId"], "time": plan["time"], "n": 10})
        cases["stoptimes"].append((board, f"{board}&exactRadius=true"))

    rows: list[dict[str, object]] = []
    for route, queries in cases.items():
        paths = (f"/api/v1/networks/{name}/{route}", f"/motis/{name}/api/v6/{route}")
        totals = [0.0, 0.0]
        for pair in queries:
            # By turns, so that whatever else the machine does falls on both alike.
            tries = [
                [_seconds(app, *each) for each in zip(paths, pair, strict=True)] for _ in range(_REPEATS)
            ]
            for side, seconds in enumerate(zip(*tries, strict=True)):
                totals[side] += min(seconds)
        ours, theirs = (1_000 * total / _PAIRS for total in totals)
        figures = {"Ours": f"{ours:.2f}", "MOTIS's": f"{theirs:.2f}", "Added": f"{theirs / ours - 1:.0%}"}
        rows.append({"Network": name, "Route": route, **figures})
    return rows


def _seconds(app: Any, path: str, query: str) -> float:
    environ = EnvironBuilder(path, query_string=query).get_environ()
    statuses = []
    started = time.thread_time()
    b"".join(app(environ, lambda status, _: statuses.append(status)))
    took = time.thread_time() - started
    if statuses != ["200 OK"]:
        raise RuntimeError(f"{path}?{query} gave {statuses}")
    return took
