"""One kind of traveller on one map: the searches, behind plain calls."""

import math
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graph.model.columns import ints, offsets_of
from graph.model.streets.arrays import ARRIVAL, LINK, Aim, Ends, Graph, Grid, Profile, Space, new_space
from graph.model.streets.dijkstra import search_streets
from graph.model.streets.linking import CANDIDATE, MOST_LINKS, link_places
from graph.model.streets.tracing import trace_path
from graph.support.frozen import all_frozen
from graph.support.geo import position_of
from graph.support.jit import Flags, Floats, Ints, Records

_NO_GOAL = np.zeros(0)
_ROUNDING = 0.5  # metres by which a gap, measured on a plane, may be less than on the globe


class Path(NamedTuple):
    seconds: float
    metres: float  # on the streets
    gaps: tuple[float, float]  # metres to them, and from them
    places: tuple[int, int]  # which of the origins and of the destinations it joins
    pieces: Records
    points: Floats  # (n, 2), from the one place to the other


class StreetMap(threading.local):
    """The arrays are shared, and each thread has its own buffers."""

    def __init__(self, graph: Graph, grid: Grid) -> None:
        self.graph = graph
        self.grid = grid
        self._space: Space | None = None

    def space(self, places: int) -> Space:
        if self._space is None or len(self._space.arrivals) < places:
            self._space = new_space(self.graph, max(places, 4096))
        return self._space


class Travel:
    def __init__(self, street_map: StreetMap, profile: Profile) -> None:
        self.map = street_map
        self.profile = profile

    def link(self, lats: Floats, lons: Floats, levels: Floats | float = np.nan) -> Ends:
        """A place with no coordinates is off the map."""
        places = np.empty((len(lats), 3))
        places[:, 0] = lats
        places[:, 1] = lons
        places[:, 2] = levels
        links = np.empty(MOST_LINKS * len(places), LINK)
        place_links = np.empty(len(places) + 1, np.int32)
        is_off_map = np.empty(len(places), bool)
        nearest = np.empty(MOST_LINKS, CANDIDATE)
        link_places(
            self.map.graph, self.map.grid, self.profile, places, nearest, links, place_links, is_off_map
        )
        links = links[: place_links[-1]]
        return _indexed(lats, lons, is_off_map, place_links, links, len(self.map.graph.lengths))

    def reach(self, sources: Records, targets: Ends, limit: float, inbound: bool = False) -> Records:
        """An ARRIVAL for each target within so many seconds from those links; if `inbound`, to them."""
        return self._search(sources, targets, Aim(float(limit), int(inbound), _NO_GOAL))

    def reach_any(self, sources: Records, targets: Ends, limit: float) -> Records:
        """The one best ARRIVAL at any of the targets, which lie close together; or none."""
        if not len(targets.links):
            return np.empty(0, ARRIVAL)
        return self._search(sources, targets, Aim(float(limit), 0, _goal_around(targets)))

    def path(self, origins: Ends, destinations: Ends, limit: float = np.inf) -> Path | None:
        """The best from any of the origins to any of the destinations."""
        arrivals = self.reach_any(origins.links, destinations, limit).tolist()
        if not arrivals:
            return None
        graph = self.map.graph
        space = self.map.space(1)
        source, pieces, count = trace_path(graph, origins.links, destinations.links, space)
        _, seconds, metres, *_, target = arrivals[0]
        _, first_gap, _, origin, _ = origins.links[source].tolist()
        _, last_gap, _, destination, _ = destinations.links[target].tolist()
        points = space.points[:count].copy()
        points[0] = origins.lats[origin], origins.lons[origin]
        points[-1] = destinations.lats[destination], destinations.lons[destination]
        in_order = space.pieces[:pieces][::-1].copy()
        return Path(seconds, metres, (first_gap, last_gap), (origin, destination), in_order, points)

    def _search(self, sources: Records, targets: Ends, aim: Aim) -> Records:
        space = self.map.space(len(targets.lats))
        found = search_streets(self.map.graph, self.profile, sources, targets, aim, space)
        return space.arrivals[:found].copy()


def some_of(ends: Ends, places: Sequence[int], delays: Sequence[int] | None = None) -> Ends:
    """Those places alone, each with so many seconds more."""
    own = [ends.links[ends.place_links[place] : ends.place_links[place + 1]] for place in places]
    counts = ints(map(len, own))
    links = np.concatenate(own) if len(own) > 1 else own[0].copy()
    links["place"] = np.arange(len(own)).repeat(counts)
    if delays:
        links["delay"] = np.repeat(delays, counts)
    chosen = ints(places)
    lats = ends.lats[chosen]
    lons = ends.lons[chosen]
    return _indexed(
        lats, lons, ends.is_off_map[chosen], ints(offsets_of(counts)), links, len(ends.street_first)
    )


def _indexed(
    lats: Floats, lons: Floats, is_off_map: Flags, place_links: Ints, links: Records, streets: int
) -> Ends:
    by_street = ints(links["street"].argsort(kind="stable"))
    street_first = np.zeros(streets, np.int32)
    # Of several links to one street, the first is written last.
    street_first[links["street"][by_street[::-1]]] = np.arange(len(links), 0, -1)
    return all_frozen(Ends(lats, lons, is_off_map, place_links, links, by_street, street_first))


def _goal_around(ends: Ends) -> Floats:
    linked = set(ends.links["place"].tolist())
    positions = [position_of(ends.lats.item(place), ends.lons.item(place)) for place in linked]
    radius = max(math.dist(positions[0], position) for position in positions)
    return np.array((*positions[0], radius + _ROUNDING))
