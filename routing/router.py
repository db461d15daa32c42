"""The router for one network."""

from typing import Any, Self

import numpy as np

from graph import Network, Version
from routing.answer import Plan
from routing.bundle import Bundle
from routing.places import Places
from routing.query import Query
from routing.timetable.planner import TimetablePlanner
from routing.timetable.timetable import compile_timetable


def compile_network(network: Network) -> Bundle:
    bundle = Bundle()
    compile_timetable(network, bundle)
    return bundle


class Router:
    """Answers queries from memory, never from the store. One router can serve many threads."""

    def __init__(self, bundle: Bundle, version: Version | None = None) -> None:
        """Use `open_router` for a stored network, or `Router.of` for one in memory."""
        self.version = version
        self._facts = bundle.facts
        self._places = Places(bundle)
        self._planner = TimetablePlanner(bundle, self._places)

    @classmethod
    def of(cls, network: Network) -> Self:
        return cls(compile_network(network))

    def plan(self, query: Query) -> Plan:
        """Every journey that no other beats on all of the query's criteria."""
        plan = self._planner.plan(query)
        plan["version"] = self.version.id if self.version else None
        return plan

    def describe(self) -> dict[str, Any]:
        """The time zone, modes, currencies and bounding box (west, south, east, north)."""
        lats, lons = (axis[~np.isnan(axis)] for axis in (self._places.arrays.lats, self._places.arrays.lons))
        return {
            "timezone": self._facts["timezones"][0],
            "modes": sorted({route["mode"] for route in self._facts["routes"]}),
            "currencies": self._facts["currencies"],
            "bbox": [float(edge) for edge in (lons.min(), lats.min(), lons.max(), lats.max())]
            if len(lats)
            else None,
        }
