"""Running the kernels for one request, and reducing what they find to the front."""

import threading
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from routing.jit import Records
from routing.timetable.kernels.arrays import NONE, UNPRICED, Request, Schedule
from routing.timetable.kernels.bounds import bound_fares, bound_times, new_fare_bounds, new_time_bounds
from routing.timetable.kernels.mcraptor import Search, search_fares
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
MAX_LABELS = 1 << 24


class Journey(NamedTuple):
    arrival: int
    fare: int  # UNPRICED where no tariff covers it
    transfers: int
    currency: str | None
    rides: Records  # empty for a walk


class Searcher:
    """Safe across threads: each has a workspace of its own."""

    def __init__(self, timetable: Timetable) -> None:
        self._timetable, self._lines = timetable, timetable.lines
        self._threads = threading.local()

    def fastest(self, schedule: Schedule, request: Request) -> tuple[list[Journey], bool]:
        """The front over time and changes, and whether the search finished."""
        found = np.empty(request.max_rides, np.int64)
        space, status = self._run(
            schedule, lambda space: search_times(self._lines, schedule, request, space, found)
        )
        labels = [label for label in found.tolist() if label != NONE]
        return [self._journey(schedule, request, space, label) for label in labels], status == FINISHED

    def cheaper(
        self, schedule: Schedule, request: Request, known: list[Journey]
    ) -> tuple[list[Journey], bool]:
        """The journeys that the fare adds to those known. Each currency is a search of its own."""
        journeys, finished = [], True
        times = new_time_bounds(self._lines, request.max_rides)
        bound_times(self._lines, schedule, request, times)
        for currency, tariff in self._timetable.tariffs.items():
            fares = new_fare_bounds(tariff)
            bound_fares(tariff, request, fares)
            rivals = [
                (each.arrival, each.fare, each.transfers + 1) for each in known if each.currency == currency
            ]
            points = np.array(rivals, np.int64).reshape(-1, 3)
            shared = (self._lines, schedule, tariff, request, times, fares)
            space, status = self._run(schedule, lambda space: search_fares(Search(*shared, space), points))  # noqa: B023
            journeys += [self._journey(schedule, request, space, label, currency) for label in _found(space)]
            finished &= status == FINISHED
        return journeys, finished

    def _run(self, schedule: Schedule, search: Callable[[Workspace], int]) -> tuple[Workspace, int]:
        space = getattr(self._threads, "space", None)
        if space is None or len(space.seats) < len(schedule.run_start):
            space = self._threads.space = new_workspace(self._lines, len(schedule.run_start), FIRST_LABELS)
        while (status := search(space)) == OUT_OF_LABELS and len(space.labels) < MAX_LABELS:
            space = space._replace(labels=np.empty(len(space.labels) * 4, LABEL))  # freed after this query
        return space, status

    def _journey(
        self, schedule: Schedule, request: Request, space: Workspace, label: int, currency: str | None = None
    ) -> Journey:
        lines, tariffs, purse = self._lines, self._timetable.tariffs, np.empty(1, LABEL)
        rides = np.empty(8, RIDE)
        while (count := trace(lines, schedule, space.labels, label, rides)) > len(rides):
            rides = np.empty(count, RIDE)
        rides = rides[count - 1 :: -1].copy()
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
        return Journey(end, fare, count - 1 - int(rides["seated"].sum()), currency, rides)


def _found(space: Workspace) -> Iterable[int]:
    label = int(space.counters[FRONT])
    while label != NONE:
        if space.labels[label]["run"] != NONE:  # else one of those known beforehand
            yield label
        label = int(space.labels[label]["next"])


def pareto_front(journeys: list[Journey], criteria: tuple[str, ...]) -> list[Journey]:
    """By arrival. Prices in two currencies do not compare, though free and unpriced compare with all."""

    def beats(one: Journey, other: Journey) -> bool:
        comparable = one.currency == other.currency or one.fare == 0 or other.fare == UNPRICED
        as_cheap = (comparable and one.fare <= other.fare) or _same_runs(one, other)
        return ("fare" not in criteria or as_cheap) and (
            "changes" not in criteria or one.transfers <= other.transfers
        )

    def order(journey: Journey) -> tuple[int, int, int]:
        arrival, fare, transfers = journey[:3]
        return (arrival, fare, transfers) if "fare" in criteria else (arrival, transfers, fare)

    front: list[Journey] = []
    for journey in sorted(journeys, key=order):
        if not any(beats(kept, journey) for kept in front):
            front.append(journey)
    return front


def _same_runs(one: Journey, other: Journey) -> bool:
    """One journey that is sold in two currencies."""
    return one.currency != other.currency and one.rides["run"].tolist() == other.rides["run"].tolist()
