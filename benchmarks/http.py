"""Whole requests from stop to stop under wrk, beside an empty Flask route and pynigiri's search."""

import re
import statistics
import subprocess
import sys
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlencode

import psutil
from flask import Flask

from benchmarks import engines
from benchmarks.measure import MASIR, free_port, masir, print_table, time_each
from service.serving.server import WORKER_OPTIONS

_SECONDS = 10
_TURNS = 5
_SECONDS_A_TURN = 3
_WINDOW = 3_600
_ROTATION = "local n = 0\nrequest = function() n = n % #paths + 1 return wrk.format('GET', paths[n]) end\n"
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))

empty = Flask(__name__)
empty.get("/readyz")(lambda: "")


def run(data: Path, scratch: Path) -> None:
    store = scratch / "store"
    feeds = {}
    cases = {}
    masir("warm-up")
    for city in ("vilnius", "kaunas"):
        feeds[city] = engines.without_namesakes(data / f"data/gtfs/{city}.zip", scratch / f"{city}.zip")
        cases[city] = engines.seeded_cases(feeds[city], engines.GOOD_DATES[city])
        masir("load", feeds[city], "--name", city, "--walk-radius", 0, "--store", store)

    options = [f"--{name.replace('_', '-')}={value}" for name, value in WORKER_OPTIONS.items()]
    gunicorn = [sys.executable, "-m", "gunicorn", "benchmarks.http:empty", "--no-control-socket", *options]
    with serving(*gunicorn) as (url, _):
        script = _script(["/readyz"], scratch)
        rate = _rate(url, script)
        print(f"\nAn empty Flask route: {_round_trip(url, script):.2f} ms, and {rate:,.0f} requests a second")
    with serving(MASIR, "serve", "--store", store) as (url, server):
        rows = (
            _row(url, city, feeds[city], cases[city], window, scratch)
            for city in feeds
            for window in (0, _WINDOW)
        )
        print_table("HTTP, two workers", rows)
        print_table("Each worker's memory, in MB", map(_memory, server.children()))


def _row(
    url: str, city: str, feed: Path, cases: list[engines.Case], window: int, scratch: Path
) -> dict[str, object]:
    parameters = {"maxTransfers": engines.MAX_TRANSFERS, "maxTravelTime": engines.MAX_TRAVEL_TIME}
    if window:
        parameters["searchWindow"] = window
    paths = []
    for origin, destination, at in cases:
        query = urlencode({"fromPlace": origin, "toPlace": destination, "time": at.isoformat()} | parameters)
        paths.append(f"/api/v1/networks/{city}/plan?{query}")
    limits = (engines.MAX_TRANSFERS, engines.MAX_TRAVEL_TIME, window)
    search = engines.nigiri(feed, cases[0].time, *limits)()
    script = _script(paths, scratch)
    rate = _rate(url, script)
    # By turns, since a machine's pace varies.
    turns = [
        (1000 * statistics.median(time_each(search, cases)[0]), _round_trip(url, script))
        for _ in range(_TURNS)
    ]
    bare, median = map(statistics.median, zip(*turns, strict=True))
    return {
        "Feed": city,
        "Query": "An hour's window" if window else "Leave at",
        "pynigiri's bare search (ms)": f"{bare:.2f}",
        "Masir's round trip (ms)": f"{median:.2f}",
        "Share": f"{median / bare:.2f}",
        "Requests a second": f"{rate:,.0f}",
    }


@contextmanager
def serving(*command: object) -> Iterator[tuple[str, psutil.Process]]:
    bind = f"127.0.0.1:{free_port()}"
    words = [*map(str, command), "--bind", bind, "--workers", "2"]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
        try:
            ready = 0
            while ready < 20 and server.poll() is None:  # in a row, so that both workers are
                time.sleep(0.1)
                ready = ready + 1 if _is_ready(bind) else 0
            yield f"http://{bind}", psutil.Process(server.pid)
        finally:
            server.terminate()


def _is_ready(bind: str) -> bool:
    with suppress(OSError), DIRECT.open(f"http://{bind}/readyz"):
        return True
    return False


def rotation(paths: list[str]) -> str:
    """A script for wrk that asks for each in turn."""
    return f"local paths = {{{', '.join(map(repr, paths))}}}\n{_ROTATION}"


def _script(paths: list[str], scratch: Path) -> Path:
    script = scratch / "paths.lua"
    script.write_text(rotation(paths))
    return script


def _wrk(url: str, script: Path, connections: int, seconds: int) -> str:
    command = ["wrk", "--threads=1", f"--connections={connections}", f"--duration={seconds}", "--latency"]
    report = subprocess.check_output([*command, f"--script={script}", url], text=True)
    if "Non-2xx" in report or "Socket errors" in report:
        raise RuntimeError(report)
    return report


def _round_trip(url: str, script: Path) -> float:
    """The median milliseconds on one connection."""
    number, unit = re.search(r"50%\s+([\d.]+)(us|ms)", _wrk(url, script, 1, _SECONDS_A_TURN)).groups()
    return float(number) / 1000 if unit == "us" else float(number)


def _rate(url: str, script: Path) -> float:
    """The requests a second on sixteen connections, after warming up."""
    _wrk(url, script, 16, 2)
    return float(re.search(r"Requests/sec:\s+([\d.]+)", _wrk(url, script, 16, _SECONDS))[1])


def _memory(worker: psutil.Process) -> dict[str, object]:
    timetables = [part for part in worker.memory_maps() if "/cache/" in part.path]
    shared = sum(part.shared_clean + part.shared_dirty for part in timetables)
    return {
        "Timetables, shared": f"{shared / 2**20:.1f}",
        "Timetables, its own": f"{(sum(part.rss for part in timetables) - shared) / 2**20:.1f}",
        "All else of its own": f"{worker.memory_full_info().uss / 2**20:.0f}",
    }
