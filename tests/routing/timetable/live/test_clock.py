"""Service days, midnight, clock changes and frequencies."""

import pytest

from tests.support.feeds import CALENDAR, ask, feed, journeys

MONDAYS_AND_TUESDAYS = CALENDAR + "mon,1,0,0,0,0,0,0,20240101,20241231\ntue,0,1,0,0,0,0,0,20240101,20241231\n"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs,exact_times\n"


def test_a_query_at_one_finds_yesterdays_2510():
    night = feed("bus N: A 25:10, B 25:30 | service_id=mon", calendar=MONDAYS_AND_TUESDAYS)
    assert journeys(night, "A", "B", "01:00") == ["A 01:10 bus N B 01:30"]
    assert ask(night, "A", "B", "01:00")["itineraries"][0]["legs"][0]["serviceDate"] == "2024-05-13"


def test_times_reach_52_hours():
    sleeper = feed("rail S: A 22:00, B 50:00, C 52:00 | service_id=mon", calendar=MONDAYS_AND_TUESDAYS)
    assert journeys(sleeper, "B", "C", "2024-05-15T01:00") == ["B 02:00 rail S C 04:00"]
    (whole,) = ask(sleeper, "A", "C", "2024-05-13T21:00", max_travel_time=2 * 86400)["itineraries"]
    assert whole["endTime"] == "2024-05-15T04:00:00+02:00"


def test_mondays_2735_does_not_hide_tuesdays_0235():
    both = feed(
        """
        bus N: A 27:35, B 27:55 | service_id=mon
        bus N: A 02:35, B 02:55 | service_id=tue
        """,
        calendar=MONDAYS_AND_TUESDAYS,
    )
    assert journeys(both, "A", "B", "02:00") == ["A 02:35 bus N B 02:55"]


def test_a_late_query_finds_tomorrows_first_trip():
    (morning,) = ask(feed("bus 1: A 05:00, B 05:20"), "A", "B", "23:00")["itineraries"]
    assert morning["startTime"] == "2024-05-15T05:00:00+02:00"


@pytest.mark.parametrize(
    ("day", "clock", "leaves"),
    [
        ("2024-03-31", "08:00", "2024-03-31T08:00:00+02:00"),
        ("2024-10-27", "08:00", "2024-10-27T08:00:00+01:00"),
        ("2024-03-31", "01:30", "2024-03-31T00:30:00+01:00"),
        ("2024-10-27", "00:30", "2024-10-27T01:30:00+02:00"),
    ],
)
def test_times_count_from_noon_less_twelve_hours_when_the_clocks_change(day, clock, leaves):
    plan = ask(feed(f"bus 1: A {clock}, B 09:00"), "A", "B", f"{day}T00:00")
    assert plan["itineraries"][0]["startTime"] == leaves


def test_a_time_with_an_offset_is_that_instant():
    hourly = feed("bus 1: A 08:00, B 08:20\nbus 1: A 09:00, B 09:20")
    assert journeys(hourly, "A", "B", "2024-05-14T06:30+00:00") == ["A 09:00 bus 1 B 09:20"]


def test_exceptions_add_and_remove_days():
    holiday = feed(
        "bus 1: A 08:00, B 08:20\nbus 2: A 09:00, B 09:20 | service_id=special",
        calendar_dates="service_id,date,exception_type\ndaily,20240514,2\nspecial,20240514,1\n",
    )
    assert journeys(holiday, "A", "B") == ["A 09:00 bus 2 B 09:20"]
    assert journeys(holiday, "A", "B", "2024-05-15T07:00") == ["A 08:00 bus 1 B 08:20"]


def test_the_last_frequency_run_can_be_boarded_downstream_after_end_time():
    shuttle = feed("bus 1: A 00:00, B 00:30, C 00:40", frequencies=FREQUENCIES + "t1,08:00:00,09:00:00,600,1")
    assert journeys(shuttle, "B", "C", "09:15") == ["B 09:20 bus 1 C 09:30"]
    assert journeys(shuttle, "A", "C", "08:51", max_travel_time=7200) == []


@pytest.mark.parametrize(("exact_times", "estimated"), [("0", True), ("", True), ("1", False)])
def test_headways_that_are_not_exact_are_marked(exact_times, estimated):
    shuttle = feed(
        "bus 1: A 00:00, B 00:30", frequencies=FREQUENCIES + f"t1,08:00:00,09:00:00,600,{exact_times}"
    )
    assert ask(shuttle, "A", "B")["itineraries"][0]["legs"][0]["estimated"] is estimated


def test_the_travel_time_limit_counts_from_the_query_and_is_inclusive():
    bus = feed("bus 1: A 08:00, B 08:20")
    assert journeys(bus, "A", "B", "07:20", max_travel_time=3600) == ["A 08:00 bus 1 B 08:20"]
    assert ask(bus, "A", "B", "07:20", max_travel_time=3599)["reasonCode"] == "no-connection"


def test_with_no_limit_a_simpler_journey_much_later_is_left_out():
    rare = feed("bus 1: A 08:00, B 08:10\nbus 2: B 08:15, C 08:30\nbus 3: A 17:00, C 17:20")
    assert journeys(rare, "A", "C", "08:00") == ["A 08:00 bus 1 B 08:10 08:15 bus 2 C 08:30"]
    assert len(journeys(rare, "A", "C", "08:00", max_travel_time=36000)) == 2


def test_a_date_outside_the_feed_gives_the_valid_dates_and_no_walk():
    plan = ask(feed("bus 1: A 08:00, B 08:01", places={"A": 0, "B": 300}), "A", "B", "2026-01-01T07:00")
    assert (plan["itineraries"], plan["reasonCode"]) == ([], "outside-service-period")
    assert "2024-01-01 to 2024-12-31" in plan["reason"]


def test_the_last_days_night_trips_run_past_the_service_period():
    assert journeys(feed("bus N: A 25:10, B 25:30"), "A", "B", "2025-01-01T01:00") == [
        "A 01:10 bus N B 01:30"
    ]
