import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from planning.redesign.route_sets import search
from planning.redesign.route_sets.check import check_route_set, mean_seconds
from planning.redesign.route_sets.population import Population
from planning.redesign.route_sets.problem import NoRouteSetError, RouteProblemError
from planning.redesign.route_sets.search import search_route_set
from tests.planning.redesign.route_sets.problems import every_route, network, optimum, random_problem
from tests.support.size import seeds

A, B, C, D, E = range(5)
STAR = {"AB": 60, "AC": 60, "AD": 60, "AE": 60}
TOWN = random_problem(1, 30, 40, "fractions", lines=8, min_stops=3, max_stops=10)


def checked(problem, **options):
    found = search_route_set(problem, **{"time_limit": math.inf} | options)
    check_route_set(problem, found)
    return found


def tiny(seed):
    lines = 2 + seed % 2
    problem = random_problem(
        seed,
        stops=7,
        extra_links=3,
        times=["minutes", "fractions", "vast"][seed % 3],
        lines=lines,
        min_stops=2 + seed % 5 // 3,
        max_stops=6 + seed // 2 % 2 - lines,
        transfer_seconds=[300, 0, 90.5, 300, 300][seed % 5],
    )
    if seed % 4 == 0:
        return replace(problem, termini=np.random.default_rng(seed).random(7) < 0.7)
    if seed % 7 == 0:
        return replace(problem, fixed=every_route(problem)[-1:])
    return problem


@pytest.mark.parametrize("seed", seeds(30, first=60))
def test_the_search_meets_brute_force(seed):
    problem = tiny(seed)
    best = optimum(problem)
    if best == math.inf:
        with pytest.raises(NoRouteSetError):
            checked(problem, seed=seed)
    else:
        assert checked(problem, seed=seed).mean_seconds == pytest.approx(best, rel=1e-7)


def test_the_least_demand_is_served_though_the_rest_pay_for_it():
    problem = network({"AB": 60, "AC": 600, "BC": 600}, {"AB": 1e9, "AC": 1e-9}, lines=1)
    ends_at_a_and_b = replace(problem, termini=np.array([True, True, False]))
    assert checked(ends_at_a_and_b).routes in [((A, C, B),), ((B, C, A),)]


def test_a_stop_with_no_demand_needs_no_route():
    assert checked(network(STAR, {"BC": 1}, lines=1)).mean_seconds == 120


def test_a_fixed_route_stays_as_given_whatever_its_length():
    problem = network({"AB": 60, "BC": 60, "CD": 60, "AD": 90}, {"AD": 1}, max_stops=2, fixed=[(D, C, B, A)])
    found = checked(problem)
    assert found.routes[0] == (D, C, B, A)
    assert found.mean_seconds == 90
    assert checked(replace(problem, lines=1)).mean_seconds == 180


def test_the_answer_is_never_worse_than_the_start():
    good = checked(TOWN, effort=0.2)
    assert checked(TOWN, effort=1e-6).mean_seconds > good.mean_seconds
    started = replace(TOWN, start=good.routes[::-1], fixed=good.routes[:2])
    assert checked(started, effort=1e-6).mean_seconds <= good.mean_seconds


def test_starting_routes_that_break_a_rule_are_replaced():
    problem = network(STAR, {"BC": 1, "DE": 1}, start=[(B, C), (A,), (B, A, D)])
    assert checked(problem).mean_seconds == 120


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (network({"AB": 60, "CD": 60}, {"AD": 1}), "exists: no links that go both ways lead from A to D"),
        (network(STAR, {"BC": 1, "DE": 1}, lines=1), "exists: 4 stops with demand"),
        (network(STAR, {"BC": 1}, min_stops=4, max_stops=5), "No route of 4 to 5 stops"),
        (network(STAR, {"BC": 1}, termini=np.zeros(5, bool)), "between two termini"),
        (network(STAR, {"BC": 1, "DE": 1}, lines=1, max_stops=5), "was found, though one may exist"),
        (network({"AB": 1, "BC": 1, "CD": 1}, {"AD": 1}, fixed=[(A, B), (C, D)]), "every line is fixed"),
    ],
)
def test_it_says_why_there_is_no_set(problem, message):
    with pytest.raises(NoRouteSetError, match=message):
        checked(problem)


@pytest.mark.parametrize("options", [{"time_limit": 0}, {"effort": 0}, {"effort": math.nan}])
def test_it_needs_some_time_and_effort(options):
    with pytest.raises(RouteProblemError, match="above 0"):
        checked(TOWN, **options)


def test_a_seed_gives_one_answer_here_in_processes_and_on_dask():
    distributed = pytest.importorskip("distributed")
    here = checked(TOWN, seed=5, effort=0.02)
    assert not here.was_cut_short
    assert checked(TOWN, seed=6, effort=0.02) != here
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert checked(TOWN, seed=5, effort=0.02, executor=pool) == here
    loopback = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(n_workers=1, processes=False, set_as_default=False, **loopback) as client:
        assert checked(TOWN, seed=5, effort=0.02, executor=client.get_executor(pure=False)) == here


@pytest.mark.parametrize(("round_seconds", "rounds"), [(1_000, 40), (5_000, 20), (24_000, 4)])
def test_a_slow_machine_cools_faster_and_ends_cold_in_time(monkeypatch, round_seconds, rounds):
    temperatures = []
    anneal = Population.anneal

    def noted(population, temperature, *rest):
        visits = anneal(population, temperature, *rest)
        temperatures.append(temperature)
        return visits

    clock = SimpleNamespace(monotonic=lambda: len(temperatures) * round_seconds)
    monkeypatch.setattr(search, "time", clock)
    monkeypatch.setattr(Population, "anneal", noted)
    found = checked(TOWN, effort=0.01, time_limit=100_000)
    assert found.was_cut_short == (rounds < 40)
    assert len(temperatures) == rounds
    assert temperatures == sorted(temperatures, reverse=True)
    assert temperatures[0] > temperatures[-1] == 0


def test_workers_that_are_slow_to_start_do_not_hurry_the_search(monkeypatch):
    started = []
    monkeypatch.setattr(search, "time", SimpleNamespace(monotonic=lambda: 30_000 * len(started)))
    with ThreadPoolExecutor(1, initializer=started.append, initargs=[True]) as workers:
        found = checked(TOWN, effort=0.01, time_limit=100_000, executor=workers)
    assert started
    assert not found.was_cut_short


def test_ctrl_c_gives_the_best_so_far():
    heard = []

    def interrupt(doing, share):
        heard.append((doing, share))
        if share > 0.5:
            raise KeyboardInterrupt

    found = checked(TOWN, effort=0.02, progress=interrupt)
    assert found.was_cut_short
    assert f"{found.mean_seconds / 60:.2f} minutes" in heard[-1][0]
    assert [share for _, share in heard] == sorted(share for _, share in heard)


def test_ctrl_c_before_the_first_move_gives_the_start():
    def interrupt(doing, share):
        raise KeyboardInterrupt

    problem = network(STAR, {"BC": 1, "DE": 1}, start=[(B, A, D), (C, A, E)])
    found = checked(problem, progress=interrupt)
    assert found.was_cut_short
    assert found.mean_seconds == mean_seconds(problem, problem.start) == 420
