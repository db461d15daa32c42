"""How well a network holds together, whatever the time of day."""

from collections import defaultdict

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from typing_extensions import TypedDict

from graph.support.jit import Floats, Longs
from routing.api.answer import Place
from routing.survey.inventory import Inventory

LISTED = 10
UNREACHABLE_LISTED = 200
# Shortest-path trees times the graph's size: what the search for critical links may spend, about two seconds.
_EFFORT = 30_000_000
_ORIGINS = 200


class ModeSize(TypedDict):
    mode: str
    routes: int
    stops: int
    links: int


class Components(TypedDict):
    """Sets of stops that can all reach each other, by riding and changing; the largest first."""

    count: int
    sizes: list[int]


class Unreachable(TypedDict):
    """Stops that nothing serves, or that are not in the largest component."""

    count: int
    stops: list[Place]


class Interchange(TypedDict):
    place: Place
    routes: int
    modes: list[str]


class CriticalLink(TypedDict):
    """What closing it both ways does, over the pairs of stops that start at the sampled origins."""

    fromStop: Place
    toStop: Place
    routeIds: list[str]
    shareCutOff: float
    meanAddedSeconds: float


class Health(TypedDict):
    modes: list[ModeSize]
    components: Components
    unreachableStops: Unreachable
    busiestInterchanges: list[Interchange]
    criticalLinks: list[CriticalLink]
    sampledOrigins: int


