"""The languages that Masir speaks. Each but English, which the source is in, is one JSON file here."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import date
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from graph import MasirError


@dataclass(frozen=True)
class Language:
    code: str  # its file's name
    name: str  # in itself
    direction: Literal["ltr", "rtl"] = "ltr"
    digits: str = "0123456789"
    signs: Mapping[str, str] = field(default_factory=dict)  # for those in a number: . , % -
    comma: str = ", "  # between the items of a list
    calendar: Literal["gregory", "persian"] = "gregory"  # as Unicode names them
    months: Sequence[str] = ()  # with none, a date is written year-month-day
    weekdays: Sequence[str] = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
    currencies: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """By ISO code: the `name` of the unit that people count in, and its `worth` in that currency."""
    reports: Mapping[str, str] = field(default_factory=dict)  # by the English
    page: Mapping[str, str | Mapping[str, str]] = field(default_factory=dict)
    """By the English too. One with a count may be by plural category."""

    def numeral(self, text: str) -> str:
        """A number or a time of day, in this language's digits and signs."""
        forms = dict(zip("0123456789", self.digits, strict=True)) | dict(self.signs)
        forms["\N{MINUS SIGN}"] = self.signs.get("-", "\N{MINUS SIGN}")
        return re.sub(".", lambda found: forms.get(found[0], found[0]), text)

    def day(self, when: date) -> str:
        """In this language's calendar."""
        if self.calendar == "persian":
            import jdatetime

            when = jdatetime.date.fromgregorian(date=when)
        if not self.months:
            return "-".join(self.numeral(f"{part:02}") for part in (when.year, when.month, when.day))
        return f"{self.numeral(str(when.day))} {self.months[when.month - 1]} {self.numeral(str(when.year))}"


ENGLISH = Language("en", "English")


@cache
def language_codes() -> tuple[str, ...]:
    """English first."""
    names = sorted(file.name for file in files(__name__).iterdir())
    return (ENGLISH.code, *(name.removesuffix(".json") for name in names if name.endswith(".json")))


@cache
def load_language(code: str) -> Language:
    if code not in language_codes():
        raise MasirError(f"There is no language {code!r}. Choose from {', '.join(language_codes())}.")
    if code == ENGLISH.code:
        return ENGLISH
    stored = json.loads((files(__name__) / f"{code}.json").read_text("utf-8"))
    # Other sections are for other readers.
    return Language(
        code, **{each.name: stored[each.name] for each in fields(Language) if each.name in stored}
    )
