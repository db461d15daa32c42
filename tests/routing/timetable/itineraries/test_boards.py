"""Pages of a board."""

import pytest

from routing import BoardQuery
from tests.support.feeds import DAY, feed, router

TIED = """
    bus 1: A 08:00, B 08:10
    bus 2: A 08:05, B 08:15
    bus 3: A 08:05, B 08:15
    bus 4: A 08:05, B 08:15
    bus 5: A 08:09, B 08:19
"""


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize(("stop", "events"), [("A", "departures"), ("B", "arrivals")])
def test_calls_in_one_second_are_each_on_one_page(count, stop, events):
    town = router(feed(TIED))

    def pages(time, earlier, cursor_name):
        cursor = None
        for _ in range(5):
            query = BoardQuery(stop, time, count=count, events=events, earlier=earlier, page_cursor=cursor)
            board = town.board(query)
            cursor = board[cursor_name]
            yield "".join(each["routeId"] for each in board["stopTimes"] if each["serviceDate"] == DAY)

    assert "".join(pages(f"{DAY}T07:00", False, "nextPageCursor")) == "12345"
    assert "".join(reversed(list(pages(f"{DAY}T09:00", True, "previousPageCursor")))) == "12345"


def test_a_platform_can_stand_for_its_station():
    town = router(feed("bus 1: N 08:00, B 08:10\nbus 2: S 08:05, B 08:15", stations={"Hall": "N S"}))
    for whole_place, lines in ((False, ["1"]), (True, ["1", "2"])):
        board = town.board(BoardQuery("N", f"{DAY}T07:00", whole_place=whole_place))
        assert [each["routeId"] for each in board["stopTimes"]] == lines
