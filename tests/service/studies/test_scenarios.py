"""Plan, save and ride."""

import json
from datetime import datetime

import pytest

from graph import MasirError, Settings, open_store
from loaders import load_network
from routing import Query, open_router
from service import compare_networks, create_scenario
from service.outputs import write_outputs
from service.studies.solve import solve_study
from tests.support.feeds import DAY, FARES, RULES, ask, feed, journeys, latitude, load, write
from tests.support.processes import ROOT, masir
from tests.support.studies import CORRIDOR, FORK, SHUTTLE, VILLAGES, study, write_study

PLACES = {"A": 0, "B": 6_000, "C": 12_000, "D": 18_000}
# A rider from A to D changes at C.
TOWN = feed(
    """
    rail 1: A 08:00, B 08:15, C 08:30
    rail 1: A 08:30, B 08:45, C 09:00
    rail 1: C 09:00, B 09:15, A 09:30
    rail 1: A 20:00, B 20:15, C 20:30
    rail 2: C 08:40, D 08:55
    rail 2: D 09:00, C 09:15
    """,
    PLACES,
    fare_attributes=FARES + "one,1.00,EUR,0,\ntwo,2.00,EUR,0,",
    fare_rules=RULES + "one,1,,,\ntwo,2,,,",
)
LINKS = "from,to,time,cost,line,two_way\nA,B,10,1,red,yes\nB,C,20,2,red,yes\nC,D,5,1,blue,yes"


@pytest.fixture
def town(store):
    store.publish("town", load(TOWN)[0])
    return store


@pytest.fixture
def here(tmp_path):
    """One kind of store, where the other would show nothing more."""
    with open_store(tmp_path / "store") as store:
        store.publish("town", load(TOWN)[0])
        files = {"links.csv": LINKS, "stops.csv": "id,x,y\nA,0,0\nB,4,0\nC,12,0\nD,15,0"}
        store.publish("web", load_network([write_study(tmp_path / "web", files)], Settings(change_time=0))[0])
        yield store


def planned(store, kind, folder, files, *settings):
    """As it comes back from result.json."""
    return json.loads(json.dumps(solve_study(study(kind, folder, files, *settings, store=store.address))))


def saved(store, base=None, **options):
    before = base and store.read(store.current(base))
    version, _ = create_scenario(store, "new", base=base, **options)
    if base:
        assert (version.base.version, store.read(store.current(base))) == (store.current(base).id, before)
    assert store.current("new") == version
    return open_router(store, "new")


def fastest(router, origin, destination):
    first = router.plan(Query(origin, destination))["itineraries"][0]
    return first["duration"], first["transfers"], first["fare"]["amount"]


def test_the_seven_stations_with_no_base(tmp_path):
    assert masir("plan", "lines", ROOT / "examples/lines", "--out", tmp_path).returncode == 0
    assert "Saved seven" in masir("scenario", "create", "seven", "--plan", tmp_path).stdout
    # The line from A to G runs only a few times a day, so the wait for it can be hours.
    for options in (
        ["--time", "2030-05-17T06:00"],
        ["--time", "2030-05-17T06:15", "--max-travel-time", 86_400],
    ):
        plan = json.loads(masir("route", "seven", "A", "G", *options, "--json").stdout)
        assert min(itinerary["transfers"] for itinerary in plan["itineraries"]) == 0


def test_a_line_plan_replaces_the_routes_that_it_studied(town, tmp_path):
    """150 riders fill two trains of 100, which leave an hour apart."""
    files = CORRIDOR | {"links.csv": None, "demand.csv": "from,to,demand\nA,D,150"}
    router = saved(
        town, "town", plan=planned(town, "lines", tmp_path / "study", files, "network=town"), start="08:00"
    )
    assert journeys(router, "A", "D", "08:01") == ["A 09:00 rail A - D D 09:45, 1.00"]
    assert town.read(router.version)["routes"]["id"].to_pylist() == ["A - D"]
    (record,) = town.read(router.version)["plans"].to_pylist()
    assert (record["kind"], json.loads(record["decisions"])["services"][0]["runs"]) == ("lines", 2)


def test_a_hub_plan_adds_lines(town, tmp_path):
    """Its hub line runs the 12 km from A to C at 60 km/h, every ten minutes."""
    files = {"study.toml": FORK["study.toml"], "demand.csv": "from,to,demand\nA,C,100"}
    result = planned(
        town, "hubs", tmp_path / "study", files, "network=town", "track=anywhere", "spoke.lines=0"
    )
    assert journeys(saved(town, "town", plan=result), "A", "C", "08:01") == [
        "A 08:10 subway H1 C 08:22, 1.00"
    ]


