"""Walks, stations and transfers.txt."""

import pytest

from routing import QueryError, UnknownPlaceError
from tests.support.feeds import TRANSFERS, ask, feed, journeys, latitude, router

CONNECTIONS = "bus 1: A 08:00, B 08:10\n" + "\n".join(
    f"bus 2: C 08:{minute}, D 09:{minute}" for minute in range(10, 30)
)


def connection(rules, metres=300, **settings):
    """When the second bus is boarded, after arriving at 08:10 some metres from it."""
    files = feed(
        CONNECTIONS, {"B": 0, "C": metres}, stations={"SB": "B", "SC": "C"}, transfers=TRANSFERS + rules
    )
    found = ask(router(files, **settings), "A", "D", max_travel_time=10800)["itineraries"]
    return found[0]["legs"][-1]["startTime"][11:16] if found else None


@pytest.mark.parametrize(
    ("rules", "metres", "boards"),
    [
        ("", 60, "08:12"),
        ("", 300, "08:15"),
        ("", 401, None),
        ("B,C,0", 600, "08:20"),
        ("B,C,1", 300, "08:10"),
        ("B,C,2,60", 300, "08:11"),
        ("B,C,2,600", 300, "08:20"),
        ("B,C,2,60", 5000, "08:11"),
        ("B,C,3", 300, None),
        ("C,B,3", 300, "08:15"),
        ("SB,SC,2,420", 300, "08:17"),
        ("SB,SC,3\nB,C,2,60", 300, "08:11"),
        ("B,C,3\nSB,SC,2,60,1,2", 300, "08:11"),
        ("B,C,3,,2,1", 300, "08:15"),
        ("B,C,3,,1,2\nB,C,1,,,,,t9", 300, "08:17"),
        ("B,C,3,,,,t1,t7", 300, "08:16"),
    ],
)
def test_the_time_a_change_takes(rules, metres, boards):
    assert connection(rules, metres) == boards


def test_a_forbidden_transfer_at_one_stop_is_not_a_free_one():
    files = feed("bus 1: A 08:00, B 08:10\nbus 2: B 08:30, C 08:40", transfers=TRANSFERS + "B,B,3")
    assert journeys(files, "A", "C") == []


def test_a_walk_is_shown_no_longer_than_the_change_allows():
    files = feed(CONNECTIONS, {"B": 0, "C": 300}, transfers=TRANSFERS + "B,C,2,60")
    assert journeys(files, "A", "D") == ["A 08:00 bus 1 B 08:10 walk C 08:11 bus 2 D 09:11"]


def test_first_and_last_walks_pay_no_change_time_and_ignore_the_rules():
    files = feed(
        "bus 1: B 08:01, C 08:10",
        {"A": 0, "B": 60, "C": 5000, "D": 5030},
        transfers=TRANSFERS + "A,B,3\nC,D,2,900",
    )
    assert journeys(files, "A", "D", "08:00") == ["A 08:00 walk B 08:01 bus 1 C 08:10 walk D 08:10:30"]


def test_walks_never_chain():
    files = feed("bus 1: C 09:00, D 09:10", {"A": 0, "B": 300, "C": 600})
    assert journeys(files, "A", "D") == []
    assert journeys(files, "A", "B") == ["A 07:00 walk B 07:05, 0.00"]


def test_a_station_means_any_of_its_platforms_at_no_time():
    files = feed("subway M: P2 08:00, Q1 08:10", stations={"P": "P1 P2", "Q": "Q1 Q2"})
    assert journeys(files, "P", "Q", "08:00") == ["P2 08:00 subway M Q1 08:10"]
    assert ask(files, "P", "P1")["reasonCode"] == "same-place"


def test_platforms_of_a_station_are_linked_beyond_the_walk_radius():
    files = feed(CONNECTIONS, {"B": 0, "C": 540}, stations={"S": "B C"})
    assert journeys(router(files, walk_radius=0), "A", "D") == [
        "A 08:00 bus 1 B 08:10 walk C 08:19 bus 2 D 09:19"
    ]


def test_nobody_walks_upstream_to_a_bus_that_stops_at_the_door():
    files = feed("bus 1: U 08:10, A 08:11, B 08:30", {"U": 0, "A": 300})
    assert journeys(files, "A", "B") == ["A 08:11 bus 1 B 08:30"]


def test_of_two_ways_to_change_the_one_without_a_walk_is_shown():
    files = feed("bus 1: A 08:00, X 08:05, B 08:10\nbus 2: Y 08:20, B 08:25, C 08:40", {"X": 0, "Y": 200})
    assert journeys(files, "A", "C") == ["A 08:00 bus 1 B 08:10 08:25 bus 2 C 08:40"]


def test_places_can_be_names_and_coordinates():
    city = router(feed("bus 1: A 08:00, B 08:20", {"A": 0, "B": 5000}))
    assert journeys(city, "a street", f"{latitude(5600)},10") == ["A 08:00 bus 1 B 08:20 walk point 08:30"]
    assert ask(city, "-33.9,18.4", "B")["reasonCode"] == "no-stop-in-range"
    with pytest.raises(UnknownPlaceError, match=r"Did you mean A Street \(A\)"):
        ask(city, "A Stret", "B")


def test_a_name_shared_by_stops_far_apart_must_be_made_exact():
    files = feed("bus 1: A 08:00, B 08:20, C 08:30")
    files["stops"] = files["stops"].replace("B Street", "A Street")
    with pytest.raises(QueryError, match=r"Give one of their ids: A \(.*B \("):
        ask(files, "A Street", "C")
