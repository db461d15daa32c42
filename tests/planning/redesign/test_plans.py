"""Redesigns of towns small enough to see the answer."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import pytest

from graph.model.columns import build_table
from planning import StudyError, plan_redesign
from planning.redesign.study import HEADWAYS, OwnLine, OwnLink
from tests.support.towns import BENT, CROSS, redesign_of, routes_of, town

STRAIGHT = {"bus 1": ("WVXDE", 20), "bus 2": ("SRXMN", 20)}


def line(result, name):
    (found,) = (each for each in result["services"] if each["name"] == name)
    return found


def test_lines_are_straightened_for_those_who_go_straight_on():
    result = plan_redesign(redesign_of())
    assert routes_of(result) == ["EDXVW", "NMXRS"]
    assert not result["isToday"]
    assert result["ridden"]["transfers"]["base"] > 0.95 > 0.05 > result["ridden"]["transfers"]["scenario"]
    assert result["ridden"]["cappedTime"]["change"] < -300
    assert result["vehicleHours"]["plan"] <= result["vehicleHours"]["today"]
    assert sorted(each["name"] for each in result["services"]) == ["1", "2"]


def test_today_is_the_answer_when_nothing_beats_it():
    result = plan_redesign(redesign_of(town(STRAIGHT)))
    assert result["isToday"]
    assert result["withdrawn"] == {}
    assert result["ridden"]["cappedTime"]["change"] == 0
    assert result["bestOther"]["gain"] < 0.02


def test_two_lines_on_a_trunk_take_turns():
    forked = town({"bus 1": ("WVXMN", 20), "bus 2": ("WVXRS", 20)})
    trips = {"W X": 500, "X W": 500, "W N": 50, "N W": 50, "W S": 50, "S W": 50}
    result = plan_redesign(redesign_of(forked, trips, lines=2))
    from_w = sorted(
        start
        for each in result["services"]
        for way in each["ways"]
        if way["stops"][0][0] == "W"
        for start in way["starts"]
    )
    assert {(later - earlier) // 60 for earlier, later in itertools.pairwise(from_w)} <= {
        9,
        10,
        11,
    }


def test_hours_go_to_the_busy_line_and_the_quiet_one_keeps_its_places():
    result = plan_redesign(redesign_of(town(STRAIGHT), {"W E": 900, "E W": 900, "S X": 1}))
    assert line(result, "1")["headwayMinutes"] == 12
    assert line(result, "2")["headwayMinutes"] == 60
    assert result["stopsLeft"] == []


def test_a_place_loses_its_service_only_where_the_study_allows():
    result = plan_redesign(redesign_of(town(STRAIGHT), {"W E": 900, "E W": 900}, allow_unserved=True))
    assert routes_of(result) == ["EDXVW"]
    assert line(result, "1")["headwayMinutes"] == 10


def test_a_longest_headway_holds_for_every_line():
    result = plan_redesign(redesign_of(town(STRAIGHT), {"W E": 900, "E W": 900}, max_headway_minutes=30))
    assert max(each["headwayMinutes"] for each in result["services"]) == 30


def test_trains_keep_to_their_track_and_turn_where_they_turn_today():
    railway = town({name.replace("bus", "rail"): each for name, each in BENT.items()})
    assert routes_of(plan_redesign(redesign_of(railway, least_gain=0))) == ["EDXRS", "NMXVW"]


def test_each_kind_of_vehicle_keeps_its_own_hours():
    mixed = town({"bus 1": ("WVXDE", 20), "tram 2": ("SRXMN", 10)})
    result = plan_redesign(redesign_of(mixed, {"W E": 900, "E W": 900, "S N": 1}, least_gain=0))
    assert line(result, "1")["headwayMinutes"] == 20


def test_a_kind_that_cannot_afford_the_longest_headway_does_not_hold_up_the_others():
    with_a_tram = town(BENT | {"tram 3": ("WVX", 120)})
    result = plan_redesign(redesign_of(with_a_tram, max_headway_minutes=60))
    assert routes_of(result) == ["EDXVW", "NMXRS", "WVX"]
    assert line(result, "3")["change"] == "kept"
    assert result["notes"][0].startswith("Today's tram hours are too few")


def test_a_kept_route_runs_exactly_as_today():
    result = plan_redesign(redesign_of(keep=["1"], least_gain=0))
    assert line(result, "1")["change"] == "kept"


def test_no_more_lines_change_than_may():
    assert routes_of(plan_redesign(redesign_of(max_changed_lines=2, effort=0.2))) == ["EDXVW", "NMXRS"]
    changes = [each["change"] for each in plan_redesign(redesign_of(max_changed_lines=1))["services"]]
    assert "kept" in changes


def test_the_planners_own_line_takes_the_quickest_way_between_its_stops():
    own = [OwnLine("Cross", ["W+", "E+"], headway_minutes=30)]
    cross = line(plan_redesign(redesign_of(own_lines=own)), "Cross")
    assert ([stop[0] for stop in cross["stops"]], cross["headwayMinutes"]) == (list("WVXDE"), 30)


def test_a_link_that_the_study_adds_is_used():
    trips = {"N E": 900, "E N": 900}
    result = plan_redesign(redesign_of(trips=trips, own_links=[OwnLink("N+", "E+", 300)], effort=0.2))
    assert any("EN" in route or "NE" in route for route in routes_of(result))


def test_capacity_gives_a_full_line_the_vehicles_that_time_alone_would_not():
    # Many make one short ride on line 2, at places where a longer wait costs them the same.
    trips = {"W V": 500, "V W": 500, "V X": 500, "X V": 500, "X D": 500, "D X": 500, "D E": 500, "S R": 1_000}
    roomy, tight = (
        plan_redesign(redesign_of(town(STRAIGHT), trips, least_gain=0, **limit))
        for limit in ({}, {"capacity": 65})
    )
    assert max(each["peakLoadPerVehicle"] for each in roomy["services"]) > 65
    assert max(each["peakLoadPerVehicle"] for each in tight["services"]) <= 65


def test_a_smaller_budget_gives_a_plan_even_though_it_is_worse():
    result = plan_redesign(redesign_of(town(STRAIGHT), vehicle_hours=7))
    assert not result["isToday"]
    assert result["vehicleHours"]["plan"] <= 7
    assert result["ridden"]["cappedTime"]["change"] > 0


def test_a_budget_that_cannot_serve_every_place_says_so():
    result = plan_redesign(redesign_of(vehicle_hours=1))
    assert result["status"] == "infeasible"
    assert any("vehicle-hours" in each or "no line within" in each for each in result["conflicts"])


def test_a_period_of_no_whole_hours_keeps_its_budget():
    result = plan_redesign(redesign_of(to="12:30"))
    assert result["vehicleHours"]["plan"] <= result["vehicleHours"]["today"]
    assert {each["headwayMinutes"] for each in result["services"]} <= set(HEADWAYS)


def test_routes_that_run_beyond_the_zones_stay_as_they_are():
    along_line_1 = {
        "id": list("WXE"),
        "lat": [0.982] * 3,
        "lon": [1, 1.018, 1.036],
        "population": [[100] * 4] * 3,
    }
    network = town(STRAIGHT).with_tables({"zones": build_table("zones", along_line_1)})
    result = plan_redesign(redesign_of(network, None, least_gain=0))
    assert result["demand"]["estimated"]
    assert line(result, "2")["change"] == "kept"
    assert result["notes"] == ["These routes stay as today, since they run far beyond the zones: 2."]


def test_more_hours_never_make_the_frontier_slower():
    result = plan_redesign(
        redesign_of(town({name: (places, 10) for name, (places, _) in BENT.items()}), frontier_points=3),
        frontier=True,
    )
    minutes = [point["minutes"] for point in result["frontier"]]
    assert len(minutes) == 3
    assert minutes == sorted(minutes, reverse=True)


def test_the_answer_is_the_same_wherever_it_is_worked_out():
    with ThreadPoolExecutor(2) as pool:
        assert plan_redesign(redesign_of(), executor=pool) == plan_redesign(redesign_of())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": ["9"]}, "keep: the network has no route with the id or name '9'"),
        ({"to": "10:30"}, "an hour or more"),
        ({"modes": ["ferry"]}, "No trip of the study's modes"),
        ({"waiting": False, "lines": 2}, "for a network of links"),
        ({"own_lines": [OwnLine("A", ["W+", "E+"], headway_minutes=7)]}, "a headway is one of 2, 3"),
        (
            {"own_lines": [OwnLine("A", ["W+", "E+"], mode="rail")]},
            "the modes that run in the period are BUS",
        ),
    ],
)
def test_mistakes_are_explained(options, message):
    with pytest.raises(StudyError, match=message):
        plan_redesign(redesign_of(town(plan=CROSS), **options))
