"""From a file's bytes to a table."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from loaders.limits import check_shape
from loaders.report import LoadError, Report
from loaders.tables.delimited import header_candidates, split_body
from loaders.tables.encoding import decode
from loaders.tables.header import Columns, Header, find_header
from loaders.tables.table import OVERFLOW, Table
from loaders.tables.workbook import is_workbook, read_sheet

_MOST_TEXT = 2**31 - 1  # bytes


def read_table(
    file: str,
    data: bytes,
    columns: Columns,
    report: Report,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Every row that is not blank. The caller decides about rows with cells in the OVERFLOW column.

    Of a workbook, it reads the sheet that has the columns; where several do, the one named `sheet`.
    """
    if is_workbook(data):
        file, header, (cells, lines) = read_sheet(file, data, columns, sheet, report)
    else:
        text = decode(file, data, report, encoding)
        header = find_header(file, header_candidates(text), columns)
        check_shape(file, text.count("\n"), len(header.names))
        cells, lines = split_body(
            text, header, lambda cause, line, cell: report.add(file, cause, [(line, cell)])
        )
    named = _by_name(file, header, cells)
    headings = dict(zip(header.names, header.headings, strict=True))
    table = Table(file, named, lines, report, header.delimiter, headings, header.above)
    return table.without_blank_rows()


def _by_name(file: str, header: Header, cells: list[pa.Array]) -> dict[str, pa.Array]:
    """A name may stand over a second column only if that is blank or the same."""
    named: dict[str, pa.Array] = {}
    for name, column in zip([*header.names, OVERFLOW], map(trimmed, cells), strict=False):
        if not name:
            continue
        if name not in named or named[name].null_count == len(column):
            named[name] = column
        elif column.null_count < len(column) and not named[name].equals(column):
            raise LoadError(f"{file}, line {header.line}: two different columns both mean {name}.")
    return named


def read_whole_table(
    file: str,
    data: bytes,
    columns: Columns,
    report: Report,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """For a planner's own tables, where a row that does not fit is a mistake to mend, not one to skip."""
    table = _without_units_row(read_table(file, data, columns, report, encoding, sheet), columns)
    table = table.without_total().recorded(sheet or "")
    long = table.lines[table.filled(OVERFLOW)]
    if len(long):
        raise LoadError(
            f"{table.file}, row {long[0]}: more cells than the header has columns. "
            "Put quotes around any cell that holds the separator, such as a decimal comma."
        )
    table.require(*columns.required)
    return table


def _without_units_row(table: Table, columns: Columns) -> Table:
    """A first row with no key and no digit gives units, which become part of the headings."""
    if len(table) < 2 or not columns.required:
        return table
    first = {name: cells[0].as_py() for name, cells in table.columns.items() if cells[0].is_valid}
    if first.get(columns.required[0], "-") != "-" or any(re.search(r"\d", cell) for cell in first.values()):
        return table
    headings = dict(table.headings)
    for name, cell in first.items():
        if name in headings and cell != "-":
            headings[name] += f" ({cell.strip('()[]')})"
    return replace(table, headings=headings).skip(np.arange(len(table)) == 0, "a row of units")


def trimmed(column: pa.ChunkedArray) -> pa.Array:
    """With null for a blank cell."""
    # The trip ids of a national feed can come to more text than an ordinary array has offsets for.
    roomy = column.cast(pa.large_string()) if column.nbytes > _MOST_TEXT else column
    cells = pc.utf8_trim_whitespace(roomy.combine_chunks())
    if pc.any(pc.starts_with(cells, "'")).as_py():  # the guard that exports put before a would-be formula
        cells = pc.replace_substring_regex(cells, r"^'('*[=+\-@])", r"\1")
    is_blank = pc.equal(cells, "")
    return pc.if_else(is_blank, None, cells) if pc.any(is_blank).as_py() else cells
