"""Running the kernels for one request, and reducing what they find to the front."""

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from graph.money import decimals
from routing.jit import Records
from routing.kernels.colony import ARCHIVE_SIZE, new_nest
from routing.query import CRITERIA, Query
from routing.timetable.kernels.ants import forage, new_outing
from routing.timetable.kernels.arrays import NEVER, NONE, UNPRICED, Request, Schedule
from routing.timetable.kernels.bounds import (
    TimeBounds,
    bound_fares,
    bound_times,
    new_fare_bounds,
    new_time_bounds,
)
from routing.timetable.kernels.mcraptor import search_fares
from routing.timetable.kernels.raptor import search_times
from routing.timetable.kernels.rides import RIDE, price, tidy, trace
from routing.timetable.kernels.workspace import (
    FINISHED,
    FRONT,
    LABEL,
    OUT_OF_LABELS,
    Workspace,
    new_workspace,
)
from routing.timetable.timetable import Timetable

FIRST_LABELS = 1 << 18  # 16 MB, of which only what a search touches is ever backed by memory
ANT_ITERATIONS = 100


class Journey(NamedTuple):
    arrival: int
    fare: int  # UNPRICED where no tariff covers it
    transfers: int
    currency: str | None
    rides: Records  # empty for a walk


Found = tuple[list[Journey], bool]
"""Journeys, and whether the search ran to its end."""


class Searcher:
    """Safe across threads: each has a workspace of its own."""

    def __init__(self, timetable: Timetable) -> None:
        self._tariffs, self._lines = timetable.tariffs, timetable.lines
        self._threads = threading.local()

    def fastest(self, schedule: Schedule, request: Request, query: Query) -> Found:
        """The front over time and changes."""
        found = np.empty(request.max_rides, np.int64)
        space, status = self._run(
            schedule, query, partial(search_times, self._lines, schedule, request, found)
        )
        labels = [label for label in found.tolist() if label != NONE]
        return [
            self._journey(schedule, request, self._trace(schedule, space, label)) for label in labels
        ], status == FINISHED

    def cheaper(self, schedule: Schedule, request: Request, query: Query, known: list[Journey]) -> Found:
        """The journeys that the fare adds to those known. Each currency is a search of its own."""
        journeys, finished, times = [], True, self._time_bounds(schedule, request)
        for currency, tariff in self._tariffs.items():
            fares = new_fare_bounds(tariff)
            bound_fares(tariff, request, fares)
            rivals = [
                (each.arrival, each.fare, each.transfers + 1) for each in known if each.currency == currency
            ]
            points = np.array(rivals, np.int64).reshape(-1, 3)
            limited = request._replace(max_fare=fare_limit(query, currency))
            inputs = (self._lines, schedule, tariff, limited, times, fares)
            space, status = self._run(schedule, query, partial(search_fares, inputs, points))
            journeys += [
                self._journey(schedule, request, self._trace(schedule, space, label), currency)
                for label in _found(space)
            ]
            finished &= status == FINISHED
        return journeys, finished

    def by_ants(self, schedule: Schedule, request: Request, query: Query) -> Found:
        currency, tariff = next(iter(self._tariffs.items()))
        request = request._replace(max_fare=fare_limit(query, currency))
        archive = np.empty((min(ARCHIVE_SIZE, query.max_labels), request.max_rides), RIDE)
        nest = new_nest(query.colony, ANT_ITERATIONS, len(self._lines.call_node), 3, archive)
        outing = new_outing(
            self._lines, schedule, tariff, request, self._time_bounds(schedule, request), nest
        )
        finished = forage(outing, np.flatnonzero(request.access < NEVER))
        count, overflowed = nest.archived
        journeys = [
            self._journey(schedule, request, archive[place, : nest.lengths[place]]) for place in range(count)
        ]
        return journeys, finished and not overflowed

    def _time_bounds(self, schedule: Schedule, request: Request) -> TimeBounds:
        times = new_time_bounds(self._lines, request.max_rides)
        bound_times(self._lines, schedule, request, times)
        return times

    def _run(
        self, schedule: Schedule, query: Query, search: Callable[[Workspace], int]
    ) -> tuple[Workspace, int]:
        space = getattr(self._threads, "space", None)
        if space is None or len(space.seats) < len(schedule.run_start):
            space = self._threads.space = new_workspace(self._lines, len(schedule.run_start), FIRST_LABELS)
        most = query.max_labels + 1  # the last place is only for drafts
        if most < len(space.labels):
            space = space._replace(labels=space.labels[:most])
        while (status := search(space)) == OUT_OF_LABELS and len(space.labels) < most:
            space = space._replace(
                labels=np.empty(min(len(space.labels) * 4, most), LABEL)
            )  # for this query only
        return space, status

    def _trace(self, schedule: Schedule, space: Workspace, label: int) -> Records:
        rides = np.empty(8, RIDE)
        while (count := trace(self._lines, schedule, space.labels, label, rides)) > len(rides):
            rides = np.empty(count, RIDE)
        return rides[count - 1 :: -1].copy()

    def _journey(
        self, schedule: Schedule, request: Request, rides: Records, currency: str | None = None
    ) -> Journey:
        lines, tariffs, purse = self._lines, self._tariffs, np.empty(1, LABEL)
        if currency is None:
            currency = next(iter(tariffs))
            if len(tariffs) > 1:
                priced = (
                    name
                    for name, tariff in tariffs.items()
                    if price(lines, schedule, tariff, rides, purse) < UNPRICED
                )
                currency = next(priced, currency)
        fare, end = tidy(lines, schedule, tariffs[currency], request, rides, purse)
        return Journey(end, fare, len(rides) - 1 - int(rides["seated"].sum()), currency, rides)


def fare_limit(query: Query, currency: str | None) -> int:
    if query.max_fare is None:
        return UNPRICED
    return min(math.floor(query.max_fare * 10 ** decimals(currency) + 1e-6), UNPRICED - 1)


def _found(space: Workspace) -> Iterable[int]:
    label = int(space.counters[FRONT])
    while label != NONE:
        if space.labels[label]["run"] != NONE:  # else one of those known beforehand
            yield label
        label = int(space.labels[label]["next"])


def pareto_front(journeys: list[Journey], criteria: Sequence[str]) -> list[Journey]:
    """By arrival. Prices in two currencies do not compare, though free and unpriced compare with all."""
    timed, priced, counted = (name in criteria for name in CRITERIA)

    def beats(one: Journey, other: Journey) -> bool:
        comparable = one.currency == other.currency or one.fare == 0 or other.fare == UNPRICED
        return (
            (not timed or one.arrival <= other.arrival)
            and (not counted or one.transfers <= other.transfers)
            and (not priced or (comparable and one.fare <= other.fare) or _same_runs(one, other))
        )

    front: list[Journey] = []
    for journey in sorted(
        journeys,
        key=lambda each: (each.arrival * timed, each.fare * priced, each.transfers * counted, *each[:3]),
    ):
        if not any(beats(kept, journey) for kept in front):
            front.append(journey)
    return sorted(front, key=lambda each: each[:3])


def _same_runs(one: Journey, other: Journey) -> bool:
    """One journey that is sold in two currencies."""
    return one.currency != other.currency and one.rides["run"].tolist() == other.rides["run"].tolist()