def test_a_new_station_costs_through_riders_its_dwell(town, tmp_path):
    """It is a third of the way from A to B, which takes 15 minutes."""
    place = f"{latitude(2_000)},10.001"
    files = {
        "study.toml": VILLAGES["study.toml"],
        "zones.csv": f"id,lat,lon,population\nz,{place},900",
        "candidates.csv": f"id,lat,lon\nN,{place}",
    }
    router = saved(town, "town", plan=planned(town, "stations", tmp_path / "study", files, "network=town"))
    assert journeys(router, "N", "C") == ["N 08:05:30 rail 1 C 08:30:30, 1.00"]
    assert journeys(router, "C", "N") == ["C 09:00 rail 1 N 09:25, 1.00"]
    assert journeys(router, "C", "A") == ["C 09:00 rail 1 A 09:30:30, 1.00"]


def test_headways_replace_a_routes_trips_within_their_periods(town, tmp_path):
    result = planned(
        town,
        "headways",
        tmp_path / "study",
        SHUTTLE | {"stops.csv": None},
        "network=town",
        "routes=['1']",
        "replicates=3",
    )
    router = saved(town, "town", plan=result)
    for stop in "AC":
        leaving = [
            each["place"]["departure"]
            for each in router.stop_times(stop, datetime.fromisoformat(DAY), count=500)
            if each["routeId"] == "1"
        ]
        seconds = [
            (datetime.fromisoformat(each[:19]) - datetime.fromisoformat(DAY)).seconds for each in leaving
        ]
        assert seconds == [
            *range(6 * 3600, 16 * 3600 + 1, result["headways"][0]),
            *[20 * 3600] * (stop == "A"),
        ]


def test_plans_with_no_base_are_the_whole_network(here, tmp_path):
    hubs = planned(here, "hubs", tmp_path / "hubs", FORK)
    assert fastest(saved(here, plan=hubs), "C", "B") == (720 + 360 + 720, 1, 0)
    assert journeys(saved(here, plan=hubs, headway=900, timezone="Europe/Berlin"), "A", "B", "08:01") == [
        "A 08:15 subway H1 B 08:27"
    ]
    villages = planned(
        here, "stations", tmp_path / "stations", VILLAGES | {"links.csv": "from,to,time\nWest,East,12"}
    )
    router = saved(here, plan=villages)
    assert [fastest(router, "East", to)[0] for to in ("West", "four")] == [720 + 30, 480 + 15]
    shuttle = planned(here, "headways", tmp_path / "headways", SHUTTLE, "replicates=3")
    assert journeys(saved(here, plan=shuttle), "B", "A", "05:00") == ["B 06:00 subway 1 A 06:03"]


def test_plans_on_a_link_network_become_links(here, tmp_path):
    files = CORRIDOR | {"links.csv": None, "demand.csv": "from,to,demand\nA,D,150"}
    assert fastest(
        saved(here, "web", plan=planned(here, "lines", tmp_path / "lines", files, "network=web")), "A", "D"
    ) == (2100, 0, 4)
    files = VILLAGES | {
        "existing.csv": None,
        "candidates.csv": "id,x,y\nsix,6,0\nten,10,0",
        "zones.csv": "id,x,y,population\nz,6,0,900\ny,10,0,900",
    }
    router = saved(
        here,
        "web",
        plan=planned(here, "stations", tmp_path / "stations", files, "network=web", "max_stations=2"),
    )
    assert (fastest(router, "C", "A"), fastest(router, "ten", "six")) == ((1800 + 60, 0, 3), (600 + 30, 0, 1))


def test_edits_to_a_timetable(here):
    def edited(**edits):
        return saved(here, "town", edits=edits)

    closed = edited(close_stops=["B Street"])
    assert (journeys(closed, "A", "B"), journeys(closed, "A", "C")) == ([], ["A 08:00 rail 1 C 08:30, 1.00"])
    assert journeys(edited(remove_routes=["2"]), "A", "D") == []
    assert here.read(here.current("new"))["fares"]["id"].to_pylist() == ["one"]
    assert journeys(edited(fares=[{"id": "two", "price": 0.5}]), "C", "D") == ["C 08:40 rail 2 D 08:55, 0.50"]
    denser = edited(headways=[{"route": "1", "seconds": 600, "from": "08:10", "to": "10:00"}])
    assert [journeys(denser, "A", "B", time)[0][:7] for time in ("07:00", "08:21", "10:01")] == [
        "A 08:00",
        "A 08:30",
        "A 20:00",
    ]
    assert journeys(denser, "C", "B", "08:11") == ["C 08:20 rail 1 B 08:35, 1.00"]


