"""Riders who avoid crowded vehicles, brought to equilibrium by the Frank-Wolfe method.

A ride feels 1 + (riders / places)⁴ times as long: twice in a full vehicle, and 6% longer in one half full.
Nobody is left behind, so a load over the places is a finding, and not an error.
"""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from graph.support.jit import Floats
from graph.support.progress import Progress, silent
from planning.riders.assignment import Assignment, load_graph
from planning.riders.graph import ALIGHT, STAY
from planning.riders.strategies import Flows

EQUILIBRIUM_GAP = 1e-3
_POWER = 4
_MOST_ROUNDS = 60


def with_crowding(
    uncrowded: Assignment, capacities: Floats, executor: Executor | None = None, progress: Progress = silent
) -> Assignment:
    """`capacities` are the places in one vehicle of each pattern."""
    graph = uncrowded.graph
    segments = uncrowded.segments
    places = segments.runs * capacities[segments.pattern]
    places[places == 0] = np.inf  # what does not run has no riders
    riding = np.isin(graph.kind, (STAY, ALIGHT))

    def discomfort(loads: Floats) -> Floats:
        return np.asarray(segments.run * (loads / places) ** _POWER)

    def slope(share: float, loads: Floats, shift: Floats, plain_change: float) -> float:
        """Of the objective, once that share of the riders has moved to the best strategies."""
        return plain_change + float(discomfort(loads + share * shift) @ shift)

    current = uncrowded
    for done in range(_MOST_ROUNDS + 1):
        extra = discomfort(current.loads)
        felt = graph.seconds.copy()
        felt[riding] += extra[graph.segment[riding]]
        flows, seconds = load_graph(graph._replace(seconds=felt), current.demand, current.walking, executor)
        best = replace(uncrowded, flows=flows)
        crowding = float(extra @ current.loads)
        plain = _plain_seconds(current)
        move = (current.loads, best.loads - current.loads, _plain_seconds(best) - plain)
        gap = max(0.0, -slope(0, *move)) / max(1.0, plain + crowding)
        if gap <= EQUILIBRIUM_GAP or done == _MOST_ROUNDS:
            break
        progress(f"Spreading the crowds (gap {gap:.1%})", done / _MOST_ROUNDS)
        share = 1.0 if slope(1, *move) <= 0 else brentq(slope, 0, 1, move)
        mixed = (own + share * (other - own) for own, other in zip(current.flows, flows, strict=True))
        current = replace(uncrowded, flows=Flows._make(mixed))
    return replace(current, seconds=seconds, crowding_seconds=crowding, gap=gap)


def _plain_seconds(assignment: Assignment) -> float:
    return sum(assignment.parts.values())
