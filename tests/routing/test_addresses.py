"""Finding a map's addresses, streets and places, and travelling between them."""

import pytest

from routing import QueryError, Router, UnknownPlaceError
from routing.compiled.bundle import Bundle
from routing.places.stops import Places
from routing.router import compile_network
from tests.support.drawn import drawn, with_extract
from tests.support.feeds import ask, coordinates, feed, router
from tests.support.maps import at
from tests.support.processes import reference

TOWN = """
    0,0 0,300 | highway=primary name=Pontstraße name:fr="Rue du Pont" old_name=Brückenweg
    0,300 0,600 | highway=primary name=Pontstraße
    0,700 0,3000 | highway=primary name=Jülicher_Straße
    0,600 0,700
    0,0 400,0 | highway=residential name=Main_Street
    0,300 400,300 | highway=residential name=خیابان_ولی‌عصر name:en="Valiasr Street"
    0,600 400,600 | highway=residential name=Mill_Lane
    0,3000 400,3000 | highway=residential name=Mill_Lane
    0,700 400,700 | highway=residential name=Calle_5
    10,100 | addr:street=Pontstraße addr:housenumber=10 addr:city=Aachen addr:postcode=52062
    10,120 | addr:street=Pontstraße addr:housenumber=12a;12b
    10,200 30,200 30,220 10,220 10,200 | building=yes addr:street=Pontstraße addr:housenumber=20-24
    12,102 | shop=books name=Backhaus addr:street=Pontstraße addr:housenumber=10
    10,2900 | addr:street="Jülicher Straße" addr:housenumber=7 addr:street:nl=Gulikerweg addr:city=Haaren
    100,10 | addr:street="Main Street" addr:housenumber=5
    100,310 | addr:street="خیابان ولی‌عصر" addr:housenumber=۱۲
    100,710 | addr:street="Calle 5" addr:housenumber=12
    900,900 | addr:place=Gut_Hof addr:housenumber=1
    100,100 200,100 200,200 100,200 100,100 | building=cathedral name=Aachener_Dom name:en="Aachen Cathedral"
    50,50 | place=city name=Aachen name:fr=Aix-la-Chapelle
    20,20 | amenity=cafe name=Harbour
    300,20 | shop=supermarket name=Rewe
    300,580 | shop=supermarket name=Rewe
    0,500 | highway=bus_stop name=Unserved
"""
FILES = feed("bus 1: A 08:00, B 08:20", places={"A": 50, "B": 2950})
FILES["stops"] = FILES["stops"].replace("B Street", "Harbour").replace("A Street", "Market")


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    path = tmp_path_factory.mktemp("addresses") / "town"
    compile_network(drawn(TOWN, FILES)).save(path)
    return Bundle.map(path)


@pytest.fixture(scope="module")
def town(bundle):
    return Router(bundle)


def names(matches):
    return [match["name"] for match in matches]


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Pontstraße 10, Aachen", "Pontstraße 10"),
        ("pontstr. 10", "Pontstraße 10"),
        ("Pont Strasse Nr. 10, 52062 Aachen, Germany", "Pontstraße 10"),
        ("10 rue du Pont, Aix-la-Chapelle", "Pontstraße 10"),
        ("Brückenweg 10", "Pontstraße 10"),
        ("Pontstraße 12 B", "Pontstraße 12b"),
        ("Pontstraße 12", "Pontstraße 12a"),
        ("Pontstraße 22", "Pontstraße 20-24"),
        ("Juelicherstr 7", "Jülicher Straße 7"),
        ("Gulikerweg 7", "Jülicher Straße 7"),
        ("5 Main St", "5 Main Street"),
        ("Calle 5 12", "Calle 5 12"),
        ("Calle 5", "Calle 5"),
        ("خ وليعصر پلاک ۱۲", "خیابان ولی‌عصر ۱۲"),
        ("ولی عصر 12", "خیابان ولی‌عصر ۱۲"),
        ("Gut Hof 1", "Gut_Hof 1"),
        ("Dom", "Aachener Dom"),
        ("Backhaus, Pontstraße", "Backhaus"),
        ("Mill Lane, Haaren", "Mill Lane"),
    ],
)
def test_a_query_takes_what_search_puts_first(town, bundle, typed, name):
    first = town.geocode(typed)[0]
    assert first["name"] == name
    for place in (typed, first["id"]):
        spot = Places(bundle).resolve(place)
        assert (spot.name, spot.point) == (name, (first["lat"], first["lon"]))


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("Ponstraße 10", "Pontstraße 10"),
        ("Bontstraße 10", "Pontstraße 10"),
        ("Pontstraße 10, Köln", "Pontstraße 10"),
        ("Pontstraße 99", "Pontstraße"),
        ("Pontstraße 21", "Pontstraße"),
        ("Main Road", "Main Street"),
        ("backh", "Backhaus"),
    ],
)
def test_search_guesses_where_a_query_will_not(town, typed, offered):
    first = town.geocode(typed)[0]
    assert (first["name"], first["score"] < 1) == (offered, True)
    with pytest.raises(UnknownPlaceError, match=first["id"]):
        ask(town, typed, "B")


