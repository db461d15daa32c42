"""What a rider gets from a map: walks to follow, and bicycles, car parks and taxis in the front."""

import pytest

from routing import Query, QueryError
from routing.api.polyline import decode
from tests.support.feeds import DAY, FARES, RULES, ask, coordinates, feed, journeys, router
from tests.support.maps import at, mapped, way

ROAD = "0,-3000 0,0 0,30000 | highway=primary name=High_Road\n"
PRICES = {"taxi": {"base": 2, "per_km": 1, "per_minute": 0.5}}
TRIPS = """
    bus 1: Door 08:05, Square 08:51
    subway M: Metro 08:05, Square 08:24
"""
PLACES = {"Door": 100, "Metro": 2000, "Square": 20_000}
TICKETS = {
    "fare_attributes": FARES + "bus,0.80,EUR,0,\nmetro,1.10,EUR,0,\n",
    "fare_rules": RULES + "bus,1,,,\nmetro,M,,,\n",
}
WITH_TAXIS = {"pre_transit_modes": "WALK,TAXI", "direct_modes": "WALK,TAXI"}


def told(leg):
    return [(step["relativeDirection"], step["streetName"], step["distance"]) for step in leg["steps"]]


def test_the_taxi_to_the_metro_stands_beside_the_walk_to_the_bus():
    city = mapped(ROAD, feed(TRIPS, PLACES, **TICKETS), prices=PRICES)
    assert journeys(city, at(0, 0), "Square", "08:00", **WITH_TAXIS) == [
        "point 08:01:40 taxi Metro 08:05 subway M Square 08:24, 6.77",
        "point 08:00 taxi Square 08:33:20, 38.67",
        "point 08:03:40 walk Door 08:05 bus 1 Square 08:51, 0.80",
    ]
    by_metro = ask(city, at(0, 0), "Square", "08:00", **WITH_TAXIS)["itineraries"][0]
    assert (by_metro["transfers"], by_metro["legs"][0]["meter"]) == (1, {"duration": 200, "distance": 2000})
    assert [
        (ticket["fareId"], ticket["amount"], ticket["legs"]) for ticket in by_metro["fare"]["tickets"]
    ] == [
        ("taxi", 5.67, [0]),
        ("metro", 1.1, [1]),
    ]
    assert len(journeys(city, at(0, 0), "Square", "08:00", max_fare=6, **WITH_TAXIS)) == 1


def test_a_taxi_does_not_hide_rides_whose_fare_is_unknown():
    city = mapped(ROAD, feed(TRIPS, PLACES), prices=PRICES | {"currency": "EUR"})
    found = ask(city, at(0, 0), "Square", "08:00", **WITH_TAXIS)["itineraries"]
    assert [[(leg["mode"], leg.get("cost")) for leg in each["legs"]] for each in found] == [
        [("TAXI", 5.67), ("SUBWAY", None)],
        [("TAXI", 38.67)],
        [("WALK", None), ("BUS", None)],
    ]


def test_a_bicycle_goes_aboard_only_where_the_feed_allows():
    trips = "rail 1: A 08:10, B 08:20 | bikes_allowed=0\nrail 1: A 08:30, B 08:40 | bikes_allowed=1"
    city = mapped(ROAD, feed(trips, {"A": 2000, "B": 20_000}))
    ends = (at(0, 0), at(0, 22_000), "08:00")
    assert journeys(city, *ends, pre_transit_modes="WALK,BIKE", post_transit_modes="WALK,BIKE") == [
        "point 08:22:20 bike A 08:30 rail 1 B 08:40 bike point 08:47:40"
    ]
    assert journeys(city, ends[0], "B", "08:00", pre_transit_modes="BIKE") == [
        "point 08:02:20 bike A 08:10 rail 1 B 08:20"
    ]
    assert journeys(city, "A", "B", "08:00", require_bike_transport=True) == ["A 08:30 rail 1 B 08:40"]


def test_a_walk_of_up_to_an_hour_is_offered_when_nothing_beats_it():
    city = mapped(ROAD, feed(TRIPS, PLACES))
    assert journeys(city, at(0, -2000), at(0, 2400), "09:13") == ["point 09:13 walk point 10:11:40, 0.00"]
    assert journeys(city, at(0, -2000), at(0, 2600), "09:13") == []
    assert journeys(city, at(0, -2000), at(0, 2400), "09:13", max_walk_time=300) == []
    assert journeys(city, at(0, -2000), "Metro", "09:13") == ["point 09:13 walk Metro 10:06:20, 0.00"]


