"""A via stop, as two copies of the graph: before it is reached, and after."""

import numpy as np

from graph.model.columns import group_offsets, ints
from graph.support.frozen import all_frozen
from graph.support.jit import Flags
from routing.links.kernels.arrays import Graph


def through(graph: Graph, is_via: Flags) -> Graph:
    """Arcs and nodes of the second copy follow those of the first. It serves label setting only."""
    nodes = len(is_via)
    tails = np.repeat(np.arange(2 * nodes), np.tile(np.diff(graph.node_arcs), 2))
    heads_after = graph.arc_node + nodes
    heads_before = np.where(is_via[graph.arc_node], heads_after, graph.arc_node)
    heads = np.concatenate((heads_before, heads_after))
    inbound = np.argsort(heads, kind="stable")
    doubled = graph._replace(
        node_arcs=group_offsets(tails, 2 * nodes),
        arc_node=ints(heads),
        arc_link=np.tile(graph.arc_link, 2),
        node_inbound=group_offsets(heads, 2 * nodes),
        inbound_arc=ints(inbound),
        inbound_node=ints(tails[inbound]),
    )
    return all_frozen(doubled)
