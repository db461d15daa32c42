"""Walks as lists: for each start, where it leads and in how many seconds."""

from typing import NamedTuple

import numpy as np

from graph.model.columns import group_offsets, ints, spans
from graph.support.jit import Floats, Ints, Longs

USUAL_WALK_TIME = 900  # seconds: the longest first or last walk, unless a query says otherwise
NO_WAY = 1 << 29  # seconds, for a walk or a change that cannot be made


class Walks(NamedTuple):
    stop_walks: Ints  # offsets, by the stop or the point that they start from
    walk_stop: Ints
    walk_time: Ints

    @property
    def starts(self) -> Longs:
        """By walk."""
        return np.repeat(np.arange(len(self.stop_walks) - 1), np.diff(self.stop_walks))


def walk_time(metres: Floats) -> Ints:
    """A stop with no coordinates is no distance from the rest of its station."""
    return ints(np.ceil(np.nan_to_num(metres)))


def grouped_walks(starts: Ints | Longs, count: int, ends: Ints | Longs, seconds: Ints) -> Walks:
    """By their starts, of which there are `count`."""
    order = np.argsort(starts, kind="stable")
    return Walks(group_offsets(starts, count), ints(ends[order]), seconds[order])


def walks_of(walks: Walks, starts: Ints | Longs) -> tuple[Longs, Ints, Ints]:
    """For every walk from those starts: which of them it is from, its end, and its seconds."""
    counts = np.diff(walks.stop_walks)[starts]
    chosen = spans(walks.stop_walks[starts], counts)
    return np.repeat(np.arange(len(starts)), counts), walks.walk_stop[chosen], walks.walk_time[chosen]


def reversed_walks(walks: Walks) -> Walks:
    """The same walks between stops, by where they end."""
    return grouped_walks(walks.walk_stop, len(walks.stop_walks) - 1, walks.starts, walks.walk_time)
