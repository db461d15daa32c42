"""A day on a two-way line, with random passengers."""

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

EARLY_SECONDS = 300  # passengers come for this long before the first train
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
    def __init__(self, timings: Timings, periods: Sequence[int], demand: Floats, capacity: int) -> None:
        """`demand` is passengers by period, origin and destination."""
        if not 0 < demand.sum() <= MAX_PASSENGERS:
            raise StudyError(
                f"The line has {demand.sum():,.0f} passengers. It needs 1 to {MAX_PASSENGERS:,} in a day."
            )
        self._periods = list(periods)
        self._capacity = capacity
        self._stations = demand.shape[1]
        dwell = timings.dwell.copy()
        dwell[:, [0, -1]] = 0
        self._leaves = np.cumsum(np.pad(timings.run, ((0, 0), (1, 0))) + dwell, axis=1)
        self._reaches = self._leaves - dwell

        self._limits = np.array([periods[0] - EARLY_SECONDS, *periods[1:]], float)
        onward = np.concatenate([np.triu(each, 1) for each in (demand, demand[:, ::-1, ::-1])], axis=1)
        running = np.cumsum(onward.transpose(1, 0, 2), axis=2)
        totals = running[:, :, -1]  # by platform and period
        self._expected = totals * np.diff(self._limits) / np.diff(periods)
        self._shares = np.ascontiguousarray(running / np.where(totals > 0, totals, 1)[:, :, None])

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
        return Service(departures, self._reaches, self._leaves, self._capacity)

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
        return Replication(
            travel_time=float(day.totals[WAITING] + day.totals[RIDING]) / carried,
            fill_percent=100 * carried / (2 * len(service.departures) * self._capacity),
            wait=float(day.totals[WAITING]) / carried,
            passengers=len(day.train),
            never_carried=len(day.train) - carried,
            left_behind=int(day.totals[LEFT_BEHIND]),
            peak_load=int(day.loads.max()),
            mean_loads=day.loads.mean(axis=1),
            peak_loads=day.loads.max(axis=1),
        )
