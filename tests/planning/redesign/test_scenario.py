"""A redesign as a timetable: its period changes, and nothing else does."""

from datetime import date

import pytest

from graph.model.period import runs_of_day
from planning import StudyError, plan_redesign
from planning.drafts.choices import Choices
from planning.redesign.scenario import RedesignPlan
from planning.redesign.study import OwnLine
from routing import Router
from tests.support.feeds import CALENDAR, FARES, RULES, ask
from tests.support.towns import redesign_of, town

TUESDAY = date(2024, 5, 14)


def built(network, **options):
    result = plan_redesign(redesign_of(network, **options))
    return RedesignPlan.model_validate(result).draft(network, Choices()).network()


def changes(network, time):
    return min(each["transfers"] for each in ask(Router.of(network), "W+", "E+", time)["itineraries"])


def test_the_plan_runs_in_its_period_and_today_before_and_after():
    scenario = built(town())
    assert [changes(scenario, time) for time in ("11:00", "14:30")] == [0, 1]
    early = ask(Router.of(scenario), "W+", "E+", "08:30")["itineraries"][0]
    assert (early["transfers"], early["endTime"][11:13]) == (1, "09")


def test_days_with_other_service_keep_it():
    network = town(
        calendar=CALENDAR
        + "daily,1,1,1,1,1,1,1,20240101,20241231\nsaturday,0,0,0,0,0,1,0,20240101,20241231\n"
    )
    late = network["trips"].slice(0, 1).to_pylist()[0] | {"id": "late", "service_id": "saturday"}
    trips = network["trips"].from_pylist([*network["trips"].to_pylist(), late], network["trips"].schema)
    scenario = built(network.with_tables({"trips": trips}))
    assert changes(scenario, "2024-05-15T11:00") == 0
    assert changes(scenario, "2024-05-18T11:00") == 1


def test_a_trip_with_frequencies_goes_on_before_and_after():
    once = town(
        hours=(8, 9),
        lines={"bus 1": ("WVXMN", 60), "bus 2": ("SRXDE", 60)},
        frequencies="trip_id,start_time,end_time,headway_secs\n"
        + "".join(f"t{trip},08:00:00,16:00:00,1200\n" for trip in range(1, 5)),
    )
    before, after = (runs_of_day(each, TUESDAY) for each in (once, built(once)))

    def outside(runs):
        return runs.start[runs.is_own & ((runs.start < 10 * 3600) | (runs.start >= 14 * 3600))].tolist()

    assert outside(after) == outside(before)
    assert after.is_own.sum() == before.is_own.sum()


def test_a_new_line_is_priced_like_the_one_most_like_it():
    network = town(
        fare_attributes=FARES + "single,2.00,EUR,0,\n", fare_rules=RULES + "single,1,,,\nsingle,2,,,\n"
    )
    scenario = built(network, own_lines=[OwnLine("Cross", ["W+", "E+"], headway_minutes=20)])
    direct = ask(Router.of(scenario), "W+", "E+", "11:00")["itineraries"][0]
    assert (direct["legs"][0]["routeShortName"], direct["fare"]["amount"]) == ("Cross", 2)


def test_a_plan_for_another_timetable_is_refused():
    record = RedesignPlan.model_validate(plan_redesign(redesign_of()))
    with pytest.raises(StudyError, match="Is the plan for this version of it"):
        record.draft(town(hours=(7, 16)), Choices())
    with pytest.raises(StudyError, match="Name that network with --base"):
        record.draft(None, Choices())
