"""Fares v2, on figures that can be worked out by hand."""

from datetime import datetime

import pytest

from loaders import load_network
from routing import Query, QueryError, Router
from tests.support.feeds import FARES, ask, feed, journeys, load, write
from tests.support.processes import reference

RIDES = "bus 1: A 08:00, B 08:10\nrail 2: B 08:20, C 08:30\nbus 3: C 08:40, D 08:50"
TRANSFER = "from_leg_group_id,to_leg_group_id,fare_transfer_type,fare_product_id,"
TRANSFER += "duration_limit,duration_limit_type\n"
V2 = {
    "route_networks": "network_id,route_id\nroad,1\nrail,2\nroad,3",
    "fare_products": "fare_product_id,fare_product_name,amount,currency\n"
    "bus,Bus,2,EUR\nrail,Rail,5,EUR\nup,Upgrade,1,EUR\noff,,-0.5,EUR",
    "fare_leg_rules": "leg_group_id,network_id,fare_product_id\nbus,road,bus\nrail,rail,rail",
}


def fare(files, destination="C", **options):
    return ask(files, "A", destination, **options)["itineraries"][0]["fare"]


@pytest.mark.parametrize(
    ("rules", "destination", "amount"),
    [
        ("", "C", 7),
        ("bus,rail,0,up", "C", 3),
        ("bus,rail,1,off", "C", 6.5),
        ("bus,rail,2,rail", "C", 5),
        ("rail,bus,0,", "C", 7),
        ("bus,rail,2,up\nrail,bus,2,up", "D", 2),
        ("bus,rail,0,,1200,1", "C", 2),
        ("bus,rail,0,,1799,0", "C", 7),
        ("bus,rail,0,,600,2", "C", 2),
        ("bus,rail,0,,1199,3", "C", 7),
    ],
)
def test_transfer_rules(rules, destination, amount):
    assert fare(feed(RIDES, **V2, fare_transfer_rules=TRANSFER + rules), destination)["amount"] == amount


@pytest.mark.parametrize(("limit", "amount"), [(2400, 5), (2399, 7)])
def test_a_duration_limit_counts_from_the_first_leg_that_its_rule_matched(limit, amount):
    rides = "rail 2: A 06:00, B 08:00\nbus 1: B 08:10, C 08:20\n"
    rides += "bus 3: C 08:30, D 08:40\nbus 1: D 08:50, E 09:00"
    files = feed(rides, **V2, fare_transfer_rules=f"{TRANSFER}rail,bus,0\nbus,bus,0,,{limit},1")
    assert fare(files, "E", time="05:55")["amount"] == amount


def test_waiting_for_a_later_bus_can_make_the_next_transfer_free():
    rides = "rail 2: A 07:00, B 08:00\nbus 1: B 08:10, C 08:20\n"
    rides += "bus 1: B 08:40, C 08:50\nbus 3: C 09:00, D 09:10"
    files = feed(rides, **V2, fare_transfer_rules=TRANSFER + "rail,bus,0\nbus,bus,0,,1800,1")
    assert journeys(files, "A", "D") == [
        "A 07:00 rail 2 B 08:00 08:40 bus 1 C 08:50 09:00 bus 3 D 09:10, 5.00"
    ]


JOINS = "from_network_id,to_network_id,from_stop_id,to_stop_id\n"


def metro(joins, through=3, second="metro"):
    return feed(
        "subway 1: A 08:00, B 08:10\nsubway 2: B2 08:20, C 08:30",
        {"B": 0, "B2": 50},
        stations={"S": "B B2"},
        route_networks=f"network_id,route_id\nmetro,1\n{second},2",
        stop_areas="area_id,stop_id\nwest,A\neast,C",
        fare_products=f"fare_product_id,amount,currency\nshort,2,EUR\nlong,{through},EUR\nany,3.5,EUR",
        fare_leg_rules="network_id,from_area_id,to_area_id,fare_product_id,rule_priority\n"
        f"metro,,,short,1\n{second},,,short,1\nmetro,west,east,long,2\n,,,any,0",
        fare_leg_join_rules=JOINS + joins,
    )


@pytest.mark.parametrize(
    ("files", "tickets"),
    [
        (metro(""), [("short", 2, [0]), ("short", 2, [2])]),
        (metro("metro,metro"), [("long", 3, [0, 2])]),
        (metro("metro,metro", through=5), [("long", 5, [0, 2])]),
        (metro("metro,metro,S,B2"), [("long", 3, [0, 2])]),
        (metro("metro,metro,B2,B"), [("short", 2, [0]), ("short", 2, [2])]),
        (metro("metro,rail", second="rail"), [("any", 3.5, [0, 2])]),
    ],
)
def test_joined_rides_are_priced_as_one_leg(files, tickets):
    assert [(each["fareId"], each["amount"], each["legs"]) for each in fare(files)["tickets"]] == tickets


