"""Whatever is done to a file, the only errors are our own; and what loads can be routed on."""

import io
import re
import shutil
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graph import LiveState, MasirError
from loaders import load_network
from loaders.realtime import read_realtime
from planning.headways.inputs import count_periods, simulator_of
from planning.hubs.problem import Problem
from routing import Router
from service import read_study
from tests.support.feeds import FARES, RULES, TRANSFERS, ask, feed, router
from tests.support.processes import ROOT
from tests.support.realtime import message, update
from tests.support.size import tries

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=tries(250))

_CELLS = [
    b"",
    b"-1",
    b"0",
    b"1e400",
    b"nan",
    b"9" * 25,
    b"99:99:99",
    b"=1",
    b'"',
    b"\xff\xfe",
    b"\0",
    b"A",
    b"1.5",
    b"2147483648",
    "۱".encode(),
]
FEED = feed(
    "bus 1: A 08:00, B ?, C 08:20 | block_id=7 shape_id=s\nrail 2: C 08:30, D 09:00 | block_id=7",
    zones={"A": "in", "D": "out"},
    stations={"S": "C"},
    shapes="shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\ns,50.1,10,1\ns,50.3,10,2",
    frequencies="trip_id,start_time,end_time,headway_secs\nt1,08:00:00,09:00:00,600",
    calendar_dates="service_id,date,exception_type\ndaily,20240501,2",
    transfers=TRANSFERS + "C,C,2,60,1,2,,",
    fare_attributes=FARES + "one,1.50,EUR,1,3600",
    fare_rules=RULES + "one,,in,out,",
    fare_rider_categories="fare_id,rider_category_id,price\none,child,0.75",
    levels="level_id,level_index\nbelow,-1",
    pathways="pathway_id,from_stop_id,to_stop_id,pathway_mode,is_bidirectional,length,stair_count,max_slope\n"
    "way,B,C,2,1,40,-12,0.01",
)
TOWN = router(FEED)
FARES_V2 = {
    "fare_products": "fare_product_id,amount,currency\nsingle,2,EUR",
    "fare_leg_rules": "leg_group_id,fare_product_id,from_timeframe_group_id,rule_priority\nall,single,day,1",
    "timeframes": "timeframe_group_id,start_time,end_time,service_id\nday,05:00:00,20:00:00,daily",
    "fare_transfer_rules": "from_leg_group_id,to_leg_group_id,transfer_count,duration_limit,"
    "duration_limit_type,fare_transfer_type\nall,all,1,600,1,0",
    "route_networks": "network_id,route_id\ntown,1\ntown,2",
    "fare_leg_join_rules": "from_network_id,to_network_id,from_stop_id,to_stop_id\ntown,town,S,C",
}
LINKS = {
    "links.csv": "from,to,time,cost,two_way,co2\nA,B,5,1,yes,3\nB,D,2,0,no,1",
    "stops.csv": "id,x,y\nA,0,0\nB,1,1\nD,2,2",
}


@st.composite
def damaged(draw, data):
    """A cell replaced, a stretch cut out or repeated, a byte flipped, or the end lost."""
    for _ in range(draw(st.integers(1, 3))):
        start, end = sorted(draw(st.integers(0, len(data))) for _ in range(2))
        cells = [cell.span() for cell in re.finditer(rb"[^,\n= ]+", data)] or [(0, 0)]
        first, last = draw(st.sampled_from(cells))
        with_cell = data[:first] + draw(st.sampled_from(_CELLS)) + data[last:]
        flipped = data[:start] + draw(st.binary(min_size=1, max_size=1)) + data[start + 1 :]
        data = draw(
            st.sampled_from(
                [with_cell] * 4 + [flipped, data[:start] + data[end:], data[:end] + data[start:], data[:end]]
            )
        )
    return data


@st.composite
def one_damaged(draw, files):
    name = draw(st.sampled_from(sorted(files)))
    return files | {name: draw(damaged(files[name]))}


def encoded(files, suffix=""):
    return {name + suffix: text.encode() for name, text in files.items()}


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def workbook(text):
    book = openpyxl.Workbook()
    for line in text.splitlines():
        book.active.append(line.split(","))
    book.save(data := io.BytesIO())
    with zipfile.ZipFile(data) as archive:  # without its date, so that the test repeats
        return zipped({name: archive.read(name) for name in archive.namelist() if "docProps" not in name})


def read(files, reader):
    folder = Path(tempfile.mkdtemp())
    for name, content in files.items():
        (folder / name).write_bytes(content)
    try:
        with suppress(MasirError):
            reader(folder)
    finally:
        shutil.rmtree(folder)


def ride(source):
    ask(Router.of(load_network([source])[0]), "A", "D")


@pytest.mark.parametrize(
    "files",
    [
        encoded(FEED, ".txt"),
        encoded(FEED | FARES_V2, ".txt"),
        encoded(LINKS),
        {"links.xlsx": workbook(LINKS["links.csv"])},
    ],
    ids=["gtfs", "fares-v2", "links", "xlsx"],
)
@seeded
@given(data=st.data())
def test_networks(files, data):
    read(data.draw(one_damaged(files)), ride)


@seeded
@given(damaged(zipped(encoded(FEED, ".txt"))))
def test_zips(data):
    read({"feed.zip": data}, lambda folder: ride(folder / "feed.zip"))


@pytest.mark.parametrize("kind", ["hubs", "stations", "lines", "headways"])
@seeded
@given(data=st.data())
def test_studies(kind, data):
    def prepare(folder):
        study = read_study(kind, folder)[0]
        if kind == "hubs":
            Problem.of(study)
        if kind == "headways":
            count_periods(study)
            simulator_of(study)

    files = {
        file.name: re.sub(rb" *#.*", b"", file.read_bytes()) for file in (ROOT / "examples" / kind).iterdir()
    }
    read(data.draw(one_damaged(files)), prepare)


@seeded
@given(
    damaged(
        message(
            update("stop_sequence: 2 arrival { delay: 60 }", 'stop_id: "C" schedule_relationship: SKIPPED')
        )
    )
)
def test_realtime_messages(data):
    with suppress(MasirError):
        header, entries = read_realtime(data, "source")
        ask(TOWN.with_live(LiveState.of([header, *entries])), "A", "D")
