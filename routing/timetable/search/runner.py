"""Running the kernels for one query."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from graph.support.jit import Ints, Records
from routing.ants.colony import ARCHIVE_SIZE, new_colony
from routing.api.query import Query
from routing.timetable.arrays import NEVER, UNPRICED, Request, Tariff
from routing.timetable.fares.service import FareService
from routing.timetable.live.window import Window
from routing.timetable.search.front import Journey, fare_limit
from routing.timetable.search.kernels.ants import new_ant_search, run_colony
from routing.timetable.search.kernels.bounds import (
    FareBounds,
    TimeBounds,
    bound_fares,
    bound_times,
    new_fare_bounds,
    new_time_bounds,
    no_time_bounds,
)
from routing.timetable.search.kernels.mcraptor import KNOWN, search_fares
from routing.timetable.search.kernels.raptor import search_times
from routing.timetable.search.kernels.rides import MAX_PAYMENTS, RIDE, price, trace, unmirror
from routing.timetable.search.kernels.tidy import tidy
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
ANT_ITERATIONS = 100

_NO_TIMES = np.zeros(0, np.int32)
_NOTHING_KNOWN = np.zeros(0, KNOWN)


class Sweep(NamedTuple):
    """What one run of RAPTOR found: the best journey for each number of rides, the very best last."""

    journeys: list[Journey]
    corridor: Ints
    """For a search the other way, by node and on its clock: from when it is of no use to be there."""


NO_SWEEP = Sweep([], _NO_TIMES)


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
        self._window = window
        self._lines = window.lines
        self._schedule = window.schedule
        self._fares = fares
        self._query = query
        self._buffers = buffers
        self._times: TimeBounds | None = None
        self._fare_bounds: dict[int, FareBounds] = {}

    def earliest(self, request: Request, after: Sweep = NO_SWEEP) -> Sweep:
        """The front over arrival and rides, from the request's start.

        `after` is a sweep of `latest` that took in all of this request, and leaves it only a narrow corridor.
        """
        space = self._run(partial(search_times, self._lines, self._schedule, request, after.corridor))
        journeys = [
            self._journey(request, self._trace(space, label)[0][::-1].copy()) for label in _found(space)
        ]
        return self._sweep(journeys, space, journeys[-1].arrival) if journeys else NO_SWEEP

    def latest(self, request: Request, after: Sweep = NO_SWEEP) -> Sweep:
        """Likewise over departure and rides, arriving by the horizon."""
        lines, schedule = self._window.mirror
        backwards = request._replace(
            access=request.egress, egress=request.access, start=-request.horizon, horizon=-request.start
        )
        space = self._run(partial(search_times, lines, schedule, backwards, after.corridor))
        journeys = []
        for label in _found(space):
            rides, _ = self._trace(space, label, mirrored=True)
            unmirror(self._lines, self._schedule, rides)
            journeys.append(self._journey(request, rides))
        return self._sweep(journeys, space, -journeys[-1].departure) if journeys else NO_SWEEP

    def _sweep(self, journeys: list[Journey], space: Workspace, best: int) -> Sweep:
        """Nobody boards before they can be there. Of what comes after its best, a search knows nothing."""
        return Sweep(journeys, 1 - np.minimum(space.ready_at, best) if self.complete else _NO_TIMES)

    def latest_like(self, journey: Journey, request: Request) -> Journey | None:
        """The one that leaves last by the journey's own modes on the streets, at no higher price there."""
        assert self.ways
        similar = self.ways.like(*journey.stretches)
        rides = request.max_rides - sum(stretch["rides"] for stretch in journey.stretches)
        found = self.latest(similar.timed(request)._replace(max_rides=int(rides))).journeys
        return self._with_stretches(found[-1], similar) if found else None

    def regardless_of_fare(self, request: Request, rivals: Sequence[Journey] = ()) -> list[Journey]:
        """What RAPTOR cannot do: a via stop, changes of mode, or stretches with prices of their own."""
        free = self._window.fitted(self._fares.free)
        known = [(each.departure, each.arrival, each.street_price, each.changes + 1) for each in rivals]
        return self._mcraptor(request._replace(max_fare=UNPRICED), free, None, np.array(known, KNOWN), False)

    def priced(
        self, request: Request, currency: str | None, quickest: Sequence[Journey] = ()
    ) -> list[Journey]:
        """The journeys in one currency that beat the `quickest`, which are any front regardless of fare."""
        if quickest and self._are_cheapest(request, currency, quickest):
            return []
        known = [
            (
                each.departure,
                each.arrival,
                each.fare if each.currency == currency else UNPRICED,
                each.changes + 1,
            )
            for each in quickest
        ]
        request = request._replace(max_fare=min(request.max_fare, fare_limit(self._query, currency)))
        # A bound counts no stage for a last taxi, so it would be held to the soonest arrival without one.
        are_quickest = bool(known) and not self.ways
        return self._mcraptor(request, self.tariffs[currency], currency, np.array(known, KNOWN), are_quickest)

    def _are_cheapest(self, request: Request, currency: str | None, journeys: Sequence[Journey]) -> bool:
        """Whether none with as many rides could cost less, as with a flat fare."""
        if self.ways or request.by_mode or any(each.currency != currency for each in journeys):
            return False
        tariff = self.tariffs[currency]
        dearer = [each.fare for each in journeys if each.fare > tariff.least_for_rides[each.changes + 1]]
        if not dearer:
            return True
        by_zone = self._least_fares(request, tariff).settled[tariff.node_zone[request.access < NEVER]]
        return bool(max(dearer) <= by_zone.min(initial=UNPRICED))

    def by_ants(self, request: Request) -> list[Journey]:
        """The journeys that the colony finds, priced in the commonest currency."""
        currency, tariff = next(iter(self.tariffs.items()))
        request = request._replace(max_fare=fare_limit(self._query, currency))
        archive = np.empty((min(ARCHIVE_SIZE, self._query.max_labels), request.max_rides), RIDE)
        colony = new_colony(self._query.colony, ANT_ITERATIONS, len(self._lines.call_node), 3, archive)
        bounds = self._time_bounds(request)
        search = new_ant_search(self._lines, self._schedule, tariff, request, bounds, colony)
        finished = run_colony(search, np.flatnonzero(request.access < NEVER))
        count, overflowed = colony.archived
        if overflowed or not finished:
            self.complete = False
        return [self._journey(request, archive[place, : colony.lengths[place]]) for place in range(count)]

    def label_nodes(self, request: Request, tariff: Tariff | None = None) -> Workspace:
        """The labels that a search leaves at every node, until the next one starts."""
        if tariff is None:
            return self._run(partial(search_times, self._lines, self._schedule, request, _NO_TIMES))
        time_bounds = no_time_bounds(self._lines, request.max_rides)
        bounds = (time_bounds, new_fare_bounds(tariff))
        inputs = (self._lines, self._schedule, tariff, request, *bounds, *on_foot(request), _soonest(request))
        return self._run(partial(search_fares, inputs, _NOTHING_KNOWN, False))

    def _mcraptor(
        self, request: Request, tariff: Tariff, currency: str | None, known: Records, are_quickest: bool
    ) -> list[Journey]:
        bounds = (self._time_bounds(request), self._least_fares(request, tariff))
        ways = self.ways and self.ways.payable_in(currency)
        has_prices = "fare" in self._query.criteria or self._query.max_fare is not None
        stretches = ways.for_search(has_prices) if ways else on_foot(request)
        inputs = (self._lines, self._schedule, tariff, request, *bounds, *stretches, _soonest(request))
        space = self._run(partial(search_fares, inputs, known, are_quickest))

        journeys = []
        for label in _found(space):
            backwards, first = self._trace(space, label)
            rides = backwards[::-1].copy()
            if ways:
                similar = ways.like(ways.firsts[first], ways.lasts[space.labels[label]["board"]])
                journey = self._journey(similar.timed(request), rides, currency)
                journeys.append(self._with_stretches(journey, similar))
            else:
                journeys.append(self._journey(request, rides, currency))
        return journeys

    def _with_stretches(self, journey: Journey, ways: Ways) -> Journey:
        """One that was timed by the quickest of those ways, with what they cost and count for."""
        lines = self._lines
        schedule = self._schedule
        ends = []
        for ride, position in ((journey.rides[0], "board"), (journey.rides[-1], "alight")):
            pattern = schedule.lane_pattern[schedule.run_lane[ride["run"]]]
            ends.append(int(lines.call_node[lines.pattern_calls[pattern] + ride[position]]))
        first, last = ways.quickest_at(*ends)
        price = int(first["price"] + last["price"])
        has_price = journey.fare < UNPRICED and (not price or journey.currency == ways.currency)
        return journey._replace(
            fare=journey.fare + price if has_price else UNPRICED,
            changes=journey.changes + int(first["rides"] + last["rides"]),
            stretches=(first, last),
            street_price=price,
        )

    def _time_bounds(self, request: Request) -> TimeBounds:
        """Found once: a query's later requests are all narrower than its first."""
        if self._times is None:
            self._times = new_time_bounds(self._lines, request.max_rides)
            bound_times(self._lines, self._schedule, request, self._times)
        return self._times

    def _least_fares(self, request: Request, tariff: Tariff) -> FareBounds:
        if id(tariff.tickets) not in self._fare_bounds:
            bounds = new_fare_bounds(tariff)
            bound_fares(tariff, request, bounds)
            self._fare_bounds[id(tariff.tickets)] = bounds
        return self._fare_bounds[id(tariff.tickets)]

    def _run(self, search: Callable[[Workspace], int]) -> Workspace:
        space = self._buffers.space
        patterns = len(self._lines.pattern_route)
        runs = len(self._schedule.run_start)
        if space is None or len(space.first_call) < patterns or len(space.seats) < runs:
            # With room to spare, so that windows of slightly different sizes share it.
            space = new_workspace(len(self._lines.node_stop), 2 * patterns, 2 * runs, FIRST_LABELS)
            self._buffers.space = space
        most = self._query.max_labels + 1  # the last place is only for drafts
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

    def _trace(self, space: Workspace, label: int, mirrored: bool = False) -> tuple[Records, int]:
        """The rides, last first; and the number of the first stretch."""
        lines, schedule = self._window.mirror if mirrored else (self._lines, self._schedule)
        rides = np.empty(8, RIDE)
        count, first = trace(lines, schedule, space.labels, label, rides)
        if count > len(rides):
            rides = np.empty(count, RIDE)
            trace(lines, schedule, space.labels, label, rides)
        return rides[:count], first

    def _journey(self, request: Request, rides: Records, currency: str | None = None) -> Journey:
        if currency is None:
            currency = self._currency_of(rides)
        departure, arrival, fare, changes = tidy(
            self._lines, self._schedule, self.tariffs[currency], request, rides, self._buffers.payments
        )
        return Journey(arrival, fare, changes, departure, currency, rides)

    def _currency_of(self, rides: Records) -> str | None:
        """The first in which the rides have a price, or else the commonest."""
        if len(self.tariffs) > 1:
            for currency, tariff in self.tariffs.items():
                if price(self._lines, self._schedule, tariff, rides, self._buffers.payments) < UNPRICED:
                    return currency
        return next(iter(self.tariffs))


def _soonest(request: Request) -> Ints:
    """Room for an arrival for each number of stages."""
    return np.empty(request.max_rides + 1, np.int32)


def _found(space: Workspace) -> list[int]:
    return list(space.found[: space.counters[FOUND]].tolist())
