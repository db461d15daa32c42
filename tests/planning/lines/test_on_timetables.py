"""Line studies of a stored timetable: places, one-way links, and a period."""

import csv
import itertools
import json
import random
from datetime import date

import pytest

from graph import MasirError, open_store
from graph.model.period import Period
from graph.model.places import group_places
from graph.model.service import service_in
from graph.model.workings import workings_on
from loaders import load_network
from planning import plan_lines
from planning.lines.check import check_lines
from planning.lines.outcome import todays_outcome
from planning.lines.tracks import Tracks
from planning.solving.checking import CheckError
from planning.solving.solver import Solver
from service import create_scenario
from service.outputs import describe
from tests.support.feeds import CALENDAR, DAY, feed, latitude, load
from tests.support.processes import reference
from tests.support.studies import study

# Each place has a stop on each side of the street, and buses come back by Back Lane:
#   A > B > C > D
#   A <  X  < C < D
KERBS = {"A1": 0, "A2": 30, "B1": 2000, "X2": 2900, "C1": 4000, "C2": 4030, "D1": 6000, "D2": 6030}
STOPS = "stop_id,stop_name,stop_lat,stop_lon\n" + "".join(
    f"{stop},{stop[0]} Street,{latitude(metres)},10\n" for stop, metres in KERBS.items()
)
HOURLY = """bus 1: A1 {0}:00, B1 {0}:10, C1 {0}:20
bus 1: C2 {0}:25, X2 {0}:30, A2 {0}:45
bus 2: C1 {0}:25, D1 {0}:35
bus 2: D2 {0}:10, C2 {0}:20"""
STUDY = {
    "study.toml": f'network = "town"\ndate = {DAY}\nfrom = "10:00"\nto = "12:00"',
    "demand.csv": "from,to,demand\nA2,D2,60\nD1,A1,30\nB1,C2,10",
    "fleet.csv": "type,capacity,trains,cost_per_hour\nsolo,50,10,6",
}


@pytest.fixture
def town(tmp_path):
    timetable = "\n".join(HOURLY.format(hour) for hour in (10, 11, 18))
    weekend = "\nbus 1: A1 10:30, B1 10:40, C1 10:50 | service_id=weekend"
    calendar = CALENDAR + "daily,1,1,1,1,1,1,1,20240101,20241231\nweekend,0,0,0,0,0,1,1,20240101,20241231"
    with open_store(tmp_path / "store") as store:
        store.publish("town", load(feed(timetable + weekend, stops=STOPS, calendar=calendar))[0])
        yield store


@pytest.fixture
def read(town, tmp_path):
    return lambda *settings, **files: study(
        "lines",
        tmp_path / "study",
        STUDY | {f"{name}.csv": text for name, text in files.items()},
        *settings,
        store=town.address,
    )


def calls(plan):
    return {each["line"]: [" ".join(way["stops"]) for way in each["ways"]] for each in plan["services"]}


def test_each_direction_keeps_to_its_own_kerbs_and_links(read):
    plan = plan_lines(read())
    assert calls(plan) == {"A Street - D Street": ["A1 B1 C1 D1", "D2 C2 X2 A2"]}
    assert (plan["trips"], plan["directTrips"], plan["cost"]) == (100, 100, 12)


def test_today_is_the_periods_service_counted_by_place(read):
    today = plan_lines(read())["today"]
    assert (today["oneSeatShare"], today["directTrips"], today["cost"]) == (0.1, 10, 12)
    all_day = plan_lines(read("from='10:00'", "to='19:00'"))["today"]
    assert all_day["cost"] == 18


def test_the_pool_has_todays_lines(read):
    assert calls(plan_lines(read("candidates=['today']"))) == {
        "1": ["A1 B1 C1", "C2 X2 A2"],
        "2": ["C1 D1", "D2 C2"],
    }


def test_a_listed_line_names_its_way_back_where_that_differs(read):
    plan = plan_lines(read(pool="line,from,to,via,via_back,type\nlong,A2,D1,B1;C1,C1;X2,solo"))
    assert calls(plan) == {"long": ["A1 B1 C1 D1", "D2 C2 X2 A2"]}
    with pytest.raises(MasirError, match="cannot run D Street - B Street - A Street"):
        plan_lines(read(pool="line,from,to,via,type\nlong,A2,D1,B1,solo"))
    with pytest.raises(MasirError, match=r"pool.csv.*names 'Q', which is not among the stops"):
        read(pool="line,from,to,via,type\nlong,A2,D1,B1;Q,solo")


def test_the_checker_rejects_a_line_against_the_traffic_or_too_rare(read):
    plan = plan_lines(read())
    with pytest.raises(CheckError, match="headway"):
        check_lines(read("max_headway_minutes=20"), plan)
    plan["services"][0]["ways"][1]["stops"] = ["D1", "C1", "B1", "A1"]
    with pytest.raises(CheckError, match="nothing runs that way"):
        check_lines(read(), plan)


