"""Whole requests on Vilnius under wrk, beside an empty Flask route and pynigiri's search."""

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
from benchmarks.measure import MASIR, alone, free_port, masir, print_table
from service.serving.server import WORKER_OPTIONS

_SECONDS = 10
_ROTATION = "local n = 0\nrequest = function() n = n % #paths + 1 return wrk.format('GET', paths[n]) end\n"
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))

empty = Flask(__name__)
empty.get("/readyz")(lambda: "")


def run(data: Path, scratch: Path) -> None:
    feed = engines.without_namesakes(data / "data/gtfs/vilnius.zip", scratch / "vilnius.zip")
    cases = engines.seeded_cases(feed, engines.GOOD_DATES["vilnius"])
    store = scratch / "store"
    masir("warm-up")
    for name, radius in (("plain", 0), ("walking", 400)):
        masir("load", feed, "--name", name, "--walk-radius", radius, "--store", store)
    limits = {"maxTransfers": engines.MAX_TRANSFERS, "maxTravelTime": engines.MAX_TRAVEL_TIME}
    queries = [
        urlencode({"fromPlace": origin, "toPlace": to, "time": at.isoformat()} | limits)
        for origin, to, at in cases
    ]
    bare = statistics.median(alone(engines.measure, engines.nigiri, feed, cases).seconds)
    rows = [
        {"Server": "pynigiri's bare search", "Median (ms)": f"{bare * 1000:.2f}", "Requests a second": ""}
    ]

    options = [f"--{name.replace('_', '-')}={value}" for name, value in WORKER_OPTIONS.items()]
    gunicorn = [sys.executable, "-m", "gunicorn", "benchmarks.http:empty", "--no-control-socket", *options]
    with serving(*gunicorn) as (url, _):
        rows.append(_loaded("An empty Flask route", url, ["/readyz"], scratch))
    with serving(MASIR, "serve", "--store", store) as (url, server):
        for title, name in (("Masir", "plain"), ("Masir, with 400 m walks", "walking")):
            paths = [f"/api/v1/networks/{name}/plan?{query}" for query in queries]
            rows.append(_loaded(title, url, paths, scratch))
        memory = list(map(_memory, server.children()))
    print_table("HTTP, two workers", rows)
    print_table("Each worker's memory, in MB", memory)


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


def _loaded(title: str, url: str, paths: list[str], scratch: Path) -> dict[str, object]:
    script = scratch / "paths.lua"
    script.write_text(rotation(paths))

    def wrk(connections: int, seconds: int) -> str:
        command = ["wrk", "--threads=1", f"--connections={connections}", f"--duration={seconds}", "--latency"]
        report = subprocess.run(
            [*command, f"--script={script}", url], check=True, capture_output=True, text=True
        ).stdout
        if "Non-2xx" in report or "Socket errors" in report:
            raise RuntimeError(report)
        return report

    wrk(16, 2)
    number, unit = re.search(r"50%\s+([\d.]+)(us|ms)", wrk(1, _SECONDS)).groups()
    median = float(number) / 1000 if unit == "us" else float(number)
    rate = float(re.search(r"Requests/sec:\s+([\d.]+)", wrk(16, _SECONDS))[1])
    return {
        "Server": title,
        "Median (ms)": f"{median:.2f}",
        "Requests a second": f"{rate:,.0f}",
    }


def _memory(worker: psutil.Process) -> dict[str, object]:
    timetables = [part for part in worker.memory_maps() if "/cache/" in part.path]
    shared = sum(part.shared_clean + part.shared_dirty for part in timetables)
    return {
        "Timetables, shared": f"{shared / 2**20:.1f}",
        "Timetables, its own": f"{(sum(part.rss for part in timetables) - shared) / 2**20:.1f}",
        "All else of its own": f"{worker.memory_full_info().uss / 2**20:.0f}",
    }
