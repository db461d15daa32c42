"""The reference programme: a layout, and its riders in every scenario. docs/hubs.md has the formulas."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from planning.hubs.layout import Layout
from planning.hubs.problem import Problem
from planning.hubs.study import Tier
from planning.inputs.settings import StudyError
from planning.solving.model import Floats, Indices, Model, Sum

MAX_FLOWS = 2_000_000


class _Group(NamedTuple):
    """Riders from one origin in one scenario, who share their flows."""

    scenario: int
    origin: int
    wanted: Floats  # by destination
    open_arcs: Floats  # no limit, or 0 on the arcs that they never take


class _Flows(NamedTuple):
    """A group's riders, by arc."""

    hub: list[Indices]  # for each hub line
    leaving: Indices  # on a spoke line, out of its hub
    passing: Indices  # on a spoke line, out of a spoke station


class HubModel:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._settings = problem.settings
        self.model = Model()
        self._unit = problem.passenger_unit
        self._stops = np.arange(len(problem.stops))
        groups = list(self._groups())
        size = len(groups) * int(problem.candidate.sum()) * (self._settings.hub.lines + 2)
        if size > MAX_FLOWS:
            raise StudyError(
                f"The programme would have {size:,} flows, over the limit of {MAX_FLOWS:,}. "
                'Use method = "search", or list the candidate links.'
            )

        self.layout = Layout(self.model, problem)
        self._money: list[Sum] = [self.layout.cost * -1]
        self._hours: list[Sum] = []
        flows = [(group, self._carry(group)) for group in groups]
        for scenario in range(len(problem.scenarios)):
            self._fit_on_edges([each for group, each in flows if group.scenario == scenario], np.inf)
        widest = max(problem.capacity(self._settings.hub), problem.capacity(self._settings.spoke))
        for group, each in flows:  # implied, but it tightens
            if group.wanted.sum() * self._unit < widest:
                self._fit_on_edges([each], group.wanted.sum())

        self.profit = Sum.total(self._money)
        self.hours = Sum.total(self._hours)
        self.objective = self.profit - self.hours * self._settings.value_of_time

    def _groups(self) -> Iterator[_Group]:
        """Riders are pooled by origin, except where they could gain by passing their stop and coming back.

        That is where the other tier's egress saves more than the change and the detour take.
        """
        problem = self._problem
        hub = self._settings.hub
        spoke = self._settings.spoke
        lows, highs = np.nonzero(np.triu(problem.candidate))
        tail = np.append(lows, highs)
        head = np.append(highs, lows)
        nearest = np.where(problem.candidate, problem.km, np.inf).min(axis=1)
        detour = self._settings.transfer_hours + 2 * nearest / max(hub.speed_kmh, spoke.speed_kmh)
        apart = detour < abs(hub.egress_hours - spoke.egress_hours)

        for scenario, origin in np.argwhere(problem.demand.any(axis=2)).tolist():
            wanted = problem.demand[scenario, origin] / self._unit
            pooled = np.where(apart, 0, wanted)
            if pooled.any():
                yield _Group(scenario, origin, pooled, np.where(head == origin, 0, np.inf))
            for target in np.flatnonzero(apart & (wanted != 0)):
                alone = np.where(self._stops == target, wanted, 0)
                open_arcs = np.where((head == origin) | (tail == target), 0, np.inf)
                yield _Group(scenario, origin, alone, open_arcs)

    def _carry(self, group: _Group) -> _Flows:
        layout = self.layout
        hub = self._settings.hub
        spoke = self._settings.spoke
        flows = _Flows(
            hub=[self._ride(group, hub) for _ in layout.runs],
            leaving=self._ride(group, spoke),
            passing=self._ride(group, spoke),
        )
        lines = [self._call(group, hub, [riding], riding) for riding in flows.hub]
        # Only `passing` riders stay aboard, so that a change between spoke lines at their hub is counted.
        lines.append(self._call(group, spoke, [flows.leaving, flows.passing], flows.passing))
        self._pay_for_boarding(group, spoke, flows.leaving, layout.tail)
        boards, changes, arrives = map(np.array, zip(*lines, strict=True))
        self._change_lines(group, boards, changes, flows.leaving)
        self._serve(group, arrives)
        return flows

    def _ride(self, group: _Group, tier: Tier) -> Indices:
        km = self.layout.km
        riding = self.model.variables("riding", len(km), group.open_arcs)
        self._count(group, riding, money=-self._problem.cost_per_km(tier) * km, hours=km / tier.speed_kmh)
        return riding

    def _call(
        self, group: _Group, tier: Tier, entering: list[Indices], exiting: Indices
    ) -> tuple[Indices, Indices, Indices]:
        """At each stop riders board, alight to change, or arrive. Nobody alights without having ridden."""
        stops = self._stops
        count = len(self._stops)
        boards = self.model.variables("boards", count)
        changes = self.model.variables("changes", count)
        arrives = self.model.variables("arrives", count, group.wanted)
        aboard = (self.layout.head, np.array(entering), 1), (stops, np.array([changes, arrives]), -1)
        self.model.constrain("alight", count, *aboard, at_least=0)
        self.model.constrain(
            "aboard",
            count,
            *aboard,
            (stops, boards, 1),
            (self.layout.tail, exiting, -1),
            at_least=0,
            at_most=0,
        )
        self._pay_for_boarding(group, tier, boards, stops)
        revenue = self._settings.revenue_per_km * self._problem.km[group.origin]
        self._count(group, arrives, money=revenue, hours=tier.egress_hours)
        return boards, changes, arrives

    def _pay_for_boarding(self, group: _Group, tier: Tier, boards: Indices, at: Indices) -> None:
        hours = np.where(at == group.origin, tier.access_hours, self._settings.transfer_hours)
        self._count(group, boards, money=0, hours=hours)

    def _change_lines(self, group: _Group, boards: Indices, changes: Indices, leaving: Indices) -> None:
        """Except at the origin, those who board have just alighted."""
        self.model.constrain(
            "change",
            len(self._stops),
            (self._stops, boards, 1),
            (self.layout.tail, leaving, 1),
            (self._stops, changes, -1),
            at_least=0,
            at_most=np.where(self._stops == group.origin, np.inf, 0),
        )

    def _serve(self, group: _Group, arrives: Indices) -> None:
        """At most a pair's demand, and only between stations."""
        roles = np.array([self.layout.hub, self.layout.spoke])
        for station in (roles, roles[:, [group.origin]]):
            served = (self._stops, arrives, 1), (self._stops, station, -group.wanted)
            self.model.constrain("demand", len(self._stops), *served, at_most=0)

    def _fit_on_edges(self, flows: list[_Flows], riders: float) -> None:
        """Only what is built carries anyone, and both directions of all its lines share its capacity."""
        if not flows:
            return
        layout = self.layout
        edge = layout.edge
        edges = layout.edges
        hub = min(riders, self._problem.capacity(self._settings.hub) / self._unit)
        spoke = min(riders, self._problem.capacity(self._settings.spoke) / self._unit)
        on_hub_lines = np.array([each.hub for each in flows], np.int64)
        leaving = np.array([each.leaving for each in flows], np.int64)
        passing = np.array([each.passing for each in flows], np.int64)
        arcs = np.arange(2 * edges)
        spoke_track = np.array([layout.first, layout.onward])

        for line, runs in enumerate(layout.runs):
            self.model.constrain(
                "hub_line", edges, (edge, on_hub_lines[:, line], 1), (edge, runs, -hub), at_most=0
            )
        if len(layout.runs) > 1:
            built = np.arange(edges), layout.hub_track, -hub
            self.model.constrain("hub_capacity", edges, (edge, on_hub_lines, 1), built, at_most=0)
        self.model.constrain(
            "spoke_capacity",
            edges,
            (edge, leaving, 1),
            (edge, passing, 1),
            (edge, spoke_track, -spoke),
            at_most=0,
        )
        self.model.constrain(
            "leaving", len(arcs), (arcs, leaving, 1), (arcs, layout.first, -spoke), at_most=0
        )
        inward = np.roll(spoke_track, edges, axis=1)
        self.model.constrain(
            "passing",
            len(arcs),
            (arcs, passing, 1),
            (arcs, layout.onward, -spoke),
            (arcs, inward, -spoke),
            at_most=0,
        )

    def _count(self, group: _Group, flows: Indices, money: ArrayLike, hours: ArrayLike) -> None:
        """Adds to the profit and the service hours, at these rates for each rider."""
        weight = self._problem.probabilities[group.scenario] * self._unit
        self._money.append(Sum.of(flows, money) * weight)
        self._hours.append(Sum.of(flows, hours) * weight)
