import numpy as np
import pytest

from graph import MasirError
from graph.model.period import choose_period
from graph.model.service import require_service
from tests.support.feeds import DAY, feed, load
from tests.support.riders import by_headways


def service(files, start, end):
    network, _ = load(files)
    return require_service(network, choose_period(network, DAY, start, end))


def test_runs_that_call_alike_are_one_pattern_with_their_mean_times():
    timetable = """
        bus 1: A 08:00, B 08:10/08:12, C 08:20
        bus 1: A 08:30, B 08:44, C 08:50
        bus 1: A 08:15, B 08:25 no-pickup, C 08:35
        bus 1: A 09:00, B 09:30, C 09:50
    """
    usual, setting_down = service(feed(timetable), "08:00", "09:00").patterns
    assert (usual.runs, usual.run.tolist(), usual.dwell.tolist()) == (2, [720, 420], [0, 60, 0])
    assert (setting_down.runs, setting_down.boards[1]) == (1, False)


def test_a_run_counts_where_its_middle_is_and_its_hours_where_they_are_driven():
    files = feed("bus 1: A 07:50, B 08:20\nbus 1: A 08:50, B 09:20")
    hour = service(files, "08:00", "09:00")
    assert (hour.patterns[0].runs, hour.vehicle_hours()) == (1, 0.5)


def test_the_night_is_the_same_from_either_side_of_midnight():
    files = feed("bus 1: A 24:10, B 24:30\nbus 1: A 00:30, B 00:50\nbus 1: A 23:40, B 24:10")
    for start, end in (("00:00", "01:00"), ("24:00", "25:00")):
        night = service(files, start, end)
        assert (night.patterns[0].runs, night.vehicle_hours()) == (2, pytest.approx(50 / 60))


def test_frequencies_give_runs_hours_and_a_fleet_with_layovers():
    midday = service(by_headways({"bus 1: A 00:00, B 00:30": 10}), "10:00", "14:00")
    assert (midday.patterns[0].runs, midday.vehicle_hours(), midday.fleet()) == (24, 12, 4)


def test_routes_share_vehicles_only_within_a_mode():
    hour = service(
        feed("bus 1: A 08:00, B 08:10\nbus 2: B 08:11, C 08:20\ntram 3: C 08:30, A 08:40"), "8", "9"
    )
    assert hour.fleet() == 2
    assert hour.fleet(np.array([True, True, False])) == 1
    assert hour.fleet(np.zeros(3, bool)) == 0


def test_a_period_with_no_service_is_told_when_there_is_some():
    with pytest.raises(MasirError, match="runs leave from 08:00 to 17:00"):
        service(feed("bus 1: A 08:00, B 08:10\nbus 1: A 17:00, B 17:10"), "02:00", "04:00")
