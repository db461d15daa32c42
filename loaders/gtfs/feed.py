"""Reading one feed's files, and the checks on ids that all of them share."""

from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.bulk import find_rows
from graph.model.columns import NONE
from loaders.gtfs.sources import Source
from loaders.gtfs.totals import without_total
from loaders.report import LoadError, Report
from loaders.tables import Columns, Table, read_table
from loaders.tables.blocks import read_large_table
from loaders.tables.delimited import DELIMITERS
from loaders.tables.encoding import decode
from loaders.tables.header import MissingColumnsError
from loaders.tables.known import Known
from loaders.tables.table import OVERFLOW

_REQUIRED_FILES = ("agency.txt", "stops.txt", "routes.txt", "trips.txt", "stop_times.txt")
# The value with which a column says no more than a blank does.
_SAYS_NOTHING = {"continuous_pickup": "1", "continuous_drop_off": "1"}
_SAYS_NOTHING |= dict.fromkeys(("cars_allowed", "cemv_support"), "0")


@dataclass(frozen=True)
class Feed:
    """One feed's files as tables, each of which must have the columns that are asked for."""

    source: Source
    report: Report
    encoding: str | None = None
    beside_others: bool = False
    unread: dict[str, dict[str, None]] = field(default_factory=dict)
    """By file that was read: the columns that say something, and that nobody has asked for yet."""
    fares_in_tomans: set[str] = field(default_factory=set)
    """By id. Other files give their prices for some riders, with no currency."""

    def required(self, file: str, *columns: str) -> Table:
        return self._read(file, self.source.files[file](), columns)

    def large(self, file: str, *columns: str) -> Table:
        """A required file that may have many millions of rows. Its columns are dictionary-encoded."""
        reader = self.source.files[file]
        table = read_large_table(self.label(file), reader, Columns(columns), self.report, self.encoding)
        return self._tracked(file, table)

    def optional(self, file: str, *columns: str) -> Table:
        """A file that is absent or blank has no rows."""
        data = self.source.files[file]() if file in self.source.files else b""
        if len(data) < 100 and not data.strip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe"):
            return Table(self.label(file), {}, np.zeros(0, np.int64), self.report)
        try:
            return self._read(file, data, columns)
        except MissingColumnsError:
            if _has_rows(self.label(file), data):
                raise
            self.unread[file] = {}
            self.report.add(self.label(file), "it lacks a column, but has no rows; passed over")
            return Table(self.label(file), {}, np.zeros(0, np.int64), self.report)

    def dispensable(self, file: str, *columns: str) -> Table:
        """An optional file that only refines answers. If it cannot be read, the load goes on without it."""
        try:
            return self.optional(file, *columns)
        except LoadError as error:
            self.report.add(self.label(file), f"it cannot be read. {error}")
            return Table(self.label(file), {}, np.zeros(0, np.int64), self.report)

    def glance(self, file: str, *columns: str) -> Table:
        """A file as it is, with nothing reported or ticked off."""
        return read_table(
            self.label(file), self.source.files[file](), Columns(columns), Report(), self.encoding
        )

    def check_files(self) -> None:
        files = self.source.files
        missing = [file for file in _REQUIRED_FILES if file not in files]
        if "calendar.txt" not in files and "calendar_dates.txt" not in files:
            missing.append("calendar.txt or calendar_dates.txt")
        if missing:
            raise LoadError(f"{self.source.where} is missing {', '.join(missing)}.")

    def label(self, file: str) -> str:
        """The file's name in messages."""
        return f"{self.source.name}/{file}" if self.beside_others else file

    def _read(self, file: str, data: bytes, columns: tuple[str, ...]) -> Table:
        table = read_table(self.label(file), data, Columns(columns), self.report, self.encoding)
        return self._tracked(file, table)

    def _tracked(self, file: str, table: Table) -> Table:
        table = without_total(table, self.source, self.encoding)
        if file not in self.unread:
            self.unread[file] = dict.fromkeys(name for name in table.columns if _says_something(table, name))
        table = replace(table, unread=self.unread[file]).recorded(file, is_standard=True)
        return table.skip(table.filled(OVERFLOW), "more cells than the header has columns")


def _has_rows(file: str, data: bytes) -> bool:
    lines = decode(file, data, Report()).split("\n", 1000)
    return sum(bool(line.strip(f' "{DELIMITERS}')) for line in lines) > 1


def _says_something(table: Table, column: str) -> bool:
    cells = table[column]
    if column in _SAYS_NOTHING:
        return bool(pc.any(pc.not_equal(cells, _SAYS_NOTHING[column])).as_py())
    return bool(cells.null_count < len(cells))


def keyed(table: Table, column: str) -> Table:
    """The rows that have an id of their own. Of several with one id, the first stands."""
    table = table.skip(~table.filled(column), f"{column} is blank")
    codes = np.asarray(table[column].dictionary_encode().indices)  # numbered as they first appear
    is_new = np.diff(np.maximum.accumulate(codes), prepend=NONE) > 0
    return table.skip(~is_new, f"duplicate {column}", column)


def respelt(table: Table, column: str, known: pa.Array, target: str) -> Table:
    """With the target's spelling of each id that it lacks, if just one fits: 007 for 7, or 12 for 12.0."""
    dangling = table.filled(column) & (find_rows(table[column], known) == NONE)
    if not dangling.any():
        return table
    ids = Known(known)
    cells = table[column].dictionary_encode()
    strays = cells.dictionary.take(pc.unique(cells.indices.filter(dangling)))
    rows = np.array([ids.find(cell).row for cell in strays.to_pylist()])
    fitting = ids.ids.take(pa.array(rows, mask=rows == NONE)).cast(strays.type)
    repairs = fitting.take(pc.index_in(cells.dictionary, value_set=strays))
    cause = f"{column} is spelt otherwise than in {target}, as when a spreadsheet saves 007 as 7; "
    cause += "taken as the one id that fits"
    table.warn(np.asarray(repairs.is_valid().take(cells.indices).fill_null(False)), cause, column)
    mended = pa.DictionaryArray.from_arrays(cells.indices, pc.coalesce(repairs, cells.dictionary))
    is_encoded = pa.types.is_dictionary(table[column].type)
    return table.with_column(column, mended if is_encoded else mended.dictionary_decode())


def referring(table: Table, column: str, known: pa.Array, target: str, *, required: bool = True) -> Table:
    """The rows whose `column` names something that `target` has."""
    if required:
        table = table.skip(~table.filled(column), f"{column} is blank")
    table = respelt(table, column, known, target)
    dangling = table.filled(column) & (find_rows(table[column], known) == NONE)
    return table.skip(dangling, f"{column} is not in {target}", column)


def known_or_blank(table: Table, column: str, known: pa.Array, target: str) -> pa.Array:
    """The column less the ids that `target` lacks, for references that a row can do without."""
    table = respelt(table, column, known, target)
    rows = find_rows(table[column], known)
    table.warn(table.filled(column) & (rows == NONE), f"{column} is not in {target}; left out", column)
    return known.take(pa.array(rows, mask=rows == NONE))
