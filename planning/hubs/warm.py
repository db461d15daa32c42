"""Compiling the hub kernels, so that it does not come out of a study's time limit."""

from functools import cache

import numpy as np

from planning.hubs.methods import solve
from planning.hubs.problem import Problem
from planning.hubs.study import HubSettings
from planning.solving.solver import Solver


@cache
def warm_up() -> None:
    """Solves a study of two stops, which calls every kernel."""
    tier = {"lines": 1, "max_stations": 2, "station_cost": 0, "track_cost_per_km": 0, "speed_kmh": 1}
    settings = HubSettings.parse(
        {
            "revenue_per_km": 1,
            "cost_per_km": 0,
            "hub": tier,
            "spoke": tier,
            "method": "exact",
            "time_limit": 1e6,
        }
    )
    apart = 1 - np.eye(2)
    problem = Problem(
        settings,
        stops=[{}, {}],
        km=apart,
        candidate=apart > 0,
        existing=np.zeros((2, 2), bool),
        scenarios=[""],
        probabilities=np.ones(1),
        demand=apart[None],
    )
    solve((), Solver(settings), problem)
