"""Walks inside stations.

street:  gate (300 m north)      bus stop B (400 m north)
below:   P, Q and Q's boarding area q, all at 0 m
"""

from datetime import datetime
from itertools import product
from random import Random

import numpy as np
import pytest

from graph import open_store
from graph.model.schema import TABLES
from loaders import load_network, write_gtfs
from routing import Query, Router
from service import assign_demand, create_scenario
from tests.support.feeds import DAY, TRANSFERS, ask, feed, journeys, latitude, load, router, write
from tests.support.random_feeds import random_feed

PATHWAYS = "pathway_id,from_stop_id,to_stop_id,pathway_mode,is_bidirectional,traversal_time,"
PATHWAYS += "length,stair_count,max_slope,min_width\n"
STAIRS = "stairs,P,q,2,1,360\nhall,gate,P,1,1,240"
LIFT = "\nlift,P,q,5,1,900"
TRAINS = """
    subway 1: A 08:00, P 08:10
    subway 2: Q 08:13, C 08:30
    subway 2: Q 08:16, C 08:33
    subway 2: Q 08:25, C 08:42
    bus 3: B 08:15, D 08:40
    bus 3: B 08:16, D 08:41
"""


def station(pathways, **files):
    stops = "stop_id,stop_name,stop_lat,stop_lon,location_type,parent_station,level_id\n"
    for name, north, kind, parent, level in (
        *((name, 10_000 * (number + 1), 0, "", "") for number, name in enumerate("ACD")),
        ("B", 400, 0, "", ""),
        ("S", 0, 1, "", ""),
        ("P", 0, 0, "S", "upper"),
        ("Q", 0, 0, "S", "lower"),
        ("gate", 300, 2, "S", ""),
    ):
        stops += f"{name},{name} Street,{latitude(north)},10,{kind},{parent},{level}\n"
    levels = "level_id,level_index,level_name\nupper,-1,Upper\nlower,-3,Lower"
    return feed(TRAINS, stops=stops + "q,,,,4,Q,lower", levels=levels, pathways=PATHWAYS + pathways, **files)


def test_a_change_takes_as_long_as_its_pathways():
    assert journeys(station(STAIRS), "A", "C") == ["A 08:00 subway 1 P 08:10 walk Q 08:16 subway 2 C 08:33"]


def test_a_walk_to_a_stop_in_the_street_leads_through_an_entrance():
    files = station("hall,gate,P,1,1,201")
    assert journeys(files, "A", "D") == ["A 08:00 subway 1 P 08:10 walk B 08:15:01 08:16 bus 3 D 08:41"]


@pytest.mark.parametrize(
    ("origin", "time", "expected"),
    [
        ("gate", "08:04", ["gate 08:06 walk Q 08:16 subway 2 C 08:33"]),
        ("gate Street", "08:15", ["gate 08:15 walk Q 08:25 subway 2 C 08:42"]),
        ("gate", "08:15:01", []),
        (f"{latitude(0)},10", "08:02", ["point 08:10 walk Q 08:25 subway 2 C 08:42"]),
        ("S", "08:13", ["Q 08:13 subway 2 C 08:30"]),
    ],
)
def test_the_way_from_the_street_to_the_platform(origin, time, expected):
    assert journeys(station(STAIRS), origin, "C", time, max_travel_time=7200) == expected


def test_the_way_out_may_differ_from_the_way_in():
    routing = router(station("down,gate,P,4,0,60\nup,P,gate,2,0,180"))
    assert journeys(routing, "A", "gate") == ["A 08:00 subway 1 P 08:10 walk gate 08:13"]
    assert journeys(routing, "gate", "P") == ["gate 07:00 walk P 07:01, 0.00"]


@pytest.mark.parametrize(
    ("pathways", "transfers", "arrivals"),
    [
        (STAIRS + LIFT, "", ["08:33", "08:42"]),
        (STAIRS, "", ["08:33", None]),
        (STAIRS + LIFT, "S,S,2,180", ["08:30", "08:42"]),
        (STAIRS, "S,S,1", ["08:30", None]),
        ("flat,P,q,1,1,360", "S,S,2,180", ["08:30", "08:30"]),
        ("ramp,P,q,1,1,360,,,0.083", "", ["08:33", "08:33"]),
        ("ramp,P,q,1,1,360,,,-0.12", "", ["08:33", None]),
        ("narrow,P,q,6,1,360,,,,0.6", "", ["08:33", None]),
        ("steps,P,q,1,1,360,,3", "", ["08:33", None]),
    ],
)
def test_a_wheelchair_goes_around_steps(pathways, transfers, arrivals):
    routing = router(station(pathways, transfers=TRANSFERS + transfers))
    plans = [ask(routing, "A", "C", wheelchair=each)["itineraries"] for each in (False, True)]
    assert [plan[0]["endTime"][11:16] if plan else None for plan in plans] == arrivals


