"""Times and dates as people type them, for the command line, HTTP and Python alike."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from graph.support.names import fold, name_key
from graph.support.persian import SOLAR_YEARS, latin, solar_date

When = datetime | date | time | str | float
"""A number is Unix seconds."""

_NOT_A_TIME = "is not a time like 8:30, tomorrow 9am, 2024-05-17T08:30 or 2024-05-17T08:30:00+03:30"
_NOT_A_DATE = "is not a date like 2024-05-17, 1403/02/28 or tomorrow"
_LONGEST = 80


def _numbered(*groups: str, first: int = 0) -> dict[str, int]:
    return {name_key(word): number for number, words in enumerate(groups, first) for word in words.split()}


_NOW = _numbered("now rightnow الان اکنون حالا")
_DAYS_AHEAD = _numbered("yesterday دیروز", "today امروز", "tomorrow فردا", "پسفردا", first=-1)
_WEEKDAYS = _numbered(
    "monday mon دوشنبه",
    "tuesday tue tues سهشنبه",
    "wednesday wed چهارشنبه",
    "thursday thu thur thurs پنجشنبه",
    "friday fri جمعه",
    "saturday sat شنبه",
    "sunday sun یکشنبه",
)
_MONTHS = _numbered(
    *("january jan", "february feb", "march mar", "april apr", "may", "june jun", "july jul", "august aug"),
    *("september sep sept", "october oct", "november nov", "december dec"),
    first=1,
)

_UNIX = re.compile(r"@?(?P<seconds>\d{9,10}(?:\.\d+)?)|(?P<milliseconds>\d{13})")
_FROM_NOW = re.compile(r"(?:in |\+)(\d{1,4}) ?(?:(?P<hours>h|hours?)|m|mins?|minutes?)")
_CLOCK = re.compile(
    r"""(?:(?P<at>\bat|ساعت)\s?)?
    (?<![\d:/.-])(?P<hour>\d\d?)
    (?:[:.h](?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.\d+)?)?)?(?![\d:/.])
    (?:\s?(?:(?P<am>a\.?m\b\.?|صبح|بامداد)|(?P<pm>p\.?m\b\.?|عصر|(?:بعد\W?از\W?)?ظهر)|(?P<night>شب)))?
    (?:\s?(?P<utc>z|utc|gmt)\b)?
    # An offset's plus sign may have become a space, as it does in a URL that is not escaped.
    (?P<offset>\s?[+-]\d\d(?::?\d\d)?$|\s(?:\d\d:\d\d|[01]\d(?:[03]0|45)?)$)?""",
    re.VERBOSE,
)


def local_time(when: When | None, zone: tzinfo) -> datetime:
    """On that zone's clock: now if None, and local already if it names no zone. Raises ValueError."""
    moment = datetime.now(zone) if when is None else read_time(when, zone)
    return moment.astimezone(zone) if moment.tzinfo else moment.replace(tzinfo=zone)


def read_time(when: When, zone: tzinfo = UTC, now: datetime | None = None) -> datetime:
    """Naive unless it names an instant. The zone says which day today is. Raises ValueError, saying why."""
    if isinstance(when, datetime):
        return when
    text = latin(str(when)).strip()
    if unix := _UNIX.fullmatch(text):
        return datetime.fromtimestamp(float(unix["seconds"] or int(unix["milliseconds"]) / 1000), UTC)
    with suppress(ValueError):
        iso = datetime.fromisoformat(text)
        if iso.year not in SOLAR_YEARS and not text[8:].isdecimal():  # it takes even a digit for the T
            return iso
    if not 0 < len(text) <= _LONGEST:
        raise ValueError(_NOT_A_TIME)

    now = now or datetime.now(UTC)
    words = " ".join(text.lower().split())
    if name_key(words) in _NOW:
        return now
    if ahead := _FROM_NOW.fullmatch(words):
        return now + timedelta(minutes=int(ahead[1]) * (60 if ahead["hours"] else 1))
    return _day_and_clock(words, now.astimezone(zone).date())


def read_date(when: date | str, zone: tzinfo = UTC, now: datetime | None = None) -> date:
    """Raises ValueError with the cause."""
    if isinstance(when, date):
        return when.date() if isinstance(when, datetime) else when
    text = latin(str(when)).strip()
    today = (now or datetime.now(UTC)).astimezone(zone).date()
    day = _day(text, today) if len(text) <= _LONGEST else None
    if day is None:
        raise ValueError(_NOT_A_DATE)
    return day


