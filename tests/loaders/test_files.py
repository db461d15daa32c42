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
    return reader_as_if(archive, 9, content, size)


def reader_as_if(archive, compression, content, size):
    """Of an archive's one stored file, relabelled as that content compressed."""
    data = bytearray(archive.getvalue())
    for method in (8, data.rindex(b"PK\1\2") + 10):  # in the member's header, and in the directory
        struct.pack_into("<H", data, method, compression)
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


def deflated_zip(harm=lambda packed: packed, size=None):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as opened:
        opened.writestr("stop_times.txt", harm(zlib.compress(TEXT, wbits=-15)))
    return reader_as_if(archive, zipfile.ZIP_DEFLATED, TEXT, size or len(TEXT))


def test_a_deflated_file_comes_whole_in_pieces_of_any_length():
    for length in (1, 1000, len(TEXT), len(TEXT) + 1):
        pieces = list(deflated_zip().pieces(length))
        assert b"".join(pieces) == TEXT
        assert max(map(len, pieces)) <= length


@pytest.mark.parametrize(
    "flaw",
    [
        {"harm": lambda packed: packed[:-500]},
        {"harm": lambda packed: b"\xff" + packed},
        {"harm": lambda packed: packed[:900] + bytes(8) + packed[908:]},
        {"size": 1000},
    ],
    ids=["cut off", "no block", "overwritten", "larger than it says"],
)
def test_a_deflated_file_with_a_flaw_is_refused(flaw):
    with pytest.raises(LoadError, match=r"cannot unzip stop_times\.txt \(it is damaged\)"):
        deflated_zip(**flaw)()
