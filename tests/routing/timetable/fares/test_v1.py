"""Fares v1 inside the search."""

import pytest

from tests.support.feeds import FARES, RULES, ask, feed, journeys, router

TWO_RIDES = "bus 1: A 08:00, B 08:10\nbus 2: B 08:20, C 08:30"
BY_ROUTE = RULES + "one,1\ntwo,2"


def fares(files, origin="A", destination="C"):
    return [
        each["fare"] and each["fare"]["amount"] for each in ask(files, origin, destination)["itineraries"]
    ]


def test_a_slower_journey_is_kept_when_it_is_cheaper():
    files = feed(
        "subway M: A 08:00, B 08:10\nbus 1: A 08:00, B 08:20",
        fare_attributes=FARES + "metro,2.20,EUR,0\nbus,1.40,EUR,0",
        fare_rules=RULES + "metro,M\nbus,1",
    )
    assert journeys(files, "A", "B") == ["A 08:00 subway M B 08:10, 2.20", "A 08:00 bus 1 B 08:20, 1.40"]
    assert journeys(files, "A", "B", criteria=("time", "changes")) == ["A 08:00 subway M B 08:10, 2.20"]
    assert ask(files, "A", "B")["itineraries"][1]["tags"] == ["cheapest"]


def test_rides_are_split_into_the_cheapest_tickets():
    files = feed(
        TWO_RIDES + "\nbus 3: C 08:40, D 08:50", fare_attributes=FARES + "single,1.00,EUR,0\npair,1.50,EUR,1"
    )
    fare = ask(files, "A", "D")["itineraries"][0]["fare"]
    assert (fare["amount"], fare["currency"]) == (2.5, "EUR")
    assert sorted((ticket["fareId"], len(ticket["legs"])) for ticket in fare["tickets"]) == [
        ("pair", 2),
        ("single", 1),
    ]


def test_a_ticket_is_good_until_its_last_second():
    assert fares(feed(TWO_RIDES, fare_attributes=FARES + "timed,1.00,EUR,,1200")) == [1.0]
    assert fares(feed(TWO_RIDES, fare_attributes=FARES + "timed,1.00,EUR,,1199")) == [2.0]


def test_waiting_for_a_later_trip_makes_the_ticket_last():
    files = feed("bus 1: A 07:10, B 07:20\n" + TWO_RIDES, fare_attributes=FARES + "timed,0.70,EUR,1,1800")
    assert journeys(files, "A", "C") == ["A 08:00 bus 1 B 08:10 08:20 bus 2 C 08:30, 0.70"]


def test_one_more_ride_can_lower_an_origin_destination_fare():
    files = feed(
        TWO_RIDES + "\nbus 3: A 08:00, C 08:25",
        zones={"A": "a", "B": "b", "C": "c"},
        fare_attributes=FARES + "far,5.00,EUR\nnear,2.00,EUR\nexpress,3.00,EUR",
        fare_rules=RULES + "far,,a,b\nnear,1,a,c\nnear,2,a,c\nexpress,3",
    )
    assert fares(files) == [3.0, 2.0]


def test_contains_id_must_equal_the_zones_passed():
    files = feed(
        "bus 1: A 08:00, B 08:10, C 08:20\nbus 2: A 08:00, C 08:40",
        zones={"A": "a", "B": "b", "C": "c"},
        fare_attributes=FARES + "three,3.00,EUR\ntwo,2.00,EUR",
        fare_rules=RULES + "three,,,,a\nthree,,,,b\nthree,,,,c\ntwo,,,,a\ntwo,,,,c",
    )
    assert fares(files) == [3.0, 2.0]
    assert fares(files, destination="B") == [None]


def test_an_unpriced_journey_is_worse_than_any_price():
    files = feed(
        "bus 1: A 08:00, C 08:30\nbus 9: A 08:00, C 08:10",
        fare_attributes=FARES + "one,99,EUR",
        fare_rules=RULES + "one,1",
    )
    assert fares(files) == [None, 99.0]


