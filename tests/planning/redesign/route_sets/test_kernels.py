"""The kernel's own score of the best set it has seen, beside the plain one."""

import numpy as np
import pytest

from planning.redesign.route_sets.check import check_route_set, mean_seconds
from planning.redesign.route_sets.kernels.arrays import rules_of
from planning.redesign.route_sets.population import Population
from planning.redesign.route_sets.problem import RouteSet
from planning.redesign.route_sets.starts import Starts
from tests.planning.redesign.route_sets.problems import network, random_problem


@pytest.mark.parametrize("times", ["minutes", "fractions", "vast"])
@pytest.mark.parametrize(("stops", "lines"), [(12, 4), (64, 14), (65, 14), (300, 70)])
def test_the_kernel_keeps_the_rules_and_scores_as_the_checker_does(stops, lines, times):
    problem = random_problem(stops, stops, 2 * stops, times, lines=lines, min_stops=3, max_stops=16)
    random = np.random.default_rng(0)
    rules = rules_of(problem)
    population = Population(rules, Starts(problem, random), random, None)
    population.prepare()
    at_first = population.best_score
    population.anneal(temperature=1e6, visits=20, seconds=1e4, is_over=lambda _: False)
    assert population.best_score < at_first
    exact = mean_seconds(problem, population.best)
    check_route_set(problem, RouteSet(population.best, exact))
    # Whole minutes are exact. Other times are each out by up to half a tick, and a trip has only a few links.
    rounding = 0 if times == "minutes" else 2 * rules.tick_seconds
    assert population.best_seconds == pytest.approx(exact, rel=1e-6, abs=rounding)


@pytest.mark.parametrize(
    ("links", "bits"),
    [
        ({"AB": 60, "BC": 6_000}, 16),
        ({"AB": 60, "BC": 60.5}, 32),
        ({"AB": 61, "BC": 20_000}, 32),
        ({"AB": 60, "BC": 1e30}, 32),
    ],
)
def test_times_are_narrow_only_where_that_is_exact(links, bits):
    assert rules_of(network(links, {"AC": 1})).links.itemsize * 8 == bits
