"""A design and its riders against the study, with no solver and none of the model."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np

from graph.support.jit import Floats
from planning.hubs.operation import Operation
from planning.hubs.problem import Problem
from planning.hubs.study import Tier
from planning.solving.checking import require, require_at_most, require_equal

Line = tuple[int, ...]


def check_hubs(problem: Problem, result: Mapping[str, Any], riders: Operation) -> None:
    """Raise CheckError unless the lines keep the rules, the riders fit on them, and the figures follow.

    Of `riders` it reads only who is served, and their rides on the hub lines.
    """
    rows = {stop["id"]: row for row, stop in enumerate(problem.stops)}
    hub_lines = [tuple(rows[stop] for stop in line) for line in result["hubLines"]]
    spoke_lines = [tuple(rows[stop] for stop in line) for line in result["spokeLines"]]
    settings = problem.settings
    tally = _Tally(problem, hub_lines, spoke_lines)
    _check_lines(problem, hub_lines, settings.hub, settings.hub.max_stations)
    _check_lines(problem, spoke_lines, settings.spoke, settings.spoke.max_stations + 1)
    built = _check_network(problem, hub_lines, spoke_lines)

    for (origin, target), served in zip(riders.pairs.tolist(), riders.served.T, strict=True):
        tally.serve(origin, target, served)
    for (source, stops), riding in zip(riders.rides, riders.riding.T, strict=True):
        tally.ride_hub_line(source, stops, riding)
    tally.check()
    require_at_most(
        tally.hours / problem.passenger_unit, problem.hours_limit / problem.passenger_unit, "The service time"
    )
    profit = tally.money - built
    for field, value in (
        ("profit", profit),
        ("serviceHours", tally.hours),
        ("objective", profit - settings.value_of_time * tally.hours),
    ):
        require_equal(result[field], value, field)


def _check_lines(problem: Problem, lines: list[Line], tier: Tier, most_stops: int) -> None:
    require_at_most(len(lines), tier.lines, "The number of lines")
    for line in lines:
        require(2 <= len(set(line)) == len(line) <= most_stops, "A line has too many stations, or one twice")
        require(all(problem.candidate[ends] for ends in pairwise(line)), "A line runs where no track may go")
        km = sum(problem.km[ends] for ends in pairwise(line))
        require_at_most(km, problem.settings.max_line_km, "A line's length")
        require_at_most(problem.settings.min_line_km, km, "The least length, beside a line's")


def _check_network(problem: Problem, hub_lines: list[Line], spoke_lines: list[Line]) -> float:
    """Returns what it costs to build."""
    hub = problem.settings.hub
    spoke = problem.settings.spoke
    sharing = Counter((min(ends), max(ends)) for line in hub_lines for ends in pairwise(line))
    require_at_most(max(sharing.values(), default=0), hub.lines_per_edge, "The lines on a hub edge")
    hubs = nx.Graph(list(sharing))
    hubs.add_nodes_from(line[0] for line in spoke_lines)
    require(not hubs or nx.is_connected(hubs), "The hubs are not all connected")
    outer = [stop for line in spoke_lines for stop in line[1:]]
    require(len({*outer, *hubs}) == len(outer) + len(hubs), "A spoke station is on another line too")
    new_km = problem.new_km
    return float(
        hub.station_cost * len(hubs)
        + spoke.station_cost * len(outer)
        + hub.track_cost_per_km * sum(new_km[ends] for ends in sharing)
        + spoke.track_cost_per_km * sum(new_km[ends] for line in spoke_lines for ends in pairwise(line))
    )


class _Tally:
    """Riders are followed edge by edge. Each count of them is by scenario."""

    def __init__(self, problem: Problem, hub_lines: list[Line], spoke_lines: list[Line]) -> None:
        self._problem = problem
        self._settings = problem.settings
        self._stretches = {
            way[start:end]
            for line in hub_lines
            for way in (line, line[::-1])
            for start in range(len(way))
            for end in range(start + 2, len(way) + 1)
        }
        self._from_hub: dict[int, Line] = {hub: (hub,) for line in hub_lines for hub in line}
        self._from_hub |= {stop: line[: index + 1] for line in spoke_lines for index, stop in enumerate(line)}
        self._loads: dict[tuple[Tier, frozenset[int]], Any] = defaultdict(float)
        # By first hub and hub: the riders who alight there, less those who ride on or leave the hub lines.
        self._balance: dict[tuple[int, int], Any] = defaultdict(float)
        self._served: set[tuple[int, int]] = set()
        self.money = 0.0
        self.hours = 0.0

    def serve(self, origin: int, target: int, riders: Floats) -> None:
        problem = self._problem
        hub = self._settings.hub
        spoke = self._settings.spoke
        require(
            origin in self._from_hub and target in self._from_hub, "Riders are carried from or to no station"
        )
        require((origin, target) not in self._served, "A pair is served twice")
        self._served.add((origin, target))
        wanted = problem.demand[:, origin, target]
        require_at_most(
            (riders - wanted).max() / problem.passenger_unit, 0, "The riders beyond a pair's demand"
        )

        inward = self._from_hub[origin]
        outward = self._from_hub[target]
        common = sum(first == second for first, second in zip(inward, outward, strict=False))
        turn = max(0, common - 1)
        legs = [leg for leg in (inward[turn:], outward[turn:]) if len(leg) > 1]
        for leg in legs:
            self._ride(spoke, leg, riders)
        if not common:
            self._balance[inward[0], outward[0]] -= riders

        first = hub if len(inward) == 1 and not common else spoke
        last = hub if len(outward) == 1 and not common else spoke
        expected = float(problem.probabilities @ riders)
        self.money += expected * self._settings.revenue_per_km * problem.km[origin, target]
        # Of the boardings that `_ride` counts, the first is no change.
        self.hours += expected * (first.access_hours + last.egress_hours - self._settings.transfer_hours)

    def ride_hub_line(self, source: int, stops: Line, riders: Floats) -> None:
        require(stops in self._stretches, "A ride is on no hub line")
        self._ride(self._settings.hub, stops, riders)
        self._balance[source, stops[0]] -= riders
        self._balance[source, stops[-1]] += riders

    def check(self) -> None:
        unit = self._problem.passenger_unit
        for (source, hub), riders in self._balance.items():
            require(
                source == hub or np.abs(riders).max() <= 1e-6 * unit, "Rides on the hub lines do not join up"
            )
        for (tier, _), riders in self._loads.items():
            require_at_most(riders.max() / unit, tier.capacity / unit, "An edge's load")

    def _ride(self, tier: Tier, stops: Line, riders: Floats) -> None:
        require(riders.min() >= 0, "A number of riders is negative")
        for ends in pairwise(stops):
            self._loads[tier, frozenset(ends)] += riders
        km = sum(self._problem.km[ends] for ends in pairwise(stops))
        expected = float(self._problem.probabilities @ riders)
        rate = self._settings.cost_per_km
        if tier is self._settings.hub:
            rate *= self._settings.hub_discount
        self.money -= expected * km * rate
        self.hours += expected * (km / tier.speed_kmh + self._settings.transfer_hours)
