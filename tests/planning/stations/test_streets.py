"""Catchments on a map.

A river runs north between two roads, and is bridged only at today's station, A. The zone is on the east bank,
200 m from the candidate `across` and 500 m from `along`.
"""

import json

import pytest

from graph import open_store
from planning import plan_stations
from planning.solving.checking import CheckError
from planning.stations.check import check_stations
from service.outputs import describe, write_outputs
from tests.support.feeds import coordinates, feed, load
from tests.support.maps import load_with_map
from tests.support.studies import study

BANKS = """
    0,0 0,6000
    200,0 200,6000
    0,0 200,0 | highway=residential bridge=yes
"""
LINE = feed("rail 1: A 07:00, B 07:10", {"A": 0, "B": 6_000})


def rows(places, *more):
    return "".join(
        "\n" + ",".join(map(str, (name, *coordinates(place), *more))) for name, place in places.items()
    )


def siting(folder, network, *settings, home=(200, 2_000)):
    with open_store(folder / "store") as store:
        store.publish("town", network)
    files = {
        "study.toml": 'network = "town"\ndate = 2024-05-14\nfrom = "07:00"\nto = "09:00"\n'
        "max_stations = 1\ndwell_seconds = 30\nthrough_riders = 1\nrealisations = 0",
        "zones.csv": "id,lat,lon,population" + rows({"home": home}, 100),
        "candidates.csv": "id,lat,lon" + rows({"across": (0, 2_000), "along": (200, 2_500)}),
    }
    return study("stations", folder / "study", files, *settings, store=folder / "store")


@pytest.fixture(scope="module")
def mapped():
    return load_with_map(BANKS, LINE)[0]


def test_without_a_map_people_walk_over_the_river(tmp_path):
    result = plan_stations(siting(tmp_path, load(LINE)[0]))
    assert result["stations"] == ["across"]
    assert not {"streets", "attribution"} & result.keys()


def test_both_walks_follow_the_streets(tmp_path, mapped):
    read = siting(tmp_path, mapped)
    result = plan_stations(read)
    assert result["stations"] == ["along"]
    assert result["zones"][0]["secondsSaved"] == pytest.approx((2_200 - 500) / 1.25, abs=2)
    with pytest.raises(CheckError, match="expectedSaving"):
        check_stations(read, result | {"stations": ["across"]})

    write_outputs(result, tmp_path / "out")
    assert "along the streets" in describe(result).standing
    assert "© OpenStreetMap contributors" in (tmp_path / "out/report.html").read_text()
    assert "OpenStreetMap" in json.loads((tmp_path / "out/plan.geojson").read_text())["attribution"]


def test_off_the_map_the_walk_is_straight_and_the_report_says_so(tmp_path, mapped):
    result = plan_stations(siting(tmp_path, mapped, home=(-600, 2_000)))
    assert result["stations"] == ["across"]
    assert result["zones"][0]["secondsSaved"] == pytest.approx((600**2 + 2_000**2) ** 0.5 - 600, abs=2)
    assert "From 1 zone off the map" in describe(result).standing


def test_a_zone_that_the_map_cuts_off_from_every_station_is_counted(tmp_path):
    unbridged = load_with_map("0,0 0,6000\n200,0 200,6000", LINE)[0]
    result = plan_stations(siting(tmp_path, unbridged))
    assert result["stations"] == ["along"]
    assert result["streets"] == {"zonesOffMap": 0, "zonesCutOff": 1}