def health(inventory: Inventory) -> Health:
    """The network's size by mode, and its weak points. Critical links are judged from a seeded sample."""
    places = inventory.places
    served = np.unique(inventory.stop_routes[0])
    graph = _Graph(inventory)
    _, labels = connected_components(graph.matrix(), connection="strong")
    sizes = np.bincount(labels[served], minlength=1)
    in_largest = served[labels[served] == sizes.argmax()]
    unreachable = np.setdiff1d(np.flatnonzero(places.arrays.is_platform), in_largest)

    sample_size = min(_ORIGINS, max(20, _EFFORT // 40 // graph.size))
    origins = np.random.default_rng(0).permutation(served)[:sample_size]
    return {
        "modes": _mode_sizes(inventory),
        "components": {
            "count": int(np.count_nonzero(sizes)),
            "sizes": sorted(sizes[sizes > 0].tolist(), reverse=True)[:LISTED],
        },
        "unreachableStops": {
            "count": len(unreachable),
            "stops": list(map(places.describe, unreachable[:UNREACHABLE_LISTED].tolist())),
        },
        "busiestInterchanges": _interchanges(inventory),
        "criticalLinks": _critical_links(inventory, graph, origins, served),
        "sampledOrigins": len(origins),
    }


def _mode_sizes(inventory: Inventory) -> list[ModeSize]:
    stops, routes = inventory.stop_routes
    modes = np.array([route["mode"] for route in inventory.routes])
    return [
        {
            "mode": mode,
            "routes": len(np.unique(routes[modes[routes] == mode])),
            "stops": len(np.unique(stops[modes[routes] == mode])),
            "links": int((modes[inventory.links.route] == mode).sum()),
        }
        for mode in np.unique(modes[routes]).tolist()
    ]


class _Graph:
    """The quickest link or change between each two stops, with no waiting."""

    def __init__(self, inventory: Inventory) -> None:
        links = inventory.links
        parents = inventory.places.arrays.parents
        self.count = len(parents)
        self.station = np.where(parents < 0, np.arange(self.count), parents).astype(np.int64)
        stretches = self.stretch(links.origin, links.target)
        edges = [np.column_stack((links.origin, links.target, links.time, stretches))]
        if inventory.timetable:
            lines = inventory.timetable.lines
            origins = np.repeat(lines.node_stop, np.diff(lines.node_changes))
            targets = lines.node_stop[lines.change_node]
            no_stretch = np.full(len(origins), -1)
            edges.append(np.column_stack((origins, targets, lines.change_time, no_stretch)))
        listed = np.concatenate(edges)
        self._edges: np.ndarray = listed[np.lexsort(listed.T[2::-1])]
        self.size = len(listed) + self.count

    def stretch(self, first: np.ndarray, second: np.ndarray) -> Longs:
        """One number for all links between two stations, in either direction."""
        ends = self.station[first], self.station[second]
        return np.asarray(np.minimum(*ends) * self.count + np.maximum(*ends))

    def matrix(self, closed: int | None = None) -> csr_array:
        """The seconds between stops, without the stretch that is closed."""
        edges = self._edges
        if closed is not None:
            edges = edges[edges[:, 3] != closed]
        is_quickest = np.diff(edges[:, 0] * self.count + edges[:, 1], prepend=-1) != 0
        edges = edges[is_quickest]
        seconds = edges[:, 2] + 1e-6  # SciPy takes a zero for no edge
        return csr_array((seconds, edges[:, :2].T.astype(np.int32)), shape=(self.count, self.count))


def _interchanges(inventory: Inventory) -> list[Interchange]:
    parents = inventory.places.arrays.parents
    routes = defaultdict(set)
    for stop, route in zip(*inventory.stop_routes.tolist(), strict=True):
        station = stop if parents[stop] < 0 else int(parents[stop])
        routes[station].add(route)
    busiest = sorted((stop for stop in routes if len(routes[stop]) > 1), key=lambda stop: -len(routes[stop]))
    return [
        {
            "place": inventory.places.describe(stop),
            "routes": len(routes[stop]),
            "modes": sorted({inventory.routes[route]["mode"] for route in routes[stop]}),
        }
        for stop in busiest[:LISTED]
    ]


def _critical_links(inventory: Inventory, graph: _Graph, origins: Longs, served: Longs) -> list[CriticalLink]:
    """Close in turn the stretches that most quickest paths use, for as long as the effort lasts."""
    times, parents = dijkstra(graph.matrix(), indices=origins, return_predecessors=True)
    rows, stops = np.nonzero(parents >= 0)
    stretches, which = np.unique(graph.stretch(parents[rows, stops], stops), return_inverse=True)
    paths = np.bincount(which, _subtree_sizes(times, parents)[rows, stops])
    link_stretches = graph.stretch(inventory.links.origin, inventory.links.target)

    before = times[:, served]
    pairs = max(1, int(np.isfinite(before).sum()) - len(origins))
    found = list[CriticalLink]()
    effort = 0
    ranked = np.argsort(-paths, kind="stable")
    for index in ranked[np.isin(stretches[ranked], link_stretches)]:
        affected = np.unique(rows[which == index])
        effort += (len(affected) + 5) * graph.size
        if effort > _EFFORT and len(found) >= LISTED:
            break
        after = dijkstra(graph.matrix(stretches[index]), indices=origins[affected])[:, served]
        still = np.isfinite(after)
        ends = divmod(int(stretches[index]), graph.count)
        routes = np.unique(inventory.links.route[link_stretches == stretches[index]])
        found.append(
            {
                "fromStop": inventory.places.describe(ends[0]),
                "toStop": inventory.places.describe(ends[1]),
                "routeIds": [inventory.routes[route]["routeId"] for route in routes],
                "shareCutOff": round(int((np.isfinite(before[affected]) & ~still).sum()) / pairs, 4),
                "meanAddedSeconds": round(float((after[still] - before[affected][still]).sum()) / pairs, 1),
            }
        )
    hurtful = [link for link in found if link["shareCutOff"] or link["meanAddedSeconds"]]
    return sorted(hurtful, key=lambda link: (-link["shareCutOff"], -link["meanAddedSeconds"]))[:LISTED]


def _subtree_sizes(times: Floats, parents: np.ndarray) -> Floats:
    """For each origin and stop, how many stops are reached through it."""
    sizes = np.ones((len(times), times.shape[1] + 1))
    rows = np.arange(len(times))
    for stops in np.argsort(-times, axis=1, kind="stable").T:
        sizes[rows, np.maximum(parents[rows, stops], -1)] += sizes[rows, stops]
    return sizes[:, :-1]
