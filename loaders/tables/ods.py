"""The merged cells of an OpenDocument spreadsheet, which calamine gives only for Excel's formats."""

import io
import zipfile
from pathlib import PurePosixPath
from xml.etree import ElementTree

from loaders.files import zip_members
from loaders.report import LoadError

Range = tuple[tuple[int, int], tuple[int, int]]
"""The row and column, from 0, of its first cell and of its last."""

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def merged_ranges(file: str, data: bytes) -> dict[str, list[Range]]:
    """By sheet. A workbook of another format has none."""
    if not zipfile.is_zipfile(io.BytesIO(data)):
        return {}
    member = zip_members(io.BytesIO(data), file).get(PurePosixPath("content.xml"))
    content = member[1]() if member else b""
    if b"-spanned" not in content:
        return {}
    try:
        sheets = ElementTree.fromstring(content).iter(f"{_TABLE}table")
        return {sheet.get(f"{_TABLE}name", ""): _ranges(sheet) for sheet in sheets}
    except (ElementTree.ParseError, ValueError) as error:
        raise LoadError(f"{file} is not a workbook that can be read ({error}).") from error


def _ranges(sheet: ElementTree.Element) -> list[Range]:
    ranges = []
    top = 0
    for row in sheet.iter(f"{_TABLE}table-row"):
        left = 0
        for cell in row:
            last = (top + _count(cell, "rows-spanned") - 1, left + _count(cell, "columns-spanned") - 1)
            if last != (top, left):
                ranges.append(((top, left), last))
            left += _count(cell, "columns-repeated")
        top += _count(row, "rows-repeated")
    return ranges


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
