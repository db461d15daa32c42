"""Lengths of time, as people and spreadsheets write them."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.support.clock import DAY
from loaders.report import LoadError
from loaders.tables.amounts import amounts
from loaders.tables.numbers import parse_number, plain
from loaders.tables.spreadsheets import spreadsheet_clock
from loaders.tables.table import Floats, Table
from loaders.tables.words import words_of

_HOUR = 3600
_UNIT_NAMES = {1: "seconds", 60: "minutes", _HOUR: "hours"}
_SECONDS_IN = {
    word: seconds
    for seconds, words in {
        1: "s sec secs second seconds ثانیه",
        60: "min mins minute minutes دقیقه",
        _HOUR: "h hr hrs hour hours ساعت",
    }.items()
    for word in words.split()
}
TIME_UNITS = tuple(_SECONDS_IN)
_CLOCK = re.compile(
    r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)"
)  # with days, as pandas saves it
_TWO_PARTS = re.compile(r"(\d+):([0-5]\d)")
_WITH_UNIT = r"(\d[\d.,]*)\s*([^\W\d_]+)\.?\s*(?:and |و )?"


def durations(table: Table, column: str, unit: int) -> Floats:
    """Seconds. Cells are H:MM:SS, or numbers in their own unit, the heading's, or else `unit` seconds."""
    heading = table.headings.get(column, column)
    unit = unit_of(table, column) or unit
    counts_hours = unit == _HOUR or "hh" in words_of(heading)

    worded = _matching(table, column, r"[:\pL]")
    seconds = np.full(len(table), np.nan)
    seconds[worded] = (
        table.take(worded).parse(column, lambda cell: _seconds(plain(cell), counts_hours)).values
    )
    bare = np.isnan(seconds)
    numbers = amounts(table.take(bare), column, most=1e9, is_large=None if unit == 1 else False)
    seconds[bare] = np.round(numbers * unit, 3)

    if not np.isnan(numbers).all():
        table.reading.units[column] = _UNIT_NAMES[unit]
    elif worded.any():
        table.reading.units[column] = "the units that its cells show"
    if not counts_hours:
        _warn_of_clocks(table, column, seconds)
    return seconds


def unit_of(table: Table, column: str) -> int | None:
    """In seconds, if the heading names one."""
    heading = table.headings.get(column, column)
    if named := {_SECONDS_IN[word] for word in words_of(heading) if word in _SECONDS_IN}:
        return max(named)
    bracket = re.search(r"[(\[].+[)\]]", heading)
    if bracket and ":" not in bracket[0]:
        raise LoadError(f"{table.file}, column {heading}: the unit must be seconds, minutes or hours.")
    return None


def _seconds(cell: str, counts_hours: bool) -> float:
    """NaN for a cell that shows no unit of its own."""
    if parts := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = map(float, parts.groups("0"))
        return days * DAY + hours * _HOUR + minutes * 60 + seconds
    if parts := _TWO_PARTS.fullmatch(cell):
        return (int(parts[1]) * 60 + int(parts[2])) * (60 if counts_hours else 1)
    if re.fullmatch(f"(?:{_WITH_UNIT})+", cell):
        terms = [(number, words_of(word)[0]) for number, word in re.findall(_WITH_UNIT, cell)]
        if all(word in _SECONDS_IN for _, word in terms):
            return sum(parse_number(number, None) * _SECONDS_IN[word] for number, word in terms)
    return spreadsheet_clock(cell)


def _warn_of_clocks(table: Table, column: str, seconds: Floats) -> None:
    if "ss" not in words_of(table.headings.get(column, "")):
        two_parts = _matching(table, column, r"^\pN+:\pN+$")
        table.warn(two_parts, f"{column} is read as minutes and seconds; for hours, write H:MM:SS", column)
    is_clock = _matching(table, column, ":.*:")
    in_whole_minutes = is_clock & (seconds % 60 == 0)
    # Where no cell at all has seconds, 0:45 is as likely to have been mistyped as 2:30.
    least = 1800 if (in_whole_minutes == is_clock).all() else _HOUR
    cause = (
        f"{column} is unlikely to be so long. A spreadsheet takes a typed 2:30 for hours and minutes; "
        "for minutes and seconds, type 0:02:30"
    )
    table.warn(in_whole_minutes & (seconds >= least), cause, column)


def _matching(table: Table, column: str, pattern: str) -> np.ndarray:
    found: pa.Array = pc.match_substring_regex(table[column], pattern)
    return np.array(found.fill_null(False), bool)
