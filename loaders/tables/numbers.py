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
        if not _EITHER_WAY.fullmatch(cell) and re.fullmatch(r"[+-]?[\d.,\s']+", cell):
            marks = re.findall("[.,]", cell)
            if marks:
                repeated = marks.count(marks[-1]) > 1
                return {".": ",", ",": "."}[marks[-1]] if repeated else str(marks[-1])
    return None


def parse_number(cell: str, mark: str | None) -> float:
    """`mark` settles cells like 1,234. Raises ValueError with the cause."""
    text = unicodedata.normalize("NFKC", cell).translate(_SIGNS)
    if _EITHER_WAY.fullmatch(text) and "\u066b" not in cell:
        if mark is None and "," in text:
            raise ValueError("is ambiguous: write thousands with no comma, or decimals with a point")
        text = text.replace("." if mark == "," else ",", "")
    elif not _PLAIN.fullmatch(text) and (grouped := _GROUPED.fullmatch(text)):
        is_decimal = grouped[1] == "," and not grouped[2] and not grouped["decimals"]  # as in 0,125
        text = text if is_decimal else text.replace(grouped[1], "")
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text) or not math.isfinite(float(text)):
        raise ValueError("is not a number")
    return float(text)