def read_clock(text: str) -> int:
    """Seconds into a service day, from a time like 7, 07:30, 5pm or 25:00. Raises ValueError, saying why."""
    words = _with_noon_in_figures(latin(text).strip().lower())
    clock = _CLOCK.fullmatch(words)
    with suppress(ValueError):
        if clock and not clock["offset"] and not clock["utc"]:
            return _since_midnight(clock)
    raise ValueError("is not a time like 05:30")


def is_clock(text: str) -> bool:
    """Whether it is a time of day alone."""
    try:
        read_clock(text)
    except ValueError:
        return False
    return True


def depends_on_today(when: When) -> bool:
    """Whether it is like `8:30` or `tomorrow`, which mean nothing without a zone. Raises ValueError."""
    one, other = (datetime(year, 1, 1, tzinfo=UTC) for year in (2000, 2004))
    return read_time(when, now=one) != read_time(when, now=other)


def _day_and_clock(words: str, today: date) -> datetime:
    words = _with_noon_in_figures(re.sub(r"(?<=\d)t(?=\d)", " ", words))
    clock = next(filter(_tells_the_time, _CLOCK.finditer(words)), None)
    if clock:
        words = f"{words[: clock.start()]} {words[clock.end() :]}".strip(" ,-")
    if clock and not words and not (clock["offset"] or "+").strip().startswith("+"):
        raise ValueError(_NOT_A_TIME)  # 08:30-09:30 is a span, and no offset
    day = _day(words, today) if words else today
    if day is None:
        raise ValueError(_NOT_A_TIME)
    if not clock:
        return datetime.combine(day, time())
    with suppress(ValueError, OverflowError):
        if int(clock["hour"]) <= 24:
            return datetime.combine(day, time(), _zone(clock)) + timedelta(seconds=_since_midnight(clock))
    raise ValueError(_NOT_A_TIME)


def _with_noon_in_figures(words: str) -> str:
    return re.sub(r"\bmidnight\b", "24:00", re.sub(r"\bnoon\b", "12:00", words))


def _tells_the_time(found: re.Match[str]) -> bool:
    """A bare number is part of the date."""
    return any(found.group("at", "minute", "am", "pm", "night"))


def _since_midnight(clock: re.Match[str]) -> int:
    hour, minute, second = (int(part or 0) for part in clock.group("hour", "minute", "second"))
    if minute > 59 or second > 59 or (clock["am"] and hour > 12):
        raise ValueError
    if clock["am"]:
        hour %= 12
    elif clock["pm"] and hour < 12:
        hour += 12
    elif clock["night"] and hour <= 12:
        hour += 12 if hour > 4 else 24  # the small hours of a night are on the next day
    return hour * 3600 + minute * 60 + second


def _zone(clock: re.Match[str]) -> tzinfo | None:
    if offset := (clock["offset"] or "").strip():
        signed = offset if offset[0] in "+-" else f"+{offset}"
        return time.fromisoformat(f"00:00{signed}").tzinfo
    return UTC if clock["utc"] else None


def _day(text: str, today: date) -> date | None:
    """None if the text is not shaped like a date."""
    key = name_key(text)
    if key in _DAYS_AHEAD:
        return today + timedelta(_DAYS_AHEAD[key])
    if (weekday := _WEEKDAYS.get(key.removeprefix("next"))) is not None:
        first = today + timedelta(1) if key.startswith("next") else today
        return first + timedelta((weekday - first.weekday()) % 7)
    if solar := solar_date(text):
        return solar
    with suppress(ValueError):
        return date.fromisoformat(text)
    numbers = _year_month_day(text, today.year)
    try:
        return date(*numbers) if numbers else None
    except ValueError:
        raise ValueError("is no day of the calendar") from None


def _year_month_day(text: str, this_year: int) -> tuple[int, int, int] | None:
    words = re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", fold(text))
    words = " ".join(word for word in words.split() if word not in _WEEKDAYS)
    if parts := re.fullmatch(r"(\d{4}) (\d\d?) (\d\d?)", words):
        return int(parts[1]), int(parts[2]), int(parts[3])
    if parts := re.fullmatch(r"(\d\d?) (\d\d?) (\d{4})", words):
        first, second, year = map(int, parts.groups())
        if second > 12:
            return year, first, second
        if first > 12 or first == second or "." in text:  # those who write dots put the day first
            return year, second, first
        raise ValueError(f"may be {year}-{second:02}-{first:02} or {year}-{first:02}-{second:02}; give one")
    for form in (r"(?P<day>\d\d?) ?(?P<month>[a-z]+)", r"(?P<month>[a-z]+) (?P<day>\d\d?)"):
        parts = re.fullmatch(form + r"(?: (?P<year>\d{4}))?", words)
        if parts and parts["month"] in _MONTHS:
            return int(parts["year"] or this_year), _MONTHS[parts["month"]], int(parts["day"])
    return None
