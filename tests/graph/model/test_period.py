from datetime import date, time

import pytest

from graph import MasirError
from graph.model.period import choose_period, runs_of_day
from graph.support.clock import format_clock
from tests.support.feeds import CALENDAR, DAY, feed, load


@pytest.fixture(scope="module")
def network():
    timetable = """
        bus 1: A 08:00, B 08:10
        bus 1: A 16:05, B 16:55
        bus 1: A 17:05, B 17:55
    """
    return load(feed(timetable, calendar=CALENDAR + "daily,0,0,1,0,0,0,0,20240101,20241231\n"))[0]


def test_what_is_left_open_is_the_busiest(network):
    assert choose_period(network).day.strftime("%A") == "Wednesday"
    assert choose_period(network).hours == "16:00 to 18:00"
    assert choose_period(network, start="7").hours == "07:00 to 09:00"
    assert choose_period(network, end=time(9, 30)).hours == "07:30 to 09:30"


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ((DAY, "22:00", "02:00"), "morning after as 25:00"),
        ((DAY, "40:00", "50:00"), "ends by 48:00"),
        ((DAY, "soon"), "'soon' is not a time"),
        (("14/05",), "not a date like"),
        (("2030-05-17",), "runs from 2024-01-03 to 2024-12-25"),
    ],
)
def test_a_mistake_is_named(network, asked, words):
    with pytest.raises(MasirError, match=words):
        choose_period(network, *asked)


@pytest.mark.parametrize(
    ("day", "start"),
    [(date(2024, 5, 14), "02:30"), (date(2024, 3, 31), "03:30"), (date(2024, 10, 27), "01:30")],
)
def test_last_nights_run_is_put_on_todays_clock_whatever_the_length_of_the_night(day, start):
    runs = runs_of_day(load(feed("bus 1: A 26:30, B 26:40"))[0], day)
    assert [format_clock(seconds) for seconds in runs.start] == [start, "26:30"]
    assert runs.is_own.tolist() == [False, True]


def test_a_run_of_yesterday_in_a_zone_further_west_is_under_way_this_morning():
    agencies = "agency_id,agency_name,agency_timezone\ncity,City,Europe/Berlin\nfar,Far,America/New_York\n"
    routes = "route_id,agency_id,route_type\n1,city,3\n2,far,3\n"
    network, _ = load(
        feed("bus 1: A 08:00, B 08:10\nbus 2: A 20:00, B 20:10", agency=agencies, routes=routes)
    )
    assert runs_of_day(network, date.fromisoformat(DAY)).start[0] == 2 * 3600
