"""A plan is ridden beside today before it is reported."""

import json

import pytest

from graph import open_store
from service import create_scenario
from service.outputs import describe, write_outputs
from service.studies.solve import solve_study
from tests.support.feeds import DAY, feed, latitude, load
from tests.support.studies import CORRIDOR, FORK, study

PLACES = {"A": 0, "B": 6_000, "C": 12_000}
# Every ten minutes all day, and half an hour from end to end.
TOWN = feed(
    "bus 1: A 00:00, B 00:15, C 00:30\nbus 1: C 00:00, B 00:15, A 00:30",
    PLACES,
    frequencies="trip_id,start_time,end_time,headway_secs,exact_times\n"
    "t1,05:00:00,23:00:00,600,1\nt2,05:00:00,23:00:00,600,1",
)
HOURS = f'network = "town"\ndate = {DAY}\nfrom = "10:00"\nto = "14:00"\n'
LINES = {"study.toml": HOURS, "fleet.csv": CORRIDOR["fleet.csv"], "demand.csv": "from,to,demand\nA,C,100"}
HUBS = {"study.toml": HOURS + "track = 'anywhere'\n" + FORK["study.toml"], "demand.csv": LINES["demand.csv"]}
ZONES = f"id,lat,lon,population\nsouth,{latitude(100)},10,900\nnorth,{latitude(11_900)},10,500"


@pytest.fixture
def town(tmp_path):
    with open_store(tmp_path / "store") as store:
        store.publish("town", load(TOWN)[0])
        yield store


@pytest.fixture
def solved(town, tmp_path):
    return lambda kind, files, *settings: solve_study(
        study(kind, tmp_path / "study", files, *settings, store=town.address)
    )


def test_a_cheap_plan_that_makes_riders_wait_says_so_first(solved, tmp_path):
    result = solved("lines", LINES)
    ridden = result["ridden"]
    assert result["status"] == "optimal"
    assert ridden["period"] == result["period"] == {"date": DAY, "from": "10:00", "to": "14:00"}
    assert ridden["travelTime"]["base"] / 60 == pytest.approx(35, abs=1)
    assert ridden["travelTime"]["scenario"] / 60 == pytest.approx(56, abs=4)
    assert ridden["vehicleHours"]["base"] == pytest.approx(24)

    report = describe(result)
    assert report.notices[0].startswith("Riders are worse off than today")
    assert report.decision.startswith("Ridden from 10:00 to 14:00 on Tuesday")
    assert "fewer vehicle-hours" in report.decision
    assert "proved optimal within a pool of 1 candidate line" in report.standing
    write_outputs(json.loads(json.dumps(result)), tmp_path / "out")
    assert (tmp_path / "out/ridden.csv").exists()


def test_a_better_plan_has_no_warning(solved):
    report = describe(solved("lines", LINES, "max_headway_minutes=7.5"))
    assert not report.notices
    assert "more vehicle-hours" in report.decision


def test_the_ride_can_be_turned_off(solved):
    result = solved("lines", LINES, "ride=false")
    assert "ridden" not in result
    assert describe(result).decision.startswith("The plan runs 1 line")


@pytest.mark.parametrize(("kind", "files"), [("lines", LINES), ("hubs", HUBS)])
@pytest.mark.parametrize(("zones", "source"), [(None, "service"), (ZONES, "zones")])
def test_a_study_with_no_demand_estimates_it_and_says_so(solved, kind, files, zones, source):
    result = solved(kind, files | {"demand.csv": None, "zones.csv": zones})
    assert (result["demand"]["estimated"], result["demand"]["source"]) == (True, source)
    assert result["ridden"]["between"] == ("zones" if zones else "stops")
    assert any(notice.startswith("Demand is estimated") for notice in describe(result).notices)


@pytest.mark.parametrize(("kind", "files"), [("lines", LINES), ("hubs", HUBS)])
def test_demand_between_zones_is_planned_for_at_their_stops(solved, kind, files):
    result = solved(kind, files | {"demand.csv": "from,to,demand\nsouth,north,100", "zones.csv": ZONES})
    assert (result["passengers"], result["demand"]["estimated"]) == (pytest.approx(100), False)


@pytest.mark.parametrize(("kind", "files", "trips"), [("lines", CORRIDOR, 440), ("hubs", FORK, 181)])
def test_a_result_that_rests_on_an_estimated_table_says_so(solved, kind, files, trips):
    note = json.dumps({"estimatedFrom": "counts", "trips": trips})
    result = solved(kind, files | {"demand.estimate.json": note})
    assert describe(result).notices == ["Demand is estimated from counts of boardings and alightings."]


def test_a_hub_plan_can_replace_todays_lines(solved, town):
    """Its line from A to C leaves B with nothing."""
    files = HUBS | {"demand.csv": "from,to,demand\nA,C,100\nB,C,1"}
    beside = solved("hubs", files, "spoke.lines=0")
    instead = solved("hubs", files, "spoke.lines=0", "replaces=['bus']", "headway_minutes=4")
    assert [each["ridden"]["passengers"]["cutOff"] for each in (beside, instead)] == [0, pytest.approx(1)]
    assert instead["ridden"]["travelTime"]["scenario"] / 60 == pytest.approx(14, abs=1)
    assert "Some riders are worse off" in describe(instead).notices[0]
    for keep_routes, routes in ((False, ["H1"]), (True, ["1", "H1"])):
        version, _ = create_scenario(town, "new", plan=instead, base="town", keep_routes=keep_routes)
        assert town.read(version)["routes"]["id"].to_pylist() == routes


def test_a_plan_that_cannot_be_ridden_is_still_reported(solved):
    result = solved("hubs", HUBS, "revenue_per_km=0")
    assert "ridden" not in result
    assert "not ridden" in describe(result).notices[0]
