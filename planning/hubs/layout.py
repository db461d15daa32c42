"""The first stage of the reference programme: stations and lines. docs/hubs.md has the formulas."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from planning.hubs.problem import KM_TOLERANCE, Design, Problem
from planning.solving.model import Floats, Indices, Model, Sum, Terms


class Layout:
    """An arc is a candidate edge in one direction, and every line runs along arcs from its first station.

    Spoke lines share no track, so they need no index of their own, and have no symmetry to break.
    """

    def __init__(self, model: Model, problem: Problem) -> None:
        self._model = model
        self._settings = problem.settings
        self._count = len(problem.stops)
        lows, highs = np.nonzero(np.triu(problem.candidate))
        self.tail = np.append(lows, highs)
        self.head = np.append(highs, lows)
        self.edges = len(lows)
        self.edge = np.tile(np.arange(self.edges), 2)  # by arc
        self.km = problem.km[self.tail, self.head]
        self._stops = np.arange(self._count)
        self._arcs = np.arange(2 * self.edges)
        hub = self._settings.hub
        spoke = self._settings.spoke

        self.hub = self._binaries("hub", self._count)
        self.spoke = self._binaries("spoke", self._count)
        self.hub_track = self._binaries("hub_track", self.edges)
        self.runs = [self._binaries(f"runs{line}", len(self.km)) for line in range(hub.lines)]
        self._starts = [self._binaries(f"starts{line}", self._count) for line in range(hub.lines)]
        self.first = self._binaries("first", len(self.km))
        self.onward = self._binaries("onward", len(self.km))

        self._at_most("one_role", self._count, 1, (self._stops, self.hub, 1), (self._stops, self.spoke, 1))
        for runs, starts in zip(self.runs, self._starts, strict=True):
            self._lay_hub_line(runs, starts)
        self._order_hub_lines()
        self._share_hub_track()
        self._connect_hubs(problem.most_hubs)
        self._lay_spoke_lines()
        self._measure_spoke_lines("stations", np.ones(len(self.km)), 1, min(spoke.max_stations, self._count))
        self._measure_spoke_lines("km", self.km, *self._lengths(spoke.max_stations))

        new_km = problem.new_km[self.tail, self.head]
        self.cost = (
            Sum.of(self.hub, hub.station_cost)
            + Sum.of(self.spoke, spoke.station_cost)
            + Sum.of(self.hub_track, hub.track_cost_per_km * new_km[: self.edges])
            + Sum.of([self.first, self.onward], spoke.track_cost_per_km * new_km)
        )

    def design(self, values: Floats) -> Design:
        """The lines that a solution builds."""

        def chosen(arcs: Indices) -> list[tuple[int, int]]:
            taken = values[arcs] > 0.5
            return list(zip(self.tail[taken].tolist(), self.head[taken].tolist(), strict=True))

        def followed(line: list[int], arcs: Indices) -> list[int]:
            following = dict(chosen(arcs))
            while line[-1] in following:
                line.append(following[line[-1]])
            return line

        hub_lines = [
            followed([int(values[starts].argmax())], runs)
            for runs, starts in zip(self.runs, self._starts, strict=True)
        ]
        spoke_lines = [followed(list(ends), self.onward) for ends in chosen(self.first)]
        return Design.of(hub_lines, spoke_lines)

    def _lay_hub_line(self, runs: Indices, starts: Indices) -> None:
        """A hub is entered once or is the start, and is left at most once."""
        visits = [(self.head, runs, 1), (self._stops, starts, 1)]
        most = min(self._settings.hub.max_stations, self._count)
        self._at_most("visit", self._count, 0, *visits, (self._stops, self.hub, -1))
        self._at_most(
            "leave", self._count, 0, (self.tail, runs, 1), (self.head, runs, -1), (self._stops, starts, -1)
        )
        self._at_most("one_start", 1, 1, (0, starts, 1))
        self._at_most("not_empty", self._count, 0, (self._stops, starts, 1), (self.tail, runs, -1))
        least_km, most_km = self._lengths(most - 1)
        self._at_most("shortest", 1, 0, (0, starts, least_km), (0, runs, -self.km))
        self._at_most("longest", 1, 0, (0, runs, self.km), (0, starts, -most_km))
        self._supply("stations", visits, runs, starts, most)

    def _order_hub_lines(self) -> None:
        """Each runs from its lower end, and they are sorted by that end, with the unused ones last."""
        for runs in self.runs:
            self._at_most("direction", 1, 0, (0, runs, self.tail - self.head))
        rank = self._count - self._stops
        for earlier, later in pairwise(self._starts):
            self._at_most("order", 1, 0, (0, later, rank), (0, earlier, -rank))

    def _share_hub_track(self) -> None:
        edges = np.arange(self.edges)
        most = self._settings.hub.lines_per_edge
        for runs in self.runs:
            self._at_most("on_track", self.edges, 0, (self.edge, runs, 1), (edges, self.hub_track, -1))
        all_runs = np.array(self.runs, np.int64).reshape(len(self.runs), len(self.km))
        self._at_most("used", self.edges, 0, (edges, self.hub_track, 1), (self.edge, all_runs, -1))
        self._at_most("shared", self.edges, 0, (edges, self.hub_track, -most), (self.edge, all_runs, 1))

    def _connect_hubs(self, most: int) -> None:
        """The lowest hub supplies all the others over hub track."""
        root = self._model.variables("root", self._count, 1)
        lower, higher = np.triu_indices(self._count, 1)
        pairs = np.arange(len(lower))
        self._at_most("root_is_hub", self._count, 0, (self._stops, root, 1), (self._stops, self.hub, -1))
        self._at_most("root_is_lowest", len(pairs), 1, (pairs, root[higher], 1), (pairs, self.hub[lower], 1))
        self._at_most("hubs", 1, 1, (0, self.hub, 1), (0, self.hub_track, -1))  # implied, but it tightens
        self._supply("hubs", [(self._stops, self.hub, 1)], self.hub_track[self.edge], root, most)

    def _lay_spoke_lines(self) -> None:
        """A line's first arc leaves a hub. A spoke station is entered once, and left at most once."""
        entered = (self.head, self.first, 1), (self.head, self.onward, 1), (self._stops, self.spoke, -1)
        self._model.constrain("entered", self._count, *entered, at_least=0, at_most=0)
        self._at_most("left", self._count, 0, (self.tail, self.onward, 1), (self._stops, self.spoke, -1))
        self._at_most(
            "from_hub", len(self.km), 0, (self._arcs, self.first, 1), (self._arcs, self.hub[self.tail], -1)
        )
        self._at_most("spoke_lines", 1, self._settings.spoke.lines, (0, self.first, 1))

    def _measure_spoke_lines(self, name: str, amounts: Floats, least: float, most: float) -> None:
        """Each arc carries what is left of its line. A loop could not, so counting stations forbids those."""
        total = self._model.variables(f"{name}_total", len(self.km))
        left = self._model.variables(f"{name}_left", len(self.km))
        self._model.constrain(
            f"{name}_along",
            self._count,
            (self.head, np.array([total, left]), 1),
            (self.tail, left, -1),
            (self.head, np.array([self.first, self.onward]), -amounts),
            at_least=0,
            at_most=0,
        )
        arcs = self._arcs
        self._at_most(f"least_{name}", len(arcs), 0, (arcs, self.first, least), (arcs, total, -1))
        self._at_most(f"most_{name}", len(arcs), 0, (arcs, total, 1), (arcs, self.first, -most))
        self._at_most(f"{name}_left", len(arcs), 0, (arcs, left, 1), (arcs, self.onward, -most))

    def _supply(
        self,
        name: str,
        needs: list[tuple[Indices, Indices, int]],
        carriers: Indices,
        source: Indices,
        most: int,
    ) -> None:
        """A flow from the source brings a unit to each stop in need. One flow forbids every subtour."""
        flow = self._model.variables(f"{name}_flow", len(self.km))
        self._at_most(
            f"{name}_carried", len(flow), 0, (self._arcs, flow, 1), (self._arcs, carriers, 1 - most)
        )
        self._at_most(
            f"{name}_supplied",
            self._count,
            0,
            *needs,
            (self.tail, flow, 1),
            (self.head, flow, -1),
            (self._stops, source, -most),
        )

    def _lengths(self, most_edges: int) -> tuple[float, float]:
        longest = min(self._settings.max_line_km, most_edges * self.km.max(initial=0))
        return self._settings.min_line_km - KM_TOLERANCE, longest + KM_TOLERANCE

    def _binaries(self, name: str, count: int) -> Indices:
        return self._model.variables(name, count, 1, integer=True)

    def _at_most(self, name: str, count: int, most: ArrayLike, *terms: Terms) -> None:
        self._model.constrain(name, count, *terms, at_most=most)
