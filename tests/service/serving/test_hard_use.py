"""Limits, faults and load, against the real command and real servers."""

import json
import random
import re
import resource
import signal
import subprocess
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import psutil
import pytest

from graph import open_store
from service.example import city as example
from tests.support.feeds import DAY, feed, load, write
from tests.support.processes import MASIR, eventually, installed, masir, serving

TOWN = feed("bus 1: A 08:00, B 08:10")
TRIP = {"fromPlace": "A", "toPlace": "B", "time": f"{DAY}T07:00"}
PLAN = "/api/v1/networks/town/plan"


def capped(limit, most, *words):
    def cap():
        resource.setrlimit(limit, (most, most))

    return subprocess.run([MASIR, *map(str, words)], capture_output=True, text=True, preexec_fn=cap)


def bomb(path, stop_times, declared=None):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, text in (TOWN | {"stop_times": stop_times}).items():
            archive.writestr(f"{name}.txt", text)
        if declared:
            archive.getinfo("stop_times.txt").file_size = declared
    return path


def far_corner(path):
    book = openpyxl.Workbook()
    book.active.append(["from", "to", "time"])
    book.active["XFD1048576"] = 1
    book.save(path)
    return path


HEADER = "trip_id,stop_id,stop_sequence,arrival_time,departure_time"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n" + "t1,00:00:00,700:00:00,1\n" * 9


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (lambda folder: bomb(folder / "a.zip", HEADER, 9 << 30), "over the limit of 8 GiB a file"),
        (lambda folder: bomb(folder / "a.zip", HEADER, 7 << 30), "GiB of memory"),
        (
            lambda folder: bomb(folder / "a.zip", HEADER + "\n" * 200_000_001),
            "over the limit of 200,000,000 rows",
        ),
        (lambda folder: bomb(folder / "a.zip", HEADER + ",x" * 20_000 + "\nt1" * 100_000), "GiB of memory"),
        (lambda folder: far_corner(folder / "links.xlsx"), "16,384 columns, over the limit"),
        (
            lambda folder: write(TOWN | {"frequencies": FREQUENCIES}, folder / "a"),
            "over the limit of 20,000,000 runs",
        ),
    ],
    ids=["size", "memory", "rows", "cells", "sheet", "runs"],
)
def test_what_is_too_large_is_refused_within_a_cap_on_memory(tmp_path, source, message):
    done = capped(resource.RLIMIT_DATA, 3 << 30, "load", source(tmp_path), "--name", "big")
    assert (done.returncode, message in done.stderr, "Traceback" in done.stderr) == (1, True, False), (
        done.stderr
    )


def test_too_wide_a_query_is_refused_within_that_cap(tmp_path):
    files = feed("bus 1: A 08:00, B 08:10", dict.fromkeys(map(str, range(45_000)), 0))
    with open_store(tmp_path) as store:
        store.publish("wide", load(files, walk_radius=0)[0])
    for words, message in (
        (["matrix", "wide", "--out", tmp_path / "all.csv"], "over the limit of 2,000,000,000 pairs"),
        (["route", "wide", "A", "B", "--search-window", 90_000], "Search window must be 1 to 86,400"),
        (["route", "wide", "A", "B", "--max-travel-time", 700_000], "at most 604,800 s"),
    ):
        assert message in capped(resource.RLIMIT_DATA, 3 << 30, *words, "--store", tmp_path).stderr


def test_a_zip_writes_nothing_outside_the_store(tmp_path):
    (inner := tmp_path / "a/b").mkdir(parents=True)
    with zipfile.ZipFile(inner / "feed.zip", "w") as archive:
        for name, text in TOWN.items():
            archive.writestr(f"../../{name}.txt", text)
    done = subprocess.run([MASIR, "load", "feed.zip", "--name", "town"], cwd=inner, capture_output=True)
    assert (done.returncode, [path.name for path in tmp_path.rglob("*")]) == (0, ["a", "b", "feed.zip"])


def test_a_full_disk_and_a_damaged_cache_lose_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("MASIR_STORE", str(tmp_path / "store"))
    monkeypatch.setenv("MASIR_CACHE", str(tmp_path / "cache"))
    route = ("route", "town", "A", "B", "--time", TRIP["time"], "--json")
    masir("load", write(TOWN, tmp_path / "town"), "--name", "town")
    before = json.loads(masir(*route).stdout)
    # Writes fail past this size, as they do on a full disk.
    done = capped(resource.RLIMIT_FSIZE, 4_000, "load", example.write_feed(tmp_path), "--name", "town")
    assert (done.returncode, "Cannot use the store" in done.stderr, "Traceback" in done.stderr) == (
        1,
        True,
        False,
    )
    assert len(list((tmp_path / "store/versions").iterdir())) == 1

    (compiled,) = (tmp_path / "cache").glob("*/" + "?" * 24)
    compiled.write_bytes(compiled.read_bytes().replace(b"Street", b"Strait"))
    (layout,) = (tmp_path / "cache").glob("layouts/*-*")
    layout.write_bytes(b"\xff" * 64 + layout.read_bytes()[64:])
    assert json.loads(capped(resource.RLIMIT_FSIZE, 4_000, *route).stdout) == before
    assert json.loads(masir(*route).stdout) == before


