"""The streets in a terminal, and in DataFrames and files."""

import re

import pyarrow.parquet
import pytest

from graph import open_store
from routing import Query, open_router
from service.frames.answers import answer_frames
from tests.service.cli.test_typing import masir
from tests.support.feeds import DAY, feed
from tests.support.maps import at, load_with_map

TOWN = """
    0,0 0,3000 0,9000 | highway=residential name=High_Street
    0,3000 1500,3000 | highway=residential name=Mill_Lane
    10,3010 | amenity=parking park_ride=yes name=Yard
"""
HOME = at(1500, 3000)
CREDIT = "© OpenStreetMap contributors"


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    prices = {"currency": "EUR", "taxi": {"base": 2, "per_km": 1}, "parking": {"price": 1.5}}
    files = feed("rail 1: A 07:15, B 07:17", {"A": 3_000, "B": 9_000})
    with open_store(folder) as store:
        store.publish("town", load_with_map(TOWN, files, prices=prices)[0])
    return folder


def route(town, *words):
    """Its output, with the table's wrapping undone."""
    printed = masir("route", "--store", town, "--time", f"{DAY}T07:00", "town", *words)
    return re.sub(r"\s+", " ", printed)


@pytest.mark.parametrize(
    ("mode", "shown"),
    [
        ("taxi", r"taxi \d+ min to A Street \(1.5 km, 3.50 EUR\)"),
        ("bike", r"cycle \d+ min to A Street \(1.5 km\)"),
        ("car_parking", r"drive \d+ min to Yard \(1.5 km, parking 1.50 EUR\)"),
    ],
)
def test_a_stretch_on_wheels_has_its_distance_and_price(town, mode, shown):
    printed = route(town, HOME, "B", "--pre-transit-modes", mode, "--direct-modes", "")
    assert re.search(shown, printed), printed
    assert CREDIT in printed


def test_steps_are_shown_when_asked_for(town):
    words = (HOME, at(0, 3200), "--direct", "--direct-modes", "bike", "--prefer", "quiet")
    assert "Mill Lane" not in route(town, *words)
    assert "- head west on Mill Lane, 1.5 km - turn right on High Street, 200 m" in route(
        town, *words, "--steps"
    )


def test_a_walk_off_the_map_is_said_to_be_straight(town):
    assert "(600 m in a straight line)" in route(town, at(-600, 3000), "B")


def test_frames_have_steps_and_no_calls_for_a_taxi(town):
    with open_store(town) as store:
        plan = open_router(store, "town").plan(Query(HOME, "B", f"{DAY}T07:00", pre_transit_modes="taxi"))
    frames = {name: make() for name, make in answer_frames(plan).items()}
    assert frames["legs"].loc[0, ["mode", "cost", "distance"]].tolist() == [
        "TAXI",
        3.5,
        pytest.approx(1500, abs=1),
    ]
    assert frames["calls"]["name"].tolist() == ["A Street", "B Street"]
    assert frames["steps"]["streetName"].tolist() == ["Mill Lane"]
    assert frames["legs"].attrs["attribution"] == CREDIT


def test_a_matrix_credits_the_map(town, tmp_path):
    path = tmp_path / "times.parquet"
    assert CREDIT in masir("matrix", "town", "--store", town, "--time", f"{DAY}T07:00", "--out", path)
    assert pyarrow.parquet.read_schema(path).metadata[b"attribution"].decode() == CREDIT


def test_ones_own_bicycle_is_free(town):
    assert " free " in route(town, HOME, at(0, 3200), "--direct", "--direct-modes", "bike")


def test_access_says_that_it_walked_the_streets(town, tmp_path):
    # The two are 1,000 m apart as the crow flies, and 1,400 m by the streets.
    zones = tmp_path / "zones.csv"
    zones.write_text(f"id,lat,lon,population,jobs\nhome,{at(800, 3000)},10,0\nwork,{at(0, 2400)},0,7")
    words = ("access", "town", "--store", town, "--zones", zones, "--date", DAY, "--time", "07:00")
    printed = re.sub(r"\s+", " ", masir(*words, "--within", "18", "--max-walk-time", "1800"))
    assert "Walks follow the streets" in printed
    assert "can reach 0 jobs" in printed
    assert "can reach 7 jobs" in masir(*words, "--within", "20", "--max-walk-time", "1800")
