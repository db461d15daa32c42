"""Service in a period: each pattern with its frequency and mean times, and what running them takes."""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph.model.columns import flatten, numbers, rows_of
from graph.model.network import Network
from graph.model.period import Period, RunsOfDay, runs_of_day
from graph.model.runs import pattern_offsets
from graph.model.schema import Boarding
from graph.support.clock import DAY, format_clock
from graph.support.errors import MasirError

LAYOVER = 0.1  # of a run's time: how long its vehicle is held before it can take another


class Pattern(NamedTuple):
    """The runs of one route that call at the same stops in the same way. Indices are rows of the tables."""

    route: int
    stops: NDArray[np.int32]
    boards: NDArray[np.bool_]
    alights: NDArray[np.bool_]
    run: NDArray[np.float64]  # mean seconds from each stop to the next
    dwell: NDArray[np.float64]  # and at each stop; none at either end
    runs: float  # in the period

    @property
    def departures(self) -> NDArray[np.float64]:
        """Seconds from leaving its first stop to leaving each."""
        return np.cumsum(np.append(0, self.run) + self.dwell)

    @property
    def seconds(self) -> float:
        return float(self.run.sum() + self.dwell.sum())


@dataclass(frozen=True)
class Service:
    """A run counts towards its pattern's frequency if the middle of its journey is in the period."""

    period: Period
    patterns: list[Pattern]
    under_way: RunsOfDay  # all that are on the road or laying over at some time in the period
    route_modes: NDArray[np.str_]

    def vehicle_hours(self, routes: NDArray[np.bool_] | None = None) -> float:
        """The time that vehicles are under way within the period, on those routes or on all."""
        return float(self._of(routes).seconds_within(self.period.start, self.period.end).sum() / 3600)

    def fleet(self, routes: NDArray[np.bool_] | None = None) -> int:
        """The most vehicles in use at once, layovers included. Routes of one mode share theirs."""
        runs = self._of(routes)
        modes = self.route_modes[runs.route]
        return sum(self._most_at_once(runs.take(modes == mode)) for mode in np.unique(modes))

    def _of(self, routes: NDArray[np.bool_] | None) -> RunsOfDay:
        if routes is None:
            return self.under_way
        return self.under_way.take(routes[self.under_way.route])

    def _most_at_once(self, runs: RunsOfDay) -> int:
        moments = np.maximum(runs.start, self.period.start)
        begun = np.searchsorted(runs.start, moments, "right")
        released = np.searchsorted(np.sort(_released(runs)), moments, "right")
        return int((begun - released).max())


def service_in(network: Network, period: Period) -> Service:
    """It may have no patterns; `require_service` refuses that."""
    runs = runs_of_day(network, period.day)
    middles = (runs.start + runs.end) // 2
    counted = runs.take((period.start <= middles) & (middles < period.end))
    patterns = [pattern for pattern, _ in group_runs(network, counted)]
    under_way = runs.take((runs.start < period.end) & (_released(runs) > period.start))
    return Service(period, patterns, under_way, np.array(network["routes"]["mode"].to_pylist(), str))


def require_service(network: Network, period: Period) -> Service:
    service = service_in(network, period)
    if service.patterns:
        return service
    starts = runs_of_day(network, period.day).start
    starts = starts[(starts >= 0) & (starts < DAY)]
    if not len(starts):
        raise MasirError(f"Nothing runs on {period.day}. Give another date.")
    raise MasirError(
        f"Nothing runs from {period}. That day's runs leave from "
        f"{format_clock(int(starts.min()))} to {format_clock(int(starts.max()))}."
    )


def group_runs(network: Network, runs: RunsOfDay) -> list[tuple[Pattern, RunsOfDay]]:
    """Each pattern with its runs. Stored patterns that differ only in shape or headsigns are one."""
    calls = network["calls"]
    offsets = pattern_offsets(calls)
    manner = np.stack(
        (
            rows_of(calls["stop_id"], network["stops"]["id"]),
            numbers(calls["pickup"]) != Boarding.NOT_ALLOWED,
            numbers(calls["drop_off"]) != Boarding.NOT_ALLOWED,
        )
    )
    stored = rows_of(network["trips"]["pattern_id"], network["patterns"]["id"])[runs.trip]

    alike = defaultdict(list)
    for pattern, route in sorted(set(zip(stored.tolist(), runs.route.tolist(), strict=True))):
        alike[route, manner[:, offsets[pattern] : offsets[pattern + 1]].tobytes()].append(pattern)

    groups = []
    for (route, _), patterns in alike.items():
        own = runs.take(np.isin(stored, patterns))
        stops, boards, alights = manner[:, offsets[patterns[0]] : offsets[patterns[0] + 1]]
        run, dwell = _mean_times(network, own.trip)
        groups.append((Pattern(route, stops, boards > 0, alights > 0, run, dwell, len(own.trip)), own))
    return groups


def _mean_times(
    network: Network, trips: NDArray[np.int32]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    arrivals = flatten(network["trips"]["arrivals"].take(trips))[1].reshape(len(trips), -1)
    departures = flatten(network["trips"]["departures"].take(trips))[1].reshape(len(trips), -1)
    dwell = (departures - arrivals).mean(axis=0)
    dwell[[0, -1]] = 0
    return (arrivals[:, 1:] - departures[:, :-1]).mean(axis=0), dwell


def _released(runs: RunsOfDay) -> NDArray[np.int64]:
    return runs.end + np.ceil((runs.end - runs.start) * LAYOVER).astype(np.int64)
