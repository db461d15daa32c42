from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from graph.support.moments import depends_on_today, read_clock, read_date, read_time

TEHRAN = ZoneInfo("Asia/Tehran")
NOW = datetime(2026, 12, 20, 22, 0, tzinfo=UTC)  # a Sunday; in Tehran it is already Monday the 21st


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("8:30", "2026-12-21T08:30"),
        ("08:30:15", "2026-12-21T08:30:15"),
        ("8.30", "2026-12-21T08:30"),
        ("8:30 PM", "2026-12-21T20:30"),
        ("12am", "2026-12-21T00:00"),
        ("12:15 p.m.", "2026-12-21T12:15"),
        ("noon", "2026-12-21T12:00"),
        ("24:00", "2026-12-22T00:00"),
        (time(8, 30), "2026-12-21T08:30"),
        ("Now", "2026-12-20T22:00Z"),
        ("in 20 minutes", "2026-12-20T22:20Z"),
        ("tomorrow 9am", "2026-12-22T09:00"),
        ("9 am tomorrow", "2026-12-22T09:00"),
        ("tomorrow at 9", "2026-12-22T09:00"),
        ("friday 17:00", "2026-12-25T17:00"),
        ("monday 17:00", "2026-12-21T17:00"),
        ("next monday 17:00", "2026-12-28T17:00"),
        ("2018-07-10T08:30", "2018-07-10T08:30"),
        ("2018-07-10", "2018-07-10T00:00"),
        ("20180710", "2018-07-10T00:00"),
        ("20180710T0830", "2018-07-10T08:30"),
        ("2018/07/10 8:30", "2018-07-10T08:30"),
        ("2018-7-10T8:30", "2018-07-10T08:30"),
        ("10.07.2018 8:30", "2018-07-10T08:30"),
        ("17/05/2030 8:30", "2030-05-17T08:30"),
        ("5/17/2030 8:30 pm", "2030-05-17T20:30"),
        ("Tue, 10 Jul 2018 08:30:00 GMT", "2018-07-10T08:30Z"),
        ("July 10th, 2018, 9am", "2018-07-10T09:00"),
        ("2018-07-10T08:30:00 03:30", "2018-07-10T08:30+03:30"),
        ("2018-07-10T08:30 0330", "2018-07-10T08:30+03:30"),
        ("2018/07/10 8:30-04:00", "2018-07-10T08:30-04:00"),
        ("1531200600", "2018-07-10T05:30Z"),
        (1531200600, "2018-07-10T05:30Z"),
        ("1531200600000", "2018-07-10T05:30Z"),
        (np.datetime64("2018-07-10T08:30"), "2018-07-10T08:30"),
        (date(2018, 7, 10), "2018-07-10T00:00"),
        ("۲۰۱۸-۰۷-۱۰T۰۸:۳۰", "2018-07-10T08:30"),
        ("1405-09-30T08:30", "2026-12-21T08:30"),
        ("1405-02-31T08:30+03:30", "2026-05-21T08:30+03:30"),
        ("۱۴۰۵/۹/۳۰ ۸:۳۰", "2026-12-21T08:30"),
        ("۳۰ آذر ۱۴۰۵ ساعت ۸", "2026-12-21T08:00"),
        ("فردا ساعت ۵ عصر", "2026-12-22T17:00"),
        ("پس\u200cفردا ۹ صبح", "2026-12-23T09:00"),
        ("سه شنبه ۱۰ شب", "2026-12-22T22:00"),
    ],
)
def test_a_typed_time_is_understood(typed, meant):
    assert read_time(typed, TEHRAN, NOW).isoformat() == datetime.fromisoformat(meant).isoformat()


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("soon", "is not a time like"),
        ("", "is not a time like"),
        (",", "is not a time like"),
        ("830", "is not a time like"),
        ("25:00", "is not a time like"),
        ("8:61", "is not a time like"),
        ("13am", "is not a time like"),
        ("08:30-09:30", "is not a time like"),
        ("9999-12-31 24:00", "is not a time like"),
        ("07/10/2018 8:30", "may be 2018-10-07 or 2018-07-10"),
        ("2018-02-30 8:30", "is no day of the calendar"),
        ("1405-07-31T08:30", "is no day of the Solar Hijri calendar"),
    ],
)
def test_what_is_no_time_or_two_is_refused(typed, cause):
    with pytest.raises(ValueError, match=cause):
        read_time(typed, TEHRAN, NOW)


def test_dates_are_read_as_in_times():
    for typed in ("2026-12-21", "2026/12/21", "21 Dec", "today", "۱۴۰۵/۰۹/۳۰", "14050930"):
        assert read_date(typed, TEHRAN, NOW) == date(2026, 12, 21)
    with pytest.raises(ValueError, match="is not a date like"):
        read_date("8:30")


def test_a_service_days_clock_runs_past_midnight():
    typed = ("7", "07:30", "۷:۳۰", "5pm", "noon", "25:00")
    assert [read_clock(text) / 3600 for text in typed] == [7, 7.5, 7.5, 17, 12, 25]
    with pytest.raises(ValueError, match="is not a time like 05:30"):
        read_clock("07:30+02:00")


def test_only_some_times_depend_on_today():
    assert all(map(depends_on_today, ("8:30", "now", "friday", "29 Feb")))
    assert not any(map(depends_on_today, ("2018/07/10 8:30", "1531200600", "1405/9/30")))
