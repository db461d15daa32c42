"""Files as people really save them."""

import math
import unicodedata

import pytest

from loaders import LoadError
from loaders.gtfs.fields import clocks
from loaders.report import Report
from loaders.tables import Columns, read_table

CLEAN = "id,name,time\n007,Café Noir,2.5\n8,Gare,1200\n"
COLUMNS = Columns(["id", "time"], {"travel_time": "time"})


def read(data, encoding=None):
    return read_table(
        "stops.csv", data.encode() if isinstance(data, str) else data, COLUMNS, Report(), encoding
    )


def rows(table):
    return list(
        zip(table["id"].to_pylist(), table["name"].to_pylist(), table.numbers("time").values, strict=True)
    )


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.replace(",", "\t").encode("utf-16-be"),
        CLEAN.encode("cp1252"),
        unicodedata.normalize("NFD", CLEAN),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n\n"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("id,name,time", "\ufeff ID,Name ,Travel Time"),
        CLEAN.replace(",", ";").replace("2.5", "2,5").replace("1200", "1.200"),
        CLEAN.replace("2.5", '"2,5"').replace("1200", "1\u00a0200"),
        CLEAN.replace("2.5", "۲٫۵").replace("1200", "١٢٠٠"),
        CLEAN.replace(",Gare", ', "Gare"'),
        "Stops of line 4\n\n" + CLEAN + ",,\n",
        "sep=;\n" + CLEAN.replace(",", ";"),
    ],
)
def test_it_reads_as_the_clean_file(saved):
    assert rows(read(saved)) == [("007", "Café Noir", 2.5), ("8", "Gare", 1200)]


@pytest.mark.parametrize(
    ("names", "page"),
    [
        (["تجريش", "ميدان آزادي", "شهيد بهشتي", "دروازه دولت"], "cp1256"),
        (["Сокольники", "Чистые пруды", "Парк культуры"], "cp1251"),
    ],
)
def test_a_windows_code_page_is_guessed_and_reported(names, page):
    table = read(("id,time,name\n" + "".join(f"1,1,{name}\n" for name in names)).encode(page))
    assert table["name"].to_pylist() == names
    assert page in str(table.report.findings[0])


def test_the_code_page_can_be_named():
    assert read("id,time,name\n1,1,Žirmūnai".encode("cp1257"), "cp1257")["name"].to_pylist() == ["Žirmūnai"]


def test_rows_keep_their_lines_past_blank_ones_and_line_breaks_in_cells():
    assert read('Title\nid,name,time\n\n1,"Two\nlines",1\n2,Gare,1').lines.tolist() == [4, 6]


def test_a_stray_quote_does_not_swallow_the_rows_below():
    assert read('id,name,time\n1,"Gare,1\n2,"The "Old" Mill",1\n3,Port,1')["id"].to_pylist() == [
        "1",
        "2",
        "3",
    ]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [('"1,200"', "ambiguous"), ("nan", "not a number"), ("1e999", "not a number"), ("3 4", "not a number")],
)
def test_a_number_that_is_not_clear_is_not_guessed(cell, cause):
    parsed = read(f"id,time\n1,{cell}").numbers("time")
    assert parsed.bad.all()
    assert cause in parsed.cause


def test_two_columns_with_one_meaning_are_refused():
    with pytest.raises(LoadError, match="two different columns both mean time"):
        read("id,time,travel time\n1,2,3")


def test_a_column_of_times_is_read_whatever_their_forms():
    cells = {"08:05:09": 29109, "8:05:09": 29109, "25:00:59": 90059, "100:00:00": 360000, "8:05 PM": 72300}
    rows = "".join(f"a,{cell}\n" for cell in (*cells, "", "08:60:00"))
    table = read_table("times.csv", f"id,time\n{rows}".encode(), Columns(["time"]), Report())
    values, bad, _ = clocks(table, "time")
    assert values.tolist() == pytest.approx([*cells.values(), math.nan, math.nan], nan_ok=True)
    assert bad.tolist() == [False] * (len(cells) + 1) + [True]


@pytest.mark.parametrize(
    ("names", "page"),
    [
        (["ري", "قم"], "cp1256"),
        (["کرج", "يزد"], "cp1256"),
        (["شوش"], "cp1256"),
        (["Тула", "Омск"], "cp1251"),
        (["서울역", "강남"], "cp949"),
    ],
)
def test_two_short_names_are_enough_to_tell_the_code_page(names, page):
    table = read(("id,time,name\n" + "".join(f"1,1,{name}\n" for name in names)).encode(page))
    assert table["name"].to_pylist() == names


@pytest.mark.parametrize(
    ("saved", "name"),
    [
        ('"Quay, "Red Lion""', 'Quay, "Red Lion"'),
        ('"The "Lion", Quay"', 'The "Lion", Quay'),
        ('""Red Lion""', '"Red Lion"'),
        ('"Inn "Red, White" Quay"', 'Inn "Red, White" Quay'),
        ('"Red Lion" Quay', '"Red Lion" Quay'),
        ('"Quay, \\"Red Lion\\""', 'Quay, "Red Lion"'),
        ('"Pier 5""', 'Pier 5"'),
    ],
)
def test_quotes_that_were_not_doubled_stay_in_the_name(saved, name):
    table = read(f'id,name,time\n"1",{saved},"2"\n"2","Gare",3')
    assert rows(table) == [("1", name, 2), ("2", "Gare", 3)]
    assert "stray quotes" in str(table.report.findings[0])


def test_quotes_that_are_well_formed_need_no_warning():
    table = read('id,name,time\n1,"Quay,""Red Lion""",2\n2,"Gare" ,3\n3,5" gauge,4')
    assert table["name"].to_pylist() == ['Quay,"Red Lion"', "Gare", '5" gauge']
    assert table.report.findings == []
