"""The second stage for one design: whom to carry, and by which lines. It is a linear programme.

Off the hub lines every pair has one path. Between hubs riders have a choice, so there they are flows of
rides, pooled by the hub at which they joined the hub lines.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise, permutations
from typing import NamedTuple

import numpy as np

from graph.support.jit import Floats
from planning.hubs.problem import Design, Problem
from planning.solving.model import Indices, Model, Sum
from planning.solving.rounding import NOISE, exceeds, weighted_sum
from planning.solving.solver import Solver


class Ride(NamedTuple):
    source: int  # the hub at which its riders joined the hub lines
    stops: tuple[int, ...]  # along one line, from boarding to alighting


@dataclass(frozen=True)
class Operation:
    """A design, with the riders that it best carries in each scenario."""

    design: Design
    objective: float
    hours: float
    money: dict[str, float]  # expected revenue, and then each cost
    pairs: Indices  # origin and destination, in rows
    served: Floats  # by scenario and pair
    rides: list[Ride]
    riding: Floats  # by scenario and ride
    loads: Floats  # by scenario, for the design's hub edges and then its spoke edges
    price_of_hour: float  # what the profit would gain by an hour more of `hours_limit`

    @property
    def profit(self) -> float:
        costs = sum(amount for name, amount in self.money.items() if name != "revenue")
        return self.money["revenue"] - costs


def better_of(first: Operation, second: Operation) -> Operation:
    """The first, if they tie."""
    return second if exceeds(second.objective, first.objective) else first


def best_of(problem: Problem, designs: Iterable[Design], solver: Solver) -> Operation:
    return reduce(better_of, (operate(problem, design, solver) for design in dict.fromkeys(designs)))


def operate(problem: Problem, design: Design, solver: Solver) -> Operation:
    """Costs a design exactly, by choosing its riders and their rides."""
    settings = problem.settings
    unit = problem.passenger_unit
    model = Model()
    feeders = _Feeders(problem, design)
    rides = _rides(design)
    demand = problem.demand[:, *feeders.pairs.T] / unit
    count = len(problem.scenarios)
    served = model.variables("served", demand.size, demand.ravel()).reshape(demand.shape)
    riding = model.variables("riding", count * len(rides)).reshape(count, -1)
    over_edge = _edges_ridden(design, rides)
    for scenario in range(count):
        _join_rides_up(model, design, feeders, rides, served[scenario], riding[scenario])
        for tier, uses, flows in (
            (settings.hub, over_edge, riding),
            (settings.spoke, feeders.over_edge, served),
        ):
            edges, users = np.nonzero(uses)
            most = problem.capacity(tier) / unit
            model.constrain("capacity", len(uses), (edges, flows[scenario, users], 1), at_most=most)

    def expected(flows: Indices, rates: Floats) -> Sum:
        return Sum.of(flows, np.outer(problem.probabilities, rates) * unit)

    ride_km = weighted_sum([problem.km[ends] for ends in design.hub_edges], over_edge)
    money = {
        "revenue": expected(served, settings.revenue_per_km * problem.km[*feeders.pairs.T]),
        "hubOperation": expected(riding, problem.cost_per_km(settings.hub) * ride_km),
        "spokeOperation": expected(served, problem.cost_per_km(settings.spoke) * feeders.km),
    }
    ride_hours = ride_km / settings.hub.speed_kmh + settings.transfer_hours
    hours = expected(served, feeders.hours) + expected(riding, ride_hours)
    loss = hours * settings.value_of_time + money["hubOperation"] + money["spokeOperation"] - money["revenue"]

    # The limit is a variable's bound, so that its price is that variable's reduced cost.
    allowed = model.variables("hours", 1, problem.hours_limit / unit)
    if np.isfinite(problem.hours_limit):
        model.constrain(
            "hours", 1, (0, hours.variables, hours.coefficients / unit), (0, allowed, -1), at_most=0
        )
    solution = solver.minimise_linear(model, loss)
    assert solution.reduced_costs is not None, "carrying nobody is always feasible"

    values = np.maximum(solution.values, 0)
    building = building_costs(problem, design)
    return Operation(
        design=design,
        objective=-loss.at(values) - sum(building.values()),
        hours=hours.at(values),
        money={name: total.at(values) for name, total in money.items()} | building,
        pairs=feeders.pairs,
        served=values[served] * unit,
        rides=rides,
        riding=values[riding] * unit,
        loads=np.hstack((values[riding] @ over_edge.T, values[served] @ feeders.over_edge.T)) * unit,
        price_of_hour=max(0.0, -float(solution.reduced_costs[allowed[0]]) / unit),
    )


def building_costs(problem: Problem, design: Design) -> dict[str, float]:
    hub = problem.settings.hub
    spoke = problem.settings.spoke
    new_km = problem.new_km
    return {
        "hubTrack": hub.track_cost_per_km * float(sum(new_km[ends] for ends in design.hub_edges)),
        "spokeTrack": spoke.track_cost_per_km * float(sum(new_km[ends] for ends in design.spoke_edges)),
        "hubStations": hub.station_cost * len(design.hubs),
        "spokeStations": spoke.station_cost * len(design.spoke_stations),
    }


class _Feeders:
    """For each pair of stations that could pay its way, the part of its path that is off the hub lines."""

    def __init__(self, problem: Problem, design: Design) -> None:
        settings = problem.settings
        count = len(problem.stops)
        home = np.arange(count)
        line_of = np.full(count, -1)
        beyond = np.zeros((len(design.spoke_edges), count), bool)  # by spoke edge: the stops that it leads to
        edge = 0
        for index, line in enumerate(design.spoke_lines):
            home[list(line)] = line[0]
            line_of[list(line[1:])] = index
            for position in range(1, len(line)):
                beyond[edge, list(line[position:])] = True
                edge += 1

        pairs = np.array(list(permutations(design.hubs + design.spoke_stations, 2)), np.int64).reshape(-1, 2)
        origin, target = pairs.T
        over_edge = beyond[:, origin] ^ beyond[:, target]
        km = weighted_sum([problem.km[ends] for ends in design.spoke_edges], over_edge)

        is_local = home[origin] == home[target]
        on_spoke = line_of[pairs.T] >= 0
        boardings = np.where(line_of[origin] == line_of[target], on_spoke[0], on_spoke.sum(axis=0))
        hours = (
            np.where(on_spoke[0] | is_local, settings.spoke.access_hours, settings.hub.access_hours)
            + np.where(on_spoke[1] | is_local, settings.spoke.egress_hours, settings.hub.egress_hours)
            + km / settings.spoke.speed_kmh
            # Each ride on a hub line counts a transfer too, and the first boarding is none.
            + (boardings - 1) * settings.transfer_hours
        )

        revenue = settings.revenue_per_km * problem.km[origin, target]
        best_margin = (
            revenue
            - settings.cost_per_km * km
            - settings.value_of_time * hours
            - problem.riding_cost_per_km(settings.hub) * problem.km[home[origin], home[target]]
        )
        kept = (best_margin > NOISE * revenue) & problem.demand[:, origin, target].any(axis=0)
        self.pairs = pairs[kept]
        self.hubs = home[pairs[kept]]
        self.km = km[kept]
        self.hours = hours[kept]
        self.over_edge = over_edge[:, kept]


def _rides(design: Design) -> list[Ride]:
    """One starts at its riders' first hub, or where hub lines meet."""
    lines = design.hub_lines
    meetings = {hub for hub in design.hubs if sum(hub in line for line in lines) > 1}
    stretches = dict.fromkeys(
        way[start:end]
        for line in lines
        for way in (line, line[::-1])
        for start in range(len(line))
        for end in range(start + 2, len(line) + 1)
    )
    rides = []
    for stops in stretches:
        sources = design.hubs if stops[0] in meetings else [stops[0]]
        rides += [Ride(source, stops) for source in sources if source not in stops[1:]]
    return rides


