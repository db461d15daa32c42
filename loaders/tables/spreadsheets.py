"""What a spreadsheet makes of a time when it saves one."""

import math
import re

from graph.support.clock import DAY

_MORNING = ("am", "قظ", "ص", "صبح")
_AFTERNOON = ("pm", "بظ", "م", "عصر")
_CLOCK = re.compile(
    r"(?:(?P<date>\d+[-/.]\d+[-/.]\d+)(?:[ T]+|$))?"
    r"(?:(?P<hours>\d\d?):(?P<minutes>[0-5]?\d)(?::(?P<seconds>[0-5]?\d)(?:\.0*)?)?\s*(?P<half>[^\d]*))?"
)


def spreadsheet_clock(cell: str) -> float:
    """Seconds, from a time with AM or PM, or with the date that 24 hours and more turn into. Else NaN.

    Excel shows 24:06:00 as 1/1/1900 12:06:00 AM, and LibreOffice as 12/31/1899 00:06.
    """
    parts = _CLOCK.fullmatch(cell)
    if not parts or not cell:
        return math.nan
    hours, minutes, seconds = (int(parts[name] or 0) for name in ("hours", "minutes", "seconds"))
    half = re.sub(r"[\W_]", "", parts["half"] or "").lower()
    if half in _MORNING:
        hours %= 12
    elif half in _AFTERNOON:
        hours = hours % 12 + 12
    elif half:
        return math.nan
    days = _days(parts["date"]) if parts["date"] else 0
    return days * DAY + hours * 3600 + minutes * 60 + seconds


def _days(date: str) -> float:
    """Only the first days of a spreadsheet's calendar, so the order of day and month does not matter."""
    low, high, year = sorted(map(int, re.split("[-/.]", date)))
    if year == 1900 and low == 0:
        return 0 if high == 1 else math.nan
    if year == 1900 and low == 1 and high <= 31:
        return high
    if year == 1899 and low == 12 and high in (30, 31):
        return high - 30
    return math.nan
