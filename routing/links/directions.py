"""Which way a ride goes. A table of links has no headsigns, so they are read off the line's shape."""

from collections import defaultdict

import numpy as np

from routing.links.kernels.arrays import Graph

_MOST_ENDS = 3  # a line with more ahead is a web, and naming them all tells a rider nothing


class Directions:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._lines: dict[int, dict[int, set[int]]] = {}
        self._ends: dict[int, list[int]] = {}

    def ends_beyond(self, link: int) -> list[int]:
        """The stops at which a link's line ends, riding on without turning back. A ring has none."""
        if link not in self._ends:
            self._ends[link] = self._follow(link)
        return self._ends[link]

    def _follow(self, link: int) -> list[int]:
        graph = self._graph
        next_stops = self._next_stops(int(graph.link_route[link]))
        hops = [(int(graph.link_origin[link]), int(graph.link_stop[link]))]
        seen = set(hops[0])
        ends = []
        for previous, stop in hops:
            onward = next_stops.get(stop, set()) - {previous}
            if onward & seen:
                return []
            if not onward:
                ends.append(stop)
            seen |= onward
            hops.extend((stop, following) for following in sorted(onward))
        return ends if len(ends) <= _MOST_ENDS else []

    def _next_stops(self, route: int) -> dict[int, set[int]]:
        if route not in self._lines:
            graph = self._graph
            next_stops = defaultdict(set)
            for link in np.flatnonzero(graph.link_route == route):
                next_stops[int(graph.link_origin[link])].add(int(graph.link_stop[link]))
            self._lines[route] = next_stops
        return self._lines[route]
