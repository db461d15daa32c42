"""Numbers as people write them: any digits, either decimal mark, grouped thousands."""

import math
import re
import unicodedata
from collections.abc import Iterable

from graph.support.persian import latin

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
EITHER_WAY = r"[+-]?[1-9]\d{0,2}[.,]\d{3}"  # 1,234 is one and a bit, or over a thousand
_EITHER_WAY = re.compile(EITHER_WAY)
_GROUPED = re.compile(r"[+-]?\d{1,3}([.,' ])\d{3}(\1\d{3})*(?P<decimals>(?!\1)[.,]\d+)?")
_LAKHS = re.compile(r"[+-]?\d\d?(,\d\d)+,\d{3}(\.\d+)?")
_PERSIAN_SLASH = re.compile("(?<=[۰-۹٠-٩])/(?=[۰-۹٠-٩])")  # the decimal mark of handwriting and print
_SURE_DECIMALS = re.compile(r"(\u066b\d(?!00|۰۰)\d\d)(?!\d|\u066b)")
_SIGNS = str.maketrans({"\u066c": " ", "\u2019": "'"})


def plain(cell: str) -> str:
    """In Latin digits and marks. A Persian mark that leaves no doubt becomes a form that leaves none."""
    if cell.isascii():
        return cell
    text = _PERSIAN_SLASH.sub(".", unicodedata.normalize("NFKC", cell))
    if text.count("\u066b") == 1:
        text = _SURE_DECIMALS.sub(r"\g<1>0", text)
    return latin(text.translate(_SIGNS)).strip()


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark of the first cell that can be read only one way."""
    for cell in cells:
        if _EITHER_WAY.fullmatch(cell) or not re.fullmatch(r"[+-]?[\d.,\s']+", cell):
            continue
        marks: list[str] = re.findall("[.,]", cell)
        if not marks:
            continue
        last = marks[-1]
        if marks.count(last) == 1:
            return last
        if _GROUPED.fullmatch(cell) or _LAKHS.fullmatch(cell):
            return other_mark(last)
    return None


def other_mark(mark: str | None) -> str:
    return "." if mark == "," else ","


def parse_number(cell: str, mark: str | None) -> float:
    """`mark` settles cells like 1,234. Raises ValueError with the cause."""
    text = plain(cell)
    if _EITHER_WAY.fullmatch(text):
        if mark is None and "," in text:
            raise ValueError("is ambiguous: write thousands with no comma, or decimals with a point")
        text = text.replace(other_mark(mark), "")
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
    if _LAKHS.fullmatch(text):
        return text.replace(",", "")
    grouped = _GROUPED.fullmatch(text)
    if not grouped:
        return text
    separator, further_groups, decimals = grouped.groups()
    if separator == "," and not further_groups and not decimals:  # a decimal comma, as in 0,125
        return text
    return text.replace(separator, "")
