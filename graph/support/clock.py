"""Times of the service day, which run on past 24:00."""

import re
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

DAY = 86_400


def clock_origin(day: date, zone: ZoneInfo) -> int:
    """The Unix time of 00:00:00 in stop_times.txt: noon less 12 hours, which is not always midnight."""
    return int(datetime.combine(day, time(12), zone).timestamp()) - DAY // 2


def days_around(day: date, before: int, after: int) -> list[date]:
    return [day + timedelta(offset) for offset in range(-before, after + 1)]


def parse_clock(text: str) -> int:
    """Seconds from H:MM or H:MM:SS. Raises ValueError with the cause."""
    parts = re.fullmatch(r"(\d{1,2}):(\d\d)(?::(\d\d))?", text.strip())
    if parts:
        hours, minutes, seconds = map(int, parts.groups("0"))
        if minutes < 60 and seconds < 60:
            return hours * 3600 + minutes * 60 + seconds
    raise ValueError("is not a time like 05:30")


def format_clock(seconds: int) -> str:
    """Without the seconds, where there are none."""
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}".removesuffix(":00")


def departure_times(periods: list[int], headways: list[float]) -> list[float]:
    """From opening to closing. Each is followed by the headway of the period that it is in."""
    times = []
    moment = float(periods[0])
    for end, headway in zip(periods[1:], headways, strict=True):
        while moment < end:
            times.append(moment)
            moment += headway
    if moment == periods[-1]:
        times.append(moment)
    return times
