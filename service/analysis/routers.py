"""One-to-many searches, in a form that can be sent to another process or machine."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from graph import LiveState, MasirError, Version, open_store
from graph.support.jit import Floats
from routing import Query, Router, open_router

DURATION, TRANSFERS, FARE = range(3)


@dataclass(frozen=True)
class StoredRouter:
    """Whoever opens it reads the version from the store, once."""

    address: str
    version: Version = field(compare=False)
    live: LiveState = field(default_factory=LiveState, compare=False)

    def open(self) -> Router:
        return _opened(self, self.version.id, self.live.revision)


@lru_cache(4)
def _opened(stored: StoredRouter, version_id: str, live_revision: str) -> Router:
    """The last two are only the cache's key."""
    with open_store(stored.address) as store:
        return open_router(store, stored.version).with_live(stored.live)


class Destinations:
    """Stops or stations, each reached when any of its platforms is."""

    def __init__(self, router: Router, platforms: Sequence[Sequence[int]]) -> None:
        """`platforms` are by destination."""
        self._router = router
        self._count = len(platforms)
        self._destination_of = np.repeat(np.arange(len(platforms)), list(map(len, platforms)))
        self._stops = np.array([stop for some in platforms for stop in some], np.int64)

    def reach(self, query: Query, with_fares: bool) -> Floats:
        """DURATION and TRANSFERS of the fastest journey, and the least FARE, by destination; or NaN."""
        reached = self._router.reach(query, with_fares=with_fares)
        if not reached.complete:
            raise MasirError(
                f"The search from {query.from_place} was cut short. Raise --timeout, or lower the limits."
            )
        found = np.flatnonzero(np.isin(self._stops, reached.stops))
        rows = np.searchsorted(reached.stops, self._stops[found])
        destination = self._destination_of[found]

        best = np.full((3, self._count), np.nan)
        np.fmin.at(best[DURATION], destination, reached.durations[rows].astype(float))
        fastest = reached.durations[rows] == best[DURATION, destination]
        np.fmin.at(best[TRANSFERS], destination[fastest], reached.transfers[rows[fastest]].astype(float))
        np.fmin.at(best[FARE], destination, reached.fares[rows])
        return best
