"""A link network as the graph that its kernels search."""

import numpy as np

from graph import Network
from graph.model.columns import flatten, group_offsets, ints, numbers, rows_of
from graph.support.jit import Floats, Ints, Longs
from routing.compiled.bundle import Bundle
from routing.links.kernels.arrays import CHANGES, MODE_CHANGES, NONE, TIME, Graph
from routing.places.stops import compile_stops

_MOST_DECIMALS = 6


def compile_links(network: Network, bundle: Bundle) -> None:
    links = network["links"]
    stop_ids = network["stops"]["id"]
    links = links.take(np.argsort(rows_of(links["from_stop_id"], stop_ids), kind="stable"))
    origins = rows_of(links["from_stop_id"], stop_ids)
    targets = rows_of(links["to_stop_id"], stop_ids)
    routes = rows_of(links["route_id"], network["routes"]["id"])
    modes = network["routes"]["mode"]
    measures = network["measures"]["id"].to_pylist()

    # The last two rows are the changes, so that they are scaled along with the links.
    values = np.zeros((links.num_rows + 2, MODE_CHANGES + 1 + len(measures)))
    values[:-2, :CHANGES] = np.column_stack((numbers(links["time"]), numbers(links["cost"])))
    values[:-2, MODE_CHANGES + 1 :] = flatten(links["measures"])[1].reshape(links.num_rows, len(measures))
    values[-2:, TIME] = network.settings.change_time
    values[-2:, CHANGES] = 1
    values[-1, MODE_CHANGES] = 1
    scales = [_scale(column) for column in values.T]
    amounts = np.rint(values * scales).astype(np.int64)

    compile_stops(network, origins, bundle)
    route_mode = rows_of(modes, modes.combine_chunks())
    bundle.put("graph", _graph(len(stop_ids), origins, targets, routes, route_mode, amounts))
    bundle.facts |= {"measures": measures, "scales": scales}


def _scale(values: Floats) -> int:
    """The power of ten that makes them whole, so that 0.1 + 0.2 ties with 0.3."""
    scale = 1
    while scale < 10**_MOST_DECIMALS and values.sum() * scale < 2**52:
        if np.allclose(values * scale, np.rint(values * scale), rtol=1e-13, atol=0):
            break
        scale *= 10
    return scale


def _graph(stops: int, origins: Ints, targets: Ints, routes: Ints, route_mode: Ints, amounts: Longs) -> Graph:
    width = max(len(route_mode), 1)
    end_keys = np.stack((origins, targets)).astype(np.int64) * width + routes
    keys, ends = np.unique(end_keys, return_inverse=True)
    tails, heads = ends.reshape(2, -1)
    node_stop, node_route = np.divmod(keys, width)
    arcs = [np.column_stack((tails, heads, np.arange(len(tails)), amounts[:-2]))]

    # Changes pass through a hub, which takes two arcs for each route at a stop and not one for each pair.
    nodes = len(keys)
    by_mode = node_stop * width + route_mode[node_route]
    for groups, members, change in ((by_mode, keys, amounts[-2]), (node_stop, by_mode, amounts[-1])):
        distinct = np.unique(np.column_stack((groups, members)), axis=0)[:, 0]
        shared = np.unique(distinct[1:][distinct[1:] == distinct[:-1]])
        aboard = np.flatnonzero(np.isin(groups, shared))
        hubs = nodes + np.searchsorted(shared, groups[aboard])
        no_link = np.full(len(aboard), NONE)
        costs = np.tile(change, (len(aboard), 1))
        arcs += [
            np.column_stack((aboard, hubs, no_link, costs)),
            np.column_stack((hubs, aboard, no_link, np.zeros_like(costs))),
        ]
        nodes += len(shared)

    unsorted = np.concatenate(arcs)
    order = np.argsort(unsorted[:, 0], kind="stable")
    tail, head, link = unsorted[order, :3].T
    inbound = np.argsort(head, kind="stable")
    return Graph(
        node_arcs=group_offsets(tail, nodes),
        arc_node=ints(head),
        arc_link=ints(link),
        arc_amounts=unsorted[order, 3:],
        node_inbound=group_offsets(head, nodes),
        inbound_arc=ints(inbound),
        inbound_node=ints(tail[inbound]),
        stop_nodes=group_offsets(node_stop, stops),
        stop_links=group_offsets(origins, stops),
        link_arc=ints(np.argsort(order)[: len(origins)]),
        link_origin=origins,
        link_stop=targets,
        link_route=routes,
        route_mode=route_mode,
        change_amounts=amounts[-2:],
    )
