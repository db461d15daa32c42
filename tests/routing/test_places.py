"""Stops of one name on both sides of a street are one place, in searches and in queries."""

from datetime import datetime

import pytest

from graph import Disruption, LiveState
from routing import Query, QueryError
from tests.support.feeds import DAY, feed, journeys, latitude, router

STOPS = [
    ("east", "Mill Road", 0),
    ("west", "Mill Road", 200),
    ("far", "Mill Road", 800),
    ("school", "School", 9_000),
    ("oak1", "Oak", 20_000),
    ("oak2", "Oak", 20_100),
    ("oak3", "Oak", 30_000),
]
TIME = datetime.fromisoformat(f"{DAY}T08:00")


@pytest.fixture(scope="module")
def town():
    stops = "".join(f"{stop},{name},{latitude(metres)},10\n" for stop, name, metres in STOPS)
    files = feed(
        """
        bus 1: east 08:20, school 08:40
        bus 2: west 08:01, school 08:21
        bus 3: far 08:00, school 08:10
        bus 4: oak1 08:00, oak2 08:05, oak3 08:20
        """,
        stops=f"stop_id,stop_name,stop_lat,stop_lon\n{stops}",
        translations="table_name,field_name,language,translation,record_id\nstops,stop_name,de,Mühlweg,east",
    )
    return router(files)


def test_there_is_one_match_for_each_place(town):
    found = [(match["id"], match.get("stopIds")) for match in town.geocode("mill road")]
    assert found == [("name:east", ["east", "west", "far"])]
    assert [match["id"] for match in town.geocode("oak")] == ["place:oak1", "oak3"]
    assert [match["id"] for match in town.nearby("west", radius=700)] == ["place:east", "far"]
    assert [match["id"] for match in town.geocode("west")] == ["west"]
    assert town.geocode("place:west")[0]["id"] == "place:east"


@pytest.mark.parametrize(
    ("origin", "journey"),
    [
        ("east", "east 08:20 bus 1 school 08:40"),
        ("place:east", "west 08:01 bus 2 school 08:21"),
        ("Mühlweg", "west 08:01 bus 2 school 08:21"),
        ("Mill Road", "far 08:00 bus 3 school 08:10"),
        ("name:east", "far 08:00 bus 3 school 08:10"),
    ],
)
def test_a_place_means_all_its_stops_and_a_stop_itself(town, origin, journey):
    assert journeys(town, origin, "school", "08:00") == [journey]


def test_boards_and_searches_to_everywhere_take_a_place(town):
    board = town.stop_times("place:east", TIME, count=2)
    assert [each["place"]["stopId"] for each in board] == ["west", "east"]
    query = Query("place:east", time=TIME)
    reached = {each["place"]["stopId"]: each["duration"] for each in town.one_to_all(query)["all"]}
    assert reached == {"east": 0, "west": 0, "school": 21 * 60}
    (times,) = town.reach_many(query, ["oak1"], ["place:oak1", "oak2"])
    assert times.durations.tolist() == [[0, 100]]


def test_a_place_can_be_closed(town):
    closure = Disruption(id="works", type="stop-closed", stop_id="place:east")
    town.check(closure)
    assert journeys(town.with_live(LiveState(disruptions=(closure,))), "west", "school", "08:00") == []


def test_namesakes_far_apart_are_listed_as_places(town):
    with pytest.raises(QueryError, match=r"ids: place:oak1 \(.*\), oak3 \("):
        journeys(town, "Oak", "school")
