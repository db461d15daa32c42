"""Times of the service day, which run on past 24:00."""

import re


def parse_clock(text: str) -> int:
    if (
        not (parts := re.fullmatch(r"(\d{1,2}):(\d\d)(?::(\d\d))?", text.strip()))
        or max(int(parts[2]), int(parts[3] or 0)) > 59
    ):
        raise ValueError("is not a time like 05:30")
    return int(parts[1]) * 3600 + int(parts[2]) * 60 + int(parts[3] or 0)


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
    return times + [moment] * (moment == periods[-1])
