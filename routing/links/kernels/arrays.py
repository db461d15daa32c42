"""What the kernels read. `x_ys` holds offsets: the ys of x number i are x_ys[i]:x_ys[i + 1]."""

from typing import NamedTuple

from graph.support.jit import Flags, Ints, Longs

NONE = -1
FAR = 1 << 61

# The first columns of `Graph.arc_amounts`; the network's own measures follow.
TIME, FARE, CHANGES, MODE_CHANGES = range(4)

# The rows of `Graph.change_amounts` and `Problem.change_costs`.
WITHIN_MODE, BETWEEN_MODES = range(2)


class Graph(NamedTuple):
    """The links, with changes made into arcs too, so that every criterion simply adds up along a path.

    A node is being aboard one route at one stop, or else standing at that stop between two routes.
    """

    node_arcs: Ints
    arc_node: Ints
    arc_link: Ints  # NONE for a part of a change
    arc_amounts: Longs  # (arcs, columns), each column scaled to whole numbers
    node_inbound: Ints
    inbound_arc: Ints
    inbound_node: Ints
    stop_nodes: Ints  # those aboard a route, which are numbered first and by stop
    stop_links: Ints  # links are numbered by the stop they leave
    link_arc: Ints
    link_origin: Ints
    link_stop: Ints
    link_route: Ints
    route_mode: Ints
    change_amounts: Longs  # (2, columns): a change within a mode, and one between modes


class Problem(NamedTuple):
    """One query. Its dimensions are the criteria, then whatever else is limited, then zeros up to three."""

    costs: Longs  # (arcs, dimensions); FAR on an arc that is closed
    change_costs: Longs  # (2, dimensions)
    limits: Longs
    criteria: int
    origins: Ints  # stops
    is_target: Flags  # by node
    is_closed: Flags  # by stop: a line may run through it, but nobody changes there
    bounds: Longs  # (nodes, dimensions): the least that remains to the target, or FAR
    deadline: Longs
