"""A scenario beside its base."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime

import numpy as np
import pytest

from graph import MasirError
from graph.model.columns import ints
from graph.model.period import Period
from loaders import load_network
from planning.riders.demand import Demand
from service import compare_networks
from service.analysis import routers
from service.analysis.comparison.ride import ride_both
from service.outputs import describe, write_outputs
from tests.support.feeds import DAY, feed, latitude, load, write
from tests.support.processes import masir
from tests.support.scenarios import TOWN, saved
from tests.support.studies import write_study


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


LINE = feed(
    "\n".join(f"bus 1: A 08:{minute:02}, B 08:{minute + 10:02}" for minute in range(0, 50, 10)),
    places={"A": 0, "B": 6000},
)
MORNING = Period(date.fromisoformat(DAY), 8 * 3600, 8 * 3600 + 1800)


def with_zones(files, tmp_path, name="zones", **tables):
    """Homes 300 m beyond A, and halfway to B. The jobs are 200 m beyond B."""
    rows = [("home", -299.5, 100, 0), ("middle", 3000, 300, 0), ("work", 6199.5, 0, 50)]
    zones = "".join(f"{zone},{latitude(north)},10,{people},{jobs}\n" for zone, north, people, jobs in rows)
    folder = write_study(tmp_path / name, {"zones.csv": f"id,lat,lon,population,jobs\n{zones}", **tables})
    demand = folder / "demand.csv" if tables else None
    return load_network([write(files, folder / "feed")], zones=folder / "zones.csv", demand=demand)[0]


def test_a_new_stop_shows_its_gain_from_door_to_door(here, tmp_path):
    calls = (f"bus 1: A 08:{at:02}, M 08:{at + 5:02}, B 08:{at + 10:02}" for at in range(0, 50, 10))
    with_middle = feed("\n".join(calls), places={"A": 0, "M": 3000, "B": 6000})
    here.publish("line", with_zones(LINE, tmp_path))
    here.publish("new", with_zones(with_middle, tmp_path, "new"))
    options = {"time": datetime.fromisoformat(f"{DAY}T08:00"), "window": 1800}

    result = compare_networks(here, "line", "new", **options)
    assert (result["demand"], result["between"]) == ("estimated", "zones")
    assert result["shares"]["newlyConnected"] == pytest.approx(3 / 8)  # no bus goes home again
    assert result["cappedTime"]["change"] < 0
    assert (result["access"]["base"], result["access"]["scenario"]) == (12.5, 50)
    assert result["vehicleHours"] == {"base": 0.5, "scenario": 0.5, "change": 0}
    assert "estimated" in describe(result).notices[0]
    assert compare_networks(here, "line", "new", between="stops", **options)["demand"] == "all pairs"
    with pytest.raises(MasirError, match="needs two timetables, and zones"):
        compare_networks(here, "web", "web", between="zones")


def test_zone_demand_counts_by_its_hours_and_includes_the_walks(here, tmp_path):
    demand = "from,to,demand,start_time,end_time\nhome,work,120,08:00,09:00\nhome,work,999,17:00,18:00"
    here.publish("line", with_zones(LINE, tmp_path, **{"demand.csv": demand}))
    result = compare_networks(here, "line", "line", time=datetime.fromisoformat(f"{DAY}T08:00"), window=1800)
    assert (result["demand"], result["passengers"]["total"]) == ("stored", 60)
    assert result["travelTime"]["base"] == 300 + 4.5 * 60 + 600 + 200


def test_cutting_off_a_long_trip_is_no_gain():
    base = "bus 1: A 08:30, B 08:40\nbus 2: A 08:30, C 09:30"
    demand = Demand.of_pairs("stops", ["A", "B", "C"], ints([0, 0]), ints([1, 2]), np.ones(2))
    result = ride_both(load(feed(base))[0], load(feed("bus 1: A 08:30, B 08:39"))[0], demand, MORNING)
    assert result["travelTime"] == {"base": 25 * 60, "scenario": 24 * 60, "change": -60}
    assert result["cappedTime"] == {"base": 50 * 60, "scenario": 72 * 60, "change": 22 * 60}
    assert (result["shares"]["gain"], result["shares"]["cutOff"]) == (0.5, 0.5)


def test_networks_in_memory_are_carried_to_whoever_rides_them(monkeypatch):
    class Pickling(ThreadPoolExecutor):
        tasks = 0

        def submit(self, *task):
            self.tasks += 1
            return super().submit(*pickle.loads(pickle.dumps(task)))

    monkeypatch.setattr(routers, "_LEAST_WORK_SHARED", 0)
    monkeypatch.setattr(routers, "_WORK_A_TASK", 1)
    demand = Demand.of_pairs("stops", ["A", "B", "C"], ints([0, 2]), ints([1, 1]), np.ones(2))
    networks = load(TOWN)[0], load(LINE)[0]
    with Pickling(2) as executor:
        assert ride_both(*networks, demand, MORNING, executor=executor) == ride_both(
            *networks, demand, MORNING
        )
    assert executor.tasks == 2
