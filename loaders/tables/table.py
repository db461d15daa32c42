"""A table of text that still knows which line each row came from."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from loaders.report import EXAMPLES, LoadError, Report, quoted
from loaders.tables.numbers import decimal_mark, parse_number

Mask = NDArray[np.bool_]


def is_total(label: str) -> bool:
    return label.casefold().rstrip(":") in ("total", "totals", "grand total", "sum", "جمع", "جمع کل", "مجموع")


class Parsed(NamedTuple):
    values: NDArray[np.float64]  # NaN where the cell is blank or bad
    bad: Mask
    cause: str = ""  # what is wrong with the first bad cell


@dataclass(frozen=True)
class Table:
    file: str
    columns: Mapping[str, pa.Array]  # trimmed, with null for a blank cell
    lines: NDArray[np.int64]
    report: Report
    delimiter: str = ","
    headings: Mapping[str, str] = field(default_factory=dict)  # as typed, units and all
    unread: dict[str, None] = field(default_factory=dict)  # columns to tick off; its copies share them

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, column: str) -> pa.Array:
        """A column that the file lacks is all blank."""
        self.unread.pop(column, None)
        return self.columns[column] if column in self.columns else pa.nulls(len(self), pa.string())

    def filled(self, column: str) -> Mask:
        """The rows whose cell is not blank."""
        return np.asarray(self[column].is_valid())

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
        encoded = self[column].dictionary_encode()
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

    def numbers(self, column: str) -> Parsed:
        """The column as numbers, with either decimal mark and any grouping of thousands."""
        with suppress(pa.ArrowInvalid):
            values = np.asarray(self[column].cast(pa.float64()))
            plain = np.isfinite(values).sum() == len(self) - self[column].null_count
            # Beside decimal commas, 1.200 is over a thousand.
            if plain and (self.delimiter == "," or self._decimal_mark(column) != ","):
                return Parsed(values, np.zeros(len(self), bool))
        mark = self._decimal_mark(column)
        return self.parse(column, lambda cell: parse_number(cell, mark))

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
        if len(found) > 1:
            message += f" {len(found) - 1:,} more rows are wrong there too."
        if cell and not cell.isascii() and self._encoding_was_guessed():
            message += " The file is not UTF-8; if that looks garbled, give --encoding."
        raise LoadError(message)

    def amounts(self, column: str, most: float = 1e12) -> NDArray[np.float64]:
        """Numbers from 0 up, NaN where blank. Anything else stops the load."""
        values, bad, cause = self.numbers(column)
        self.refuse(bad, cause, column)
        if self.delimiter == ";" and not self._decimal_mark(column):  # as where a point groups thousands
            grouped = pc.match_substring_regex(self[column], r"^[1-9]\d{0,2}\.\d{3}$").fill_null(False)
            self.refuse(np.asarray(grouped), "is ambiguous: write thousands with no point", column)
        self.refuse(values < 0, "is negative", column)
        self.refuse(values > most, f"is over {most:,.0f}", column)
        return values

    def require(self, *columns: str) -> None:
        """Stop at any blank cell in the columns."""
        for column in columns:
            self.refuse(~self.filled(column), "is blank", column)

    def _encoding_was_guessed(self) -> bool:
        """The warning that says so is not shown when an error stops the load."""
        return any(each.file == self.file and "not UTF-8" in each.cause for each in self.report.findings)

    def _decimal_mark(self, column: str) -> str | None:
        def marked(name: str) -> Iterator[str]:
            cells = self.columns.get(name, pa.nulls(0, pa.string()))  # a glance, which is no use of it
            cells = cells.filter(pc.match_substring_regex(cells, r"^[-+]?\pN.*[.,]"))
            return (cell.as_py() for cell in cells[:1000])

        mark = decimal_mark(marked(column))
        if mark or self.delimiter == ",":
            return mark
        elsewhere = {decimal_mark(marked(name)) for name in self.columns} - {None}
        if len(elsewhere) == 1:
            return elsewhere.pop()
        has_commas = any("," in cell for cell in marked(column))
        return "," if self.delimiter == ";" and has_commas else None
