"""Headways of a route that shares its street, branches, or comes back another way."""

import json
from datetime import date

import numpy as np
import pytest

from graph import open_store
from graph.model.workings import workings_on
from graph.support.clock import format_clock
from loaders import load_network
from planning import StudyError, plan_headways
from planning.drafts.choices import Choices
from planning.drafts.draft import Draft
from planning.drafts.headways import replace_trips
from planning.headways.scenario import HeadwayPlan
from service.outputs import describe
from tests.support.feeds import CALENDAR, DAY, feed, load
from tests.support.processes import reference
from tests.support.studies import study

SETTINGS = """network = "town"
routes = ["1"]
date = 2024-05-14
periods = ["07:00", "08:00", "09:00"]
capacity = 100
min_headway = 300
max_headway = 1200
fill_percent = [0, 200]
replicates = 3
refits = 0"""
TUESDAY = date.fromisoformat(DAY)


def every(minutes, route, stops, first=6 * 60, last=10 * 60, options=""):
    """Buses that take five minutes from stop to stop."""
    return [
        f"bus {route}: "
        + ", ".join(f"{stop} {format_clock(60 * (start + 5 * step))}" for step, stop in enumerate(stops))
        + options
        for start in range(first, last, minutes)
    ]


# Route 2 runs twice as often as route 1, but only from A to B.
SHARED = [*every(20, 1, "ABC"), *every(20, 1, "CBA"), *every(10, 2, "AB"), *every(10, 2, "BAD")]


def read(folder, trips, demand, *settings):
    with open_store(folder / "store") as store:
        store.publish("town", load(feed("\n".join(trips)))[0])
    files = {"study.toml": SETTINGS, "demand.csv": demand}
    return study("headways", folder / "study", files, *settings, store=folder / "store")


def test_a_route_gets_its_share_of_a_networks_riders_period_by_period(tmp_path):
    demand = "from,to,period,demand\nA,B,07:00-08:00,300\nA,C,2,60\nA,B,06:00-10:00,120\nA,D,1,50"
    result = plan_headways(read(tmp_path, SHARED, demand))
    assert result["assigned"]["riders"] == pytest.approx([(300 + 30) / 3, 60 + 30 / 3])
    assert result["today"]["headways"] == [1200, 1200]
    report = describe(result)
    assert report.decision.startswith("Run buses every")
    assert "train" not in repr((report.decision, report.standing, report.figures, report.sheets)).lower()


def test_a_table_that_keeps_to_the_line_is_its_own_unless_the_study_says_otherwise(tmp_path):
    demand = "from,to,demand\nA,B,600"
    assert read(tmp_path, SHARED, demand).demand.sum() == 600
    result = plan_headways(read(tmp_path, SHARED, demand, "assign=true"))
    assert result["assigned"]["riders"] == pytest.approx([100, 100])
    assert "has no hours" in result["warnings"][0]


def test_with_no_demand_the_riders_are_estimated_and_the_report_says_so(tmp_path):
    result = plan_headways(read(tmp_path, SHARED, None, "total_demand=2000"))
    assert 0 < sum(result["assigned"]["riders"]) < 2000
    assert describe(result).notices[0].startswith("Demand is estimated from the timetable alone")


def test_a_way_back_by_other_stops_keeps_its_riders_and_its_times(tmp_path):
    trips = [*every(20, 1, "ABC"), *every(20, 1, "CXYA"), *every(20, 2, "AD")]
    loaded = read(tmp_path, trips, "from,to,demand\nX,A,400\nA,D,10", "max_headway=302", "replicates=20")
    assert [stop["id"] for stop in loaded.line.stops] == list("CXYBA")
    assert loaded.line.timings.run.sum(axis=1).tolist() == [900, 600]
    days = plan_headways(loaded)["simulated"]
    assert days["passengers"] == pytest.approx(400, rel=0.05)
    assert days["travelTime"] - days["wait"] == pytest.approx(600)


def test_with_no_plan_today_is_still_told(tmp_path):
    result = plan_headways(read(tmp_path, SHARED, "from,to,demand\nA,B,600", "fill_percent=[500, 600]"))
    assert result["today"]["simulated"]["fillPercent"] == pytest.approx(50, rel=0.1)
    assert "Today's headways simulate to a fill of" in result["conflicts"][1]