def test_a_new_headway_cuts_into_frequencies_and_keeps_to_the_routes_days(here):
    files = feed(
        "bus 1: A 00:00, B 00:10",
        frequencies="trip_id,start_time,end_time,headway_secs,exact_times\nt1,06:00:00,12:00:00,3600,1",
        calendar_dates="service_id,date,exception_type\ndaily,20240515,2",
    )
    here.publish("buses", load(files)[0])
    router = saved(
        here, "buses", edits={"headways": [{"route": "1", "seconds": 1800, "from": "07:45", "to": "09:15"}]}
    )
    leaving = [
        each["place"]["departure"][11:16]
        for each in router.stop_times("A", datetime.fromisoformat(DAY), count=20)
    ]
    assert leaving == ["06:00", "07:00", "07:45", "08:15", "08:45", "09:15", "10:00", "11:00"]
    assert not ask(router, "A", "B", "2024-05-15T07:00", max_travel_time=7200)["itineraries"]


def test_edits_to_a_link_network(here):
    router = saved(here, "web", edits={"close_stops": ["B"], "fares": [{"id": "blue", "price": 7}]})
    assert (fastest(router, "A", "D"), router.plan(Query("A", "B"))["itineraries"]) == ((2100, 1, 10), [])


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("town", {"edits": {"close_stops": ["A"]}}, "would replace"),
        ("web", {"edits": {"close_stops": ["A"]}}, "would replace"),
        ("new", {}, "needs a plan, or else a base and edits"),
        ("new", {"edits": {"close_stop": ["A"]}}, "Did you mean 'close_stops'"),
        ("new", {"edits": {"close_stops": ["Z"]}}, "no stop with the id or name 'Z'"),
        ("new", {"edits": {"headways": [{"route": "1", "second": 60}]}}, "Did you mean 'headways.seconds'"),
        ("new", {"edits": {"fares": [{"id": "x", "price": 1}]}}, "It has one, two"),
        ("new", {"edits": {"remove_routes": ["1", "2"]}}, "nothing to ride"),
        ("new", {"plan": {"status": "infeasible"}}, "had no plan"),
        ("new", {"plan": {"kind": "hubs"}}, "hubLines: Field required"),
        ("new", {"plan": []}, "not what `masir plan` writes"),
        ("new", {"plan": {}, "timezone": "Mars"}, "time zone like"),
    ],
)
def test_mistakes_are_explained_and_store_nothing(here, name, options, message):
    before = here.networks()
    with pytest.raises(MasirError, match=message):
        create_scenario(here, name, base="town", **options)
    assert here.networks() == before


def test_a_comparison_worked_by_hand(here, tmp_path):
    """From 08:00 to 08:29 the mean wait at A falls from 14.5 minutes to 4.5, and D is lost."""
    demand = (
        write_study(tmp_path / "data", {"demand.csv": "from,to,demand\nA,B,100\nC,D,30\nA,D,60"})
        / "demand.csv"
    )

    here.publish("town", load_network([write(TOWN, tmp_path / "feed")], demand=demand)[0])
    changes = {
        "headways": [{"route": "1", "seconds": 600}],
        "remove_routes": ["2"],
        "fares": [{"id": "one", "price": 1.5}],
    }
    saved(here, "town", edits=changes)
    result = compare_networks(here, "town", "new", time=datetime.fromisoformat(f"{DAY}T08:00"), window=1800)
    assert result["travelTime"] == {"base": 29.5 * 60, "scenario": 19.5 * 60, "change": -600}
    assert (result["fare"]["change"], result["transfers"]["change"], result["payMore"]) == (0.5, 0, 100)
    # Only those who are at A by 08:00 made the change for D.
    assert result["passengers"] == {
        "total": 190,
        "gain": 100,
        "lose": 0,
        "unchanged": 0,
        "cutOff": 32,
        "newlyConnected": 0,
        "neverConnected": 58,
    }
    assert [(pair["from"]["id"], pair["cutOff"]) for pair in result["cutOffPairs"]] == [("C", 30), ("A", 2)]
    write_outputs(result, tmp_path / "out")
    assert "53% get faster" in (tmp_path / "out/report.html").read_text()


def test_with_no_demand_all_pairs_or_a_sample_are_compared(here, tmp_path):
    (tmp_path / "edits.toml").write_text('close_stops = ["B"]')
    made = masir(
        "scenario",
        "create",
        "new",
        "--base",
        "web",
        "--edits",
        tmp_path / "edits.toml",
        "--store",
        here.address,
    )
    assert made.returncode == 0, made.stderr
    result = json.loads(masir("compare", "web", "new", "--json", "--store", here.address).stdout)
    assert (result["demand"], result["passengers"]["cutOff"], result["passengers"]["unchanged"]) == (
        "all pairs",
        6,
        6,
    )
    sample = compare_networks(here, "new", "web", origins=2, seed=3)
    assert (sample["demand"], sample["passengers"]["total"]) == ("sample", 6)
    assert sample == compare_networks(here, "new", "web", origins=2, seed=3)
    with pytest.raises(MasirError, match="runs from 2024-01-01"):
        compare_networks(here, "town", "town", time=datetime.fromisoformat("2031-01-01"))