@pytest.mark.parametrize(
    ("pathway", "seconds"),
    [("1,1,,100", 80), ("2,1,,10,-40", 48), ("2,1", 30), ("4,1", 40), ("5,1", 65), ("6,1,,5", 9)],
)
def test_a_pathway_with_no_time_is_estimated_from_its_length_and_levels(pathway, seconds):
    assert ask(station(f"way,P,q,{pathway}"), "P", "Q")["itineraries"][0]["duration"] == seconds


def test_flaws_are_named():
    _, warnings = load(station("a,P,q,2,1,soon\nb,P,Z,1,1\nc,P,q,9,1\nd,P,q,1,"))
    assert [warning.removeprefix("pathways.txt: ").partition(";")[0] for warning in warnings] == [
        "to_stop_id is not in stops.txt",
        "pathway_mode is not 1 to 7",
        "is_bidirectional is neither 0 nor 1",
        "traversal_time is not a number of seconds",
        "these platforms lack a way from or to an entrance, so that walk is timed as in the open: 'P', 'Q'",
    ]


def test_a_feed_whose_pathways_cannot_be_read_still_loads():
    network, warnings = load(station("") | {"pathways": "pathway_id,from_stop_id,to_stop_id\nway,P,q"})
    assert (network.counts["pathways"], network.counts["trips"]) == (0, 6)
    assert "missing column" in warnings[0]
    assert warnings[1] == "pathways.txt: the file is not used"


def test_stores_scenarios_and_exports_keep_stations_and_joins(store, tmp_path):
    files = station(
        STAIRS + LIFT + ",12.5,-3,-0.01,1.1",
        route_networks="network_id,route_id\nmetro,1\nmetro,2",
        fare_products="fare_product_id,amount,currency\nsingle,2,EUR",
        fare_leg_rules="fare_product_id\nsingle",
        fare_leg_join_rules="from_network_id,to_network_id,from_stop_id,to_stop_id\nmetro,metro,S,S",
    )
    network, warnings = load(files)
    assert warnings == []
    assert store.read(store.publish("town", network)) == network
    write_gtfs(network, tmp_path / "out.zip")
    back, _ = load_network([tmp_path / "out.zip"])
    assert [name for name in TABLES if not back[name].equals(network[name])] == ["agencies"]  # it gains a URL

    create_scenario(store, "dearer", base="town", edits={"fares": [{"id": "single", "price": 3}]})
    assert journeys(Router.of(store.read(store.current("dearer"))), "A", "C") == [
        "A 08:00 subway 1 P 08:10 walk Q 08:16 subway 2 C 08:33, 3.00"
    ]


@pytest.mark.parametrize(("pathway", "boardings"), [("P,q", 20), ("q,P", 0)])
def test_plannings_riders_change_only_along_pathways(pathway, boardings, tmp_path):
    (tmp_path / "demand.csv").write_text("from,to,demand\nA,C,10")
    folder = write(station(f"way,{pathway},4,0,60"), tmp_path / "feed")
    with open_store(tmp_path / "store") as store:
        store.publish("town", load_network([folder], demand=tmp_path / "demand.csv")[0])
        assert assign_demand(store, "town", date=DAY, start="08:00", end="09:00")["boardings"] == boardings


@pytest.mark.parametrize("seed", range(12))
def test_the_search_over_a_window_agrees_with_plan(seed):
    routing = router(random_feed(Random(seed), 8 * 3600, pathways=True))
    (near_c,) = routing.nearby("C", count=1)
    places = ["A", "C", "D", "S", "in", "out", "F", f"{near_c['lat'] + 0.001},10"]
    time = datetime.fromisoformat(f"{DAY}T08:00")
    limits = {"max_travel_time": 7200, "wheelchair": seed % 2 == 0}
    found = list(routing.reach_many(Query("A", "B", time, **limits), places, places, [0, 600]))
    for (row, origin), (column, destination) in product(enumerate(places), repeat=2):
        plan = routing.plan(Query(origin, destination, time, **limits))
        ends = [datetime.fromisoformat(each["endTime"]).replace(tzinfo=None) for each in plan["itineraries"]]
        if ends:
            assert found[row].durations[0, column] == (min(ends) - time).total_seconds()
        else:
            assert np.nan_to_num(found[row].durations[0, column], posinf=0) == 0  # none, or the same place
