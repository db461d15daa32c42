"""Tags, so many itineraries, and what an answer says of why."""

from datetime import datetime

import pytest

from graph import Disruption, LiveState
from routing import Query
from tests.support.feeds import FARES, RULES, aloud, ask, feed, router
from tests.support.realtime import alert, message, under, unix


def priced(timetable, **prices):
    """Each route named has a fare of its own."""
    fares = "".join(f"{route},{price},EUR,0,\n" for route, price in prices.items())
    rules = "".join(f"{route},{route},,,\n" for route in prices)
    return router(feed(timetable, fare_attributes=FARES + fares, fare_rules=RULES + rules))


def lines(plan):
    return [(each["legs"][0]["routeShortName"], *each["tags"]) for each in plan["itineraries"]]


def starts(plan):
    return [each["startTime"][11:16] for each in plan["itineraries"]]


def test_none_is_cheapest_beside_a_journey_with_no_price():
    town = priced("bus a: A 08:00, B 08:09\nbus b: A 08:00, B 08:41", b=3)
    assert lines(ask(town, "A", "B")) == [("a", "fastest", "fewest-changes"), ("b",)]


def test_of_two_that_arrive_together_the_shorter_is_fastest():
    slow = priced("bus a: A 08:00, X 08:10\nbus b: X 20:50, B 21:00\nbus c: A 20:30, B 21:00", a=1, b=1, c=5)
    assert lines(ask(slow, "A", "B")) == [("a", "cheapest"), ("c", "fastest", "fewest-changes")]


def test_a_journey_of_the_first_page_is_not_on_the_next():
    town = priced("bus a: A 10:00, B 11:00\nbus b: A 10:15, B 10:35\nbus b: A 10:45, B 11:05", a=1, b=4)
    first = ask(town, "A", "B", "09:55")
    later = ask(town, "A", "B", "09:55", page_cursor=first["nextPageCursor"])
    assert (starts(first), starts(later)) == (["10:15", "10:00"], ["10:45"])


def test_so_many_itineraries_are_sought_hours_ahead():
    town = router(feed("\n".join(f"bus 1: A {hour}:00, B {hour}:30" for hour in range(8, 22, 2))))
    first = ask(town, "A", "B", num_itineraries=3)
    later = ask(town, "A", "B", num_itineraries=3, page_cursor=first["nextPageCursor"])
    assert (starts(first), starts(later)) == (["08:00", "10:00", "12:00"], ["14:00", "16:00", "18:00"])
    assert starts(ask(town, "A", "B", "13:00", arrive_by=True, num_itineraries=2)) == ["10:00", "12:00"]


def test_a_large_front_is_thinned_to_the_tagged_and_the_most_different():
    minutes = {"a": 10, "b": 11, "c": 30, "d": 49, "e": 50}
    timetable = "\n".join(f"bus {route}: A 08:00, B 08:{end}" for route, end in minutes.items())
    town = priced(timetable, a=9, b=8.5, c=5, d=1.5, e=1)
    assert len(ask(town, "A", "B")["itineraries"]) == 5
    three = ask(town, "A", "B", num_itineraries=3)
    assert lines(three) == [("a", "fastest", "fewest-changes"), ("c",), ("e", "cheapest")]
    assert three["omitted"] == 2
    assert [line[0] for line in lines(ask(town, "A", "B", num_itineraries=1))] == ["a", "e"]


@pytest.fixture(scope="module")
def town():
    return router(
        feed("subway M1: A 08:00, B 08:05, C 08:10\nbus 2: A 08:00, C 08:30\nbus 3: X 08:00, Y 08:30")
    )


def disrupted(town, **fields):
    elsewhere = Disruption(id="far", type="route-suspended", route_id="3")
    return town.with_live(LiveState.of([Disruption(id="near", **fields), elsewhere]))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({}, "within 24 hours."),
        ({"max_travel_time": 5400, "max_transfers": 1}, "within 1 hour 30 minutes with at most 1 change."),
        (
            {"search_window": 600, "wheelchair": True},
            "that leaves in the next 10 minutes, given wheelchair access.",
        ),
    ],
)
def test_no_connection_is_said_in_a_riders_words(town, options, reason):
    assert ask(town, "A", "Y", **options)["reason"] == f"There is no connection {reason}"


def test_a_closed_destination_is_the_reason(town):
    plan = ask(disrupted(town, type="stop-closed", stop_id="C", description="Flooding."), "A", "C")
    assert plan["reason"].startswith("C Street is closed: Flooding. ")
    assert [each["id"] for each in plan["disruptions"]] == ["near"]


def test_an_alert_that_closes_the_destination_is_the_reason(town):
    closure = alert('stop_id: "C"', 'effect: NO_SERVICE header_text { translation { text: "C is shut" } }')
    plan = ask(under(town, message(closure)), "A", "C")
    assert plan["reason"].startswith("C is shut. ")
    assert [each["headerText"] for each in plan["alerts"]] == ["C is shut"]


@pytest.mark.parametrize(
    ("fields", "summary"),
    [
        ({"type": "route-suspended", "route_id": "M1"}, "Line M1 is suspended"),
        (
            {"type": "link-closed", "from_stop_id": "B", "to_stop_id": "C"},
            "Nothing runs from B Street to C Street",
        ),
        ({"type": "trip-cancelled", "trip_id": "t1"}, "A trip of line M1 to C Street is cancelled"),
        (
            {"type": "trip-delayed", "trip_id": "t1", "delay": 120},
            "A trip of line M1 to C Street is 2 minutes late",
        ),
        ({"type": "stop-closed", "stop_id": "B"}, None),
        ({"type": "route-suspended", "route_id": "M1", "start": unix("12:00")}, None),
    ],
)
def test_an_answer_lists_the_disruptions_that_concern_it(town, fields, summary):
    plan = ask(disrupted(town, **fields), "A", "C")
    assert aloud(plan["itineraries"][0]).startswith("A 08:0")
    assert [each["summary"] for each in plan.get("disruptions", [])] == ([summary] if summary else [])


def test_one_to_all_gives_the_reason_that_plan_does(town):
    query = Query("A", "C", datetime.fromisoformat("2031-01-01T08:00"))
    assert town.one_to_all(query)["reason"] == town.plan(query)["reason"]
