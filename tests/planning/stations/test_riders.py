"""Trips, jobs, costs and through riders."""

import pytest

from graph import open_store
from graph.support.clock import format_clock
from planning import StudyError, plan_stations
from planning.solving.checking import CheckError
from planning.stations.check import check_stations
from service.outputs import describe
from service.studies.solve import solve_study
from tests.support.feeds import feed, latitude, load
from tests.support.studies import VILLAGES, study

# The village at 4 km saves this on each trip, and the one at 8 km nearly as much.
NEAR_SECONDS = ((4**2 + 0.3**2) ** 0.5 - 0.3) * 3600 / 4.5
DELAY = 30 * 1000


def plan(folder, *settings, files=VILLAGES):
    return plan_stations(study("stations", folder, files, *settings))


def test_a_trip_rate_scales_the_walking_saved_and_not_the_people_covered(tmp_path):
    result = plan(tmp_path, "trips_per_resident=0.1")
    assert result["expectedSaving"] == pytest.approx(90 * NEAR_SECONDS - DELAY)
    assert result["newlyCovered"] == 900
    assert plan(tmp_path, "trips_per_resident=0.01")["stations"] == []


def test_jobs_draw_a_station(tmp_path):
    files = VILLAGES | {"zones.csv": "id,x,y,population,jobs\nnear,4,0.3,900,0\nfar,8,0.4,500,2000"}
    assert plan(tmp_path, files=files)["stations"] == ["four"]
    assert plan(tmp_path, "trips_per_resident=1", "trips_per_job=0.5", files=files)["stations"] == ["eight"]
    with pytest.raises(StudyError, match="the zones have no jobs"):
        plan(tmp_path, "trips_per_job=0.5")


def test_a_station_must_pay_for_itself(tmp_path):
    worth = (900 * NEAR_SECONDS - DELAY) / 3600 * 10
    read = study("stations", tmp_path, VILLAGES, "value_of_time=10", f"station_cost={worth - 1}")
    result = plan_stations(read)
    assert (result["stations"], result["objective"]) == (["four"], pytest.approx(360))
    with pytest.raises(CheckError, match="objective"):
        check_stations(read, result | {"objective": result["expectedSaving"]})
    assert plan(tmp_path, "value_of_time=10", f"station_cost={worth + 1}")["stations"] == []

    dear = VILLAGES | {"candidates.csv": "id,x,y,station_cost\nfour,4,0,6000\neight,8,0,"}
    assert plan(tmp_path, "value_of_time=10", files=dear)["stations"] == ["eight"]
    with pytest.raises(StudyError, match="needs a value_of_time"):
        plan(tmp_path, files=dear)


def on_timetable(folder, demand, *settings):
    """Trains run every 10 minutes from A by B to C. N is 800 m on from A, and no zone is beyond B."""
    trips = [
        "rail 1: " + ", ".join(f"{stop} {format_clock(start + 240 * step)}" for step, stop in enumerate(way))
        for way in ("ABC", "CBA")
        for start in range(6 * 3600, 11 * 3600, 600)
    ]
    with open_store(folder / "store") as store:
        store.publish("town", load(feed("\n".join(trips), {"A": 0, "B": 4_000, "C": 8_000}))[0])
    zones = {"a": (0, 1000), "n": (790, 1000), "b": (4_000, 2000)}
    files = {
        "study.toml": 'network = "town"\ndate = 2024-05-14\nfrom = "07:00"\nto = "09:00"\n'
        "max_stations = 1\ndwell_seconds = 30\ncandidate_spacing_m = 790",
        "zones.csv": "id,lat,lon,population\n"
        + "\n".join(f"{name},{latitude(metres)},10,{people}" for name, (metres, people) in zones.items()),
        "demand.csv": demand,
    }
    return study("stations", folder / "study", files, *settings, store=folder / "store")


BETWEEN_ZONES = "from_zone,to_zone,demand\na,b,100\nn,b,100"


def test_a_timetable_gives_the_trip_rate_and_the_through_riders(tmp_path):
    result = plan_stations(on_timetable(tmp_path, BETWEEN_ZONES))
    assert result["tripRates"] == {"perResident": pytest.approx(0.1), "perJob": 0, "source": "assignment"}
    assert [site["throughRiders"] for site in result["candidates"]] == pytest.approx([200] * 2)
    assert result["stations"] == ["A~B~1"]
    assert result["expectedSaving"] == pytest.approx(100 * 780 * 0.8 - 30 * 200, rel=1e-3)


def test_a_line_that_runs_beyond_the_zones_is_judged_only_within_them(tmp_path):
    result = plan_stations(on_timetable(tmp_path, BETWEEN_ZONES))
    assert {tuple(site["between"]) for site in result["candidates"]} == {("A", "B")}
    assert (result["stationsBeyondZones"], result["candidatesLeftOut"]) == (["C"], 6)
    assert "saves nothing once 2,080 ride through it" in describe(result).notices[0]


def test_a_new_station_gains_about_as_much_when_ridden(tmp_path):
    result = solve_study(on_timetable(tmp_path, BETWEEN_ZONES))
    assert result["ridden"]["between"] == "zones"
    assert result["ridden"]["hoursSaved"] == pytest.approx(result["expectedSaving"] / 3600, rel=0.5)
    assert not any("The model expects" in notice for notice in describe(result).notices)


def test_a_claim_that_the_ride_does_not_bear_out_is_flagged(tmp_path):
    result = solve_study(on_timetable(tmp_path, BETWEEN_ZONES, "trips_per_resident=1"))
    assert "trip rate is not taken from the demand" in describe(result).notices[0]


def test_trips_between_stops_give_the_through_riders_and_the_ride_is_still_from_the_door(tmp_path):
    result = solve_study(on_timetable(tmp_path, "from,to,demand\nA,B,200\nC,A,50"))
    assert result["candidates"][0]["throughRiders"] == pytest.approx(250)
    assert result["ridden"]["between"] == "zones"
    assert "the ride estimates as many between the zones" in describe(result).notices[0]