def test_the_scenario_replaces_only_the_period_on_days_like_the_studys(town, read):
    plan = json.loads(json.dumps(plan_lines(read("max_headway_minutes=30"))))
    scenario = town.read(create_scenario(town, "new", plan=plan, base="town")[0])

    def runs(day, start, end):
        patterns = service_in(scenario, Period(date(2024, 5, day), start * 3600, end * 3600)).patterns
        return {
            " ".join(scenario["stops"]["id"].take(each.stops).to_pylist()): each.runs for each in patterns
        }

    todays = {"A1 B1 C1": 1, "C2 X2 A2": 1, "C1 D1": 1, "D2 C2": 1}
    assert runs(14, 10, 12) == runs(15, 10, 12) == {"A1 B1 C1 D1": 4, "D2 C2 X2 A2": 4}
    assert runs(14, 12, 24) == todays
    assert runs(18, 10, 11) == todays | {"A1 B1 C1": 2}

    alone = town.read(create_scenario(town, "alone", plan=plan)[0])
    assert len(alone["trips"]) == 8


def test_buses_are_not_called_trains(read):
    report = describe(plan_lines(read()))
    words = [report.decision, report.standing, *report.limits, *(each.caption for each in report.pictures)]
    words += [text for sheet in report.sheets for text in (sheet.note, *sheet.headings)]
    conflicts = plan_lines(read("max_trains=1"))["conflicts"]
    assert "Link A Street to B Street is too narrow for its demand: 1 buses of 50" in conflicts[0]
    assert "train" not in " ".join(words + conflicts).lower()


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("period_hours=3", "2 hours apart, so leave out period_hours"),
        ("to='09:00'", "`to` must be after `from`"),
        ("today=2024-05-15", "different days"),
        ("date=2031-01-01", "runs from 2024-01-01 to 2024-12-31"),
        ("from='11:59'", "Nothing runs from 11:59 to 12:00"),
        ("network=''", "hours of a stored timetable"),
    ],
)
def test_a_mistake_in_the_period_is_explained(read, setting, words):
    with pytest.raises(MasirError, match=words):
        read(setting)


@pytest.mark.parametrize("seed", range(6))
def test_a_longest_headway_agrees_with_brute_force(tmp_path, seed):
    """Two lines on a triangle, one of them the long way round. No seat limit binds on direct riders."""
    draw = random.Random(seed)
    short, side = draw.randrange(10, 300), draw.randrange(0, 2) * 20
    least = draw.choice((2, 3, 4))
    costs = draw.randint(1, 30), draw.randint(1, 30)
    files = {
        "study.toml": f"period_hours = 2\nmax_headway_minutes = {120 / least}",
        "links.csv": "from,to,time\nA,C,10\nA,B,10\nB,C,10",
        "demand.csv": f"from,to,demand\nA,C,{short}\nA,B,{side}",
        "fleet.csv": "type,capacity,trains\nunit,100,50",
        "pool.csv": "line,from,to,via,type,cost_per_run\nshort,A,C,,unit,{}\nlong,A,C,B,unit,{}".format(
            *costs
        ),
    }
    best = min(
        costs[0] * first + costs[1] * second
        for first, second in itertools.product([0, *range(least, 6)], repeat=2)
        if 100 * first >= short and 100 * second >= side
    )
    assert plan_lines(study("lines", tmp_path, files))["deviation"] == pytest.approx(best)


def test_a_pool_that_riders_would_have_to_go_round_is_infeasible_only_within_the_model(tmp_path):
    """Six lines that join all of Mandl's network, but leave out some link of a shortest path."""
    lines = ["1 2 3 6 15 7 10 11", "12 11 13 14 10 7 15 9", "2 4 6 8 10 11", "1 2 3 6 8 10 13"]
    lines += ["1 2 4 12 11 10 14", "5 4 6 15 9"]
    rows = [f"{first},{last},{';'.join(via)},bus" for first, *via, last in map(str.split, lines)]
    files = {
        f"{table}.csv": reference(f"data/mandl-mumford/mandl1_{table}.txt").read_text()
        for table in ("links", "demand")
    }
    files |= {"study.toml": "period_hours = 4", "pool.csv": "\n".join(["from,to,via,type", *rows])}
    files["fleet.csv"] = "type,capacity,trains,cost_per_hour\nbus,60,500,50"
    report = describe(plan_lines(study("lines", tmp_path, files)))
    assert "within a pool of 6 candidate lines" in report.decision
    assert "shortest path" in report.decision
    assert "masir plan redesign" in report.standing


def test_the_one_seat_share_of_kaunas_is_counted_by_place(tmp_path):
    files = {
        "study.toml": 'network = "kaunas"\ndate = 2018-07-10\nperiod_hours = 18',
        "demand.csv": reference("cases/redesign/kaunas/demand.csv").read_text(),
        "fleet.csv": "type,capacity,trains,cost_per_hour\nbus,90,400,30",
    }
    with open_store(tmp_path / "store") as store:
        store.publish("kaunas", load_network([reference("data/gtfs/kaunas.zip")])[0])
    read = study("lines", tmp_path / "study", files, store=tmp_path / "store")
    today = todays_outcome(Solver(read.settings), read, Tracks(read))

    network = read.baseline.network
    place = dict(zip(network["stops"]["id"].to_pylist(), group_places(network["stops"]).of_stop, strict=True))
    patterns = [[place[stop] for stop in stops] for _, stops in workings_on(network, date(2018, 7, 10))]
    joined = {pair for places in patterns for pair in itertools.combinations(places, 2)}
    rows = [
        (place[row[0]], place[row[1]], float(row[2])) for row in csv.reader(files["demand.csv"].split()[1:])
    ]
    share = sum(trips for *pair, trips in rows if tuple(pair) in joined) / sum(row[2] for row in rows)
    assert today["oneSeatShare"] == pytest.approx(share, abs=1e-3)
    assert share > 0.55
