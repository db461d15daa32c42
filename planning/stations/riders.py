"""Who uses the studied routes today, by the assignment: at each station, and through each link."""

from collections import defaultdict
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from graph.model.columns import totals
from graph.model.schema import TABLES
from graph.support.jit import Floats
from graph.support.progress import Progress
from planning.riders.assignment import Assignment, assign
from planning.riders.baseline import Baseline
from planning.riders.given import is_between_stops
from planning.riders.graph import CHANGE
from planning.riders.walking import walking_for


class LineRiders(NamedTuple):
    at_station: dict[str, float]  # who start or end a trip there, and do not only change
    through: dict[frozenset[str], float]  # by the stations at a link's ends; both ways together


def line_riders(
    baseline: Baseline, route_ids: list[str], progress: Progress, executor: Executor | None
) -> LineRiders:
    network = baseline.network
    patterns = baseline.service.patterns
    walking = walking_for(network, baseline.demand)
    assignment = assign(
        patterns, baseline.period.seconds, baseline.demand, walking, executor=executor, progress=progress
    )
    is_studied = np.isin(network["routes"]["id"].to_pylist(), route_ids)
    segments = assignment.segments
    own = is_studied[[pattern.route for pattern in patterns]][segments.pattern]
    station = pc.coalesce(network["stops"]["parent_id"], network["stops"]["id"]).to_pylist()

    through = defaultdict[frozenset[str], float](float)
    links = zip(segments.from_stop[own], segments.to_stop[own], assignment.loads[own].tolist(), strict=True)
    for start, end, load in links:
        through[frozenset((station[start], station[end]))] += load
    at_station = defaultdict[str, float](float)
    for name, riders in zip(station, _trip_ends(assignment, own).tolist(), strict=True):
        at_station[name] += riders
    return LineRiders(dict(at_station), dict(through))


def _trip_ends(assignment: Assignment, own: np.ndarray) -> Floats:
    """By stop, on the `own` segments. Where routes share a stop, they share its changes by their riders."""
    segments = assignment.segments
    graph = assignment.graph

    def on_and_off(share: np.ndarray | float) -> Floats:
        on = totals(segments.from_stop, assignment.boardings * share, graph.stop_count)
        return on + totals(segments.to_stop, assignment.alightings * share, graph.stop_count)

    changing = graph.kind == CHANGE
    changes = assignment.changes + totals(
        graph.head[changing], assignment.flows.edges[changing], graph.stop_count
    )
    return np.asarray(on_and_off(own) * np.maximum(0, 1 - changes / np.maximum(on_and_off(1), 1e-9)))


def door_to_door(baseline: Baseline) -> Baseline:
    """Trips between stops have no walk to save, so as many are estimated between the zones in their place."""
    if not is_between_stops(baseline):
        return baseline
    network = baseline.network.with_tables(
        {name: TABLES[name].empty_table() for name in ("demand", "zone_demand")}
    )
    return replace(baseline, network=network, table=None, total=baseline.demand.total)
