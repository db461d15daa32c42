"""The router for one network."""

from typing import Any, Self

import numpy as np

from graph import Network, Version
from routing.answer import Plan
from routing.bundle import Bundle
from routing.jit import compilations
from routing.links.compile import compile_links
from routing.links.planner import LinkPlanner
from routing.places import Places
from routing.query import Query, QueryError
from routing.timetable.planner import TimetablePlanner
from routing.timetable.timetable import compile_timetable


def compile_network(network: Network) -> Bundle:
    bundle = Bundle()
    bundle.facts["kind"] = network.kind
    (compile_timetable if network.kind == "timetable" else compile_links)(network, bundle)
    return bundle


class Router:
    """Answers queries from memory, never from the store. One router can serve many threads."""

    def __init__(self, bundle: Bundle, version: Version | None = None) -> None:
        """Use `open_router` for a stored network, or `Router.of` for one in memory."""
        self.version = version
        self._facts = bundle.facts
        self._places = Places(bundle)
        self._planner = (TimetablePlanner if bundle.facts["kind"] == "timetable" else LinkPlanner)(
            bundle, self._places
        )

    @classmethod
    def of(cls, network: Network) -> Self:
        return cls(compile_network(network))

    def plan(self, query: Query) -> Plan:
        """Every journey that no other beats on all of the query's criteria; with ants, those they found."""
        if unknown := [name for name in query.criteria if name not in self._planner.criteria]:
            raise QueryError(
                f"This network's criteria are {', '.join(self._planner.criteria)}; not {unknown[0]!r}."
            )
        compiled, plan = compilations.count, None
        # Time spent compiling is not the search's, so a query that lost its time that way gets it back.
        while plan is None or (not plan["complete"] and compiled != compilations.count):
            compiled = compilations.count
            plan = self._planner.plan(query)
        plan["exact"] = plan["complete"] and query.method != "ants"
        plan["version"] = self.version.id if self.version else None
        return plan

    def stop_ids(self) -> list[str]:
        """The stops at which a journey can begin or end."""
        return [self._places.ids[stop] for stop in np.flatnonzero(self._places.arrays.is_platform).tolist()]

    def describe(self) -> dict[str, Any]:
        """The time zone, currencies, modes, criteria and bounding box (west, south, east, north)."""
        lats, lons = (axis[~np.isnan(axis)] for axis in (self._places.arrays.lats, self._places.arrays.lons))
        edges = (lons.min(), lats.min(), lons.max(), lats.max()) if len(lats) else None
        return self._planner.describe() | {
            "modes": sorted({route["mode"] for route in self._facts["routes"]}),
            "criteria": self._planner.criteria,
            "bbox": edges and list(map(float, edges)),
        }
