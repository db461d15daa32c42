"""The currency and the scale that a heading or a cell names, as in fare_toman, "Trips (thousands)" or €2."""

import re
from typing import NamedTuple

from loaders.tables.words import words_of

RIALS = "rials"
TOMANS = "tomans"
RIALS_A_TOMAN = 10

_CURRENCIES = {
    word: currency
    for currency, words in {
        RIALS: "rial rials irr rls ریال",
        TOMANS: "toman tomans tooman irt tmn تومان تومن",
        "euros": "€ eur euro euros یورو",
        "dollars": "$ usd dollar dollars دلار",
        "pounds": "£ gbp",
        "yen or yuan": "¥ jpy cny yen yuan",
        "rupees": "₹ inr rupees",
        "liras": "₺",
        "roubles": "₽ rub",
        "francs": "chf",
    }.items()
    for word in words.split()
}
_SCALES = {
    word: scale
    for scale, words in {
        1e3: "thousand thousands 000 000s 1000s هزار",
        1e6: "million millions میلیون",
        1e9: "billion billions میلیارد",
    }.items()
    for word in words.split()
}
_FILLERS = {"in", "of", "به", "نفر", "سفر"}
_SIGNS = "€$£¥₹₺₽"
_AMOUNT = re.compile(r"(?P<before>[^\d+-]*?)\s*(?P<number>[+-]?\.?\d(?:[\d.,' ]*\d)?)\s*(?P<after>\D*)")


class Unit(NamedTuple):
    currency: str | None = None
    scale: float = 1


def is_unit(word: str) -> bool:
    return word in _CURRENCIES or word in _SCALES or word in _FILLERS


def currency_named(text: str) -> str | None:
    return _CURRENCIES.get("".join(_words(text)))


def unit_of_heading(heading: str) -> Unit:
    words = _words(heading)
    unit = _unit(words)
    if "per" in words or "هر" in words:  # cost per thousand seats is not in thousands
        first = words.index("per" if "per" in words else "هر")
        return Unit(unit.currency, _unit(words[:first]).scale)
    if re.search(r"\d[.,' ]?000", heading.replace("1000s", "")):  # part of a number, as in "over 5,000"
        return Unit(unit.currency)
    return unit


def split_unit(cell: str) -> tuple[str, Unit]:
    """The number and its unit. A cell with any other word is left whole."""
    parts = _AMOUNT.fullmatch(cell)
    words = _words(f"{parts['before']} {parts['after']}") if parts else []
    if not parts or not words or not all(map(is_unit, words)):
        return cell, Unit()
    return parts["number"], _unit(words)


def rate(currency: str | None, target: str | None) -> float | None:
    """What one of the currency is in the target, if that is fixed."""
    if currency is None or currency == target:
        return 1
    return {(TOMANS, RIALS): RIALS_A_TOMAN, (RIALS, TOMANS): 1 / RIALS_A_TOMAN}.get((currency, target or ""))


def _words(text: str) -> list[str]:
    return words_of(text) + [sign for sign in _SIGNS if sign in text]


def _unit(words: list[str]) -> Unit:
    scale = 1.0
    for word in words:
        scale *= _SCALES.get(word, 1)
    return Unit(next((_CURRENCIES[word] for word in words if word in _CURRENCIES), None), scale)
