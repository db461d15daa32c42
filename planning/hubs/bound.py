"""An upper bound on every design's objective, at any size.

It relaxes the lines to two budgets of passenger-kilometres, one for each tier, which are then priced. Any
prices give a bound, so they need only be good. The second stage is concave in demand, so the mean demand
bounds the scenarios.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from graph.support.jit import Floats
from planning.hubs.problem import Problem
from planning.hubs.study import Tier
from planning.solving.rounding import NOISE


def upper_bound(problem: Problem) -> float:
    """No design's objective is higher."""
    settings = problem.settings
    demand = problem.mean_demand
    tiers = [tier for tier in (settings.hub, settings.spoke) if tier.lines]
    if not tiers:
        return 0.0
    ridden = shortest_path(
        csgraph_from_dense(np.where(problem.candidate, problem.km, np.inf), null_value=np.inf)
    )
    demand = np.where(np.isfinite(ridden), demand + demand.T, 0)
    ridden[np.isinf(ridden)] = 0
    ends = min(tier.access_hours for tier in tiers) + min(tier.egress_hours for tier in tiers)
    hours = ends + ridden / max(tier.speed_kmh for tier in tiers)
    takings = settings.revenue_per_km * problem.km - settings.value_of_time * ends
    is_limited = np.isfinite(problem.hours_limit)

    def bound_at(prices: Floats) -> float:
        """The first price is of a passenger-kilometre, all told, and the second of an hour of the limit."""
        per_km, per_hour = np.abs(prices) * settings.revenue_per_km
        per_km += min(map(problem.riding_cost_per_km, tiers))
        if is_limited:
            per_hour *= settings.hub.speed_kmh
            allowance = per_hour * problem.hours_limit
        else:
            per_hour = 0
            allowance = 0

        gains = demand * np.maximum(takings - per_km * ridden - per_hour * hours, 0)
        toll_profits = sum(
            _toll_profit(problem, tier, per_km - problem.riding_cost_per_km(tier)) for tier in tiers
        )
        return float(_best_stations(problem, gains) + toll_profits + allowance)

    def untied(prices: Floats) -> float:
        """A slight slope, since the order of a simplex's equal corners depends on the processor's sort."""
        return float(bound_at(prices) * (1 + NOISE * (prices[0] + np.sqrt(2) * prices[1])))

    start = [[0, 0], [0.3, 0], [0, 0.3]]
    found = minimize(untied, start[0], method="Nelder-Mead", options={"initial_simplex": start, "maxfev": 80})
    return bound_at(found.x)


def _toll_profit(problem: Problem, tier: Tier, toll_per_km: float) -> float:
    """The most that a tier's track could earn in tolls if it were all full, less what it costs."""
    edges = tier.max_stations
    if tier is problem.settings.hub:  # a spoke line has one more, from its hub
        edges -= 1
    longest = min(problem.settings.max_line_km, edges * problem.km[problem.candidate].max(initial=0))
    most_km = tier.lines * longest
    earned = problem.capacity(tier) * max(0, toll_per_km)
    free_km = min(most_km, problem.km[problem.existing].sum() / 2)
    return float(free_km * earned + (most_km - free_km) * max(0, earned - tier.track_cost_per_km))


def _best_stations(problem: Problem, gains: Floats) -> float:
    """Each station is credited with half the gains of its best partners, as many as could be built."""
    most = problem.most_stations
    settings = problem.settings
    partners = np.sort(np.partition(gains, -most, axis=1)[:, -most:], axis=1)  # to add them in one order
    station_cost = min(settings.hub.station_cost, settings.spoke.station_cost)
    worth = (partners.sum(axis=1) - partners[:, 0]) / 2 - station_cost
    return float(np.maximum(np.sort(worth)[-most:], 0).sum())
