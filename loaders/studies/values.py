"""The values of a TOML file as Persian writes them: in its digits, its calendar, and rials or tomans."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from typing import Any

from graph.support.persian import SOLAR_YEARS, from_solar, latin, solar_date
from loaders.reading import Reading
from loaders.report import LoadError, Report
from loaders.tables.numbers import parse_number, plain
from loaders.tables.units import RIALS, TOMANS, Unit, rate, split_unit

_STRING_OR_COMMENT = re.compile(
    r'''("""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*)'''
)
_BARE_VALUE = re.compile(r"(?m)^([\w. \t-]+=[ \t]*)([^\s\[{\\][^\n\[{=\\]*?)(?=[ \t]*$)")
_SOLAR = re.compile(r"1[34]\d\d[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]1[34]\d\d")
_PADDED = re.compile(r"""[^#]*?=[ \t]*["']?([1-9]\d{0,2}\.\d\d0)["']?[ \t]*(?:[,}#]|$)""")
# Their values name things, and must stay as the network spells them.
_NAMING = {"network", "note", "name", "id", "keep", "route", "routes", "route_id", "modes"}
_NAMING |= {"close_stops", "remove_routes"}


def as_toml(text: str) -> str:
    """TOML knows only Latin digits and Gregorian days, so other bare values are put in quotes."""

    def quoted(match: re.Match[str]) -> str:
        is_foreign = not match[2].isascii() or _SOLAR.fullmatch(match[2]) or split_unit(match[2])[1] != Unit()
        return f'{match[1]}"{match[2]}"' if is_foreign else match[0]

    parts = _STRING_OR_COMMENT.split(text)
    parts[::2] = [_BARE_VALUE.sub(quoted, part) for part in parts[::2]]
    parts = _STRING_OR_COMMENT.split("".join(parts))
    parts[::2] = map(latin, parts[::2])  # in lists and inline tables
    return "".join(parts)


def doubt_thousands(file: str, text: str, report: Report) -> None:
    """To TOML 50.000 is fifty, and to much of the world it is fifty thousand."""
    for line, typed in enumerate(text.split("\n"), 1):
        if padded := _PADDED.match(latin(typed)):
            cause = "the point is read as a decimal one; if that is wrong, write thousands with no mark"
            report.add(file, cause, [(line, padded[1])])


class Values:
    """Turns one file's values into plain numbers and dates, and notes what it made of each."""

    def __init__(self, file: str, report: Report) -> None:
        self._file = file
        self._report = report

    def plain(self, value: Any, key: str = "") -> Any:
        if isinstance(value, Mapping):
            return {name: self.plain(each, str(name)) for name, each in value.items()}
        if isinstance(value, list):
            return [self.plain(each, key) for each in value]
        if key in _NAMING:
            return value
        try:
            day = _solar_day(value, key)
        except ValueError as error:
            raise LoadError(f"{self._file}: {key} = {value} {error}.") from None
        if day:
            self._note(f"{key} = {value} is Solar Hijri, and is {day}")
            return day
        return self._number(value, key) if isinstance(value, str) else value

    def _number(self, text: str, key: str) -> str | float:
        bare, unit = split_unit(plain(text))
        if text.isascii() and unit == Unit():
            return text
        with suppress(ValueError):
            is_large = unit.currency in (RIALS, TOMANS) and unit.scale == 1
            number = parse_number(bare, "," if is_large and "," not in bare else ".") * unit.scale
            if unit.currency:
                number = self._in_one_currency(number, unit.currency, key)
            if unit != Unit() or re.search(r"[.,]\d{3}$", bare):
                currency = self._report.currency if unit.currency else ""
                self._note(f"{key} = {text} is {number:,.12g} {currency}".rstrip())
            return int(number) if number.is_integer() else number
        return latin(text)

    def _in_one_currency(self, number: float, currency: str, key: str) -> float:
        report = self._report
        report.currency = report.currency or currency
        factor = rate(currency, report.currency)
        if factor is None:
            raise LoadError(f"{self._file}: {key} is in {currency}, and other costs in {report.currency}.")
        return round(number * factor, 9)

    def _note(self, text: str) -> None:
        self._report.record("settings", Reading(self._file, rows=None)).note(text)


def _solar_day(value: object, key: str) -> date | None:
    """Eight digits are a date only where one is wanted: 14050101 may as well be a budget."""
    if isinstance(value, date):
        return from_solar(value.year, value.month, value.day) if value.year in SOLAR_YEARS else None
    if key in ("date", "today") or key.endswith("_date"):
        return solar_date(str(value))
    if isinstance(value, str) and not value.isdecimal():
        return solar_date(value)
    return None
