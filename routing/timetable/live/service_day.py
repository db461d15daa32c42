"""When a service day's clock starts."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

DAY = 86_400


def clock_origin(day: date, zone: ZoneInfo) -> int:
    """The Unix time of 00:00:00 in stop_times.txt: noon less 12 hours, which is not always midnight."""
    return int(datetime.combine(day, time(12), zone).timestamp()) - DAY // 2


def days_around(day: date, before: int, after: int) -> list[date]:
    return [day + timedelta(offset) for offset in range(-before, after + 1)]
