"""What is asked, and what is answered. Stops are numbered from 0."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from graph.support.errors import MasirError

Route = tuple[int, ...]


class RouteProblemError(MasirError):
    """The problem is malformed."""


class NoRouteSetError(MasirError):
    """No set was found that connects every trip. The message says whether one may still exist."""


@dataclass(frozen=True)
class RouteSet:
    routes: tuple[Route, ...]  # the fixed ones first, as they were given
    mean_seconds: float
    was_cut_short: bool = False  # by the clock or Ctrl-C, so the same seed may give another answer


@dataclass(frozen=True, eq=False)
class RouteProblem:
    """A route is a simple path that is run both ways, so it can use only links that go both ways.

    A trip takes its least riding time plus `transfer_seconds` a change. Trips from a stop to itself do not
    count. Two lines may have the same route.
    """

    link_seconds: NDArray[np.float64]  # [from, to]; inf where there is no link
    demand: NDArray[np.float64]  # [from, to]
    transfer_seconds: float
    lines: int  # exactly, with the fixed ones
    min_stops: int
    max_stops: int
    termini: NDArray[np.bool_] | None = None  # by stop, whether a route may end there; by default all
    fixed: Sequence[Sequence[int]] = ()  # kept as they are, whatever their lengths and ends
    start: Sequence[Sequence[int]] = ()  # a set to improve on; its routes that break a rule are replaced
    names: Sequence[str] = ()  # by stop, for messages

    def __post_init__(self) -> None:
        self._validate_arrays()
        self._validate_limits()
        self._validate_routes()

    @property
    def stop_count(self) -> int:
        return len(self.link_seconds)

    @property
    def free_lines(self) -> int:
        return self.lines - len(self.fixed)

    @property
    def longest(self) -> int:
        """The most stops that a route can have."""
        return min(self.max_stops, self.stop_count)

    @cached_property
    def is_linked(self) -> NDArray[np.bool_]:
        """[from, to]: whether a route can run between the two."""
        one_way = np.isfinite(self.link_seconds) & ~np.eye(self.stop_count, dtype=bool)
        return np.asarray(one_way & one_way.T)

    @cached_property
    def trips(self) -> NDArray[np.float64]:
        """The demand that counts."""
        return np.where(np.eye(self.stop_count, dtype=bool), 0.0, self.demand)

    @cached_property
    def has_demand(self) -> NDArray[np.bool_]:
        return np.asarray(self.trips.any(axis=0) | self.trips.any(axis=1))

    @cached_property
    def is_terminus(self) -> NDArray[np.bool_]:
        if self.termini is None:
            return np.ones(self.stop_count, bool)
        return np.array(self.termini, bool)

    def name(self, stop: int) -> str:
        return self.names[stop] if len(self.names) else str(stop)

    def allows(self, route: Sequence[int]) -> bool:
        """Whether a line that is not fixed may take this route."""
        if not self.min_stops <= len(route) <= self.max_stops or self._fault_in(route):
            return False
        return bool(self.is_terminus[route[0]] and self.is_terminus[route[-1]])

    def _fault_in(self, route: Sequence[int]) -> str | None:
        if len(route) < 2:
            return "has fewer than two stops"
        if len(set(route)) < len(route):
            repeated = next(stop for index, stop in enumerate(route) if stop in route[:index])
            return f"calls twice at {self.name(repeated)}"
        for stop, following in pairwise(route):
            if not self.is_linked[stop, following]:
                return f"needs a link both ways between {self.name(stop)} and {self.name(following)}"
        return None

    def _validate_arrays(self) -> None:
        square = (self.stop_count, self.stop_count)
        if self.link_seconds.shape != square or self.demand.shape != square:
            raise RouteProblemError("The link times and the demand must be square, and of one size.")
        if self.is_terminus.shape != (self.stop_count,) or len(self.names) not in (0, self.stop_count):
            raise RouteProblemError("The termini and the names must have one entry for each stop.")
        self._require_all(self.link_seconds >= 0, "The link time")
        self._require_all(np.isfinite(self.demand) & (self.demand >= 0), "The demand")
        if not self.trips.any():
            raise RouteProblemError("There is no demand between two different stops.")

    def _require_all(self, is_valid: NDArray[np.bool_], what: str) -> None:
        if not is_valid.all():
            origin, target = map(self.name, np.argwhere(~is_valid)[0])
            raise RouteProblemError(f"{what} from {origin} to {target} must be a number, 0 or more.")

    def _validate_limits(self) -> None:
        if not 0 <= self.transfer_seconds < math.inf:
            raise RouteProblemError("The time for a change must be a number, 0 or more.")
        if self.lines < 1:
            raise RouteProblemError("There must be at least one line.")
        if self.free_lines < 0:
            raise RouteProblemError(f"{len(self.fixed)} routes are fixed, and `lines` is only {self.lines}.")
        if not 2 <= self.min_stops <= self.max_stops:
            raise RouteProblemError("`min_stops` must be at least 2, and at most `max_stops`.")

    def _validate_routes(self) -> None:
        for kind, routes in (("Fixed", self.fixed), ("Starting", self.start)):
            for number, route in enumerate(routes, 1):
                if not all(0 <= stop < self.stop_count for stop in route):
                    raise RouteProblemError(f"{kind} route {number} has a stop that is not in the network.")
        for number, route in enumerate(self.fixed, 1):
            if fault := self._fault_in(route):
                raise RouteProblemError(f"Fixed route {number} {fault}.")
