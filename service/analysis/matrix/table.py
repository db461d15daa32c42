"""A matrix's rows, a batch at a time as they are found."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from graph.support.jit import Floats
from graph.support.progress import Progress
from planning.solving.executor import run_each
from routing import Query
from routing.results.one_to_all import TravelTimes
from service.analysis.departures import PRICED_DEPARTURES, at_percentile, some_of
from service.analysis.matrix.ends import Ends
from service.analysis.routers import StoredRouter

_ORIGINS_A_TASK = 32
_TASKS_A_BATCH = 32  # whose rows are in memory at once


@dataclass(frozen=True)
class Matrix:
    """A row for each origin and destination that connect within the query's limits."""

    network: StoredRouter
    like: Query
    origins: Ends
    destinations: Ends
    offsets: Sequence[int]
    percentiles: Sequence[float]  # in order; none for a single departure
    with_fares: bool
    warnings: Sequence[str]
    understood: Sequence[dict[str, Any]] = ()

    @property
    def pairs(self) -> int:
        return len(self.origins.ids) * len(self.destinations.ids)

    @property
    def credit(self) -> dict[str, str]:
        """The `attribution` that its map is owed, if any."""
        attribution = self.network.open().attribution
        return {"attribution": attribution} if attribution else {}

    def batches(self, executor: Executor | None, progress: Progress) -> Iterator[pa.Table]:
        """The first is one origin's, so that the search is compiled once, and not by every process."""
        count = len(self.origins.ids)
        work = partial(_rows, replace(self, origins=self.origins.part(0, 0)))
        yield work(self.origins.part(0, 1))
        tasks = [self.origins.part(first, _ORIGINS_A_TASK) for first in range(1, count, _ORIGINS_A_TASK)]

        def report(before: int, done: int) -> None:
            finished = min(count, 1 + (before + done) * _ORIGINS_A_TASK)
            progress(f"{finished:,} of {count:,} origins", finished / count)

        for first in range(0, len(tasks), _TASKS_A_BATCH):
            yield from run_each(work, tasks[first : first + _TASKS_A_BATCH], executor, partial(report, first))


def _rows(matrix: Matrix, origins: Ends) -> pa.Table:
    found = [_measures(matrix, times) for times in _search(matrix, origins)]
    measures = {name: np.stack([each[name] for each in found]) for name in found[0]}
    connected = np.nonzero(~np.isnan(next(iter(measures.values()))))
    rows, columns = connected
    table = {
        "from": pa.array(origins.ids, pa.string()).take(rows),
        "to": pa.array(matrix.destinations.ids, pa.string()).take(columns),
    }
    in_whole_seconds = matrix.network.version.kind == "timetable"
    for name, values in measures.items():
        table[name] = pa.array(values[connected], from_pandas=True)
        if name.startswith("transfers") or (name.startswith("duration") and in_whole_seconds):
            table[name] = table[name].cast(pa.int64())
    return pa.table(table)


def _search(matrix: Matrix, origins: Ends) -> Iterator[TravelTimes]:
    router = matrix.network.open()
    search = partial(router.reach_many, matrix.like, origins.places, matrix.destinations.places)
    priced = some_of(matrix.offsets, PRICED_DEPARTURES)
    if not matrix.with_fares or matrix.like.max_fare is not None or priced == matrix.offsets:
        return search(matrix.offsets, with_fares=matrix.with_fares)
    both = zip(search(matrix.offsets), search(priced, with_fares=True), strict=True)
    return (fastest._replace(fares=cheapest.fares) for fastest, cheapest in both)


def _measures(matrix: Matrix, times: TravelTimes) -> dict[str, Floats]:
    """By column and destination. The first column is known wherever any is."""
    measures = {}
    if not matrix.percentiles:
        measures = {"duration": times.durations[0], "transfers": times.transfers[0]}
    for percentile in matrix.percentiles:
        durations = at_percentile(times.durations, percentile)
        as_long = np.where(times.durations == durations, times.transfers, np.nan)
        measures[f"duration_p{percentile:g}"] = durations
        measures[f"transfers_p{percentile:g}"] = np.fmin.reduce(as_long)
    if matrix.with_fares and times.fares is not None:
        measures["fare"] = np.fmin.reduce(times.fares)
    return measures
