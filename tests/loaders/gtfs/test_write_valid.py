"""What GTFS asks of an export. tests/exports gives the same feeds to MobilityData's validator."""

import csv
import io
import zipfile
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import pyarrow as pa
import pytest

from graph.model.calendar import compile_calendar, services_on
from graph.model.runs import expand_runs
from graph.support.clock import clock_origin
from loaders import load_network, write_gtfs
from loaders.export import as_text, column_as_text
from routing import Router
from tests.support.exports import two_zones, untidy
from tests.support.feeds import journeys


def column(path, file, name):
    text = zipfile.ZipFile(path).read(f"{file}.txt").decode()
    return [row[name] for row in csv.DictReader(io.StringIO(text))]


def instants(network):
    """Each run of 2024, as its route and the Unix times at which it starts and ends."""
    by_id = {
        name: {row["id"]: row | {"row": number} for number, row in enumerate(network[name].to_pylist())}
        for name in ("agencies", "routes", "patterns", "services")
    }
    trips = network["trips"].to_pylist()
    runs = expand_runs(network["trips"], network["frequencies"])
    calendar = compile_calendar(network["services"])
    found = []
    for day in (date(2023, 12, 25) + timedelta(offset) for offset in range(380)):
        running = services_on(calendar, day)
        for row, start in zip(runs.trips, runs.starts.tolist(), strict=True):
            trip = trips[row]
            if running[by_id["services"][trip["service_id"]]["row"]]:
                route = by_id["routes"][by_id["patterns"][trip["pattern_id"]]["route_id"]]
                leaves = (
                    clock_origin(day, ZoneInfo(by_id["agencies"][route["agency_id"]]["timezone"])) + start
                )
                found.append((route["id"], leaves, leaves + trip["arrivals"][-1] - trip["departures"][0]))
    return sorted(found)


def test_a_plain_number_is_no_formula():
    cells = ["-7", "+1", "-0.25", "-1+2", "-A1", "'-7", "-7\n", "=7", "@x"]
    guarded = ["-7", "+1", "-0.25", "'-1+2", "'-A1", "''-7", "'-7\n", "'=7", "'@x"]
    assert list(map(as_text, cells)) == column_as_text(pa.array(cells)).to_pylist() == guarded


def test_what_gtfs_requires_is_there_and_the_answers_are_the_same(tmp_path):
    path = tmp_path / "out.zip"
    assert write_gtfs(untidy(), path) == []
    assert column(path, "fare_products", "amount") == ["7.00", "1.50", "300", "0.05"]
    assert column(path, "stops", "stop_id") == ["-7", "B", "C"]
    assert column(path, "stops", "stop_name")[1:] == ["B", "C Street"]
    assert column(path, "routes", "route_short_name") == ["R", "+1", "X"]
    assert column(path, "agency", "agency_url") == ["https://example.org"]
    assert column(path, "areas", "area_id") == ["island"]
    assert column(path, "networks", "network_id") == ["rail", "bus", "ferry"]
    for network in (untidy(), load_network([path])[0]):
        assert journeys(Router.of(network), "-7", "C") == [
            "-7 08:00 rail R B 09:00 09:10 bus +1 C 09:20, 7.05"
        ]


@pytest.mark.parametrize("zone", ["America/New_York", "Asia/Tehran", "Pacific/Kiritimati", "Europe/Lisbon"])
def test_two_time_zones_become_one_and_every_run_keeps_its_instant(tmp_path, zone):
    network = two_zones(tmp_path, zone)
    warnings = write_gtfs(network, tmp_path / "out.zip")
    assert warnings[0] == f"GTFS allows one time zone, so times in {zone} are written as in Europe/Berlin."
    assert column(tmp_path / "out.zip", "agency", "agency_timezone") == ["Europe/Berlin"] * 2
    back = load_network([tmp_path / "out.zip"])[0]
    assert instants(back) == instants(network)
    assert len(instants(back)) > 7_000
    assert back["stops"]["timezone"].to_pylist() == [None, None, *[zone] * 4]
    assert {rule["from_trip_id"] for rule in back["transfers"].to_pylist()} == {
        trip["id"] for trip in back["trips"].to_pylist() if trip["id"].startswith("abroad:t2")
    }
