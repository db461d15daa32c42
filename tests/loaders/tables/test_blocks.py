"""A table that is read in blocks is the one that would be read whole."""

import zipfile

import pytest

from loaders import LoadError, limits
from loaders.files import FileReader, zip_members
from loaders.report import Report
from loaders.tables import Columns, blocks, read_table

COLUMNS = Columns(["trip", "stop"])
ROWS = "".join(f"t{row // 7},s{row % 11},{row}\n" for row in range(150))


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 500)


def saved(tmp_path, odd_lines="", line_end="\n", encoding="utf-8"):
    path = tmp_path / "calls.txt"
    text = f"A title\ntrip,stop,note\n{ROWS}{odd_lines}{ROWS}last,s1,unended"
    path.write_bytes(text.replace("\n", line_end).encode(encoding))
    return path


def contents(read, source):
    report = Report()
    table = read("calls.txt", source, COLUMNS, report)
    cells = {name: column.to_pylist() for name, column in table.columns.items()}
    return cells, table.lines.tolist(), report.findings


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"line_end": "\r\n", "encoding": "utf-8-sig"},
        {"odd_lines": "\n,,\n t1 ,,'=1\n"},
        {"odd_lines": 'short\nt1,s1,a,long\nt1,"s, 1"\n'},
        {"odd_lines": 't1,"Z\u030caliasis, tiltas",\0\n'},
    ],
)
def test_most_flaws_need_no_more_than_a_block(tmp_path, monkeypatch, options):
    path = saved(tmp_path, **options)
    monkeypatch.delattr(blocks, "read_table")
    assert contents(blocks.read_large_table, FileReader(path)) == contents(read_table, path.read_bytes())


@pytest.mark.parametrize(
    "options",
    [
        {"line_end": "\r"},
        {"encoding": "utf-16"},
        {"odd_lines": "t1,Gare d'Orléans,\n", "encoding": "cp1252"},
        {"odd_lines": 't1,"Town, "Old Mill"",\n'},
        {"odd_lines": 't1,s1,"two\nlines"\n' * 60},
    ],
)
def test_other_flaws_are_repaired_and_reported_all_the_same(tmp_path, options):
    path = saved(tmp_path, **options)
    assert contents(blocks.read_large_table, FileReader(path)) == contents(read_table, path.read_bytes())


def test_damage_at_the_end_of_a_zip_is_found(tmp_path):
    archive = tmp_path / "feed.zip"
    with zipfile.ZipFile(archive, "w") as target:
        target.writestr("calls.txt", f"trip,stop,note\n{ROWS * 10}last,s1,unended")
    archive.write_bytes(archive.read_bytes().replace(b"unended", b"damaged"))
    ((_, reader),) = zip_members(archive, "feed.zip").values()
    with pytest.raises(LoadError, match=r"cannot unzip calls\.txt"):
        contents(blocks.read_large_table, reader)


def test_too_many_rows_are_refused_with_their_number(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 200)
    with pytest.raises(LoadError, match="has 302 rows"):
        contents(blocks.read_large_table, FileReader(saved(tmp_path)))
