"""Demand on a period's service: who rides what, and how long it takes them."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np

from graph.model.columns import totals
from graph.model.service import Pattern
from graph.model.walks import Walks
from graph.support.jit import Floats
from graph.support.progress import Progress, silent
from planning.riders.demand import Demand
from planning.riders.graph import ALIGHT, BOARD, CHANGE, STAY, Graph, Segments, build_graph, segments_of
from planning.riders.strategies import (
    RIDERS,
    WAIT_SECONDS,
    WALK_SECONDS,
    WALKERS,
    Flows,
    Trips,
    assign_trips,
    new_flows,
    new_strategy,
)
from planning.riders.walking import Walking
from planning.solving.executor import run_each

TRANSFER_SECONDS = 300
_EDGES_A_TASK = 100_000_000  # a second or two, so that a small city starts no other process


@dataclass(frozen=True)
class Assignment:
    """Seconds include the penalty for each change, and any crowding."""

    patterns: Sequence[Pattern]
    demand: Demand
    walking: Walking
    graph: Graph
    flows: Flows
    seconds: Floats  # by pair of the demand; infinity where it is not served
    transfer_seconds: float
    crowding_seconds: float = 0.0  # of all riders together
    gap: float | None = None  # with crowding: the share of their time that riders could still save

    @cached_property
    def segments(self) -> Segments:
        return segments_of(self.patterns)

    @cached_property
    def loads(self) -> Floats:
        """Riders by segment."""
        return self._by_segment(STAY) + self.alightings

    @cached_property
    def boardings(self) -> Floats:
        """By segment, at its start."""
        return self._by_segment(BOARD)

    @cached_property
    def alightings(self) -> Floats:
        """By segment, at its end."""
        return self._by_segment(ALIGHT)

    @property
    def changes(self) -> Floats:
        """By the stop where riders alight to change."""
        changing = self.graph.kind == CHANGE
        stops = self.graph.tail[changing] - self.graph.stop_count
        return totals(stops, self.flows.edges[changing], self.graph.stop_count)

    @property
    def served(self) -> float:
        return float(self.flows.totals[RIDERS] + self.flows.totals[WALKERS])

    @property
    def parts(self) -> dict[str, float]:
        """All riders' seconds, by what they are spent on. Standing to change counts as waiting."""
        graph = self.graph
        riders = self.flows.edges
        changing = graph.kind == CHANGE
        penalty = riders[changing].sum() * self.transfer_seconds
        walked = riders @ graph.walked
        stood = riders[changing] @ graph.seconds[changing] - penalty - walked
        return {
            "walk": float(self.flows.totals[WALK_SECONDS] + walked),
            "wait": float(self.flows.totals[WAIT_SECONDS] + stood),
            "ride": float(riders[~changing] @ graph.seconds[~changing]),
            "changePenalty": float(penalty),
            "crowding": self.crowding_seconds,
        }

    def legs(self, pattern: int) -> Floats:
        """Its riders, by the positions at which they board and alight."""
        size = len(self.patterns[pattern].stops)
        first, end = self.segments.first_leg[self.segments.pattern_segments[pattern : pattern + 2]]
        riders = np.zeros((size, size))
        riders[np.triu_indices(size, 1)] = self.flows.legs[first:end]
        return riders

    def _by_segment(self, kind: int) -> Floats:
        chosen = self.graph.kind == kind
        return totals(self.graph.segment[chosen], self.flows.edges[chosen], len(self.segments.run))


def assign(
    patterns: Sequence[Pattern],
    period_seconds: int,
    demand: Demand,
    walking: Walking,
    *,
    transfer_seconds: float = TRANSFER_SECONDS,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Assignment:
    """With room for everyone. `crowding.with_crowding` goes on from here."""
    graph = build_graph(patterns, period_seconds, walking.changes, transfer_seconds)
    flows, seconds = load_graph(graph, demand, walking, executor, progress)
    return Assignment(patterns, demand, walking, graph, flows, seconds, transfer_seconds)


def load_graph(
    graph: Graph,
    demand: Demand,
    walking: Walking,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> tuple[Flows, Floats]:
    """The flows, and each pair's seconds. Destinations are shared out in the same lots wherever they run."""
    trips = Trips(demand.origins, demand.targets, demand.trips, walking.whole_way)
    firsts = np.flatnonzero(np.diff(trips.target, prepend=-1))
    cuts = [*firsts[:: max(1, _EDGES_A_TASK // max(1, len(graph.tail)))], len(trips.target)]
    lots = [Trips._make(column[first:end] for column in trips) for first, end in pairwise(cuts)]
    parts = run_each(
        partial(_load_lot, graph, walking.connectors),
        lots,
        executor,
        lambda done: progress("Assigning the trips", done / len(lots)),
    )
    flows, seconds = zip(*parts, strict=True)
    return Flows._make(np.sum(each, axis=0) for each in zip(*flows, strict=True)), np.concatenate(seconds)


def _load_lot(graph: Graph, connectors: Walks, trips: Trips) -> tuple[Flows, Floats]:
    flows = new_flows(graph)
    seconds = np.empty(len(trips.riders))
    assign_trips(graph, connectors, trips, new_strategy(graph), flows, seconds)
    return flows, seconds
