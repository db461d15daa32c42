"""Plan, save and ride."""

import json
from datetime import datetime

import pytest

from graph import MasirError
from routing import Query
from service import create_scenario
from service.studies.solve import solve_study
from tests.support.feeds import DAY, ask, feed, journeys, latitude, load
from tests.support.processes import ROOT, masir
from tests.support.scenarios import TOWN, saved
from tests.support.studies import CORRIDOR, FORK, SHUTTLE, VILLAGES, study


@pytest.fixture
def town(store):
    store.publish("town", load(TOWN)[0])
    return store


def planned(store, kind, folder, files, *settings):
    """As it comes back from result.json."""
    return json.loads(json.dumps(solve_study(study(kind, folder, files, *settings, store=store.address))))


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
    for stop, evening in (("A", [20 * 3600]), ("C", [])):
        leaving = [
            each["place"]["departure"]
            for each in router.stop_times(stop, datetime.fromisoformat(DAY), count=500)
            if each["routeId"] == "1"
        ]
        seconds = [
            (datetime.fromisoformat(each[:19]) - datetime.fromisoformat(DAY)).seconds for each in leaving
        ]
        assert seconds == [*range(6 * 3600, 16 * 3600 + 1, result["headways"][0]), *evening]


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
