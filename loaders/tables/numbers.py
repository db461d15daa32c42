"""Numbers as people write them: any digits, either decimal mark, grouped thousands."""

import math
import re
import unicodedata
from collections.abc import Iterable

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_EITHER_WAY = re.compile(r"[+-]?(?!0)\d{1,3}[.,]\d{3}")  # 1,234 is one and a bit, or over a thousand
_GROUPED = re.compile(r"[+-]?\d{1,3}([.,' ])\d{3}(\1\d{3})*(?P<decimals>(?!\1)[.,]\d+)?")
_SIGNS = str.maketrans(
    {"\u066b": ".", "\u066c": " ", "\u2212": "-", "\u2019": "'", "\u200e": None, "\u200f": None}
)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark of the first cell that can be read only one way."""
    for cell in cells:
        if _EITHER_WAY.fullmatch(cell) or not re.fullmatch(r"[+-]?[\d.,\s']+", cell):
            continue
        marks: list[str] = re.findall("[.,]", cell)
        if not marks:
            continue
        last = marks[-1]
        if marks.count(last) > 1:  # it groups thousands
            return _other_mark(last)
        return last
    return None


def _other_mark(mark: str | None) -> str:
    return "." if mark == "," else ","


def parse_number(cell: str, mark: str | None) -> float:
    """`mark` settles cells like 1,234. Raises ValueError with the cause."""
    text = unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    if _EITHER_WAY.fullmatch(text) and "\u066b" not in cell:
        if mark is None and "," in text:
            raise ValueError("is ambiguous: write thousands with no comma, or decimals with a point")
        text = text.replace(_other_mark(mark), "")
    elif not _PLAIN.fullmatch(text):
        text = _ungrouped(text)
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
        raise ValueError("is not a number")
    return float(text)


def number_text(number: float) -> str:
    """A fourth decimal keeps 1.125 from ever being taken for grouped thousands."""
    text = repr(number).removesuffix(".0")
    return text + "0" if _EITHER_WAY.fullmatch(text) else text


def _ungrouped(text: str) -> str:
    """Without whatever separates its thousands."""
    grouped = _GROUPED.fullmatch(text)
    if not grouped:
        return text
    separator, further_groups, decimals = grouped.groups()
    if separator == "," and not further_groups and not decimals:  # a decimal comma, as in 0,125
        return text
    return text.replace(separator, "")
