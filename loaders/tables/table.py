"""A table of text that still knows which line each row came from."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.bulk import by_row
from loaders.reading import Reading
from loaders.report import EXAMPLES, LoadError, Report, quoted
from loaders.tables.numbers import decimal_mark, parse_number, plain
from loaders.tables.words import squeezed

Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]

OVERFLOW = "past the last column"
_TOTALS = {"total", "totals", "grandtotal", "sum", "جمع", "جمعکل", "مجموع"}


def is_total(label: str) -> bool:
    return squeezed(label) in _TOTALS


class Parsed(NamedTuple):
    values: NDArray[np.float64]  # NaN where the cell is blank or bad
    bad: Mask
    cause: str = ""  # what is wrong with the first bad cell


@dataclass(frozen=True)
class Table:
    file: str
    columns: Mapping[str, pa.Array]  # trimmed, with null for a blank cell; a large table's are encoded
    lines: NDArray[np.integer]
    report: Report
    delimiter: str = ","
    headings: Mapping[str, str] = field(default_factory=dict)  # as typed, units and all
    above: Sequence[tuple[int, str]] = ()  # the cells of any title, each with its column
    across: str | None = None  # of a matrix made long: the column whose cells were its headings
    unread: dict[str, None] = field(default_factory=dict)  # columns to tick off; its copies share them
    reading: Reading = field(default_factory=Reading)  # and this

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, column: str) -> pa.Array:
        """A column that the file lacks is all blank."""
        self._tick_off(column)
        return self.columns[column] if column in self.columns else pa.nulls(len(self), pa.string())

    def has(self, column: str) -> bool:
        """Whether any cell is not blank."""
        self._tick_off(column)
        return column in self.columns and bool(self.columns[column].null_count < len(self))

    def filled(self, column: str) -> Mask:
        """The rows whose cell is not blank."""
        if not self.has(column):
            return np.zeros(len(self), bool)
        cells = self.columns[column]
        return np.asarray(cells.is_valid()) if cells.null_count else np.ones(len(self), bool)

    def decoded(self, column: str) -> Self:
        """With that column as plain text."""
        return self.with_column(column, _as_text(self.columns[column])) if column in self.columns else self

    def without_blank_rows(self) -> Self:
        return self.take(reduce(np.logical_or, map(self.filled, self.columns)))

    def take(self, rows: NDArray[Any]) -> Self:
        """The rows that a mask or a list of indices picks."""
        if rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)
        columns = {name: cells.take(rows) for name, cells in self.columns.items()}
        return replace(self, columns=columns, lines=self.lines[rows])

    def with_column(self, column: str, cells: pa.Array) -> Self:
        whole = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
        return replace(self, columns={**self.columns, column: whole})

    def parse(self, column: str, parser: Callable[[str], float]) -> Parsed:
        """Each distinct cell goes through the parser once. It raises ValueError with the cause."""
        encoded = _as_text(self[column]).dictionary_encode()
        values = np.full(len(encoded.dictionary) + 1, np.nan)
        bad = np.zeros(len(values), bool)
        cause = ""
        for index, cell in enumerate(encoded.dictionary.to_pylist()):
            try:
                values[index] = parser(cell)
            except (ValueError, OverflowError) as error:
                bad[index] = True
                cause = cause or str(error)
        codes = np.asarray(encoded.indices.fill_null(-1))
        return Parsed(values[codes], bad[codes], cause)

    def numbers(self, column: str, mark: str | None = None) -> Parsed:
        """The column as numbers, with either decimal mark and any grouping of thousands."""
        if mark is None and self.delimiter != ",":
            mark = self._likely_mark(column)
        # Beside decimal commas, 1.200 is over a thousand.
        if mark != "," and (values := _plain_numbers(self[column])) is not None:
            return Parsed(values, np.zeros(len(self), bool))
        mark = mark or self._likely_mark(column)
        return self.parse(column, lambda cell: parse_number(cell, mark))

    def decimal_mark(self, *columns: str) -> str | None:
        """The one that those columns show, unless they disagree."""
        marks = set(map(self._mark_in, columns)) - {None}
        return marks.pop() if len(marks) == 1 else None

    def recorded(self, what: str, *, is_standard: bool = False) -> Self:
        """From now on, the load's report says what each column is taken for."""
        headings = {name: self.headings.get(name, name).strip() for name in self.columns if name != OVERFLOW}
        reading = Reading(self.file, len(self), headings, is_standard)
        return replace(self, reading=self.report.record(what, reading))

    def warn(self, rows: Mask, cause: str, column: str | None = None) -> None:
        """Count the rows under one finding, showing their cell in `column`."""
        found = np.flatnonzero(rows)
        if not len(found):
            return
        examples = []
        for row in found[np.argsort(self.lines[found], kind="stable")[:EXAMPLES]]:
            cell = self[column][row].as_py() if column else None
            examples.append((int(self.lines[row]), cell))
        self.report.add(self.file, cause, examples, len(found))

    def skip(self, rows: Mask, cause: str, column: str | None = None) -> Self:
        """The table without the rows, which are reported."""
        self.warn(rows, f"{cause}; skipped", column)
        return self.take(~rows)

    def without_total(self) -> Self:
        """A spreadsheet's last row is often the sum of the others."""
        if len(self) < 2:
            return self
        labels = next(iter(self.columns.values()))
        if not is_total(labels[-1].as_py() or ""):
            return self
        return self.skip(np.arange(len(self)) == len(self) - 1, "a row of totals")

    def refuse(self, rows: Mask, cause: str, column: str) -> None:
        """Stop at the first of the rows, if there is one."""
        found = np.flatnonzero(rows)
        if not len(found):
            return
        cell = self[column][found[0]].as_py()
        shown = quoted(cell) if cell else "the cell"
        heading = self.headings.get(column, column).strip()
        message = f"{self.file}, row {self.lines[found[0]]}, column {heading}: {shown} {cause}."
        if column == self.across:
            message = f"{self.file}, column {shown[1:-1]}: that {cause}."
        elif others := len(np.unique(self.lines[found])) - 1:
            message += f" {others:,} more rows are wrong there too."
        if cell and not cell.isascii() and self._encoding_was_guessed():
            message += " The file is not UTF-8; if that looks garbled, give --encoding."
        raise LoadError(message)

    def require(self, *columns: str) -> None:
        """Stop at any blank cell in the columns."""
        for column in columns:
            self.refuse(~self.filled(column), "is blank", column)

    def _tick_off(self, column: str) -> None:
        self.unread.pop(column, None)
        self.reading.take(column)

    def _encoding_was_guessed(self) -> bool:
        """The warning that says so is not shown when an error stops the load."""
        return any(each.file == self.file and "not UTF-8" in each.cause for each in self.report.findings)

    def _mark_in(self, column: str) -> str | None:
        return decimal_mark(self._marked(column))

    def _marked(self, column: str) -> Iterator[str]:
        """The first cells that may be numbers with a mark in them."""
        cells = self.columns.get(column, pa.nulls(0, pa.string()))  # a glance, which is no use of it
        encoded = cells.dictionary_encode()
        has_mark = pc.match_substring_regex(encoded.dictionary, "^[-+]?\\pN.*[.,/\u066b\u060c]")
        cells = cells.filter(has_mark.take(encoded.indices))
        return (plain(cell.as_py()) for cell in cells[:1000])

    def _likely_mark(self, column: str) -> str | None:
        mark = self._mark_in(column)
        if mark or self.delimiter == ",":
            return mark
        has_commas = any("," in cell for cell in self._marked(column))
        return self.decimal_mark(*self.columns) or ("," if self.delimiter == ";" and has_commas else None)


def _as_text(cells: pa.Array) -> pa.Array:
    return cells.dictionary_decode() if pa.types.is_dictionary(cells.type) else cells


def _plain_numbers(cells: pa.Array) -> Floats | None:
    """None, unless Arrow can read them all."""
    if pa.types.is_dictionary(cells.type):
        distinct = _plain_numbers(cells.dictionary)
        if distinct is None:  # the cell at fault may be in no row that is left
            return _plain_numbers(_as_text(cells))
        return by_row(cells, distinct, np.nan)
    try:
        values = np.asarray(cells.cast(pa.float64()))
    except pa.ArrowInvalid:
        return None
    return values if np.isfinite(values).sum() == len(cells) - cells.null_count else None