def test_from_and_to_are_one_period(tmp_path):
    files = {"study.toml": "min_headway=60\nmax_headway=90\nfrom='07:00'\nperiods=['06:00', '09:00']"}
    with pytest.raises(StudyError, match="Give periods, or else both"):
        study("headways", tmp_path, files)


def starts(network, day=TUESDAY):
    """By pattern: the minutes after 07:00 at which its runs start, up to 09:00."""
    return {
        "".join(stops): [start // 60 - 420 for start in sorted(working.starts) if 420 <= start // 60 < 540]
        for (_, stops), working in workings_on(network, day).items()
    }


def retimed(base, headway):
    fields = {"kind": "headways", "headways": [headway], "periods": ["07:00", "09:00"], "route": "1"}
    plan = HeadwayPlan(**fields, stops=[], runSeconds=None, dwellSeconds=None, date=DAY)
    draft = plan.draft(base, Choices())
    return draft.network(), draft.warnings


# Every 10 minutes from B to C, by turns from A and from X; and back from C at 3 minutes past.
BRANCHED = [*every(20, 1, "ABC"), *every(20, 1, "XWBC", first=365), *every(10, 1, "CBA", first=363)]


def test_todays_headway_gives_todays_timetable():
    base = load(feed("\n".join(BRANCHED)))[0]
    network, warnings = retimed(base, 600)
    assert (starts(network), warnings) == (starts(base), [])


def test_branches_keep_their_share_and_the_trunk_its_headway():
    network, _ = retimed(load(feed("\n".join(BRANCHED)))[0], 1200)
    assert starts(network) == {"ABC": [0, 40, 80], "XWBC": [15, 55, 95], "CBA": [3, 23, 43, 63, 83, 103]}


def test_a_branch_that_gets_no_run_is_named():
    _, warnings = retimed(load(feed("\n".join(BRANCHED)))[0], 9000)
    assert warnings == ["Route 1: the new headways leave no run in their hours for X Street to C Street."]


def test_a_plan_for_a_weekday_leaves_the_weekend_alone():
    trips = [
        *every(20, 1, "AB", options=" | service_id=week"),
        *every(60, 1, "AB", options=" | service_id=end"),
    ]
    days = "week,1,1,1,1,1,0,0,20240101,20241231\nend,0,0,0,0,0,1,1,20240101,20241231"
    network, _ = retimed(load(feed("\n".join(trips), calendar=CALENDAR + days))[0], 1800)
    assert starts(network, date(2024, 5, 15)) == {"AB": [0, 30, 60, 90]}
    assert starts(network, date(2024, 5, 18)) == {"AB": [0, 60]}


def test_an_edit_with_no_hours_keeps_each_directions_first_run():
    draft = Draft(load(feed("\n".join([*every(20, 1, "AB", first=420), *every(20, 1, "BA", first=470)])))[0])
    replace_trips(draft, "1", [None, None], [1800])
    assert starts(draft.network()) == {"AB": [0, 30, 60, 90], "BA": [50, 80, 110]}


def test_barts_yellow_line_shares_the_trips_between_its_stations(tmp_path):
    """217,604 go between its stations, and 72,558 touch those that it alone serves."""
    with open_store(tmp_path / "store") as store:
        store.publish("bart", load_network([reference("data/gtfs/bart-2019.zip")])[0])
    files = {"study.toml": SETTINGS, "demand.csv": reference("data/bart-ridership/demand.csv").read_text()}
    settings = ["network=bart", "routes=['Yellow']", "date=2019-02-11", "periods=['05:00', '23:00']"]
    loaded = study(
        "headways", tmp_path / "study", files, *settings, "capacity=1000", store=tmp_path / "store"
    )
    result = json.loads(json.dumps(plan_headways(loaded)))
    assert 72_558 < np.sum(result["assigned"]["riders"]) < 0.8 * 217_604
    assert result["today"]["simulated"]["neverCarried"] == 0
    assert HeadwayPlan.model_validate(result).draft(loaded.baseline.network, Choices()).warnings == []
