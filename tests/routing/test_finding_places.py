"""Names in any script and spelling, codes, time zones, and stops that two feeds both have."""

from datetime import datetime

import pytest

from graph.support.names import name_key
from loaders import load_network
from loaders.gtfs.write import write_gtfs
from routing import Router
from tests.support.feeds import DAY, as_csv, ask, feed, journeys, latitude, load, router, write

EIGHT = datetime.fromisoformat(f"{DAY}T08:00")
NAMES = [
    "Times Sq - 42 St",
    "42 St - Bryant Pk",
    "142 St",
    "5 Av",
    "50 Av",
    "Kew Gardens - Union Tpke",
    "14 St - Union Sq",
    "Saint Mark's Road",
    "تجریش",
    "ایستگاه راه‌آهن",
    "मालाड",
    "मुलुंड",
    "Bình Thạnh",
    "Bình Thành",
    "Union Sq - 14 St",
]


def stops(*rows):
    """Ten kilometres apart, with the ids 0, 1 and so on."""
    placed = [{"stop_id": n, "stop_lat": latitude(10_000 * n), "stop_lon": 10} for n in range(len(rows))]
    return as_csv([place | row for place, row in zip(placed, rows, strict=True)])


@pytest.fixture(scope="module")
def city():
    return router(feed("bus 1: 10 08:00, 11 08:20", stops=stops(*({"stop_name": name} for name in NAMES))))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("times square", "Times Sq - 42 St"),
        ("times squ", "Times Sq - 42 St"),
        ("times square station", "Times Sq - 42 St"),
        ("times square manhattan", "Times Sq - 42 St"),
        ("42nd street", "42 St - Bryant Pk"),
        ("5th ave", "5 Av"),
        ("Fifth Avenue", "5 Av"),
        ("union square", "14 St - Union Sq"),
        ("st marks rd", "Saint Mark's Road"),
        ("ایستگاه تجریش", "تجریش"),
        ("بازار تجریش", "تجریش"),
        ("मुलुन्ड", "मुलुंड"),
        ("Bình Thành", "Bình Thành"),
    ],
)
def test_abbreviations_ordinals_and_an_extra_word_match(city, text, name):
    assert city.geocode(text)[0]["name"] == name


@pytest.mark.parametrize(
    "pair", ["मालाड मुलुंड", "कमल कमला", "கடை குடை", "ปู ปี", "ป่า ป้า", "かき かぎ", "বালি বেলা", "Бой Бои"]
)
def test_marks_that_make_words_are_kept(pair):
    first, second = map(name_key, pair.split())
    assert first != second


@pytest.mark.parametrize(
    "pair",
    [
        "मन्दिर मंदिर",
        "बाज़ार बाजार",
        "गाँव गांव",
        "シブヤ しぶや",
        "ｷﾞﾝｻﾞ ギンザ",
        "Щёлково щелково",
        "Αθήνας ΑΘΗΝΑΣ",
        "مُحَمَّد محمد",
        "خانۀ خانه",
        "שָׁלוֹם שלום",
        "കണ്ണൂർ കണ്ണൂര്\u200d",
        "İSTİNYE istinye",
    ],
)
def test_forms_that_people_type_for_one_another_are_joined(pair):
    first, second = map(name_key, pair.split())
    assert first == second


def test_names_that_differ_only_in_their_marks_are_different_places(city):
    assert journeys(city, "मालाड", "मुलुंड") == ["10 08:00 bus 1 11 08:20"]
    assert (city.platforms("Bình Thạnh"), city.platforms("bình thành")) == ((12,), (13,))


def test_namesakes_come_with_their_lines_and_modes():
    named = stops({"stop_name": "86 St"}, {"stop_name": "86 St"}, {"stop_name": "End"})
    town = router(
        feed("subway A: 0 08:00, 2 08:10\nbus 7: 0 08:00, 2 08:20\ntram Q: 1 08:00, 2 08:10", stops=named)
    )
    assert [
        (match["modes"], [line["routeShortName"] for line in match["routes"]])
        for match in town.geocode("86 st")
    ] == [(["BUS", "SUBWAY"], ["A", "7"]), (["TRAM"], ["Q"])]


def test_a_stop_is_found_by_the_code_on_its_sign():
    coded = stops({"stop_name": "Elm", "stop_code": "7302"}, {"stop_name": "Fir", "stop_code": "0"})
    town = router(feed("bus 1: 0 08:00, 1 08:20", stops=coded))
    assert [(each["name"], each["stopCode"]) for each in town.geocode("۷۳۰۲")] == [("Elm", "7302")]
    assert [each["name"] for each in town.geocode("0")] == ["Elm", "Fir"]
    assert ask(town, "7302", "Fir")["itineraries"][0]["legs"][0]["from"]["stopCode"] == "7302"


def test_a_stop_and_a_trip_of_two_feeds_are_shown_once(tmp_path):
    shared = "bus 1: A 08:00, B 08:20\n"
    feeds = {"town": shared + "bus 2: A 08:00, B 08:20", "county": shared + "bus 1: A 08:30, B 08:50"}
    both = Router.of(load_network([write(feed(text), tmp_path / name) for name, text in feeds.items()])[0])
    (match,) = both.geocode("A Street", count=1)
    assert (len(match["stopIds"]), len(match["routes"])) == (2, 2)
    board = both.stop_times(match["id"], EIGHT, count=3)
    assert [(each["routeShortName"], each["place"]["departure"][11:16]) for each in board] == [
        ("1", "08:00"),
        ("2", "08:00"),
        ("1", "08:30"),
    ]


def test_times_are_on_the_clock_of_each_stop(tmp_path):
    across = stops(
        {"stop_name": "Here"},
        {"stop_name": "Platform", "parent_station": 3, "stop_timezone": "Asia/Tokyo"},
        {"stop_name": "Beyond", "stop_timezone": "Mars/Olympus"},
        {"stop_name": "There", "location_type": 1, "stop_timezone": "Europe/London"},
    )
    network, warnings = load(feed("bus 1: 0 08:00, 1 08:20, 2 08:40", stops=across))
    assert any("Mars/Olympus" in warning for warning in warnings)
    write_gtfs(network, tmp_path / "out.zip")
    town = Router.of(load_network([tmp_path / "out.zip"])[0])

    (journey,) = ask(town, "Here", f"{latitude(10_060)},10")["itineraries"]
    assert (journey["startTime"][11:], journey["endTime"][11:]) == ("08:00:00+02:00", "07:21:00+01:00")
    ride = journey["legs"][0]
    assert (ride["from"]["tz"], ride["to"]["tz"]) == ("Europe/Berlin", "Europe/London")
    assert town.stop_times("There", EIGHT)[0]["place"]["departure"][11:] == "07:20:00+01:00"
    assert town.trip("t1", EIGHT.date())["intermediateStops"][0]["arrival"][11:] == "07:20:00+01:00"
    assert town.geocode("there")[0]["tz"] == "Europe/London"
