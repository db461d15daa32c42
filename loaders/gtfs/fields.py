"""GTFS field types. A parser takes a cell, and raises ValueError with what is wrong."""

import math
import re
from collections.abc import Collection
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.columns import numbers
from graph.support.persian import latin, solar_date
from loaders.tables.cells import mapped
from loaders.tables.spreadsheets import spreadsheet_clock
from loaders.tables.table import Parsed, Table

DAY = 86_400
MAX_CLOCK = 30 * DAY

_CLOCK = re.compile(r"(\d{1,3}):([0-5]?\d)(?::([0-5]?\d)(?:\.0*)?)?")
_SHARE = re.compile(r"[01][.,]\d{3,}|0[.,]\d+")
_DATE = re.compile(r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)")
_LOOSE_DATE = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_NO_TIME = re.compile(r"(?<=\d{8})[.,]0+$|[ T]00?:00(:00)?$")
_EPOCH = date(1970, 1, 1)


def clock(cell: str) -> int:
    """H:MM:SS as seconds; also without the seconds, or as a spreadsheet leaves it."""
    text = latin(cell).strip()
    if match := _CLOCK.fullmatch(text):
        seconds: float = int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)
    else:
        seconds = _share_of_day(text) if _SHARE.fullmatch(text) else spreadsheet_clock(text)
    if math.isnan(seconds):
        raise ValueError("is not a time like 08:30:00")
    if seconds > MAX_CLOCK:
        raise ValueError(f"is over {MAX_CLOCK // DAY} days")
    return int(seconds)


def _share_of_day(text: str) -> float:
    """A time that has lost its format. One that is no whole second was never a time."""
    seconds = float(text.replace(",", ".")) * DAY
    return round(seconds) if abs(seconds - round(seconds)) < 0.05 else math.nan


def clocks(table: Table, column: str) -> Parsed:
    """A column of `clock`. A feed can have every second of the day, so the usual form is read in bulk."""
    encoded = table[column].dictionary_encode()
    seconds = usual_clocks(encoded.dictionary)
    values = np.append(seconds, np.nan)[numbers(encoded.indices, -1)]  # a blank cell takes the NaN

    others = table.filled(column) & np.isnan(values)
    bad = np.zeros(len(table), bool)
    unusual = table.take(others).decoded(column)
    values[others], bad[others], cause = unusual.parse(column, clock)

    def matching(pattern: str) -> NDArray[np.bool_]:
        found = np.asarray(pc.match_substring_regex(unusual[column], pattern))
        return np.asarray(found & ~bad[others])

    # Exports that date every time start the day at 31 December 1899, which in a sheet is the day after.
    if (
        matching("1899|1900").sum() == table.filled(column).sum()
        and not matching(r"30.*1899|1899-12-30").any()
    ):
        values[others] -= DAY * matching("1899")
    unusual.warn(
        matching("1899|1900|^[^:]*$"),
        f"a spreadsheet has made dates or fractions of {column}; read as times again",
        column,
    )
    return Parsed(values, bad, cause)


def usual_clocks(cells: pa.Array) -> NDArray[np.float64]:
    """The seconds of those that are like 08:30:00, and NaN for the rest."""
    usual = pc.match_substring_regex(cells, r"^\d\d?:[0-5]\d:[0-5]\d$")
    digits = pc.replace_substring(pc.if_else(usual, cells, None), ":", "")
    hours, rest = np.divmod(numbers(digits.cast(pa.float64()), np.nan), 10_000)
    return np.asarray(hours * 3600 + rest // 100 * 60 + rest % 100)


def day_number(cell: str) -> int:
    """YYYYMMDD as days since 1970, which is how Arrow keeps a date. It may be Solar Hijri."""
    text = _bare_date(cell)
    if solar := solar_date(text):
        return (solar - _EPOCH).days
    try:
        if match := _DATE.fullmatch(text) or _LOOSE_DATE.fullmatch(text):
            return (date(int(match[1]), int(match[2]), int(match[3])) - _EPOCH).days
    except ValueError:
        pass
    raise ValueError("is not a date like 20240131")


def is_solar(cell: str) -> bool:
    """Of a cell that is a date."""
    return solar_date(_bare_date(cell)) is not None


def _bare_date(cell: str) -> str:
    """A spreadsheet may have added a time to it, or grouped it as a number."""
    text = _NO_TIME.sub("", latin(cell))
    return re.sub(r"^(\d\d)[,.'\s](\d{3})[,.'\s](\d{3})$", r"\1\2\3", text)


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
    cells = pc.utf8_upper(pc.utf8_ltrim(mapped(table, column, latin), "#"))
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