def test_the_walk_radius_is_measured_along_the_streets():
    files = feed(
        "bus 1: A 08:00, B 08:10\nbus 2: C 08:20, D 08:30", {"A": -900, "B": 0, "C": (80, 0), "D": (80, -900)}
    )
    banks = "0,-900 0,{0} 80,{0} 80,-900"
    assert journeys(mapped(banks.format(150), files), "A", "D") == [
        "A 08:00 bus 1 B 08:10 walk C 08:15:04 08:20 bus 2 D 08:30"
    ]
    assert journeys(mapped(banks.format(170), files), "A", "D") == []


def test_one_to_all_and_matrices_walk_the_same_streets():
    city = mapped("0,0 0,300 100,300 100,0", feed("bus 1: A 08:00, B 08:10", {"A": (100, 0), "B": 9000}))
    query = Query(at(0, 0), time=f"{DAY}T07:50")
    assert [each["duration"] for each in city.one_to_all(query)["all"]] == [560, 1200]
    (times,) = city.reach_many(query, [at(0, 0)], ["A", "B", at(100, 100)])
    assert times.durations.tolist() == [[560, 1200, 480]]


def test_steps_name_the_streets_and_pass_over_kerbs_and_crossings():
    leg = way(
        """
        0,0 0,400 | highway=primary name=High_Road foot=no
        10,0 10,190 | highway=footway footway=sidewalk
        10,190 12,198 10,206 | highway=footway footway=crossing
        10,206 10,300 | highway=footway footway=sidewalk
        10,300 200,300 | highway=residential name=Mill_Lane
        200,300 200,310 | highway=steps
        200,310 200,400 100,400 | highway=footway
        """,
        (10, 0),
        (200, 380),
    )
    assert told(leg) == [
        ("DEPART", "High Road", 300),
        ("RIGHT", "Mill Lane", 190),
        ("STAIRS", None, 10),
        ("CONTINUE", None, 70),
    ]
    corner = decode(leg["legGeometry"]["points"])[leg["steps"][1]["point"]]
    assert corner[::-1] == pytest.approx(coordinates((10, 300)), abs=1e-6)
    assert [step["heading"] for step in leg["steps"]] == [0, 90, 0, 0]


def test_a_roundabout_is_one_step():
    circle = "0,-30 21,-21 30,0 21,21 0,30 -21,21 -30,0 -21,-21 0,-30 | highway=primary junction=roundabout\n"
    roads = "0,-300 0,-30\n30,0 300,0\n0,30 0,300\n-30,0 -300,0"
    turns = [turn for turn, _, _ in told(way(circle + roads, (0, -200), (-200, 0), "CAR"))]
    assert turns == ["DEPART", "CIRCLE_COUNTERCLOCKWISE", "RIGHT"]


def test_a_cyclist_who_prefers_quiet_goes_further_for_it():
    city = mapped("0,0 0,1000 | highway=primary\n0,0 200,0 200,1000 0,1000 | highway=cycleway")
    rides = [way(city, (0, 0), (0, 1000), "BIKE", prefer=taste) for taste in ("fastest", "quiet")]
    assert [(leg["distance"], leg["duration"]) for leg in rides] == [(1000, 200), (1400, 280)]


@pytest.mark.parametrize(
    ("has_map", "options", "message"),
    [
        (False, {"pre_transit_modes": "BIKE"}, "BIKE needs a street map"),
        (True, {"direct_modes": "TAXI"}, "no taxi tariff"),
        (True, {"post_transit_modes": "CAR_PARKING"}, "no car park with a price"),
        (True, {"pre_transit_modes": "CAR"}, "'CAR' is none of the modes"),
        (True, {"pre_transit_modes": "BIKE", "method": "ants"}, "Only an exact search"),
    ],
)
def test_a_mode_that_cannot_be_had_is_refused(has_map, options, message):
    files = feed(TRIPS, PLACES)
    with pytest.raises(QueryError, match=message):
        ask(mapped(ROAD, files) if has_map else router(files), at(0, 0), "Square", **options)
