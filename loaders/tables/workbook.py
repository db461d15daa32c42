"""Spreadsheets: each cell as the text that a CSV file would hold."""

import io
import re
import zipfile
from datetime import datetime, time, timedelta
from typing import NamedTuple

from loaders.files import zip_members
from loaders.limits import check_shape
from loaders.report import LoadError, Report
from loaders.tables.delimited import Cells, cells_of
from loaders.tables.encoding import composed
from loaders.tables.header import SEARCHED_ROWS, Columns, Header, MissingColumnsError, find_header
from loaders.tables.numbers import number_text
from loaders.tables.ods import Range, merged_ranges
from loaders.tables.table import is_total
from loaders.tables.words import words_of

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
MAX_WORKBOOK_BYTES = 1 << 30  # unzipped
_BYTES_A_CELL = 48
_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d{1,10})"[^>/]*>')  # that has a value
_PERSIAN_TITLES = {
    "links": "یال یالها کمان کمانها",
    "stops": "ایستگاه ایستگاهها",
    "demand": "تقاضا",
    "zones": "نواحی",
    "fleet": "ناوگان",
}


class _Sheet(NamedTuple):
    rows: list[list[str]]
    merged: list[Range]


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheet(
    file: str, data: bytes, columns: Columns, preferred: str | None, report: Report
) -> tuple[str, Header, Cells]:
    """The sheet's name for messages, its header and its cells."""
    sheets = _sheets(file, data)
    titles = {preferred, *words_of(_PERSIAN_TITLES.get(preferred or "", ""))}
    named = {name: sheet for name, sheet in sheets.items() if titles.intersection(words_of(name))}
    found = []
    refusals = []
    for name, sheet in (named or sheets).items():
        where = f"{file}, sheet {name}" if len(sheets) > 1 else file
        try:
            candidates = ((index + 1, ",", row) for index, row in enumerate(sheet.rows[:SEARCHED_ROWS]))
            found.append((name, where, find_header(where, candidates, columns)))
        except MissingColumnsError as refusal:
            refusals.append(refusal)
    if not sheets:
        raise MissingColumnsError(f"{file} has no sheet.")
    if not found:
        raise refusals[0]
    if len(found) > 1:
        names = " and ".join(name for name, _, _ in found)
        raise LoadError(f"{file}: the sheets {names} could each be the {preferred} table. Name only one so.")
    name, where, header = found[0]
    _unmerge(where, sheets[name], header, report)
    return where, header, cells_of(enumerate(sheets[name].rows[header.line :]), header)


def _unmerge(where: str, sheet: _Sheet, header: Header, report: Report) -> None:
    """A workbook keeps a merged cell's value only in its first corner, though it is shown in all."""
    for (top, left), (bottom, right) in sorted(sheet.merged):
        if not header.line <= top < len(sheet.rows) or left >= len(sheet.rows[top]):
            continue
        value = sheet.rows[top][left]
        is_banner = right > left and sum(map(bool, sheet.rows[top])) == 1
        if not value or is_banner or is_total(value):
            continue
        for row in sheet.rows[top : bottom + 1]:
            for column in range(left, min(right + 1, len(row))):
                row[column] = value
        report.add(where, "merged cells; the value is taken for each of them", [(top + 1, value)])


def _sheets(file: str, data: bytes) -> dict[str, _Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    _check_extent(file, data)
    merged_in_ods = merged_ranges(file, data)
    sheets = {}
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            rows = [list(map(_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            sheets[name] = _Sheet(rows, sheet.merged_cell_ranges or merged_in_ods.get(name, []))
    except CalamineError as error:
        raise LoadError(f"{file} is not a workbook that can be read ({error}).") from error
    return sheets


def _check_extent(file: str, data: bytes) -> None:
    """A sheet is read as one rectangle, so a stray cell in its far corner costs as much as a full sheet."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return
    members = zip_members(io.BytesIO(data), file)
    if sum(size for size, _ in members.values()) > MAX_WORKBOOK_BYTES:
        raise LoadError(f"{file} unzips to over the limit of {MAX_WORKBOOK_BYTES >> 30} GiB. Save it as CSV.")
    for path, (_, read) in members.items():
        if path.parent.name == "worksheets":
            rows, columns = _extent(read())
            check_shape(file, rows, columns, _BYTES_A_CELL)


def _extent(sheet: bytes) -> tuple[int, int]:
    """The last row and the last column that hold a value, from the sheet's XML."""
    rows = max((int(cell[2]) for cell in _CELL.finditer(sheet)), default=0)
    column_names = {cell[1] for cell in _CELL.finditer(sheet)}
    return rows, max(map(_column_number, column_names), default=0)


def _column_number(letters: bytes) -> int:
    """A is 1, and AA is 27."""
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number


def _text(value: object) -> str:
    if isinstance(value, float):
        return number_text(value)
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return value.isoformat() if isinstance(value, datetime | time) else composed(str(value))
