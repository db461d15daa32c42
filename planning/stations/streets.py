"""The walks between zones and stations, on a network's map."""

import numpy as np

from graph import Network
from graph.model.outdoors import OnStreets, outdoors_of
from graph.model.stops import stop_arrays
from graph.model.streets.arrays import Ends
from graph.model.streets.travel import some_of
from graph.support.jit import Floats
from planning.solving.model import Indices

DETOUR = 1.25
"""The router's, on a straight line. At this pace its walks take a second a metre, on the streets too."""

_FIRST_SEARCH = 1_000  # metres
_LONGEST_SEARCH = 256_000


class StreetWalks:
    """Distances are whole metres. Points are rows of latitude and longitude."""

    def __init__(self, outdoors: OnStreets, homes: Floats) -> None:
        self._outdoors = outdoors
        self._homes = self._linked(homes)
        self.is_off_map = self._homes.is_off_map

    def within(self, places: Floats, metres: float) -> tuple[Indices, Indices, Floats]:
        """Each zone and place that are at most so far apart, in order, and how far."""
        walks = self._outdoors.between_ends(self._linked(places), self._homes, metres, DETOUR)
        near = np.flatnonzero(walks.walk_time <= metres)
        zone = walks.walk_stop[near].astype(np.int64)
        place = walks.starts[near].astype(np.int64)
        order = np.lexsort((place, zone))
        return zone[order], place[order], walks.walk_time[near][order].astype(float)

    def to_nearest(self, places: Floats) -> Floats:
        """From each zone; infinite where the map has no way. The search widens for those still without."""
        stations = self._linked(places)
        nearest = np.full(len(self.is_off_map), np.inf)
        limit = _FIRST_SEARCH
        while limit <= _LONGEST_SEARCH and np.isinf(nearest).any():
            left = np.flatnonzero(np.isinf(nearest))
            homes = some_of(self._homes, left.tolist())
            if len(left) < len(places):  # each origin is one search
                walks = self._outdoors.between_ends(homes, stations, limit, DETOUR)
                zones = walks.starts
            else:
                walks = self._outdoors.between_ends(stations, homes, limit, DETOUR)
                zones = walks.walk_stop.astype(np.int64)
            np.minimum.at(nearest, left[zones], walks.walk_time)
            limit *= 2
        return nearest

    def _linked(self, points: Floats) -> Ends:
        return self._outdoors.travel.link(points[:, 0].copy(), points[:, 1].copy())


def street_walks(network: Network, homes: Floats) -> StreetWalks | None:
    """None without a map."""
    outdoors = outdoors_of(network, stop_arrays(network))
    return StreetWalks(outdoors, homes) if isinstance(outdoors, OnStreets) else None
