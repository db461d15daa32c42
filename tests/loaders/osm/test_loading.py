"""Loading a map: beside a feed, alone, again, and wrongly."""

import bz2
import shutil

import osmium
import pytest
from typer.testing import CliRunner

from graph import open_store
from loaders import LoadError, limits, load_network
from routing import Router, open_router
from service.cli import app
from tests.support.feeds import FARES, feed, write
from tests.support.maps import load_with_map, metres, write_map

TOWN = """
    0,0 0,1000 500,1000 | highway=residential name=High_Street
    50,100 | amenity=parking park_ride=yes name=Mill
    50,200 | amenity=parking park_ride=yes fee=no
    50,300 | amenity=parking name=Market
    50,400 | amenity=parking park_ride=yes access=private
"""
FILES = feed("bus 1: A 08:00, B 08:10", {"A": 0, "B": (500, 1000)}, fare_attributes=FARES + "one,1,EUR,0,\n")


def masir(*words):
    return CliRunner().invoke(app, list(map(str, words)))


@pytest.fixture
def pbf(tmp_path):
    path = tmp_path / "town.osm.pbf"
    with osmium.SimpleWriter(path) as writer:
        for entity in osmium.FileProcessor(write_map(TOWN, tmp_path)):
            writer.add(entity)
    return path


def test_every_form_of_file_gives_the_same_streets(pbf, tmp_path):
    xml = tmp_path / "town.osm"
    packed = tmp_path / "town.osm.bz2"
    packed.write_bytes(bz2.compress(xml.read_bytes()))
    lines = xml.read_text().splitlines()
    ways_first = tmp_path / "unsorted.osm"
    ways_first.write_text("\n".join((lines[0], *lines[-2:0:-1], lines[-1])))
    misnamed = shutil.copy(pbf, tmp_path / "Town (1).OSM")
    streets = load_network(pbf)[0]["streets"]
    assert streets["name"].to_pylist() == ["High Street"]
    for sources in ([xml], [packed], [ways_first], [misnamed], [pbf, xml]):
        assert load_network(sources)[0]["streets"].equals(streets)


def test_the_command_keeps_the_map_or_the_timetable_that_it_is_not_given(address, pbf, tmp_path):
    gtfs = write(FILES, tmp_path / "feed")
    prices = tmp_path / "prices.toml"
    prices.write_text("[taxi]\nbase = 3\n")

    def loaded(*sources):
        assert masir("load", *sources, "--name", "town", "--store", address).exit_code == 0
        with open_store(address) as store:
            return open_router(store, "town")

    loaded(gtfs)
    assert metres(loaded(pbf, "--prices", prices), "A", "B") == 1500
    pbf.unlink()
    again = loaded(gtfs)
    assert (metres(again, "A", "B", "TAXI"), len(again.stop_ids())) == (1500, 2)
    assert loaded(gtfs, "--no-map").describe()["streetModes"] == ["WALK"]


def test_cypher_can_walk_the_streets(neo4j_address, cypher):
    with open_store(neo4j_address) as store:
        store.publish("town", load_with_map(TOWN, FILES)[0])
    (street,) = cypher(
        "MATCH (a:Junction)-[s:STREET]->(b) RETURN s.name AS name, s.length AS length, b.location AS end"
    )
    assert (street["name"], round(street["length"]), round(street["end"].latitude)) == (
        "High Street",
        1500,
        50,
    )


@pytest.mark.parametrize("kept", [0.3, 0.9, 0])
def test_a_file_that_is_cut_off(pbf, kept):
    pbf.write_bytes(pbf.read_bytes()[: int(kept * pbf.stat().st_size)])
    with pytest.raises(LoadError, match=r"town\.osm\.pbf (is cut off|has no streets)"):
        load_network(pbf)