def _edges_ridden(design: Design, rides: list[Ride]) -> Floats:
    """By hub edge and ride."""
    edges = {ends: row for row, ends in enumerate(design.hub_edges)}
    ridden = np.zeros((len(edges), len(rides)))
    for column, ride in enumerate(rides):
        for ends in pairwise(ride.stops):
            ridden[edges[min(ends), max(ends)], column] = 1
    return ridden


def _join_rides_up(
    model: Model, design: Design, feeders: _Feeders, rides: list[Ride], served: Indices, riding: Indices
) -> None:
    """Of the riders from one hub, those who alight at another either ride on or leave the hub lines there."""
    hubs = design.hubs
    ends = [(ride.source, ride.stops[0], ride.stops[-1]) for ride in rides]
    source, boards, alights = np.searchsorted(hubs, np.reshape(ends, (-1, 3)).T)
    joins, leaves = np.searchsorted(hubs, feeders.hubs.T)
    model.constrain(
        "rides",
        len(hubs) ** 2,
        (source * len(hubs) + alights, riding, 1),
        (source * len(hubs) + boards, riding, np.where(source == boards, 0, -1)),
        (joins * len(hubs) + leaves, served, np.where(joins == leaves, 0, -1)),
        at_least=0,
        at_most=0,
    )
