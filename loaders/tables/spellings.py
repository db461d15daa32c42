"""Two ways of writing one id: as two people type a name, or as a spreadsheet saves a number."""

import re
import unicodedata
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.support.names import name_key
from graph.support.persian import latin
from loaders.report import quoted
from loaders.tables.table import Table

_WHOLE = re.compile(r"(\d{1,30})(?:[.,]0{1,2})?")
_SCIENTIFIC = re.compile(r"\d(?:[.,](\d{1,20}))?[eE]\+\d\d")
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+")


def spelling_key(text: str) -> str:
    """What spellings of one id share. A sign still tells A from A+ and A', and 1 from -1."""
    if (number := whole_number(text)) is not None:
        return number
    if not any(map(str.isalpha, text)):
        return latin(text)
    signs = [sign for sign in text if sign in "#*" or unicodedata.category(sign).startswith("S")]
    ending = text[len(text.rstrip("-'′’")) :]
    return "".join([name_key(text), *signs, ending])


def whole_number(text: str) -> str | None:
    """7 for 007, 7.0 and 7E+00."""
    text = latin(text)
    if whole := _WHOLE.fullmatch(text):
        return str(int(whole[1]))
    if _GROUPED.fullmatch(text):
        return text.replace(",", "")
    if _SCIENTIFIC.fullmatch(text):
        return f"{Decimal(text.replace(',', '.')):f}"
    return None


def rounded_forms(text: str, ids: list[str]) -> list[int]:
    """The positions of the ids that a spreadsheet would shorten to a text like 1.23457E+11."""
    parts = _SCIENTIFIC.fullmatch(text)
    if not parts:
        return []
    shown = Decimal(text.replace(",", "."))
    half_a_step = Decimal(5).scaleb(shown.adjusted() - max(len(parts[1] or ""), 2) - 1)
    return [
        row for row, each in enumerate(ids) if each.isdecimal() and abs(Decimal(each) - shown) <= half_a_step
    ]


def with_one_spelling(table: Table, columns: tuple[str, ...], what: str) -> Table:
    """Where no list says how each is spelt, the first spelling stands for the others."""
    cells = [table[column] for column in columns]
    # Row by row, so that the first is the one that a reader of the file meets first.
    in_order = np.arange(len(table) * len(columns)).reshape(len(columns), -1).T.ravel()
    texts = pc.unique(pa.concat_arrays(cells).take(in_order)).drop_null().to_pylist()
    firsts: dict[str, str] = {}
    first_of = {text: firsts.setdefault(spelling_key(text), text) for text in texts}
    others = {text: first for text, first in first_of.items() if text != first}
    if not others:
        return table

    rows = [set(row) for row in zip(*(column.to_pylist() for column in cells), strict=True)]
    for text, first in others.items():
        has_it = np.array([text in row for row in rows])
        pair = f"{quoted(first)} and {quoted(text)}"
        if any({text, first} <= row for row in rows):
            first_of[text] = text
            table.warn(has_it, f"{pair} are spelt alike, but a row joins them, so they stay two {what}s")
        else:
            table.warn(has_it, f"{pair} are taken for one {what}, spelt the first way")
    spelt = pa.array(first_of.values(), pa.string())
    for column, old in zip(columns, cells, strict=True):
        table = table.with_column(
            column, spelt.take(pc.index_in(old, value_set=pa.array(texts, pa.string())))
        )
    return table
