import math
from dataclasses import replace

import numpy as np
import pytest

from planning.redesign.route_sets.check import check_route_set, journey_seconds, mean_seconds
from planning.redesign.route_sets.problem import RouteProblemError, RouteSet
from planning.solving.checking import CheckError
from tests.planning.redesign.route_sets.problems import network

A, B, C, D, E = range(5)

#  A - B - C - D
#      |       |
#      E ------+
LINKS = {"AB": 60, "BC": 120, "CD": 180, "BE": 30, "DE": 30}
TRIPS = {"AC": 1, "AD": 3}


def test_a_trip_takes_its_riding_time_and_five_minutes_a_change():
    problem = network(LINKS, TRIPS)
    assert mean_seconds(problem, [(A, B, C), (B, E, D)]) == (180 + 3 * 420) / 4


def test_a_rider_stays_aboard_when_that_is_quicker_than_a_change():
    problem = network(LINKS, TRIPS)
    assert journey_seconds(problem, [(A, B, C, D), (B, E, D)])[A, D] == 360
    assert journey_seconds(replace(problem, transfer_seconds=0), [(A, B, C, D), (B, E, D)])[A, D] == 120


def test_each_direction_has_its_own_time():
    problem = network(LINKS, TRIPS)
    problem.link_seconds[B, A] = 0.5
    seconds = journey_seconds(problem, [(A, B, C)])
    assert (seconds[A, C], seconds[C, A], seconds[A, D]) == (180, 120.5, math.inf)


def test_trips_from_a_stop_to_itself_do_not_count():
    assert mean_seconds(network(LINKS, {"AB": 1, "EE": 9}), [(A, B)]) == 60


@pytest.mark.parametrize(
    ("routes", "mean", "fault"),
    [
        ([(A, B, C)], 360, "1 routes, not 2"),
        ([(A, B, C), (B, E, D)], 359, "stated as 359"),
        ([(A, B, C), (B, E)], 360, "ends at E"),
        ([(A, B, C), (B, C)], 360, "no way"),
        ([(A, B, C), (B, D)], 360, "no link"),
        ([(A, B, C), (B, E, B)], 360, "calls twice"),
        ([(A, B, C), (B, -1, D)], 360, "unknown stop"),
        ([(A, B, C), (A, B, E, D)], 135, "too many stops"),
        ([(A, B, C), (D,)], 360, "too few"),
        ([(A, B), (B, E, D)], 360, "fixed route"),
    ],
)
def test_the_checker_rejects_a_corrupted_set(routes, mean, fault):
    problem = network(LINKS, TRIPS, fixed=[(A, B, C)], termini=np.arange(5) != E)
    check_route_set(problem, RouteSet(((A, B, C), (B, E, D)), 360))
    with pytest.raises(CheckError, match=fault):
        check_route_set(problem, RouteSet(tuple(routes), mean))


def test_the_checker_rejects_a_link_that_goes_one_way():
    problem = network(LINKS, TRIPS)
    problem.link_seconds[D, E] = math.inf
    with pytest.raises(CheckError, match="no link both ways"):
        check_route_set(problem, RouteSet(((A, B, C), (B, E, D)), 360))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"demand": np.ones((4, 4))}, "square"),
        ({"demand": np.eye(5)}, "no demand"),
        ({"demand": -np.ones((5, 5))}, "demand from A to A"),
        ({"link_seconds": np.full((5, 5), np.nan)}, "link time from A to A"),
        ({"termini": np.ones(3, bool)}, "one entry for each stop"),
        ({"transfer_seconds": -1}, "a change"),
        ({"lines": 0}, "at least one line"),
        ({"min_stops": 4}, "`min_stops`"),
        ({"fixed": [(A, B)] * 3}, "3 routes are fixed"),
        ({"fixed": [(A, C)]}, "Fixed route 1 needs a link both ways between A and C"),
        ({"fixed": [(A, B), (A, B, A)]}, "Fixed route 2 calls twice at A"),
        ({"start": [(A, 5)]}, "Starting route 1 has a stop that is not in the network"),
    ],
)
def test_a_malformed_problem_is_refused(change, fault):
    with pytest.raises(RouteProblemError, match=fault):
        replace(network(LINKS, TRIPS), **change)
