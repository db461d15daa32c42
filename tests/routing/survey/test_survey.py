"""GeoJSON layers and the health report."""

from datetime import date

import pytest

from graph import Selection
from tests.support.feeds import CALENDAR, feed, latitude, router

# A ring with a tail to T, an island of two stops, and a stop that nothing serves.
TOWN = """
    bus 1: A 08:00, B 08:01, C 08:02, A 08:12
    bus 1: A 09:00, B 09:01, C 09:02, A 09:12 | service_id=sun
    bus 2: A 08:00, C 08:10, B 08:11, A 08:12
    rail R: C 08:00, T 08:05, C 08:10
    tram 9: X 08:00, Y 08:05, X 08:10
"""


@pytest.fixture(scope="module")
def town():
    calendar = CALENDAR + "daily,1,1,1,1,1,1,1,20240101,20241231\nsun,0,0,0,0,0,0,1,20240101,20241231"
    return router(feed(TOWN, {"Z": 900_000}, calendar=calendar))


def test_pages_cover_a_layer_once(town):
    first = town.features("stops", limit=4)
    last = town.features("stops", offset=first["nextOffset"], limit=4)
    assert "".join(each["id"] for page in (first, last) for each in page["features"]) == "ABCTXYZ"
    assert (first["numberMatched"], last["nextOffset"]) == (7, None)
    assert first["features"][0]["geometry"] == {"type": "Point", "coordinates": [10, latitude(10_000)]}


@pytest.mark.parametrize(
    ("layer", "selection", "count"),
    [
        ("stops", Selection(modes=["rail"]), 2),
        ("links", Selection(routes=["1"]), 3),
        ("routes", Selection(bbox=(9, latitude(35_000), 11, latitude(55_000))), 2),
        ("stops", Selection(modes=["BUS"], bbox=(9, latitude(25_000), 11, 60)), 1),
    ],
)
def test_filters(town, layer, selection, count):
    assert town.features(layer, selection)["numberMatched"] == count


@pytest.mark.parametrize(
    ("day", "trips"), [(date(2024, 5, 14), 1), (date(2024, 5, 19), 2), (date(2030, 1, 1), 0)]
)
def test_the_service_level_of_a_date(town, day, trips):
    stop, link, route = (
        town.features(layer, Selection(routes=["1"]), day=day)["features"][0]
        for layer in ("stops", "links", "routes")
    )
    assert (link["properties"]["trips"], route["properties"]["trips"]) == (trips, trips)
    assert stop["properties"]["departures"] == (trips + 1 if trips else 0)
    assert [round(lat, 5) for _, lat in route["geometry"]["coordinates"][0]] == [
        round(latitude(north), 5) for north in (10e3, 20e3, 30e3, 10e3)
    ]


def test_health(town):
    report = town.health()
    assert report["modes"][0] == {"mode": "BUS", "routes": 2, "stops": 3, "links": 6}
    assert report["components"] == {"count": 2, "sizes": [4, 2]}
    assert [stop["stopId"] for stop in report["unreachableStops"]["stops"]] == ["X", "Y", "Z"]
    assert (
        report["busiestInterchanges"][0]["place"]["stopId"],
        report["busiestInterchanges"][0]["routes"],
    ) == ("C", 3)
    hurts = {
        link["fromStop"]["stopId"] + link["toStop"]["stopId"]: (link["shareCutOff"], link["meanAddedSeconds"])
        for link in report["criticalLinks"]
    }
    # Of the 14 pairs that connect, the tail has 6. Without A-B, going round by C takes 600 s or 480 s more.
    assert next(iter(hurts.items())) == ("CT", (round(6 / 14, 4), 0))
    assert hurts["AB"] == (0, round(2 * (600 + 480 + 480) / 14, 1))
