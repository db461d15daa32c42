"""A planner's column of amounts, with whatever currency, scale and grouping it was typed in."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from loaders.tables.marks import settle_mark
from loaders.tables.numbers import EITHER_WAY, plain
from loaders.tables.table import Floats, Parsed, Table
from loaders.tables.units import RIALS, TOMANS, Unit, rate, split_unit, unit_of_heading

_COORDINATES = ("lat", "lon", "x", "y")


def amounts(table: Table, column: str, most: float = 1e12, *, is_large: bool | None = None) -> Floats:
    """Numbers from 0 up, NaN where blank. Anything else stops the load."""
    values, bad, cause = quantities(table, column, is_large=False if most < 1000 else is_large)
    table.refuse(bad, cause, column)
    table.refuse(values < 0, "is negative", column)
    table.refuse(values > most, f"is over {most:,.0f}", column)
    return values


def quantities(table: Table, column: str, *, is_large: bool | None = None) -> Parsed:
    """Like `Table.numbers`, but a cell may have a unit, and one like 1.200 is settled by its neighbours."""
    heading = unit_of_heading(table.headings.get(column, ""))
    cells, units, unit_rows = _without_units(table[column])
    named = list(dict.fromkeys(unit.currency for unit in (heading, *units) if unit.currency))
    if {RIALS, TOMANS} & set(named) and all(unit.scale == 1 for unit in (heading, *units)):
        is_large = True
    values, bad, cause = _settled(table.with_column(column, cells), column, is_large)
    if not named and all(unit.scale == 1 for unit in (heading, *units)):
        return Parsed(values, bad, cause)

    target = _target_currency(table, column, named)
    usual = heading.currency or (named[0] if len(named) == 1 else None)
    factors = np.full(len(units), np.nan)
    for index, unit in enumerate(units):
        currency = unit.currency or usual
        if currency or not named:
            scale = heading.scale if unit == Unit() else unit.scale
            factors[index] = scale * (rate(currency, target) or np.nan)
    unclear = np.isnan(factors)[unit_rows] & ~np.isnan(values)
    converted = np.array([(unit.currency or usual) != target for unit in units])[unit_rows]
    if not (bad | unclear).any():
        table.warn(
            converted & ~np.isnan(values),
            f"{column} is converted to {target}, like the other amounts",
            column,
        )
        if target:
            table.reading.units[column] = target
        if heading.scale != 1:
            table.reading.note(f"{table.headings[column]!r} is multiplied by {heading.scale:,.0f}")
    cause = cause or f"is not clearly in {target}, as other amounts are"
    return Parsed(np.round(values * factors[unit_rows], 9), bad | unclear, cause)


def _target_currency(table: Table, column: str, named: list[str]) -> str | None:
    """Costs are added up, so the first currency that a load meets for one stands for all."""
    if not named or "cost" not in column:
        return next(iter(named), None)
    report = table.report
    report.currency = report.currency or named[0]
    if rate(named[0], report.currency):
        return report.currency
    report.add(
        table.file, f"{column} is in {named[0]} and other costs in {report.currency}; none is converted"
    )
    return named[0]


def _without_units(cells: pa.Array) -> tuple[pa.Array, list[Unit], np.ndarray]:
    """The bare numbers, the units that they had, and each row's among those."""
    if not pc.any(pc.match_substring_regex(cells, r"[^\d.,+-]")).as_py():
        return cells, [Unit()], np.zeros(len(cells), int)
    encoded = cells.dictionary_encode()
    parts = [split_unit(plain(cell)) for cell in encoded.dictionary.to_pylist()]
    units = list(dict.fromkeys(unit for _, unit in parts))
    unit_rows = np.array([units.index(unit) for _, unit in parts])[np.asarray(encoded.indices.fill_null(0))]
    return pa.array([number for number, _ in parts], pa.string()).take(encoded.indices), units, unit_rows


def _settled(table: Table, column: str, is_large: bool | None) -> Parsed:
    def matching(pattern: str) -> np.ndarray:
        return np.asarray(pc.match_substring_regex(table[column], f"^{pattern}$").fill_null(False))

    is_doubtful = matching(EITHER_WAY)
    own = table.decimal_mark(column)
    if own and is_large is not False and matching(rf"\d+[{own}]\d\d?").any():
        padded = is_doubtful & matching(rf".*[{own}]\d\d0")  # and its neighbours are not
        table.warn(
            padded,
            f"{column} is read as decimals, like its other cells; write thousands with no mark",
            column,
        )
    if own or not is_doubtful.any():
        return table.numbers(column, own)
    doubtful = table[column].filter(is_doubtful).unique().to_pylist()
    # Coordinates are pasted from a map, so their point does not show how the other numbers were typed.
    others = [name for name in table.columns if name not in _COORDINATES or "," in doubtful[0]]
    mark, is_sure = settle_mark(
        doubtful,
        has_bare=bool(matching(r"[1-9]\d*").any()),
        elsewhere=table.decimal_mark(*others),
        delimiter=table.delimiter,
        is_large=is_large,
    )
    if mark is None:
        values = np.where(is_doubtful, np.nan, table.numbers(column).values)
        return Parsed(values, is_doubtful, "is ambiguous: the column has both 1.234 and 1,234")

    parsed = table.numbers(column, mark)
    example = f"{doubtful[0]} is read as {parsed.values[is_doubtful][0]:.10g}"
    if not is_sure:
        advice = (
            "if that is wrong, write thousands with no mark, or decimals with fewer or more than three places"
        )
        table.warn(is_doubtful, f"in {column}, {example}; {advice}", column)
    elif mark not in doubtful[0]:
        table.reading.note(f"In {column}, {example}")
    return parsed
