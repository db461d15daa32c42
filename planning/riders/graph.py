"""A period's service as the graph that riders choose their strategies on.

Each stop has a node for riders who wait there, and one for those who have just alighted. Each call but a
pattern's last has a node for those aboard as the vehicle leaves.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graph.model.changes import Changes
from graph.model.columns import group_offsets, ints, offsets_of
from graph.model.service import Pattern
from graph.support.jit import Floats, Ints, Longs

BOARD, STAY, ALIGHT, CHANGE = range(4)


class Segments(NamedTuple):
    """Each pattern's rides from one stop to the next, pattern after pattern."""

    pattern_segments: Longs  # offsets
    pattern: Ints
    from_stop: Ints
    to_stop: Ints
    run: Floats
    runs: Floats
    first_leg: Longs  # offsets: the legs that begin with each, the shortest first


class Graph(NamedTuple):
    """Edges are in order of their heads."""

    stop_count: int
    node_edges: Ints  # offsets
    tail: Ints
    head: Ints
    seconds: Floats
    frequency: Floats  # vehicles a second; 0 where there is no wait
    kind: Ints
    walked: Floats  # how many of a change's seconds are on foot
    first_leg: Longs

    @property
    def node_count(self) -> int:
        return len(self.node_edges) - 1

    @property
    def segment(self) -> Ints:
        """By edge: the segment that it boards or rides."""
        return ints(np.where(self.kind == BOARD, self.head, self.tail) - 2 * self.stop_count)


def segments_of(patterns: Sequence[Pattern]) -> Segments:
    sizes = np.array([len(pattern.run) for pattern in patterns])
    offsets = offsets_of(sizes)
    ahead = np.repeat(offsets[1:], sizes) - np.arange(offsets[-1])
    return Segments(
        offsets,
        pattern=ints(np.repeat(np.arange(len(patterns)), sizes)),
        from_stop=np.concatenate([pattern.stops[:-1] for pattern in patterns]),
        to_stop=np.concatenate([pattern.stops[1:] for pattern in patterns]),
        run=np.concatenate([pattern.run for pattern in patterns]),
        runs=np.repeat([float(pattern.runs) for pattern in patterns], sizes),
        first_leg=offsets_of(ahead),
    )


def build_graph(
    patterns: Sequence[Pattern], period_seconds: int, changes: Changes, transfer_seconds: float
) -> Graph:
    segments = segments_of(patterns)
    stop_count = len(changes.node_changes) - 1
    aboard = 2 * stop_count + np.arange(len(segments.run))
    boards = np.concatenate([pattern.boards[:-1] for pattern in patterns])
    boards &= segments.runs > 0  # a frequency of 0 would mean no wait
    alights = np.concatenate([pattern.alights[1:] for pattern in patterns])
    dwell = np.concatenate([pattern.dwell[1:] for pattern in patterns])
    goes_on = np.diff(segments.first_leg) > 1
    changing_at = np.repeat(np.arange(stop_count), np.diff(changes.node_changes))

    def edges(kind: int, kept: np.ndarray, *columns: np.ndarray | float) -> Floats:
        """The columns are tail, head, seconds, frequency and seconds walked."""
        return np.array(np.broadcast_arrays(kind, *columns), float)[:, kept]

    change_seconds = changes.change_time + transfer_seconds
    is_served = np.isin(changing_at, segments.to_stop) & np.isin(changes.change_node, segments.from_stop)
    every = np.hstack(
        (
            edges(BOARD, boards, segments.from_stop, aboard, 0, segments.runs / period_seconds, 0),
            edges(STAY, goes_on, aboard, aboard + 1, segments.run + dwell, 0, 0),
            edges(ALIGHT, alights, aboard, stop_count + segments.to_stop, segments.run, 0, 0),
            edges(
                CHANGE,
                is_served,
                stop_count + changing_at,
                changes.change_node,
                change_seconds,
                0,
                changes.change_walk,
            ),
        )
    )
    kind, tail, head, seconds, frequency, walked = every[:, np.argsort(every[2], kind="stable")].copy()
    node_edges = group_offsets(ints(head), 2 * stop_count + len(aboard))
    return Graph(
        stop_count,
        node_edges,
        ints(tail),
        ints(head),
        seconds,
        frequency,
        ints(kind),
        walked,
        segments.first_leg,
    )
