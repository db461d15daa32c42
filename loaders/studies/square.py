"""Demand as a square matrix, which is read as the long table that it stands for."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from loaders.report import LoadError, Report
from loaders.tables import Columns, Table, read_table
from loaders.tables.amounts import quantities
from loaders.tables.cells import as_id, mapped, unique_ids
from loaders.tables.header import Header
from loaders.tables.source import Opened
from loaders.tables.table import OVERFLOW, is_total
from loaders.tables.words import words_of

_CORNER = "\0"  # the name of a column with no heading
_DASHES = ("-", "\u2013", "\u2014")
_ORIGIN = {"from", "origin", "origins", "o", "entry", "entries", "boarding", "source", "مبدا", "مبادی", "از"}
_DESTINATION = {
    "to",
    "destination",
    "destinations",
    "d",
    "exit",
    "exits",
    "alighting",
    "target",
    "مقصد",
    "مقاصد",
    "به",
}
_PLACES = {"station", "stations", "stop", "stops", "zone", "zones", "id", "ایستگاه", "ناحیه"}
_MARGINS = {"all", "entries", "exits", "boardings", "alightings", "ons", "offs", "productions", "attractions"}


@dataclass(frozen=True, kw_only=True)
class _Square(Columns):
    """Its headings are stops, kept as they are but for the script of their digits."""

    is_known: Callable[[str], bool]

    def name_of(self, heading: str) -> str:
        return as_id(heading.strip()) or _CORNER

    def fits(self, header: Header, below: Iterable[Header]) -> bool:
        """Two of its headings are known, or are also down the side. A row of demand starts with a stop."""
        if len(header.names) < 3 or self.is_known(header.names[0]):
            return False
        across = set(header.names[1:]) - {_CORNER}
        down = {row.names[0] for row in below if row.names}
        return len(across & down) >= 2 or sum(map(self.is_known, across)) >= 2


def read_square(file: Opened, is_known: Callable[[str], bool], report: Report, encoding: str | None) -> Table:
    """With the columns from, to and demand. A blank cell or a dash is no demand."""
    table = read_table(*file, _Square([], is_known=is_known), report, encoding, "demand")
    if not len(table):
        raise LoadError(f"{table.file} has no demand below its header.")
    corner, *names = (name for name in table.columns if table.filled(name).any() or is_known(name))

    def is_margin(label: str) -> bool:
        words = words_of(label)
        return not is_known(label) and (any(map(is_total, words)) or "".join(words) in _MARGINS)

    margins = np.array([is_margin(label or "") for label in table[corner].to_pylist()])
    table = table.skip(margins, "a row of totals")
    totals = [name for name in names if is_margin(name)]
    names = [name for name in names if name not in totals]
    if OVERFLOW in names or _CORNER in names or not names:
        raise LoadError(f"{table.file}: a column of demand has no stop id above it.")
    table.require(corner)

    is_turned = _rows_are_destinations(table, corner)
    side, top = ("to", "from") if is_turned else ("from", "to")
    rows, columns = np.divmod(np.arange(len(table) * len(names)), len(names))
    cells = pa.concat_arrays([table[name] for name in names]).take(columns * len(table) + rows)
    long = replace(
        table,
        columns={
            side: unique_ids(table, corner).take(rows),
            top: pa.array(names).take(columns),
            "demand": cells,
        },
        lines=table.lines[rows],
        headings={side: "side", top: "top", "demand": "cells"},
        across=top,
    ).recorded("demand")
    long.reading.rows = len(table)
    long.reading.note("It is a matrix")
    for name in totals:
        long.reading.note(f"The column {name!r} is of totals, and is left out")
    return _with_numbers(long, table, names)


def _with_numbers(long: Table, square: Table, names: list[str]) -> Table:
    """All its cells together show the decimal mark, but a mistake is told by its own column."""
    cells = mapped(long, "demand", lambda cell: "0" if cell in _DASHES else cell.rstrip("%\u066a ") or cell)
    long = long.with_column("demand", cells.fill_null("0"))
    values, bad, cause = quantities(replace(long, report=Report()), "demand")
    for wrong, why in ((bad, cause), (values < 0, "is negative")):
        if wrong.any():
            column = int(wrong.argmax()) % len(names)
            square.refuse(wrong[column :: len(names)], why, names[column])
    return long


def _rows_are_destinations(table: Table, corner: str) -> bool:
    """By labels such as "To \\ From" in the corner, or "Exit stations" beside "Entry stations" above it."""
    labels = [*table.above, (0, table.headings.get(corner, ""))]
    roles = []
    for _, label in sorted(labels, key=lambda each: each[0] > 0):  # what is over the side comes first
        words = [word for word in words_of(label) if word not in _PLACES]
        if set(words) <= _ORIGIN | _DESTINATION:
            roles += ["from" if word in _ORIGIN else "to" for word in words]
    if roles[:1] == ["to"] and "from" in roles:
        table.report.add(table.file, "by its labels, the rows are destinations and the columns origins")
        return True
    if roles == ["to"] and set(words_of(table.headings.get(corner, ""))) & _DESTINATION:
        table.report.add(
            table.file, "the rows are taken for origins. If they are not, put To/From in the corner"
        )
    return False
