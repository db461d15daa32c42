"""The checker passes a true plan, and rejects it once it is corrupted."""

import copy
from dataclasses import replace

import pytest

from planning import plan_redesign
from planning.redesign.check import check_redesign
from planning.solving.checking import CheckError
from tests.support.towns import BENT, redesign_of, town


@pytest.fixture(scope="module")
def study():
    return redesign_of()


@pytest.fixture(scope="module")
def plan(study):
    return plan_redesign(study)


def way(result):
    return result["services"][0]["ways"][0]


def against_the_traffic(result):
    way(result)["stops"].reverse()


def skipping_a_stop(result):
    for key in ("stops", "runSeconds", "dwellSeconds"):
        del way(result)[key][1]


def quicker(result):
    way(result)["runSeconds"] = [seconds / 2 for seconds in way(result)["runSeconds"]]


def with_a_gap(result):
    del way(result)["starts"][3]


def ending_early(result):
    del way(result)["starts"][-2:]


def at_an_odd_headway(result):
    result["services"][0]["headwayMinutes"] = 19.5


def with_hours_understated(result):
    result["vehicleHours"]["plan"] -= 1


def with_a_line_more(result):
    result["services"].append(result["services"][0])
    result["vehicleHours"]["plan"] += result["services"][0]["vehicleHours"]


def with_a_line_less(result):
    result["vehicleHours"]["plan"] -= result["services"].pop()["vehicleHours"]


def withdrawing_a_morning_run(result):
    result["withdrawn"]["t1"] = [8 * 3600]


@pytest.mark.parametrize(
    ("corrupt", "fault"),
    [
        (against_the_traffic, "and nothing does today"),
        (skipping_a_stop, "and nothing does today"),
        (quicker, "quicker than today's vehicles"),
        (with_a_gap, "does not keep its headway"),
        (ending_early, "all through the period"),
        (at_an_odd_headway, "has a headway of 19.5"),
        (with_hours_understated, "vehicle-hours is stated as"),
        (with_a_line_more, "BUS vehicle-hours"),
        (with_a_line_less, "no service within a short walk"),
        (withdrawing_a_morning_run, "does not start in the period"),
    ],
)
def test_a_corrupted_plan_is_rejected(study, plan, corrupt, fault):
    result = copy.deepcopy(plan)
    corrupt(result)
    with pytest.raises(CheckError, match=fault):
        check_redesign(study, result)


@pytest.mark.parametrize(
    ("limit", "fault"),
    [
        ({"lines": 3}, "It has 2 lines"),
        ({"max_stops": 4}, "has 5 stops"),
        ({"keep": ["1"]}, "It changes route 1"),
        ({"max_changed_lines": 1}, "Changed lines"),
        ({"vehicle_hours": 9}, "Vehicle-hours"),
        ({"max_headway_minutes": 15}, "has a headway of 20"),
    ],
)
def test_a_plan_is_rejected_under_limits_that_it_does_not_keep(plan, limit, fault):
    with pytest.raises(CheckError, match=fault):
        check_redesign(redesign_of(**limit), plan)


def test_a_plan_for_buses_is_rejected_for_trains(study, plan):
    railway = town({name.replace("bus", "rail"): each for name, each in BENT.items()})
    result = copy.deepcopy(plan)
    for line in result["services"]:
        line["vehicles"] = "RAIL"
    with pytest.raises(CheckError, match="that no train does today"):
        check_redesign(replace(study, network=railway), result)
