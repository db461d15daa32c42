"""A design's objective, from above, by Lagrangian relaxation of the edges' capacities.

Under any tolls, the riders' worth plus the tolls on all the capacity is at least the true value. The tolls
are raised on edges that overflow and lowered on the others, which brings it down toward that value.
"""

import numpy as np

from graph.support.jit import Floats, kernel, routine, step
from planning.hubs.kernels.arrays import HUB_EDGES, HUBS, STATIONS, Draft, Rules, Workspace
from planning.hubs.kernels.stations import lay_out
from planning.hubs.kernels.traffic import assign
from planning.solving.rounding import NOISE

_FIRST_STEP = 0.3  # of a usual margin, for an edge with twice the riders that it can take
_STEP_GROWTH = 1.3
_STEP_DECAY = 0.5


@kernel
def bound_each(
    rules: Rules, batch: Draft, bounds: Floats, floor: float, offset: float, passes: int, space: Workspace
) -> None:
    """Lowers each bound that is above the floor to the draft's value plus the offset, if that is less."""
    for index in range(len(bounds)):
        if bounds[index] > floor:
            draft = Draft(batch.stops[index], batch.sizes[index])
            bounds[index] = min(bounds[index], offset + value(rules, draft, floor - offset, passes, space))
            remember_tolls(space)


@routine
def value(rules: Rules, draft: Draft, floor: float, passes: int, space: Workspace) -> float:
    """Never less than the draft's objective. It stops as soon as it is down to the floor."""
    stations = space.stations
    tolls = space.tolls
    cost = lay_out(rules, draft, stations)
    _recall_tolls(rules, space)
    bound = np.inf
    for _ in range(passes):
        bound = -cost
        has_moved = False
        for scenario in range(len(rules.probabilities)):
            worth = assign(
                rules, draft, stations, stations.demand[scenario], tolls.toll[scenario], space.traffic
            )
            toll_income, moved = _adjust_tolls(rules, space, scenario)
            tolls.least_value[scenario] = min(tolls.least_value[scenario], worth + toll_income)
            bound += rules.probabilities[scenario] * tolls.least_value[scenario]
            if moved:
                has_moved = True
        if bound <= floor or not has_moved:
            break
    return bound


@step
def _edge_count(space: Workspace) -> int:
    counts = space.stations.counts
    return int(counts[HUB_EDGES] + counts[STATIONS] - counts[HUBS])


@step
def _recall_tolls(rules: Rules, space: Workspace) -> None:
    """Drafts come in runs of similar ones, so the last one's tolls are a good start."""
    tolls = space.tolls
    keys = space.stations.edge_key
    for scenario in range(len(rules.probabilities)):
        tolls.least_value[scenario] = np.inf
        for edge in range(_edge_count(space)):
            tolls.toll[scenario, edge] = tolls.remembered[keys[edge, 0], keys[edge, 1], scenario]
            tolls.step_size[scenario, edge] = _FIRST_STEP * rules.usual_margin
            tolls.last_excess[scenario, edge] = 0.0


@step
def remember_tolls(space: Workspace) -> None:
    """Keeps those of the draft just valued, for the next to start from."""
    tolls = space.tolls
    keys = space.stations.edge_key
    for edge in range(_edge_count(space)):
        for scenario in range(len(tolls.least_value)):
            tolls.remembered[keys[edge, 0], keys[edge, 1], scenario] = tolls.toll[scenario, edge]


@step
def _adjust_tolls(rules: Rules, space: Workspace, scenario: int) -> tuple[float, bool]:
    """The tolls on all the capacity, and whether any then moved. Each edge learns its own step size."""
    toll = space.tolls.toll[scenario]
    step_size = space.tolls.step_size[scenario]
    last = space.tolls.last_excess[scenario]
    toll_income = 0.0
    moved = False
    for edge in range(_edge_count(space)):
        capacity = rules.hub.capacity if edge < space.stations.counts[HUB_EDGES] else rules.spoke.capacity
        toll_income += toll[edge] * capacity
        excess = min(space.traffic.load[edge] / capacity - 1, 1.0)
        if abs(excess) <= NOISE:  # a load's last bits depend on the width of the processor's vectors
            excess = 0.0
        if excess > 0 or toll[edge] > rules.cost_noise:
            if last[edge] != 0:
                step_size[edge] *= _STEP_GROWTH if excess * last[edge] > 0 else _STEP_DECAY
            toll[edge] = max(0.0, toll[edge] + step_size[edge] * excess)
            last[edge] = excess
            moved = True
    return toll_income, moved
