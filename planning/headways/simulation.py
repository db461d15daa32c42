"""A day on a two-way line, with random passengers."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from graph.model.columns import offsets_of
from graph.support.clock import departure_times
from graph.support.jit import Floats
from planning.headways.kernels import (
    LEFT_BEHIND,
    NEVER,
    RIDING,
    WAITING,
    Day,
    Passengers,
    Service,
    place_passengers,
    run_trains,
)
from planning.headways.study import Timings
from planning.inputs.settings import StudyError

EARLY_SECONDS = 300  # on a line that opens empty, passengers come for this long before the first train
_MOST_LATE_RUNS = 5_000
MAX_PASSENGERS = 20_000_000


class Replication(NamedTuple):
    """One simulated day."""

    travel_time: float
    fill_percent: float
    wait: float
    passengers: int
    never_carried: int
    left_behind: int  # by at least one full train, and carried later
    peak_load: int
    mean_loads: Floats  # by direction and link, in the order of travel
    peak_loads: Floats

    @property
    def responses(self) -> tuple[float, float]:
        """What the surfaces are fitted to."""
        return self.travel_time, self.fill_percent


class Simulator:
    def __init__(
        self, timings: Timings, periods: Sequence[int], demand: Floats, capacity: int, warm_up: bool = False
    ) -> None:
        """`demand` is passengers by period, origin and destination.

        With `warm_up` the line is already running when the periods begin, and runs on until all are carried.
        """
        if not 0 < demand.sum() <= MAX_PASSENGERS:
            raise StudyError(
                f"The line has {demand.sum():,.0f} passengers. It needs 1 to {MAX_PASSENGERS:,} in a day."
            )
        self._periods = list(periods)
        self._capacity = capacity
        self._stations = demand.shape[1]
        self._warm_up = warm_up
        dwell = timings.dwell.copy()
        dwell[:, [0, -1]] = 0
        self._leaves = np.cumsum(np.pad(timings.run, ((0, 0), (1, 0))) + dwell, axis=1)
        self._reaches = self._leaves - dwell

        early = 0 if warm_up else EARLY_SECONDS
        self._limits = np.array([periods[0] - early, *periods[1:]], float)
        onward = np.concatenate([np.triu(each, 1) for each in (demand, demand[:, ::-1, ::-1])], axis=1)
        running = np.cumsum(onward.transpose(1, 0, 2), axis=2)
        totals = running[:, :, -1]  # by platform and period
        self._expected = totals * np.diff(self._limits) / np.diff(periods)
        self._shares = np.ascontiguousarray(running / np.where(totals > 0, totals, 1)[:, :, None])
        self._late_runs = _runs_to_carry_all(demand, capacity)

    def passengers(self, seed: Sequence[int]) -> Passengers:
        """Draws a day's arrivals and their destinations."""
        random = np.random.default_rng(seed)
        counts = random.poisson(self._expected)
        total = int(counts.sum())
        drawn = Passengers(offsets_of(counts.sum(axis=1)), np.empty(total), np.empty(total, np.int32))
        gaps = random.standard_exponential(total + counts.size)
        draws = random.random(total)
        place_passengers(np.ascontiguousarray(counts), self._limits, self._shares, gaps, draws, drawn)
        return drawn

    def service(self, headways: Sequence[float]) -> Service:
        departures = np.array(departure_times(self._periods, list(headways)))
        if self._warm_up:
            under_way = math.ceil(self._leaves.max() / headways[0])
            before = departures[0] - headways[0] * np.arange(under_way, 0, -1)
            last_period = np.searchsorted(self._periods[1:-1], departures[-1], "right")
            after = departures[-1] + headways[last_period] + headways[-1] * np.arange(self._late_runs)
            departures = np.concatenate((before, departures, after))
        return Service(departures, self._reaches, self._leaves, self._capacity)

    def runs(self, service: Service) -> float:
        """From each terminal within the periods. On a warm line the last headway counts in part."""
        if not self._warm_up:
            return len(service.departures)
        numbers = np.arange(len(service.departures))
        first, last = np.interp(self._limits[[0, -1]], service.departures, numbers)
        return float(last - first)

    def run(self, service: Service, passengers: Passengers) -> Day:
        day = Day(
            train=np.full(len(passengers.arrival), NEVER, np.int32),
            loads=np.zeros((2, len(service.departures), self._stations - 1), np.int32),
            totals=np.zeros(3),
            queue=passengers.offsets[:-1].copy(),
            alighting=np.zeros(self._stations, np.int32),
        )
        run_trains(service, passengers, day)
        return day

    def replicate(self, service: Service, seed: Sequence[int]) -> Replication:
        """Draws a day's passengers, runs the trains and sums up."""
        passengers = self.passengers(seed)
        day = self.run(service, passengers)
        carried = int((day.queue - passengers.offsets[:-1]).sum())
        if not carried:
            raise StudyError(
                "On one simulated day nobody was carried. The line has too little demand to study."
            )
        runs = self.runs(service)
        return Replication(
            travel_time=float(day.totals[WAITING] + day.totals[RIDING]) / carried,
            fill_percent=100 * carried / (2 * runs * self._capacity),
            wait=float(day.totals[WAITING]) / carried,
            passengers=len(day.train),
            never_carried=len(day.train) - carried,
            left_behind=int(day.totals[LEFT_BEHIND]),
            peak_load=int(day.loads.max()),
            mean_loads=day.loads.sum(axis=1) / runs,
            peak_loads=day.loads.max(axis=1),
        )


def _runs_to_carry_all(demand: Floats, capacity: int) -> int:
    """Enough for the busiest link on a very busy day, even if nobody had been carried by closing."""
    pairs = demand.sum(axis=0)
    busiest = max(max(pairs[:cut, cut:].sum(), pairs[cut:, :cut].sum()) for cut in range(1, len(pairs)))
    return min(_MOST_LATE_RUNS, 1 + math.ceil((busiest + 6 * math.sqrt(busiest)) / capacity))
