"""Running the kernels for one query."""

import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from graph.support.jit import Flags, Records
from routing.api.query import Query
from routing.timetable.arrays import UNPRICED, Request, Tariff
from routing.timetable.fares.service import FareService
from routing.timetable.live.window import Window
from routing.timetable.search.front import Journey
from routing.timetable.search.kernels.fare_bounds import FareBounds, bound_fares, new_fare_bounds
from routing.timetable.search.kernels.mcraptor import KNOWN, search_fares
from routing.timetable.search.kernels.raptor import search_times
from routing.timetable.search.kernels.rides import MAX_PAYMENTS, RIDE, price, trace
from routing.timetable.search.kernels.tidy import tidy
from routing.timetable.search.kernels.time_bounds import (
    TimeBounds,
    bound_times,
    new_time_bounds,
    no_time_bounds,
)
from routing.timetable.search.kernels.workspace import (
    FINISHED,
    FOUND,
    LABEL,
    OUT_OF_LABELS,
    Workspace,
    new_workspace,
)
from routing.timetable.search.ways import Ways, on_foot

FIRST_LABELS = 1 << 18  # 27 MB, of which only what a search touches is ever backed by memory

NO_TIMES = np.zeros(0, np.int32)


class Rivals(NamedTuple):
    """What McRAPTOR is told of the journeys that are known already: see `search_fares`."""

    known: Records
    are_quickest: bool = False
    shortest: int = 0


NO_RIVALS = Rivals(np.zeros(0, KNOWN))


class Buffers(threading.local):
    """Each thread's own, reused between the queries on one network."""

    def __init__(self) -> None:
        self.space: Workspace | None = None
        self.payments = np.empty(MAX_PAYMENTS, LABEL)


class Search:
    """`complete` turns false as soon as any of its searches is cut short."""

    def __init__(
        self, window: Window, fares: FareService, query: Query, buffers: Buffers, ways: Ways | None = None
    ) -> None:
        """With `ways`, a request's `access` and `egress` are only the least time that any of them takes."""
        self.complete = True
        self.ways = ways
        self.tariffs = {
            name: window.fitted(tariff)
            for name, tariff in fares.tariffs(query.rider_category, query.fare_media).items()
        }
        self._fares = fares
        self.window = window
        self.lines = window.lines
        self.schedule = window.schedule
        self.query = query
        self._buffers = buffers
        self._time_bounds: dict[bytes, tuple[Request, TimeBounds]] = {}
        self._fare_bounds: dict[int, FareBounds] = {}

    @property
    def free(self) -> Tariff:
        """The tariff in which no ride costs anything."""
        return self.window.fitted(self._fares.free)

    def label_nodes(self, request: Request, tariff: Tariff | None = None) -> Workspace:
        """The labels that a search leaves at every node, until the next one starts."""
        if tariff is None:
            return self.run(partial(search_times, self.lines, self.schedule, request, NO_TIMES))
        bounds = (no_time_bounds(self.lines, request.max_rides), new_fare_bounds(tariff))
        return self.run_mcraptor(request, tariff, bounds, on_foot(request), NO_RIVALS)

    def run_mcraptor(
        self,
        request: Request,
        tariff: Tariff,
        bounds: tuple[TimeBounds, FareBounds],
        stretches: tuple[Records, Records],
        rivals: Rivals,
    ) -> Workspace:
        soonest = np.empty(request.max_rides + 1, np.int32)
        inputs = (self.lines, self.schedule, tariff, request, *bounds, *stretches, soonest)
        return self.run(partial(search_fares, inputs, *rivals))

    def time_bounds(self, request: Request, tariff: Tariff) -> TimeBounds:
        """By the routes that the tariff prices. Those of an earlier request serve if it took in this one."""
        routes = priced_routes(tariff)
        earlier, bounds = self._time_bounds.get(routes.tobytes(), (None, None))
        if earlier is None or bounds is None or not _takes_in(earlier, request):
            bounds = new_time_bounds(self.lines, request.max_rides)
            bound_times(self.lines, self.window.mirror[0], self.schedule, request, routes, bounds)
            self._time_bounds[routes.tobytes()] = (request, bounds)
        return bounds

    def fare_bounds(self, request: Request, tariff: Tariff) -> FareBounds:
        if (key := id(tariff.tickets)) not in self._fare_bounds:
            self._fare_bounds[key] = new_fare_bounds(tariff)
            bound_fares(tariff, request, self._fare_bounds[key])
        return self._fare_bounds[key]

    def run(self, search: Callable[[Workspace], int]) -> Workspace:
        space = self._buffers.space
        patterns = len(self.lines.pattern_route)
        runs = len(self.schedule.run_start)
        if space is None or len(space.first_call) < patterns or len(space.seats) < runs:
            # With room to spare, so that windows of slightly different sizes share it.
            space = new_workspace(len(self.lines.node_stop), 2 * patterns, 2 * runs, FIRST_LABELS)
            self._buffers.space = space
        most = self.query.max_labels + 1  # the last place is only for drafts
        if most < len(space.labels):
            space = space._replace(labels=space.labels[:most])

        status = search(space)
        while status == OUT_OF_LABELS and len(space.labels) < most:
            more = np.empty(min(len(space.labels) * 4, most), LABEL)
            space = space._replace(labels=more)  # for this search only
            status = search(space)
        if status != FINISHED:
            self.complete = False
        return space

    def trace(self, space: Workspace, label: int, mirrored: bool = False) -> tuple[Records, int]:
        """The rides, last first; and the number of the first stretch."""
        lines, schedule = self.window.mirror if mirrored else (self.lines, self.schedule)
        rides = np.empty(8, RIDE)
        count, first = trace(lines, schedule, space.labels, label, rides)
        if count > len(rides):
            rides = np.empty(count, RIDE)
            trace(lines, schedule, space.labels, label, rides)
        return rides[:count], first

    def journey(self, request: Request, rides: Records, currency: str | None = None) -> Journey:
        if currency is None:
            currency = self._currency_of(rides)
        departure, arrival, fare, changes = tidy(
            self.lines, self.schedule, self.tariffs[currency], request, rides, self._buffers.payments
        )
        return Journey(arrival, fare, changes, departure, currency, rides)

    def _currency_of(self, rides: Records) -> str | None:
        """The first in which the rides have a price, or else the commonest."""
        if len(self.tariffs) > 1:
            for currency, tariff in self.tariffs.items():
                if price(self.lines, self.schedule, tariff, rides, self._buffers.payments) < UNPRICED:
                    return currency
        return next(iter(self.tariffs))


def _takes_in(one: Request, other: Request) -> bool:
    return one.start <= other.start and other.horizon <= one.horizon and other.max_rides <= one.max_rides


def priced_routes(tariff: Tariff) -> Flags:
    if len(tariff.joins):  # a ride that is joined to another needs no ticket of its own
        return np.ones(tariff.covers.shape[1], bool)
    is_sold = np.bincount(tariff.tickets["routes"], minlength=len(tariff.covers)) > 0
    return np.asarray(tariff.covers[is_sold].any(axis=0))


def found_in(space: Workspace) -> list[int]:
    return list(space.found[: space.counters[FOUND]].tolist())