def test_one_agencys_fare_does_not_price_anothers_ride():
    files = feed(
        TWO_RIDES,
        agency="agency_id,agency_timezone\nred,Europe/Berlin\nblue,Europe/Berlin",
        routes="route_id,agency_id,route_type\n1,red,3\n2,blue,3",
        fare_attributes="fare_id,price,currency_type,agency_id\nred,1.00,EUR,red",
    )
    assert (fares(files, "A", "B"), fares(files, "B", "C"), fares(files)) == ([1.0], [None], [None])


def test_a_v2_transfer_rule_with_no_product_is_harmless():
    files = feed(
        TWO_RIDES,
        fare_attributes=FARES + "any,1.00,EUR",
        fare_products="fare_product_id,amount,currency\nany,1.00,EUR",
        fare_leg_rules="leg_group_id,fare_product_id\nall,any",
        fare_transfer_rules="from_leg_group_id,to_leg_group_id,transfer_count,fare_transfer_type,fare_product_id\nall,all,-1,0,",
    )
    assert fares(files) == [1.0]


def test_currencies_are_never_added_or_compared():
    two_currencies = {"fare_attributes": FARES + "one,1.00,EUR\ntwo,200,JPY", "fare_rules": BY_ROUTE}
    assert fares(feed(TWO_RIDES, **two_currencies)) == [None]
    assert fares(feed("bus 1: A 08:00, C 08:10\nbus 2: A 08:00, C 08:20", **two_currencies)) == [1.0, 200]


def test_staying_seated_needs_no_new_ticket():
    files = feed(
        "bus 1: A 08:00, B 08:10 | block_id=7\nbus 2: B 08:10, C 08:30 | block_id=7",
        fare_attributes=FARES + "one,1.00,EUR,0\ntwo,2.00,EUR,0",
        fare_rules=BY_ROUTE,
    )
    assert ask(files, "A", "C")["itineraries"][0]["fare"]["tickets"] == [
        {"fareId": "one", "amount": 1.0, "currency": "EUR", "legs": [0, 1]}
    ]


def test_a_search_that_runs_out_of_time_says_so():
    files = feed(TWO_RIDES + "\nbus 3: A 08:00, C 09:00", fare_attributes=FARES + "any,1.00,EUR")
    plan = ask(files, "A", "C", timeout=0)
    assert plan["complete"] is False
    assert [each["fare"]["amount"] for each in plan["itineraries"]] == [1.0]


@pytest.mark.parametrize("method", ["exact", "ants"])
def test_a_fare_limit_leaves_out_dearer_and_unpriced_journeys(method):
    files = feed(
        "bus 9: A 08:00, C 08:05\nbus 2: A 08:00, C 08:10\nbus 1: A 15:00, C 15:30",
        fare_attributes=FARES + "one,1.10,EUR\ntwo,2.00,EUR",
        fare_rules=BY_ROUTE,
    )
    assert journeys(files, "A", "C", max_fare=1.1, criteria="time", method=method) == [
        "A 15:00 bus 1 C 15:30, 1.10"
    ]


@pytest.mark.parametrize(
    ("leaves", "settings", "expected"),
    [
        ("08:40", {}, (0, 0)),
        ("08:41", {}, (9, 1)),
        ("13:15", {}, (9, 1)),
        ("13:15", {"max_layover": 6 * 3600}, (0, 0)),
    ],
)
def test_nobody_rides_free_by_sitting_in_a_parked_bus(leaves, settings, expected):
    files = feed(
        f"bus 1: A 08:00, B 08:10 | block_id=k\nbus 2: B {leaves}, C 14:30 | block_id=k",
        fare_attributes=FARES + "shuttle,0,EUR,0\nexpress,9,EUR,0",
        fare_rules=RULES + "shuttle,1\nexpress,2",
    )
    (itinerary,) = ask(router(files, **settings), "A", "C")["itineraries"]
    assert (itinerary["fare"]["amount"], itinerary["transfers"]) == expected
