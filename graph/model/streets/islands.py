"""The parts of a map between which one kind of traveller cannot pass, both ways."""

from typing import NamedTuple

import numpy as np

from graph.model.columns import ints, totals
from graph.model.streets.arrays import Graph
from graph.support.jit import Flags, Floats, Ints

LARGE = 5_000  # metres of street
_LARGE_SHARE = 0.1  # of the largest island, for a map that is small itself


class Islands(NamedTuple):
    of_street: Ints
    metres: Floats  # by island

    @property
    def is_small(self) -> Flags:
        """By island."""
        return np.asarray(self.metres < min(LARGE, _LARGE_SHARE * self.metres.max(initial=0)))


def find_islands(graph: Graph, is_open: Flags, is_passable: Flags) -> Islands:
    """Strongly connected components, given the open arcs and passable junctions.

    A street that leads out of one and not back in is an island to itself, with no length.
    """
    from scipy.sparse import coo_array  # slow to import, and only a compile needs it
    from scipy.sparse.csgraph import connected_components

    heads = graph.arc_head
    tails = heads.reshape(-1, 2)[:, ::-1].ravel()
    arcs = np.flatnonzero(is_open & is_passable[heads] & is_passable[tails])
    junctions = len(graph.positions)
    matrix = coo_array((np.ones(len(arcs), bool), (tails[arcs], heads[arcs])), (junctions, junctions))
    count, of_junction = connected_components(matrix, connection="strong")

    ends = heads.reshape(-1, 2)
    directions = is_open.reshape(-1, 2).sum(axis=1)
    passable_ends = is_passable[ends].sum(axis=1)
    is_through = (
        (passable_ends == 2) & (directions > 0) & (of_junction[ends[:, 0]] == of_junction[ends[:, 1]])
    )
    is_dead_end = (passable_ends == 1) & (directions == 2)
    belongs = is_through | is_dead_end
    home = np.where(is_passable[ends[:, 0]], ends[:, 0], ends[:, 1])
    of_street = ints(np.where(belongs, of_junction[home], count + np.arange(len(ends))))
    return Islands(of_street, totals(of_street, graph.lengths * belongs, count + len(ends)))


def pockets(whole: Islands, public: Islands) -> Flags:
    """By street: whether it lies behind a private way or gate, so that it counts as private itself."""
    metres = public.metres[public.of_street]
    largest = np.zeros(len(whole.metres))
    np.maximum.at(largest, whole.of_street, metres)
    return np.asarray(metres < np.minimum(LARGE, largest[whole.of_street]))
