"""Demand and counts that give stops by name or code, and matrices as agencies publish them."""

import pandas as pd
import pytest

from graph import Network
from graph.model.columns import build_table
from loaders import LoadError
from loaders.report import Report
from loaders.studies.counts import read_counts
from loaders.studies.demand import read_demand
from tests.support.processes import reference

STOPS = {
    "id": ["1", "2", "3", "4", "5", "6"],
    "name": ["شهر ری", "Zoo", "Zoo", "Mill", "Mill", "Port"],
    "code": ["2", "77", None, None, None, "PT"],
    "parent_id": [None, None, "2", None, None, None],
    "lat": [35.1, 35.2, 35.2, 35.3, 35.4, 35.5],
    "lon": [51.0] * 6,
}
NETWORK = Network({"stops": build_table("stops", STOPS), "trips": build_table("trips", {"id": ["t"]})})


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "demand.csv").write_text(text, "utf-8")
        return pairs(read_demand(tmp_path / "demand.csv", NETWORK, Report()))

    return read


def pairs(demand):
    return {(row["from_stop_id"], row["to_stop_id"]): row["passengers"] for row in demand.to_pylist()}


@pytest.mark.parametrize(
    "text",
    [
        "from,to,demand\nشهرري,zoo,1200\nZoo,1,80",
        "مبدأ,مقصد,تعداد سفر\n2,77,۱٬۲۰۰\n77,2,۸۰",  # all are codes, though 2 is an id too
        "from;to;demand\n1;2;1.200\n2;1;80",
        ",شهر ری,Zoo,جمع\nشهر ری,-,1200,1200\nZoo,80,,80\nجمع,80,1200,1280",
        'Exit stations,Entry stations ->\n,2,77,Exits\n2,-,80,80\n77,"1,200",-,"1,200"\nEntries,"1,200",80,',
        "To \\ From,1,2\n1,0,80\n2,1200,0",
        "Trips to work\n,1,2\n1,0,1200\n2,80,0",
    ],
)
def test_these_are_all_one_demand(read, text):
    assert read(text) == {("1", "2"): 1200, ("2", "1"): 80}


def test_a_pivot_table_may_have_destinations_down_the_side():
    trips = pd.DataFrame({"origin": ["Zoo", "Port"], "destination": ["Port", "Zoo"], "trips": [5, 7]})
    pivot = trips.pivot_table("trips", "destination", "origin", "sum", margins=True)
    assert pairs(read_demand(pivot, NETWORK, Report())) == {("2", "6"): 5, ("6", "2"): 7}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,demand\nX,Zoo,1\nY,Z,1\nZoo,Mill,1", "'X' is not in.*nothing: 'Y', 'Z'.*several: 'Mill'"),
        ("from,to,demand\nMill,Zoo,1", "'Mill' could be any of '4', '5'"),
        (",X,Y,Z\nX,0,1,1\nY,1,0,1\nZ,1,1,0", "'X' is not in the stops.*nothing: 'Y', 'Z'"),
        (",1,2\n1,0,many\n2,1,0", "row 2, column 2: 'many' is not a number"),
        ("from,to,demand\n", "no demand below its header"),
        (",1,2\n", "no demand below its header"),
    ],
)
def test_what_does_not_match_is_listed(read, text, message):
    with pytest.raises(LoadError, match=message):
        read(text)


def test_counts_by_name():
    counts = pd.DataFrame({"نام ایستگاه": ["شهر ري", "PT"], "ورودی": ["۱۲", "۳"]})
    table = read_counts(counts, NETWORK, Report())
    assert (table["stop_id"].to_pylist(), table["boardings"].to_pylist()) == (["1", "6"], [12, 3])


def test_barts_sheet_as_published_is_its_table_by_id():
    sheet = reference("data/bart-ridership/weekday-2019-10-as-published.csv")
    by_id = pd.read_csv(reference("data/bart-ridership/demand.csv"))
    codes = sheet.read_text().splitlines()[1].split(",")[1:51]
    stops = build_table("stops", {"id": codes})
    published = pairs(read_demand(sheet, stops, Report()))
    assert published["EN", "RM"] == by_id.set_index(["from", "to"]).demand["DELN", "RICH"]
    assert sum(published.values()) == by_id[by_id["from"] != by_id["to"]].demand.sum()
