"""A query takes times and places as people type them."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from routing import Query, QueryError
from routing.places.points import read_point
from tests.support.feeds import DAY, feed, router

STOPS = "stop_id,stop_name,stop_lat,stop_lon\n7,Mill,54.9,23.9\n8,12 34,54.95,23.9\n"


@pytest.fixture(scope="module")
def town():
    return router(feed("bus 1: 7 08:40, 8 09:00", stops=STOPS))


def arrival(town, *asked):
    return town.plan(Query(*asked))["itineraries"][0]["endTime"][:16]


@pytest.mark.parametrize(
    "typed",
    [
        "54.9,23.9",
        "54.9 23.9",
        "(54.9, 23.9)",
        "[54.9; 23.9]",
        "54,9 23,9",
        "geo:54.9,23.9",
        "۵۴٫۹، ۲۳٫۹",
        "۵۴/۹ ۲۳/۹",
        "54.9° N, 23.9° E",
        "23.9E 54.9N",
        "54°54'00\"N 23°54'00\"E",
    ],
)
def test_a_point_is_read_in_any_usual_form(typed):
    assert read_point(typed) == pytest.approx((54.9, 23.9))


def test_what_is_no_point_is_left_to_be_a_name():
    assert read_point("33.9°S 70.6°W") == (-33.9, -70.6)
    assert not any(map(read_point, ("12 34", "5 N 7 E", "54.9", "1.5N 2.5S", "1.5,2.5,3.5")))


@pytest.mark.parametrize("origin", ["54.9 23.9", (54.9, 23.9), [54.9, 23.9], np.array([54.9, 23.9]), 7])
def test_a_query_takes_a_pair_or_a_whole_number_for_a_place(town, origin):
    assert arrival(town, origin, "12 34", f"{DAY}T08:30") == f"{DAY}T09:00"


def test_what_is_no_place_or_time_is_refused_in_words():
    with pytest.raises(QueryError, match=r"Give an id, a name or a \(lat, lon\) pair"):
        Query((1, 2, 3), "Mill")
    with pytest.raises(QueryError, match="'soon' is not a time like 8:30"):
        Query("Mill", "8", "soon")


def test_longitude_first_gets_a_hint(town):
    hint = "Latitude comes first: did you mean 54.9,23.9"
    assert hint in town.plan(Query("23.9,54.9", "8", DAY))["reason"]
    assert hint in town.plan(Query("8", (23.9, 54.9), DAY))["reason"]
    assert hint in town.one_to_all(Query("23.9 54.9", time=DAY))["reason"]
    assert "Latitude" not in town.plan(Query("10.5,20.5", "8", DAY))["reason"]


def test_longitude_first_gets_a_hint_where_it_is_no_latitude():
    stops = "stop_id,stop_name,stop_lat,stop_lon\nA,A,35.6,139.7\nB,B,35.7,139.7\n"
    with pytest.raises(QueryError, match=r"did you mean 35\.6,139\.7"):
        router(feed("bus 1: A 08:40, B 09:00", stops=stops)).plan(Query("139.7,35.6", "B", DAY))


def test_boards_and_trips_take_text_too(town):
    typed = str(DAY).replace("-", "/")
    (departure,) = town.stop_times(7, f"{typed} 8:30")
    assert departure["place"]["departure"].startswith(f"{DAY}T08:40")
    assert town.trip(departure["tripId"], typed)["serviceDate"] == str(DAY)


@pytest.mark.parametrize("zone", ["Pacific/Kiritimati", "Pacific/Pago_Pago"])
def test_tomorrow_is_the_networks_own(zone):
    """The two zones never share a date, so no other zone's day would do for both."""
    agency = f"agency_name,agency_url,agency_timezone\nBus,https://example.com,{zone}\n"
    calendar = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
    calendar += "daily,1,1,1,1,1,1,1,20200101,20200131\n"
    ended = router(feed("bus 1: A 08:40, B 09:00", agency=agency, calendar=calendar))
    before = datetime.now(ZoneInfo(zone)).date()
    reason = ended.plan(Query("A", "B", "tomorrow 8:30"))["reason"]
    after = datetime.now(ZoneInfo(zone)).date()
    assert reason[:10] in {str(today + timedelta(1)) for today in (before, after)}
