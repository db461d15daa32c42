"""Numbers and dates as Persian writes them."""

import re
from datetime import date

from graph.support.names import fold, latin_digits

SOLAR_YEARS = range(1300, 1500)  # 1921 to 2121; no timetable is of those Gregorian years

_SIGNS = str.maketrans(
    {
        "\u066b": ".",  # the decimal separator
        "\u066c": ",",  # the thousands separator
        "\u060c": ",",
        "\u061b": ";",
        "\u066a": "%",
        "\u2212": "-",
        # Marks of direction, which cannot be seen and come along when a number is copied.
        **dict.fromkeys("\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"),
    }
)
_MONTH_NAMES = (
    "فروردین farvardin حمل",
    "اردیبهشت ordibehesht ثور",
    "خرداد khordad جوزا",
    "تیر tir سرطان",
    "مرداد امرداد mordad اسد",
    "شهریور shahrivar سنبله",
    "مهر mehr میزان",
    "آبان aban عقرب",
    "آذر azar قوس",
    "دی dey جدی",
    "بهمن bahman دلو",
    "اسفند esfand حوت",
)
_MONTHS = {fold(name): month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_DATE_FORMS = (
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    r"(?P<year>\d{4}) (?P<month>\w+) (?P<day>\d\d?)",
    r"(?P<day>\d\d?) (?P<month>\w+?)(?: ?ماه)? (?P<year>\d{4})",
)


def latin(text: str) -> str:
    """The text with Latin digits and separators, in place of those of Persian, Arabic or any other script."""
    return text if text.isascii() else latin_digits(text).translate(_SIGNS)


def solar_date(text: str) -> date | None:
    """The day that is meant, if the year shows a Solar Hijri date; None for any other text.

    It reads 14050930, 1405/9/30, 30-9-1405 and 30 Azar 1405, in any digits and with the month in either
    script. Raises ValueError with the cause if that calendar has no such day.
    """
    words = fold(latin(text))
    parts = next(filter(None, (re.fullmatch(form, words) for form in _DATE_FORMS)), None)
    if not parts or int(parts["year"]) not in SOLAR_YEARS:
        return None
    month = int(parts["month"]) if parts["month"].isdecimal() else _MONTHS.get(parts["month"])
    if month is None:
        return None
    return from_solar(int(parts["year"]), month, int(parts["day"]))


def from_solar(year: int, month: int, day: int) -> date:
    """Raises ValueError with the cause."""
    import jdatetime

    try:
        gregorian: date = jdatetime.date(year, month, day).togregorian()
    except ValueError:
        raise ValueError("is no day of the Solar Hijri calendar") from None
    return gregorian
