"""What disruptions and a rider's own choices shut on a link network."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from graph import Disruption
from graph.support.jit import Flags
from routing.links.kernels.arrays import Graph
from routing.places.stops import Places


def closures(
    graph: Graph,
    places: Places,
    routes: list[dict[str, Any]],
    excluded: Sequence[int],
    disruptions: Iterable[Disruption],
) -> tuple[Flags, Flags]:
    """By arc, and by stop. A named line runs through a closed stop; a link with no line cannot pass it."""
    stops = np.zeros(len(graph.stop_links) - 1, bool)
    links = np.isin(graph.link_route, excluded)
    for each in disruptions:
        on_route = np.array([each.route_id in (None, route["routeId"]) for route in routes])[graph.link_route]
        if each.type == "stop-closed":
            stops[list(places.platforms_of(each.stop_id))] = True
        elif each.type == "route-suspended":
            links |= on_route
        elif each.type == "link-closed":
            first = places.platforms_of(each.from_stop_id)
            second = places.platforms_of(each.to_stop_id)
            links |= on_route & _between(graph, first, second)
            if each.both_ways:
                links |= on_route & _between(graph, second, first)

    arcs = np.zeros(len(graph.arc_node), bool)
    if stops.any():
        unnamed = np.array([not route["routeShortName"] for route in routes])[graph.link_route]
        links |= unnamed & (stops[graph.link_origin] | stops[graph.link_stop])
        shut = np.zeros(len(graph.node_arcs) - 1, bool)
        shut[: graph.stop_nodes[-1]] = np.repeat(stops, np.diff(graph.stop_nodes))
        arcs = shut[graph.arc_node] & (graph.arc_link < 0)
    arcs[graph.link_arc[links]] = True
    return arcs, stops


def _between(graph: Graph, origins: Sequence[int], targets: Sequence[int]) -> Flags:
    return np.isin(graph.link_origin, origins) & np.isin(graph.link_stop, targets)
