"""What apps ask, all at once under wrk: on both stores, with and without a realtime feed."""

import json
import os
import secrets
import statistics
import subprocess
import time
import urllib.request
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from itertools import islice
from pathlib import Path
from random import Random
from typing import NamedTuple
from urllib.parse import urlencode

from benchmarks import engines, messages
from benchmarks.http import DIRECT, rotation, serving
from benchmarks.live import MORNING
from benchmarks.measure import MASIR, masir, neo4j, print_table, timed

_NETWORK = "/api/v1/networks/city"
_REQUESTS = 2_000
_CONNECTIONS = 8
_WARMING_SECONDS = 4
_WARMING_MESSAGES = 8  # Neo4j plans and compiles its statements over the first few
_TURNS = 3
_SECONDS = 30
_MESSAGE_EVERY = 15  # seconds
_DATES = 14
_SHARE_TODAY = 0.6  # of the journeys: those in the hours that the messages speak of
_SHARE_OF_STOP_SEARCHES = 0.2
_SUMMARY = """
done = function(summary, latency)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  local p50, p99 = latency:percentile(50), latency:percentile(99)
  print(string.format("[%d, %d, %d, %d]", summary.requests, failed, p50, p99))
end
"""


class Load(NamedTuple):
    requests: int
    failed: int
    p50: int  # microseconds
    p99: int


def run(data: Path, scratch: Path) -> None:
    feed = data / "data/gtfs/vilnius.zip"
    script = scratch / "mixed.lua"
    script.write_text(rotation(_paths(feed)) + _SUMMARY)
    trips = messages.trips_around(feed, MORNING)
    count = _WARMING_MESSAGES + _TURNS * _SECONDS // _MESSAGE_EVERY
    sent = [messages.message(trips, MORNING, number) for number in range(count)]
    os.environ["MASIR_API_TOKEN"] = secrets.token_hex()
    masir("warm-up")
    with neo4j() as address:
        stores = {"embedded": str(scratch / "store"), "Neo4j": address}
        rows = (row for store in stores.items() for row in _rows(*store, feed, script, iter(sent)))
        print_table(f"A mixed load on Vilnius: two workers, {_CONNECTIONS} connections", rows)


def _rows(
    kind: str, store: str, feed: Path, script: Path, sent: Iterator[bytes]
) -> Iterator[dict[str, object]]:
    """With and without the feed by turns, since a machine's pace varies."""
    masir("load", feed, "--name", "city", "--store", store)
    without = []
    under_feed = []
    posts = []
    with serving(MASIR, "serve", "--store", store, "--jobs", 0) as (url, _), ThreadPoolExecutor(1) as feeder:
        for data in islice(sent, _WARMING_MESSAGES):
            _post(url, data)
        for _ in range(_TURNS):
            _realtime(url, "DELETE")
            _wrk(url, script, _WARMING_SECONDS)
            without.append(_wrk(url, script, _SECONDS))
            posting = feeder.submit(_keep_posting, url, list(islice(sent, _SECONDS // _MESSAGE_EVERY)))
            under_feed.append(_wrk(url, script, _SECONDS))
            posts += posting.result()
    yield _row(kind, "none", without, without, "")
    yield _row(kind, f"every {_MESSAGE_EVERY} s", under_feed, without, f"{max(posts) * 1000:,.0f}")


def _row(
    kind: str, realtime: str, turns: list[Load], without: list[Load], slowest_post: str
) -> dict[str, object]:
    requests, _, p50, p99 = map(statistics.median, zip(*turns, strict=True))
    ratios = [f"{load.p99 / other.p99:.2f}" for load, other in zip(turns, without, strict=True)]
    return {
        "Store": kind,
        "Realtime": realtime,
        "Requests a second": f"{requests / _SECONDS:,.0f}",
        "Failed": sum(load.failed for load in turns),
        "p50 / p99 (ms)": f"{p50 / 1000:.1f} / {p99 / 1000:.1f}",
        "Times the p99 without, by turn": "" if turns is without else ", ".join(ratios),
        "Slowest POST (ms)": slowest_post,
    }


def _wrk(url: str, script: Path, seconds: int) -> Load:
    options = [f"--connections={_CONNECTIONS}", f"--duration={seconds}", f"--timeout={seconds}"]
    command = ["wrk", "--threads=1", *options, f"--script={script}", url]
    report = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return Load(*json.loads(report.splitlines()[-1]))


def _keep_posting(url: str, sent: list[bytes]) -> list[float]:
    """The seconds that each message took."""
    started = time.monotonic()
    seconds = []
    for number, data in enumerate(sent):
        time.sleep(max(0, started + number * _MESSAGE_EVERY - time.monotonic()))
        seconds.append(timed(_post, url, data)[0])
    return seconds


def _post(url: str, data: bytes) -> None:
    receipt = json.loads(_realtime(url, "POST", data))
    if not receipt["accepted"] or receipt["trips"]["unknown"]:
        raise RuntimeError(f"The message was not taken whole: {receipt}")


def _realtime(url: str, method: str, data: bytes | None = None) -> bytes:
    headers = {
        "Authorization": f"Bearer {os.environ['MASIR_API_TOKEN']}",
        "Content-Type": "application/x-protobuf",
    }
    request = urllib.request.Request(f"{url}{_NETWORK}/realtime", data, headers, method=method)
    with DIRECT.open(request) as answer:
        return answer.read()


def _paths(feed: Path) -> list[str]:
    with zipfile.ZipFile(feed) as archive:
        stops = list(engines.rows_in(archive, "stops.txt"))
        routes = [route["route_id"] for route in engines.rows_in(archive, "routes.txt")]
    random = Random(1)
    paths = []
    for _ in range(_REQUESTS):
        if random.random() < _SHARE_OF_STOP_SEARCHES:
            typed = random.choice(stops)["stop_name"][: random.randint(3, 10)]
            paths.append(f"{_NETWORK}/geocode?{urlencode({'text': typed})}")
        else:
            paths.append(f"{_NETWORK}/plan?{urlencode(_journey(random, stops, routes))}")
    return paths


def _journey(random: Random, stops: list[dict[str, str]], routes: list[str]) -> dict[str, object]:
    """Between two points, each within about 200 m of a stop."""
    query: dict[str, object] = {}
    for end in ("fromPlace", "toPlace"):
        stop = random.choice(stops)
        lat, lon = (float(stop[name]) + random.uniform(-0.002, 0.002) for name in ("stop_lat", "stop_lon"))
        query[end] = f"{lat:.5f},{lon:.5f}"
    days = 0 if random.random() < _SHARE_TODAY else random.randrange(1, _DATES)
    query["time"] = (MORNING + timedelta(days, minutes=random.randrange(-60, 60))).isoformat()
    query |= random.choice([{}, {}, {"arriveBy": "true"}, {"searchWindow": 3600}])
    filters = [{"bannedRoutes": random.choice(routes)}, {"transitModes": "BUS"}, {"wheelchair": "true"}]
    return query | random.choice([{}] * 7 + filters)
