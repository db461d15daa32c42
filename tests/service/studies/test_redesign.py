"""A redesign from its folder to its report, its scenario and its feed."""

import json
from datetime import datetime

import pytest

from graph import open_store
from loaders import LoadError, load_network, write_gtfs
from planning import StudyError, plan_redesign
from routing import Router, open_router
from service import compare_networks, create_scenario
from service.outputs import describe, write_outputs
from tests.support.feeds import DAY, ask
from tests.support.processes import reference
from tests.support.studies import study
from tests.support.towns import STRAIGHT_ON, demand, town

PERIOD = f'network = "town"\ndate = {DAY}\nfrom = "10:00"\nto = "14:00"\neffort = 0.05'
FORK = {
    "links.csv": "from,to,time,two_way\nA,B,5,yes\nB,C,5,yes\nB,D,5,yes",
    "demand.csv": "from,to,demand\nA,C,100\nA,D,10\nC,D,1",
}


@pytest.fixture
def store(tmp_path):
    with open_store(tmp_path / "store") as opened:
        opened.publish("town", town().with_tables({"demand": demand(STRAIGHT_ON)}))
        yield opened


def redesign(tmp_path, files, *overrides, store=None):
    return plan_redesign(
        study("redesign", tmp_path / "study", files, *overrides, store=store and store.address)
    )


def test_the_report_the_scenario_and_the_feed_all_show_the_ridden_gain(tmp_path, store):
    write_outputs(redesign(tmp_path, {"study.toml": PERIOD}, store=store), tmp_path / "out")
    result = json.loads((tmp_path / "out/result.json").read_text())
    before, after = (result["ridden"]["cappedTime"][side] / 60 for side in ("base", "scenario"))
    assert describe(result).decision.startswith(
        f"The mean trip falls from {before:.1f} to {after:.1f} minutes"
    )

    create_scenario(store, "new", plan=result, base="town")
    noon = datetime.fromisoformat(f"{DAY}T11:00:30")
    compared = compare_networks(store, "town", "new", time=noon, window=7200)
    assert compared["travelTime"]["scenario"] / 60 == pytest.approx(after)

    write_gtfs(store.read(store.current("new")), tmp_path / "new.zip")
    exported, warnings = load_network([tmp_path / "new.zip"])
    assert warnings == []
    routers = (Router.of(exported), open_router(store, "new"))
    arrivals = [ask(each, "W+", "E+", "11:00")["itineraries"][0]["endTime"] for each in routers]
    assert arrivals[0] == arrivals[1]


def test_a_report_of_today_says_so_and_its_scenario_is_a_copy(tmp_path, store):
    result = redesign(tmp_path, {"study.toml": PERIOD}, "least_gain=0.9", store=store)
    assert describe(result).decision.startswith("Keep today's network")
    write_outputs(result, tmp_path / "out")
    version, warnings = create_scenario(store, "same", plan=result, base="town")
    assert store.read(version)["trips"] == store.read(store.current("town"))["trips"]
    assert "copy of its base" in warnings[0]


def test_a_plan_that_is_worse_warns_before_anything_else(tmp_path, store):
    result = redesign(tmp_path, {"study.toml": PERIOD}, "vehicle_hours=3.3", store=store)
    assert describe(result).notices[0].startswith("Riders are worse off than today.")


def test_the_planners_lines_and_links_are_read(tmp_path, store):
    files = {
        "study.toml": PERIOD,
        "links.csv": "from,to,time\nN+,E+,4",
        "lines.csv": "line,stops,headway,fixed\nRing,M+ > N+ > E+,30,yes\nMaybe,W+ S+,,no",
    }
    result = redesign(tmp_path, files, store=store)
    (ring,) = (line for line in result["services"] if line["name"] == "Ring")
    assert ([stop[0] for stop in ring["stops"]], ring["headwayMinutes"]) == (list("MNE"), 30)


def test_a_line_with_an_unknown_stop_is_named_with_its_row(tmp_path, store):
    with pytest.raises(LoadError, match=r"lines.csv, row 2, column stops: .* has 'Q', which is not among"):
        redesign(tmp_path, {"study.toml": PERIOD, "lines.csv": "line,stops\nA,W+ > Q"}, store=store)


def test_links_alone_give_a_timetable_from_nothing(tmp_path, store):
    result = redesign(tmp_path, FORK | {"study.toml": "vehicle_hours = 3\neffort = 0.05"})
    write_outputs(result, tmp_path / "out")
    assert result["vehicleHours"]["plan"] <= 3
    create_scenario(store, "fork", plan=result)
    assert ask(open_router(store, "fork"), "A", "C", "08:00")["itineraries"][0]["transfers"] == 0


def test_without_waiting_it_is_the_benchmarks_problem(tmp_path, store):
    result = redesign(tmp_path, FORK | {"study.toml": "waiting = false\nlines = 2\neffort = 0.05"})
    write_outputs(result, tmp_path / "out")
    assert sorted("".join(sorted(line["stops"])) for line in result["services"]) == ["ABC", "ABD"]
    assert result["meanMinutes"] == pytest.approx((110 * 10 + 15) / 111)
    create_scenario(store, "fork", plan=result)
    assert ask(open_router(store, "fork"), "C", "D")["itineraries"][0]["duration"] == 15 * 60


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("", "Give vehicle_hours, or set waiting = false"),
        ("waiting = false", "say how many"),
        ("waiting = false\nlines = 2\ncapacity = 50", "no frequencies, and so no capacity"),
    ],
)
def test_links_alone_need_a_budget_or_a_number_of_lines(tmp_path, settings, message):
    with pytest.raises(StudyError, match=message):
        redesign(tmp_path, FORK | {"study.toml": settings})


def test_mandl_with_six_lines_is_as_good_as_the_best_published(tmp_path):
    files = {
        f"{name}.csv": reference(f"data/mandl-mumford/mandl1_{name}.txt").read_text()
        for name in ("links", "demand")
    }
    result = redesign(tmp_path, files | {"study.toml": "waiting = false\nlines = 6\nmax_stops = 8"})
    assert round(result["meanMinutes"], 2) == 10.18


def test_bart_at_midday_is_left_as_it_is(tmp_path):
    network, _ = load_network(
        [reference("data/gtfs/bart-2019.zip")], demand=reference("cases/redesign/bart/demand.csv")
    )
    with open_store(tmp_path / "store") as store:
        store.publish("town", network)
        settings = ("date=2019-02-26", "max_headway_minutes=30", "effort=0.2")
        result = redesign(tmp_path, {"study.toml": PERIOD}, *settings, store=store)
    assert result["isToday"]
    assert result["bestOther"]["gain"] > -0.03
