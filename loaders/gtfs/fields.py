"""GTFS field types. A parser takes a cell, and raises ValueError with what is wrong."""

import re
from collections.abc import Collection
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.columns import numbers
from loaders.tables.table import Parsed, Table

DAY = 86_400
MAX_CLOCK = 30 * DAY

_CLOCK = re.compile(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d)(?:\.0*)?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)
_DATE = re.compile(r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)(?:\.0+)?")
_EPOCH = date(1970, 1, 1)


def clock(cell: str) -> int:
    """H:MM:SS as seconds; also without the seconds, or with AM and PM, as spreadsheets leave it."""
    match = _CLOCK.fullmatch(cell)
    if not match:
        raise ValueError("is not a time like 08:30:00")
    hours = int(match[1])
    if match[4]:
        hours %= 12
        if match[4].lower() == "p":
            hours += 12
    seconds = hours * 3600 + int(match[2]) * 60 + int(match[3] or 0)
    if seconds > MAX_CLOCK:
        raise ValueError(f"is over {MAX_CLOCK // DAY} days")
    return seconds


def clocks(table: Table, column: str) -> Parsed:
    """A column of `clock`. A feed can have every second of the day, so the usual form is read in bulk."""
    encoded = table[column].dictionary_encode()
    usual = pc.match_substring_regex(encoded.dictionary, r"^\d\d?:[0-5]\d:[0-5]\d$")
    digits = pc.replace_substring(pc.if_else(usual, encoded.dictionary, None), ":", "")
    hours, rest = np.divmod(numbers(digits.cast(pa.float64()), np.nan), 10_000)
    seconds = hours * 3600 + rest // 100 * 60 + rest % 100
    values = np.append(seconds, np.nan)[numbers(encoded.indices, -1)]  # a blank cell takes the NaN

    others = table.filled(column) & np.isnan(values)
    bad = np.zeros(len(table), bool)
    values[others], bad[others], cause = table.take(others).parse(column, clock)
    return Parsed(values, bad, cause)


def day_number(cell: str) -> int:
    """YYYYMMDD as days since 1970, which is how Arrow keeps a date."""
    try:
        if match := _DATE.fullmatch(cell):
            return (date(int(match[1]), int(match[2]), int(match[3])) - _EPOCH).days
    except ValueError:
        pass
    raise ValueError("is not a date like 20240131")


def whole_numbers(
    table: Table, column: str, most: int = 2**31 - 1
) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Values from 0 to `most` (NaN where blank or bad), and the rows that are bad."""
    values, bad, _ = table.numbers(column)
    whole = (values >= 0) & (values <= most) & (values == np.floor(values))
    bad = bad | (~np.isnan(values) & ~whole)
    return np.where(bad, np.nan, values), bad


def bad_limits(table: Table, column: str) -> NDArray[np.bool_]:
    """The rows whose cell is not blank, a whole number, or -1 for no limit."""
    _, bad = whole_numbers(table, column)
    return np.asarray(bad & (table.numbers(column).values != -1))


def codes(table: Table, column: str, allowed: Collection[int], default: float = 0) -> NDArray[np.float64]:
    """An enumeration. A cell that is blank or unknown takes the default."""
    if column not in table.columns:
        return np.full(len(table), default, np.float64)
    values = table.numbers(column).values
    known = np.isin(values, list(allowed))
    table.warn(table.filled(column) & ~known, f"{column} is not a value GTFS defines; taken as blank", column)
    return np.where(known, values, default)


def colors(table: Table, column: str) -> pa.Array:
    """Six hex digits or null, so that a page can use them as they are."""
    cells = pc.utf8_upper(pc.utf8_ltrim(table[column], "#"))
    as_number = pc.utf8_is_digit(cells)  # a spreadsheet has dropped its leading zeros
    cells = pc.if_else(as_number, pc.utf8_lpad(cells, 6, "0"), cells)
    valid = pc.match_substring_regex(cells, "^[0-9A-F]{6}$").fill_null(False)
    table.warn(table.filled(column) & ~np.asarray(valid), f"{column} is not six hex digits; left out", column)
    return pc.if_else(valid, cells, None)


def coordinates(table: Table, lat: str, lon: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Latitudes and longitudes, both NaN unless they name a real place. Feeds write 0,0 for unknown."""
    lats = table.numbers(lat).values
    lons = table.numbers(lon).values
    real = (np.abs(lats) <= 90) & (np.abs(lons) <= 180) & ((lats != 0) | (lons != 0))
    return np.where(real, lats, np.nan), np.where(real, lons, np.nan)


def with_currency(table: Table, column: str) -> Table:
    """The rows that have a currency code, which is put in capitals."""
    cells = pc.utf8_upper(pc.utf8_rtrim(pc.utf8_normalize(table[column], "NFKC"), "."))
    valid = np.asarray(pc.match_substring_regex(cells, "^[A-Z]{3}$").fill_null(False))
    return table.with_column(column, cells).skip(~valid, f"{column} is not a code like EUR", column)
