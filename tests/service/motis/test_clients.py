"""MOTIS's two npm clients, and Schemathesis, against a real server."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from tests.service.motis.client import outline, price
from tests.service.motis.document import fuzz
from tests.support.feeds import DAY
from tests.support.processes import installed
from tests.support.realtime import update

CLIENTS = Path(__file__).with_name("clients")


def test_both_npm_clients_go_from_a_stop_search_to_a_live_trip(live):
    node = installed("node")
    if not (CLIENTS / "node_modules").exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs MOTIS's npm clients: make clients")
    live.news(update(extra="delay: 120", trip=f'trip_id: "t1" start_date: "{DAY.replace("-", "")}"'))
    command = [node, "ride.js", live.url + live.prefix, f"{DAY}T05:55:00Z"]
    done = subprocess.run(command, cwd=CLIENTS, capture_output=True, text=True, env={})
    assert done.returncode == 0, done.stderr
    plain, friendly = json.loads(done.stdout).values()

    train, bus = plain["plan"]["itineraries"][:2]
    assert (price(train), price(bus)) == (3, 1)
    assert plain["later"]["itineraries"][0]["startTime"] > plain["plan"]["itineraries"][-1]["startTime"]
    (leg,) = plain["trip"]["legs"]
    assert (leg["realTime"], leg["scheduledEndTime"][11:16], leg["endTime"][11:16]) == (
        True,
        "08:20",
        "08:22",
    )
    assert plain["board"]["stopTimes"][0]["tripId"] == leg["tripId"]
    assert leg["tripId"] in [segment["trips"][0]["tripId"] for segment in plain["moving"]]
    assert outline(plain["refreshed"]) == outline(train)
    assert plain["near"][0]["id"] == plain["reach"]["one"]["stopId"] == plain["stops"][0]["stopId"] == "A"
    assert plain["initial"]["lon"] == pytest.approx(10)

    ride = friendly["journeys"][0]["legs"][0]
    assert (ride["tripId"], ride["line"]["name"], ride["line"]["fahrtNr"]) == (leg["tripId"], "S", "t1")
    assert (ride["departureDelay"], ride["stopovers"][0]["stop"]["id"]) == (120, "B")
    assert ride["polyline"]["features"][0]["geometry"]["coordinates"] == [10, 50]
    assert friendly["stop"]["name"] == "A Street"
    assert [each["stop"]["id"] for each in friendly["departures"]] == ["A", "A", "Near"]
    assert [(each["tripId"], each["delay"]) for each in friendly["arrivals"]] == [(leg["tripId"], 120)]


def test_the_lock_file_names_no_registry():
    assert '"resolved"' not in (CLIENTS / "package-lock.json").read_text()


def test_schemathesis_finds_no_500(town, tmp_path):
    known = {"fromPlace": "A", "toPlace": "D", "one": "A", "stopId": "A", "time": f"{DAY}T06:00:00Z"}
    assert "Tested: 13" in fuzz(town.url, tmp_path, known, "--phases", "fuzzing", "--max-examples", "5")
