"""Tables of links and stops."""

import re
from datetime import timedelta

import openpyxl
import pytest

from loaders import LoadError, load_network
from tests.support.processes import reference

LINKS = "from,to,mode,line,time,cost,two_way,co2\n007,12,bus,4,2.5,1200,yes,1.125\n12,B,metro,,3,10,no,0\n"
STOPS = "id,name,lat,lon\n007,تجريش,35.8,51.4\n12,ميدان آزادي,35.7,51.3\nB,دروازه دولت,35.701,51.425\n"


def load(folder, **files):
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name.replace("_", ".")).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
    return load_network([folder])


def tables(network):
    return [network[name].to_pylist() for name in ("stops", "routes", "measures", "links")]


@pytest.fixture
def clean(tmp_path):
    return tables(load(tmp_path / "clean", links_csv=LINKS, stops_csv=STOPS)[0])


def test_what_a_clean_table_means(clean):
    stops, routes, measures, links = clean
    assert [(stop["id"], stop["name"]) for stop in stops[:1]] == [("007", "تجريش")]
    assert ([route["id"] for route in routes], measures) == (["4", "METRO"], [{"id": "co2"}])
    assert [(link["from_stop_id"], link["time"], link["cost"], link["measures"]) for link in links] == [
        ("007", 150, 1200, [1.125]),
        ("12", 180, 10, [0]),
        ("12", 150, 1200, [1.125]),
    ]


@pytest.mark.parametrize(
    "files",
    [
        {"Links_TSV": LINKS.replace(",", "\t").encode("utf-16")},
        {"links_csv": LINKS.replace(",", ";").replace(".", ",").replace("1200", "1.200")},
        {"links_csv": LINKS.translate(str.maketrans("0123456789.", "۰۱۲۳۴۵۶۷۸۹٫")).replace("co۲", "co2")},
        {
            "links_csv": "Network 2024\n\n"
            + LINKS.replace("from,to", " Source ,TARGET").replace("time,cost", "Travel Time (min),Fare [IRR]")
        },
        {"links_csv": LINKS.replace("time", "time_s").replace("2.5", "150").replace(",3,", ",0:03:00,")},
        {"links_csv": LINKS.replace("\n", ",remark\n") + "12,007,Bus,4,2.5,1200,,1.125,again\n"},
        {"links_csv": LINKS.replace("1200", '"1,200"')},
        {"links_csv": LINKS.replace(",B,", ",b,").replace("007", "7")},
        {"links_csv": LINKS, "stops_csv": STOPS.replace("lon", "lng").encode("cp1256")},
    ],
)
def test_tables_as_people_save_them(tmp_path, clean, files):
    assert tables(load(tmp_path / "saved", **{"stops_csv": STOPS} | files)[0]) == clean


def test_a_workbook_with_both_sheets(tmp_path, clean):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the survey"])
    links = book.create_sheet("Sheet2")
    stops = book.create_sheet("Stops")
    for row in (
        ["Links, 2024"],
        [],
        LINKS.split("\n")[0].split(","),
        ["007", 12, "bus", 4, 2.5, 1200, True, 1.125],
        [12, "B", "metro", None, timedelta(minutes=3), 10, False, 0],
    ):
        links.append(row)
    for row in STOPS.splitlines():
        stops.append(row.split(","))
    book.save(tmp_path / "network.xlsx")
    assert tables(load_network([tmp_path / "network.xlsx"])[0]) == clean


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("links_csv", "2.5", "-2.5", "links.csv, row 2, column time: '-2.5' is negative"),
        ("links_csv", "2.5", "soon", "links.csv, row 2, column time: 'soon' is not a number"),
        ("links_csv", "2.5", "", "links.csv, row 2, column time: the cell is blank"),
        ("links_csv", "2.5", "2,5", "links.csv, row 2: more cells than the header"),
        ("links_csv", "1200", '"1,20,0"', "links.csv, row 2, column cost: '1,20,0' is not a number"),
        ("links_csv", ",B,", ",C,", "links.csv, row 3, column to: 'C' is not in stops.csv"),
        ("links_csv", ",B,", ",دروازه دلت,", "is not in stops.csv, though 'دروازه دولت' is"),
        ("links_csv", "yes", "maybe", "links.csv, row 2, column two_way: 'maybe' is neither yes nor no"),
        ("links_csv", "time", "time (days)", "links.csv, column time (days): the unit must be"),
        ("links_csv", "time", "when", "links.csv, line 1: missing column time"),
        ("stops_csv", "B,", "12,", "stops.csv, row 4, column id: '12' is already in row 3"),
        ("stops_csv", "35.8", "135.8", "stops.csv, row 2, column lat: '135.8' is not between -90 and 90"),
    ],
)
def test_what_is_wrong_is_named_by_file_row_and_column(tmp_path, file, old, new, message):
    files = {"links_csv": LINKS, "stops_csv": STOPS}
    with pytest.raises(LoadError, match=re.escape(message)):
        load(tmp_path, **files | {file: files[file].replace(old, new)})


def test_a_column_with_a_flaw_is_no_criterion(tmp_path):
    network, (finding,) = load(tmp_path, links_csv=LINKS.replace("1.125", "-1"))
    assert network.counts["measures"] == 0
    assert "co2 is not an amount from 0 up" in str(finding)


@pytest.mark.parametrize(
    ("name", "stops"), [("mandl1", 15), ("mumford0", 30), ("mumford1", 70), ("mumford3", 127)]
)
def test_the_line_planning_benchmarks_load_as_they_are(name, stops):
    network, findings = load_network([reference(f"data/mandl-mumford/{name}_links.txt")])
    assert (network.counts["stops"], network["stops"]["lat"].null_count, findings) == (stops, 0, [])
