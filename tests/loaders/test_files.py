"""Zips and workbooks, as Windows and spreadsheets write them."""

import io
import struct
import zipfile
import zlib

import inflate64
import openpyxl
import pytest

from loaders import LoadError, load_network
from loaders.files import zip_members
from loaders.tables.ods import merged_ranges

TEXT = b"".join(b"%d,08:00:00,A\n" % (number * 7919 % 10_007) for number in range(30_000))


def deflate64_zip(content, size):
    deflater = inflate64.Deflater()
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as opened:
        opened.writestr("stop_times.txt", deflater.deflate(content) + deflater.flush())
    data = bytearray(archive.getvalue())
    for method in (8, data.rindex(b"PK\1\2") + 10):  # in the member's header, and in the directory
        struct.pack_into("<H", data, method, 9)
        struct.pack_into("<I", data, method + 6, zlib.crc32(content))
        struct.pack_into("<I", data, method + 14, size)
    ((_, read),) = zip_members(io.BytesIO(data), "feed.zip").values()
    return read


def test_deflate64_is_unzipped():
    assert deflate64_zip(TEXT, len(TEXT))() == TEXT


def test_deflate64_that_is_larger_than_it_says_is_refused():
    with pytest.raises(LoadError, match="cannot unzip stop_times"):
        deflate64_zip(TEXT, 100)()


def test_a_merged_cell_is_in_each_of_its_rows(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Trams"], ["line", "from", "to", "time"], ["T", "A", "B", 2], [None, "B", "C", 3]):
        book.active.append(row)
    book.active.merge_cells("A1:D1")
    book.active.merge_cells("A3:A4")
    book.save(tmp_path / "links.xlsx")
    network, (finding,) = load_network(tmp_path / "links.xlsx")
    assert network["links"]["line"].to_pylist() == ["T", "T"]
    assert "merged cells" in str(finding)


def test_the_merged_cells_of_an_opendocument_sheet():
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as opened:
        opened.writestr(
            "content.xml",
            '<t:table xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0" t:name="Links">'
            '<t:table-row t:number-rows-repeated="2"/><t:table-row>'
            '<t:table-cell t:number-columns-repeated="2"/>'
            '<t:table-cell t:number-rows-spanned="3"/></t:table-row></t:table>',
        )
    assert merged_ranges("links.ods", archive.getvalue()) == {"Links": [((2, 2), (4, 2))]}