def test_a_file_past_the_limit(pbf, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MAP_BYTES", 100)
    with pytest.raises(LoadError, match=r"town\.osm\.pbf is .* over the limit .*osmium extract"):
        load_network(pbf)


def test_a_map_of_somewhere_else_is_refused_and_nothing_stored_is_lost(pbf, tmp_path):
    store = ("--name", "town", "--store", tmp_path / "store")
    masir("load", write(FILES, tmp_path / "feed"), pbf, *store)
    elsewhere = write(feed("bus 1: A 08:00, B 08:10"), tmp_path / "other")
    for sources, advice in (([elsewhere, pbf], "Give a map of their area"), ([elsewhere], "--no-map")):
        refused = masir("load", *sources, *store)
        assert refused.exit_code == 1
        assert "town.osm.pbf does not overlap the network" in str(refused.exception)
        assert advice in str(refused.exception)
    with open_store(tmp_path / "store") as opened:
        assert metres(open_router(opened, "town"), "A", "B") == 1500


def test_stops_far_from_any_street_are_counted():
    files = feed("bus 1: A 08:00, B 08:10", {"A": 0, "B": (250, 500)})
    _, warnings = load_with_map("0,0 0,1000 500,1000 500,0 0,0", files)
    assert warnings == ["town.osm: 1 of 2 stops is over 100 m from any street: 'B Street' ('B')"]


@pytest.mark.parametrize(
    ("parking", "expected"),
    [
        ({}, [None, 0, None]),
        ({"price": 2}, [200, 0, None]),
        ({"price": 2, "everywhere": True, "car_parks": {"mill": "۱٫۵"}}, [150, 0, 200]),
    ],
)
def test_which_car_parks_are_offered_at_what_price(parking, expected):
    network, _ = load_with_map(TOWN, FILES, prices={"parking": parking})
    assert network["car_parks"]["price"].to_pylist() == expected
    assert "CAR_PARKING" in Router.of(network).describe()["streetModes"]


@pytest.mark.parametrize(
    "text",
    [
        'currency = "IRR"\n[taxi]\nbase = 50000',
        'currency = "IRR"\n[taxi]\nbase = ۵۰۰۰ تومان',
        'currency = "تومان"\n[taxi]\nbase = ۵۰۰۰',
        '[taxi]\nbase = "5,000 tomans"',
    ],
)
def test_tomans_are_kept_as_rials(text, tmp_path):
    prices = tmp_path / "prices.toml"
    prices.write_text(text, encoding="utf-8")
    (tariff,) = load_with_map(TOWN, prices=prices)[0]["street_prices"].to_pylist()
    assert (tariff["currency"], tariff["taxi_base"]) == ("IRR", 5_000_000)


@pytest.mark.parametrize(
    ("currency", "base", "code"),
    [("€", "3.25", "EUR"), ("eur.", "3,25", "EUR"), ("euros", "3,25 €", "EUR"), ("CAD", "$3.25", "CAD")],
)
def test_prices_as_they_are_typed(currency, base, code):
    network, _ = load_with_map(TOWN, prices={"currency": currency, "taxi": {"base": base}})
    (tariff,) = network["street_prices"].to_pylist()
    assert (tariff["currency"], tariff["taxi_base"]) == (code, 325)


def test_the_prices_are_read_in_the_code_page_that_is_given(tmp_path):
    prices = tmp_path / "prices.toml"
    prices.write_text('[parking.car_parks]\n"Tiltų" = 2', encoding="cp1257")
    town = TOWN.replace("Mill", "Tiltų")
    network, warnings = load_with_map(town, FILES, prices=prices, encoding="cp1257")
    assert (network["car_parks"]["price"][0].as_py(), warnings) == (200, [])


@pytest.mark.parametrize("prices", [{}, {"parking": {"everywhere": True}}])
def test_prices_with_no_price_are_a_warning(prices):
    (warning,) = load_with_map(TOWN, FILES, prices=prices)[1]
    assert "it has no price" in warning


def test_a_car_park_that_the_map_lacks_is_named():
    _, warnings = load_with_map(TOWN, FILES, prices={"parking": {"car_parks": {"Quay": 1}}})
    assert warnings == ["The prices: the map has no public car park with the name or id 'Quay'"]


@pytest.mark.parametrize(
    ("files", "prices", "message"),
    [
        (FILES, {"taxi": {"base": -1}}, "taxi.base: input should be greater"),
        (FILES, {"taxi": {"base": 1, "per_mile": 2}}, "taxi.per_mile: extra inputs"),
        (FILES, {"currency": "USD", "taxi": {"base": 1}}, "priced in USD, and the fares in EUR"),
        (FILES, {"taxi": {"base": "$3.25"}}, "an amount in dollars, and its prices must be in EUR"),
        (None, {"currency": "BRL", "taxi": {"base": "5000 tomans"}}, "an amount in tomans"),
        (FILES, {"taxi": {"base": True}}, "taxi.base: 'True' is not a number"),
        (FILES, {"taxi": {"base": "1,200"}}, "taxi.base: '1,200' is ambiguous"),
        (FILES, {"taxi": {"Base": 1}}, "Did you mean taxi.base"),
        (FILES, {"parking": {"car_parks": {"Mill": 1, "mill": 2}}}, "'mill' has two prices"),
        (None, {"taxi": {"base": 1}}, 'needs a line like currency = "EUR"'),
    ],
)
def test_prices_that_cannot_be_used(files, prices, message):
    with pytest.raises(LoadError, match=message):
        load_with_map(TOWN, files, prices=prices)