# Each answer is counted under its version and the time at which its bus leaves.
_TALLY = """
tally = {}
setup = function(thread) worker = thread end
response = function(status, headers, body)
  local version, leaves = body:match('"version":"(.-)"'), body:match('T(%d%d:%d%d)')
  local key = status .. " " .. (version or "") .. " " .. (leaves or "")
  tally[key] = (tally[key] or 0) + 1
end
done = function()
  for key, count in pairs(worker:get("tally")) do print("answer " .. key .. " " .. count) end
end
"""


@pytest.mark.restarts_neo4j
def test_under_load_a_new_version_a_killed_worker_and_a_restart_of_neo4j_spoil_no_answer(
    neo4j_server, neo4j_address, tmp_path
):
    (tmp_path / "tally.lua").write_text(_TALLY)
    with open_store(neo4j_address) as store:
        versions = {store.publish("town", load(TOWN)[0]).id: "08:00"}
        with serving("serve", "--workers", "2", MASIR_STORE=neo4j_address, MASIR_ACCESS_LOG="0") as service:
            url = f"{service.url}{PLAN}?fromPlace=A&toPlace=B&time={TRIP['time']}"
            command = [
                installed("wrk"),
                "-t1",
                "-c4",
                "-d600",
                "--timeout",
                "60",
                "-s",
                tmp_path / "tally.lua",
                url,
            ]
            with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as wrk:
                try:
                    newer = store.publish("town", load(feed("bus 1: A 09:00, B 09:10"))[0]).id
                    versions[newer] = "09:00"
                    eventually(lambda: service.output().count(f"Serving town at version {newer}") == 2)
                    neo4j_server.stop()
                    try:
                        # One at a time, until only workers that have never reached the store are left.
                        for worker in psutil.Process(service.process.pid).children():
                            warned = service.output().count("Cannot reach Neo4j")
                            worker.kill()
                            eventually(
                                lambda warned=warned: service.output().count("Cannot reach Neo4j") > warned
                            )
                        assert service.get(PLAN, **TRIP)["version"] == newer
                    finally:
                        neo4j_server.start(heap="1g")
                    eventually(lambda: service.call("GET", "/readyz")[1].get("store") == "up")
                finally:
                    wrk.send_signal(signal.SIGINT)
                report = wrk.communicate()[0]
    answers = {tuple(line.split()[1:-1]) for line in report.splitlines() if line.startswith("answer")}
    assert answers == {("200", version, leaves) for version, leaves in versions.items()}
    lost = re.search(r"Socket errors: connect (\d+), read (\d+), write (\d+), timeout (\d+)", report)
    connect, read, written, late = map(int, lost.groups()) if lost else (0, 0, 0, 0)
    assert (connect, late, read + written <= 2 * 4) == (0, 0, True), report


def test_metrics_logs_and_a_graceful_end(tmp_path):
    draw = random.Random(1)
    links = "".join(f"{stop},{draw.randrange(300)},{draw.randrange(1, 9)}\n" for stop in list(range(300)) * 5)
    (tmp_path / "links.csv").write_text(f"from,to,time\n0,299,999\n{links}")
    masir("load", tmp_path / "links.csv", "--name", "town", "--store", tmp_path / "store")
    settings = {"MASIR_STORE": str(tmp_path / "store"), "MASIR_API_TOKEN": "open-sesame"}
    with (
        serving("serve", "--workers", "2", "--jobs", "0", **settings) as service,
        ThreadPoolExecutor(8) as clients,
    ):
        trip = {"fromPlace": "0", "toPlace": "299"}
        sent = 0

        def answering():
            return {entry["process"] for entry in map(json.loads, logged()) if entry.get("path") == PLAN}

        def logged():
            return service.output().split("\n")[:-1]

        while len(answering()) < 2:
            sent += len(list(clients.map(lambda _: service.get(PLAN, **trip), range(40))))
        labels = 'method="GET",route="/api/v1/networks/<name>/plan",status="200"'
        assert f"masir_request_seconds_count{{{labels}}} {sent}.0" in service.text("/metrics")
        assert "masir_store_up 1.0" in service.text("/metrics")

        service.call(
            "GET",
            "/open-sesame%0A{",
            headers={"X-Request-ID": "trace-7", "Authorization": "Bearer open-sesame"},
        )
        (entry,) = (entry for entry in map(json.loads, logged()) if entry.get("requestId") == "trace-7")
        assert (entry["path"], entry["status"], "open-sesame" in service.output()) == ("/***\n{", 404, False)

        slow = clients.submit(service.get, PLAN, **trip, method="ants", iterations=10**7, timeout=3)
        time.sleep(1)
        service.process.terminate()
        assert (slow.result()["itineraries"] != [], service.process.wait(60)) == (True, 0)
