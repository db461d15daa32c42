"""Counts, zones, and demand by period or between zones."""

import json
from datetime import date

import pandas as pd
import pyarrow as pa
import pytest

from graph import MasirError
from graph.model.period import Period
from graph.model.zones import opportunities_of
from loaders.report import Report
from loaders.studies.counts import read_counts
from loaders.studies.demand import read_demand
from loaders.studies.zones import read_zones
from planning.riders.demand import Demand

STOPS = pa.array(["1", "2", "3"])
ZONES = pa.array(["1", "2", "north"])


@pytest.fixture
def report():
    return Report()


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "table.csv").write_text(text)
        return tmp_path / "table.csv"

    return write


def warnings(report):
    return " ".join(map(str, report.findings))


def trips_within(table, start, end):
    return Demand.of_table(table, Period(date(2024, 5, 14), start * 3600, end * 3600)).total


@pytest.mark.parametrize(
    "text",
    [
        "from,to,demand,period\n1,2,100,07:00-09:00\n1,2,40,23 to 1",
        "from,to,demand,start_time,end_time\n1,2,100,7:00:00,9:00:00\n1,2,40,23:00,25:00",
        "hour,origin,destination,trips\n7,1,2,50\n8,1,2,50\n23,1,2,20\n0,1,2,20",
    ],
)
def test_a_row_counts_by_its_share_of_the_period_on_either_side_of_midnight(text, file, report):
    table = read_demand(file(text), STOPS, report)
    periods = [(8, 10), (0, 2), (24, 26), (3, 27)]
    assert [trips_within(table, *hours) for hours in periods] == [50, 20, 20, 140]
    assert not warnings(report)
    with pytest.raises(MasirError, match="no trips from 12:00 to 14:00"):
        trips_within(table, 12, 14)


@pytest.mark.parametrize("column", ["period", "start_time"])
def test_hours_that_cannot_be_used_are_added_up_with_a_warning(column, file, report):
    table = read_demand(file(f"from,to,demand,{column}\n1,2,1,7\n1,3,2,17"), STOPS, report)
    assert trips_within(table, 12, 14) == 3
    assert "all are added together" in warnings(report)


@pytest.mark.parametrize(
    ("text", "column", "warning"),
    [
        (",1,north\n1,9,5\nnorth,0,0", "from_zone_id", "9 trips begin and end in one zone"),
        ("from_zone,to_zone,trips\n1,2,5", "from_zone_id", ""),
        ("from,to,trips\n1,3,5", "from_stop_id", ""),
        ("from,to,trips\n1,2,5", "from_stop_id", "both stops and zones"),
    ],
)
def test_zones_are_told_from_stops(text, column, warning, file, report):
    table = read_demand(file(text), STOPS, report, zone_ids=ZONES)
    assert (table.column_names[0], table["passengers"].to_pylist()) == (column, [5])
    assert warning in warnings(report)
    assert bool(warning) == bool(report.findings)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("from_zone,to_zone,trips\n1,2,5", "between zones, and there are none"),
        ("from,to,demand,period\n1,2,1,7-9\n1,3,1,evening", "row 3, column period: 'evening'"),
        ("from,to,demand,period\n1,2,1,7-7", "row 2.*lasts no time"),
        ("from,to,demand,period\n1,2,1,7-40", "row 2.*within a day"),
        ("from,to,demand,estimated_from\n1,2,1,hearsay", "row 2.*not counts, zones or service"),
    ],
)
def test_a_mistake_in_demand_is_named(text, words, file, report):
    with pytest.raises(MasirError, match=words):
        read_demand(file(text), STOPS, report)


def test_a_dataframe_is_read_long_indexed_or_square(report):
    long = pd.DataFrame({"from": [1.0, 2.0], "to": [2, 1], "demand": [5, 0.5]})
    square = pd.DataFrame([[0, 5], [0.5, 0]], index=[1, 2], columns=[1, 2])
    for frame in (long, long.set_index(["from", "to"]), square):
        table = read_demand(frame, STOPS, report)
        assert [list(row.values())[:3] for row in table.to_pylist()] == [["1", "2", 5], ["2", "1", 0.5]]


def test_a_note_marks_only_the_file_that_it_was_written_for(file, report, tmp_path):
    (tmp_path / "table.estimate.json").write_text(json.dumps({"estimatedFrom": "counts", "trips": 5}))
    for trips, source in ((5, "counts"), (8, "matrix")):
        table = read_demand(file(f"from,to,demand\n1,2,{trips}"), STOPS, report)
        assert Demand.of_table(table).source == source


def test_counts_say_what_was_made_of_their_gaps(file, report):
    counts = read_counts(file("Station,Entries\n1,10\n2,\n1,5"), STOPS, report)
    assert counts["boardings"].to_pylist() == counts["alightings"].to_pylist() == [10, 0, 5]
    for words in ("no boardings; taken as 0", "only boardings are counted", "listed again"):
        assert words in warnings(report)
    with pytest.raises(MasirError, match="counts nobody"):
        read_counts(file("stop,riders\n1,10"), STOPS, report)


def test_a_stop_garbled_by_its_code_page_is_blamed_on_that(tmp_path, report):
    (tmp_path / "counts.csv").write_bytes("stop,boardings\nشمال,5".encode("cp1256"))
    with pytest.raises(MasirError, match=r"not in the stops.*give --encoding"):
        read_counts(tmp_path / "counts.csv", STOPS, report)


def test_zones_keep_whatever_they_count(file, report):
    text = "id,name,lat,lon,pop,Employment,Health care\na,Hill,50,10,9,NA,1\nb,Dale,50,11,7,30,2"
    zones = read_zones(file(text), report)
    counted = [opportunities_of(zones, name).tolist() for name in ("population", "jobs", "Health Care")]
    assert counted == [[9, 7], [0, 30], [1, 2]]
    assert "no jobs; taken as 0" in warnings(report)
    with pytest.raises(MasirError, match="count population, jobs, health_care; not 'name'"):
        opportunities_of(zones, "name")