def test_join_rules_that_cannot_be_used_are_named():
    network, warnings = load(metro("metro,tube\nmetro,metro,B,\nmetro,metro,B,Z"))
    assert network.counts["fare_leg_join_rules"] == 0
    assert [warning.partition(";")[0] for warning in warnings] == [
        "fare_leg_join_rules.txt: to_network_id is not in the routes' networks",
        "fare_leg_join_rules.txt: to_stop_id is not in stops.txt",
        "fare_leg_join_rules.txt: from_stop_id and to_stop_id must both be given, or neither",
    ]


def test_v2_is_preferred_and_names_its_products():
    tickets = fare(feed(RIDES, **V2, fare_attributes=FARES + "old,0.10,EUR"))["tickets"]
    assert [(each["fareId"], each["name"], each["amount"], each["legs"]) for each in tickets] == [
        ("bus", "Bus", 2, [0]),
        ("rail", "Rail", 5, [1]),
    ]


def test_waiting_for_the_end_of_the_peak_is_a_choice():
    files = feed(
        "bus 1: A 08:50, B 09:10\nbus 1: A 09:00, B 09:20",
        fare_products=V2["fare_products"],
        timeframes="timeframe_group_id,start_time,end_time,service_id\npeak,07:00:00,09:00:00,daily",
        fare_leg_rules="from_timeframe_group_id,fare_product_id,rule_priority\npeak,rail,1\n,bus,",
    )
    assert journeys(files, "A", "B", "08:45") == [
        "A 08:50 bus 1 B 09:10, 5.00",
        "A 09:00 bus 1 B 09:20, 2.00",
    ]


def test_one_journey_can_use_a_v1_feed_and_a_v2_feed(tmp_path):
    old = feed("bus 9: X 07:00, Y 07:30", {"Y": 10_010, "X": 90_000}, fare_attributes=FARES + "any,0.30,EUR")
    network, _ = load_network([write(old, tmp_path / "old"), write(feed(RIDES, **V2), tmp_path / "new")])
    assert ask(Router.of(network), "old:X", "new:B")["itineraries"][0]["fare"]["amount"] == 2.3


def test_what_is_not_supported_is_named_at_load():
    _, warnings = load(
        feed(
            RIDES,
            **V2 | {"fare_leg_rules": "fare_product_id,min_distance\nbus,3\noff,"},
            fare_transfer_rules=TRANSFER + ",,0,off",
        )
    )
    for cause in (
        "min_distance is not supported",
        "negative price",
        "needs fare_transfer_type 1",
    ):
        assert any(cause in warning for warning in warnings), cause


@pytest.fixture(scope="module")
def seattle():
    return Router.of(load_network([reference("data/gtfs/seattle-sound-transit.zip")])[0])


@pytest.mark.parametrize(
    ("origin", "destination", "media", "amounts"),
    [
        # link_adult is 3.00 whatever the distance, where the feed's v1 fares run from 2.25 to 3.50.
        ("Westlake", "Capitol Hill", "", {3}),
        ("Lynnwood City Center", "Angle Lake", "orca", {3}),
        ("Westlake", "Capitol Hill", "orca_lift", {1}),
        ("St Joseph", "Union Station", "", {2}),
        # Sounder has only a reduced product, and its transfer rules make one of them cover Link too.
        ("Kent Station", "Tukwila Station", "", {None}),
        ("Kent Station", "Tukwila Station", "orca_rrfp", {1}),
        ("Kent Station", "Capitol Hill", "orca_lift", {1}),
    ],
)
def test_seattle(seattle, origin, destination, media, amounts):
    ends = [seattle.geocode(name)[0]["id"] for name in (origin, destination)]
    plan = seattle.plan(Query(*ends, datetime.fromisoformat("2025-01-21T07:00"), fare_media=media))
    assert {each["fare"] and each["fare"]["amount"] for each in plan["itineraries"]} == amounts


def test_an_unknown_medium_lists_the_known_ones(seattle):
    with pytest.raises(QueryError, match=r"no fare medium 'oyster'.*orca_lift"):
        seattle.plan(Query("S_KE_NB", "S_TK_NB", fare_media="oyster"))
