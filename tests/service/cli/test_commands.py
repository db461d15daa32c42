"""The installed command and real gunicorn."""

import json
import re
import socket
import subprocess
import sys

import pytest

from graph import open_store
from tests.support.feeds import DAY, FARES, feed, write
from tests.support.processes import eventually, free_port, masir, serving

QUERY = {"fromPlace": "A", "toPlace": "B", "time": f"{DAY}T07:00"}


def load(tmp_path, address, minute, name="city"):
    folder = write(
        feed(f"bus 1: A 08:00, B 08:{minute}", fare_attributes=FARES + "any,1.40,EUR"), tmp_path / "feed"
    )
    done = masir("load", folder, "--name", name, "--store", address)
    assert done.returncode == 0, done.stderr
    return done


def test_load_route_and_list(tmp_path):
    store = tmp_path / "store"
    assert "Service from 2024-01-01 to 2024-12-31" in load(tmp_path, store, 20).stdout
    route = ("route", "city", "A Street", "B", "--time", QUERY["time"], "--store", store)
    assert re.search(r"08:00 +08:20 +20 min +1.40 EUR +0 +08:00 bus 1 to B Street", masir(*route).stdout)
    assert json.loads(masir(*route, "--json").stdout)["itineraries"][0]["fare"]["amount"] == 1.4
    assert "No stop is in range" in masir("route", "city", "-33.9,18.4", *route[3:]).stdout
    assert re.search(r"city +2 +1 +1 ", masir("networks", "--store", store).stdout)


def test_a_broken_feed_leaves_the_stored_network_untouched(tmp_path, store, address):
    load(tmp_path, address, 20)
    before = store.networks()
    (tmp_path / "feed" / "stop_times.txt").write_text("trip_id,stop_id\n")
    done = masir("load", tmp_path / "feed", "--name", "city", "--store", address)
    assert done.returncode == 1
    assert "stop_times.txt, line 1: missing columns stop_sequence" in done.stderr
    assert store.networks() == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["load", "nothing.zip", "--name", "city"], "nothing.zip: no such file"),
        (["load", ".", "--name", "city", "--walk-radius", "-1"], "walk radius"),
        (["route", "nowhere", "A", "B"], "There is no network named 'nowhere'"),
        (["route", "nowhere", "A", "B", "--time", "8 o'clock"], "is not a time"),
        (["networks", "--store", "http://127.0.0.1"], "is no store"),
        (["networks", "--store", __file__], "not a folder"),
        (["serve", "--bind", "127.0.0.1:port"], "Cannot listen"),
    ],
)
def test_a_mistake_gets_one_message_and_no_traceback(words, message):
    done = masir(*words)
    assert (done.returncode, done.stdout) == (1, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_help_imports_nothing_heavy():
    script = "import sys, service.cli; print(sorted({'numpy', 'flask', 'neo4j'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"


def test_a_server_with_an_empty_cache_follows_the_store_without_a_restart(tmp_path, address):
    def arrival_becomes(expected):
        def arrival():
            status, plan = service.call("GET", "/api/v1/networks/city/plan", **QUERY)
            return plan["itineraries"][0]["endTime"][11:16] if status == 200 else status

        eventually(lambda: {arrival() for _ in range(30)} == {expected})

    load(tmp_path, address, 20)
    with serving(
        "serve", "--workers", "2", MASIR_STORE=address, MASIR_CACHE=str(tmp_path / "empty")
    ) as service:
        assert service.get("/healthz") == {"status": "alive"}
        assert (
            service.get("/api/v1/networks/city/plan", **QUERY)["itineraries"][0]["endTime"][11:16] == "08:20"
        )
        load(tmp_path, address, 30)
        arrival_becomes("08:30")
        assert masir("networks", "--store", address, "rollback", "city").returncode == 0
        arrival_becomes("08:20")
        assert masir("networks", "delete", "city", "--store", address).returncode == 1
        assert masir("networks", "delete", "city", "--yes", "--store", address).returncode == 0
        arrival_becomes(404)


def test_the_demo_prints_a_query_that_works(tmp_path):
    with serving("demo", "--workers", "1", MASIR_STORE=str(tmp_path)) as service:
        printed = eventually(lambda: re.search(r"curl '(.*)\?(.*)'", service.output()))
        query = dict(pair.split("=") for pair in printed[2].split("&"))
        assert len(service.get(printed[1].removeprefix(service.url), **query)["itineraries"]) >= 2


def test_the_demo_does_not_replace_a_users_network(tmp_path):
    load(tmp_path, tmp_path / "store", 20, name="example")
    assert "a network of your own" in masir("demo", "--store", tmp_path / "store").stderr
    assert open_store(tmp_path / "store").current("example").sources == ("feed",)


def test_neo4j_start_status_and_stop(neo4j_server, tmp_path):
    port = free_port()
    address = f"bolt://127.0.0.1:{port}"
    with socket.create_server(("127.0.0.1", port)):
        assert "Another program is using port" in masir("neo4j", "start", "--port", port).stderr
    try:
        assert address in masir("neo4j", "start", "--port", port, "--heap", "512m").stdout
        load(tmp_path, address, 20)
        assert masir("neo4j", "status", "--port", port).returncode == 0
    finally:
        assert "has stopped" in masir("neo4j", "stop", "--port", port).stdout
    assert masir("neo4j", "status", "--port", port).returncode == 1
    assert neo4j_server.password_file.stat().st_mode & 0o777 == 0o600


def test_links_load_route_and_compare(tmp_path):
    (tmp_path / "links.csv").write_text(
        "from,to,mode,time,cost,co2\nA,B,bus,10,1,3\nA,B,taxi,4,6,9\nB,C,bus,5,1,2"
    )
    store = {"MASIR_STORE": str(tmp_path / "store")}
    assert (
        "3 stops, 2 routes, 3 links"
        in masir("load", tmp_path / "links.csv", "--name", "town", **store).stdout
    )
    table = masir("route", "town", "a", "C", "--method", "ants", "--seed", 3, **store).stdout
    assert re.search(r"11 min +7 +1 +11 +taxi to B", table)
    assert "what the ants found" in table

    done = masir("compare-methods", "town", "A", "C", "--plot", tmp_path / "fronts.png", "--json", **store)
    (compared,) = json.loads(done.stdout)["comparisons"]
    assert [
        (score["method"], score["nns"], score["er"], score["hypervolume"]) for score in compared["methods"]
    ] == [(method, 2, 0, 1) for method in ("exact", "ants", "epsilon")]
    assert (tmp_path / "fronts.png").read_bytes().startswith(b"\x89PNG")
    with serving("serve", "--workers", "1", **store) as service:
        query = {"fromPlace": "A", "toPlace": "C", "criteria": "time,co2", "maxFare": 2}
        for method in ("exact", "ants", "epsilon"):
            (only,) = service.get("/api/v1/networks/town/plan", method=method, seed=1, **query)["itineraries"]
            assert (only["duration"], only["totals"], "startTime" in only) == (900, {"co2": 5}, False)