def test_an_itinerary_ends_at_the_address_by_name(town):
    (journey,) = ask(town, "Pontstr. 10", "Jülicher Str. 7", "07:55", language="fr")["itineraries"][:1]
    assert journey["legs"][0]["from"]["name"] == "10 Rue du Pont"
    assert journey["legs"][-1]["to"]["name"] == "Jülicher Straße 7"


def test_an_address_that_is_mapped_twice_is_one_match_in_the_language_asked_for(town):
    (match,) = town.geocode("Pontstraße 10", types=["ADDRESS"], language="fr-BE")
    assert (match["lat"], match["lon"]) == pytest.approx(coordinates((10, 100)), abs=1e-7)
    assert [match[key] for key in ("name", "type", "street", "houseNumber", "postcode", "locality")] == [
        *("10 Rue du Pont", "ADDRESS", "Rue du Pont", "10", "52062", "Aix-la-Chapelle")
    ]


def test_a_street_is_one_match_and_its_namesakes_are_told_apart(town):
    assert names(town.geocode("Pontstraße", types=["STREET"])) == ["Pontstraße"]
    assert sorted(match["locality"] for match in town.geocode("Mill Lane")) == ["Aachen", "Haaren"]
    assert sorted(match["near"] for match in town.geocode("Rewe")) == ["Main Street", "Mill Lane"]
    with pytest.raises(QueryError, match=r"far apart.*Mill Lane, Haaren"):
        ask(town, "Mill Lane", "B")


@pytest.mark.parametrize(("near", "locality"), [("A", "Aachen"), (at(0, 2800), "Haaren")])
def test_what_is_near_comes_first(town, near, locality):
    assert town.geocode("Mill Lane", near=near, count=1)[0]["locality"] == locality


def test_a_stop_comes_before_a_place_of_its_name(town, bundle):
    assert [match["type"] for match in town.geocode("Harbour", near="A")] == ["STOP", "PLACE"]
    assert [match["type"] for match in town.geocode("Harbour", types=["place"])] == ["PLACE"]
    assert Places(bundle).resolve("Harbour").point is None
    assert not town.geocode("Unserved")
    with pytest.raises(QueryError, match="STOP, STATION, ADDRESS, STREET, PLACE; not 'SHOP'"):
        town.geocode("Harbour", types=["SHOP"])


def test_a_point_is_near_its_address_and_the_nearest_part_of_its_street(town, bundle):
    found = town.nearby(at(8, 97), radius=50)
    assert [(match["name"], match["distance"]) for match in found[:3]] == [
        *(("Pontstraße 10", 4), ("Backhaus", 6), ("Pontstraße", 8))
    ]
    assert names(town.nearby(at(8, 97), types=["STOP"])) == ["Market"]
    (street,) = town.nearby(at(30, 2500), radius=100)
    spot = Places(bundle).resolve(street["id"])
    assert (spot.name, street["distance"]) == ("Jülicher Straße", 30)
    assert spot.point == pytest.approx(coordinates((0, 2500)), abs=1e-6)


@pytest.mark.parametrize(
    "text", ["", ",", "10", "map:", "map:node/0", "map:street/w1@91.0,0", "1 " * 200, "\0"]
)
def test_text_that_means_nothing_finds_nothing(town, text):
    assert not town.geocode(text, types=["ADDRESS", "STREET", "PLACE"])


def test_a_point_may_have_a_level(bundle):
    places = Places(bundle)
    assert places.resolve("50.001,10.0,-1")[1:4:2] == ((50.001, 10.0), -1)
    assert places.resolve("۵۰٫۰۰۱، ۱۰٫۰، ۲").level == 2
    assert places.resolve("50.001,10.0").level is None
    with pytest.raises(QueryError, match="latitude is -90 to 90"):
        places.resolve("95.0,10.0,1")


def test_a_map_needs_no_feed_and_no_names():
    assert names(Router.of(drawn(TOWN)).geocode("5 main st", count=1)) == ["5 Main Street"]
    nameless = Router.of(drawn("0,0 0,3000", FILES))
    assert nameless.geocode("market") == router(FILES).geocode("market")


def test_what_people_type_in_helsinki():
    path = reference("data/streets/helsinki/helsinki.osm.pbf")
    helsinki = Router.of(with_extract(path))
    for typed in ("Mannerheimintie 5", "Mannerheimint. 5 B", "Mannerheimvägen 5, Helsingfors"):
        assert names(helsinki.geocode(typed, count=1, language="sv")) == ["Mannerheimvägen 5"]
    for typed in ("tuomiokirkko", "Helsinki Cathedral"):
        assert names(helsinki.geocode(typed, count=1)) == ["Helsingin tuomiokirkko"]


def test_a_slip_finds_the_stop_before_the_street_that_is_named_after_it():
    files = feed(
        "bus 1: A 08:00, B 08:10",
        stops="stop_id,stop_name,stop_lat,stop_lon\nA,Airport,50,10\nB,Quay,50.01,10",
    )
    router = Router.of(drawn("0,0 0,900 | highway=primary name=Airport_Road", files))
    assert names(router.geocode("airprot")) == ["Airport", "Airport Road"]
    assert names(router.geocode("airport road"))[0] == "Airport Road"
