"""Prices and their currencies. GTFS wants a bare number and an ISO code, and the toman has no code."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.support.money import decimals
from loaders.tables import Table
from loaders.tables.amounts import quantities
from loaders.tables.cells import keyword, mapped
from loaders.tables.numbers import number_text, plain
from loaders.tables.units import RIALS, TOMANS, Unit, currency_named, rate, split_unit

RIAL = "IRR"
IN_TOMANS = "in tomans"  # a column that is filled where the currency was given so
_CODES = {RIALS: RIAL, TOMANS: RIAL, "euros": "EUR", "pounds": "GBP"}


def with_currency(table: Table, column: str, price: str) -> Table:
    """The rows that have a currency code, which is put in capitals, with their prices as bare numbers."""
    in_tomans = pc.equal(mapped(table, column, lambda cell: currency_named(cell) or ""), TOMANS)
    table = table.with_column(IN_TOMANS, pc.if_else(in_tomans, "yes", None))
    cells = mapped(table, column, currency_code)
    valid = np.asarray(pc.match_substring_regex(cells, "^[A-Z]{3}$").fill_null(False))
    table = table.with_column(column, cells).skip(~valid, f"{column} is not a code like EUR", column)
    return with_bare_prices(table, price, table[column].to_pylist(), table.filled(IN_TOMANS))


def with_bare_prices(table: Table, price: str, currencies: list[str], in_tomans: np.ndarray) -> Table:
    """A cell that is no price is left as it is, for the caller to report."""
    parts = [split_unit(plain(cell)) if cell else (None, Unit()) for cell in table[price].to_pylist()]
    bare = table.with_column(price, pa.array([number for number, _ in parts], pa.string()))
    values = np.array(bare.numbers(price).values)
    # Only a few currencies have three decimals, and a fare in rials is never under a hundred.
    in_rials = np.array([currency == RIAL for currency in currencies], bool)
    in_rials &= np.array([unit.scale == 1 for _, unit in parts], bool)
    is_doubtful = ~in_rials & np.array([decimals(currency) < 3 for currency in currencies], bool)
    values[in_rials] = quantities(bare.take(in_rials), price, is_large=True).values
    values[is_doubtful] = quantities(bare.take(is_doubtful), price).values

    converted = np.zeros(len(table), bool)
    for row, (_, unit) in enumerate(parts):
        values[row] *= unit.scale
        if currencies[row] == RIAL:
            given = unit.currency or (TOMANS if in_tomans[row] else RIALS)
            values[row] *= rate(given, RIALS) or np.nan
            converted[row] = given == TOMANS
        elif unit.currency in _CODES and _CODES[unit.currency] != currencies[row] and unit.currency != RIALS:
            values[row] = np.nan
    table.warn(converted, f"{price} is in tomans, and is kept in rials ({RIAL}) at ten to one", price)
    texts = [None if np.isnan(value) else number_text(value) for value in values.tolist()]
    # With the comma as its delimiter, no other column can give these points another meaning.
    return replace(table, delimiter=",").with_column(
        price, pc.coalesce(pa.array(texts, pa.string()), table[price])
    )


def currency_code(cell: str) -> str:
    """Of a currency as it was typed: EUR for eur, euros or €."""
    return _CODES.get(currency_named(cell) or "") or keyword(cell)


def may_be_in(unit: str, code: str) -> bool:
    """Whether an amount that names the unit can be in that currency. A $ may be any country's dollar."""
    if unit in _CODES:
        return _CODES[unit] == code
    return currency_named(code) in (None, unit)
