"""Whom an alert is for, in which language, and what it closes; and where the vehicles are."""

import gzip
from datetime import datetime

import pytest
from google.protobuf import json_format
from google.transit import gtfs_realtime_pb2

from graph import Selection
from loaders import LoadError
from loaders.realtime import read_realtime
from tests.support.feeds import DAY, ask, feed, journeys, router
from tests.support.realtime import alert, message, under, unix, update

TOWN = feed(
    """
    bus 1: A 08:00, B 08:10, C 08:20 | direction_id=0
    bus 1: A 09:00, B 09:10, C 09:20 | direction_id=0
    bus 1: C 08:30, B 08:40, A 08:50 | direction_id=1
    """,
    agency="agency_id,agency_name,agency_timezone,agency_lang\ncity,City,Europe/Berlin,de",
)
SEVEN = datetime.fromisoformat(f"{DAY}T07:00")


@pytest.fixture(scope="module")
def town():
    return router(TOWN)


@pytest.mark.parametrize(
    ("selector", "trips"),
    [
        ('route_id: "1" direction_id: 1', "t3"),
        ('route_id: "1" direction_id: 0 stop_id: "B"', "t1 t2"),
        ('trip { trip_id: "t1" start_date: "20240514" }', "t1"),
        ('trip { trip_id: "t1" start_date: "20240520" }', ""),
        ('trip { route_id: "1" direction_id: 0 start_time: "09:00:00" start_date: "20240514" }', "t2"),
        ('route_id: "1" trip { route_id: "2" }', ""),
        ('agency_id: "city" route_type: 0', ""),
        ('agency_id: "city"', "t1 t3 t2"),
        ("", ""),
    ],
)
def test_an_alert_is_shown_and_closes_only_where_every_field_of_a_selector_matches(town, selector, trips):
    departures = under(town, message(alert(selector, "effect: NO_SERVICE"))).stop_times("B", SEVEN)
    assert [each["tripId"] for each in departures if "alerts" in each] == trips.split()
    assert [each["tripId"] for each in departures if each["cancelled"]] == trips.split()


def test_no_service_holds_for_its_period_unless_the_operator_ignores_it(town):
    period = f"active_period {{ start: {unix('07:00')} end: {unix('08:30')} }}"
    data = message(alert('stop_id: "B"', f"effect: NO_SERVICE {period}"))
    assert journeys(under(town, data), "A", "B") == [
        "A 08:00 bus 1 C 08:20 08:30 bus 1 B 08:40",
        "A 09:00 bus 1 B 09:10",
    ]
    assert journeys(under(town, data), "A", "C") == ["A 08:00 bus 1 C 08:20"]
    assert journeys(under(town, data, ignore_no_service=True), "A", "B") == ["A 08:00 bus 1 B 08:10"]
    detour = message(alert('stop_id: "B"', "effect: DETOUR"))
    assert journeys(under(town, detour), "A", "B") == ["A 08:00 bus 1 B 08:10"]


@pytest.mark.parametrize(
    ("language", "header"),
    [(None, "Umleitung"), ("fa", "انحراف"), ("EN-gb", "Diversion"), ("en", "Detour"), ("pt", "Umleitung")],
)
def test_an_alert_is_in_the_riders_language_or_else_the_agencys(town, language, header):
    headers = {"fa-IR": "انحراف", "de": "Umleitung", "en-GB": "Diversion", "en": "Detour"}
    texts = " ".join(f'translation {{ text: "{text}" language: "{tag}" }}' for tag, text in headers.items())
    described = 'description_text { translation { text: "Bis Mai" language: "de" } }'
    city = under(town, message(alert('route_id: "1"', f"header_text {{ {texts} }} {described}")))
    (shown,) = ask(city, "A", "C", language=language)["itineraries"][0]["legs"][0]["alerts"]
    assert (shown["headerText"], shown["descriptionText"]) == (header, "Bis Mai")
    assert {tag: wording["headerText"] for tag, wording in shown["translations"].items()} == headers
    assert city.alerts(language=language) == city.trip("t1", language=language)["alerts"] == [shown]


VEHICLES = (
    """vehicle { trip { trip_id: "t1" } vehicle { id: "v1" label: "42" } stop_id: "B"
       position { latitude: 50.125 longitude: 10 bearing: 90 } occupancy_status: FEW_SEATS_AVAILABLE }""",
    'vehicle { vehicle { id: "parked" } position { latitude: 51 longitude: 10 } }',
    'vehicle { vehicle { id: "lost" } trip { route_id: "1" } position { latitude: 0 longitude: 0 } }',
)


def test_a_leg_shows_its_vehicle_and_how_full_it_is(town):
    full_from_b = update("stop_sequence: 2 departure { delay: 0 } departure_occupancy_status: FULL")
    city = under(town, message(*VEHICLES), message(full_from_b))

    def leg(*query):
        return ask(city, *query)["itineraries"][0]["legs"][0]

    assert leg("A", "C")["vehicle"] == {
        "id": "v1",
        "label": "42",
        "timestamp": f"{DAY}T08:00:00+02:00",
        "lat": 50.125,
        "lon": 10,
        "bearing": 90,
        "stopId": "B",
        "status": "IN_TRANSIT_TO",
        "occupancy": "FEW_SEATS_AVAILABLE",
    }
    assert (leg("A", "C")["occupancy"], leg("B", "C")["occupancy"]) == ("FEW_SEATS_AVAILABLE", "FULL")
    assert "vehicle" not in leg("A", "C", "2024-05-15T07:00")


def test_vehicles_as_geojson(town):
    city = under(town, message(*VEHICLES))

    def ids(**selection):
        return [feature["id"] for feature in city.vehicles(Selection(**selection))["features"]]

    first, _, lost = city.vehicles()["features"]
    assert first["geometry"] == {"type": "Point", "coordinates": [10, 50.125]}
    assert (first["properties"]["tripId"], first["properties"]["mode"], lost["geometry"]) == (
        "t1",
        "BUS",
        None,
    )
    assert (ids(routes=["1"]), ids(bbox=(9, 50.5, 11, 52))) == (["v1", "lost"], ["parked"])


def test_json_and_gzip_read_as_the_binary_form_does():
    data = message(update("stop_sequence: 2 arrival { delay: 60 }"), alert('route_id: "1"'), *VEHICLES)
    parsed = gtfs_realtime_pb2.FeedMessage.FromString(data)
    camel = json_format.MessageToJson(parsed)
    snake = json_format.MessageToJson(parsed, preserving_proto_field_name=True, use_integers_for_enums=True)
    for form in (camel.encode(), snake.encode("utf-8-sig"), gzip.compress(data)):
        assert read_realtime(form, "test")[1] == read_realtime(data, "test")[1]
    with pytest.raises(LoadError, match="timestamp"):
        read_realtime(b'{"header": {"gtfsRealtimeVersion": "2.0", "timestamp": "noon"}}', "test")
