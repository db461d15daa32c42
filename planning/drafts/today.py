"""What a timetable's own runs tell of a new line: which way each kerb faces, and the time between stops."""

from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graph import Network
from graph.model.columns import flatten, numbers, rows_of, spans, totals
from graph.model.runs import expand_runs, pattern_offsets
from graph.support.geo import great_circle
from graph.support.jit import Floats, Ints, Longs

_LONGEST_DETOUR = 1.5  # times the straight line, for a run that calls elsewhere between two stops
_ASTRAY = 300  # metres from a stop, beyond which a shape is not taken to pass it
_METRES_A_DEGREE = 111_195

Rows = Ints | Longs | int


class Run(NamedTuple):
    """How today's vehicles get from one stop to another."""

    seconds: float  # from leaving the one to leaving the other
    first_call: int  # of the pattern that does it most
    last_call: int


class Today:
    """Stops, patterns and calls are rows of the network's tables."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.points = np.column_stack([numbers(network["stops"][axis], np.nan) for axis in ("lat", "lon")])
        self.offsets = pattern_offsets(network["calls"])
        self.call_stop = rows_of(network["calls"]["stop_id"], network["stops"]["id"])
        self.call_pattern = np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))
        routes = rows_of(network["patterns"]["route_id"], network["routes"]["id"])
        self.call_route = routes[self.call_pattern]
        self.call_mode = np.array(network["routes"]["mode"].to_pylist(), str)[self.call_route]
        self.call_runs, self.leaves = self._mean_departures()
        self.metres = np.append(
            0, np.nan_to_num(self.apart(self.call_stop[:-1], self.call_stop[1:]))
        ).cumsum()
        self._calls_at: dict[tuple[int, str | None], list[int]] = defaultdict(list)
        for call in np.flatnonzero(self.call_runs).tolist():
            for mode in (str(self.call_mode[call]), None):
                self._calls_at[int(self.call_stop[call]), mode].append(call)
        self._shapes: dict[int, list[Floats] | None] = {}

    def apart(self, first: Rows, second: Rows) -> Floats:
        """Metres as the crow flies."""
        start = self.points[first]
        end = self.points[second]
        return great_circle(start[..., 0], start[..., 1], end[..., 0], end[..., 1])

    def calls_at(self, stop: int, mode: str | None = None) -> list[int]:
        return self._calls_at.get((stop, mode), [])

    def hops(self, mode: str) -> Longs:
        """The calls from which vehicles of that mode go on to another."""
        goes_on = np.diff(self.call_pattern, append=-1) == 0
        return np.flatnonzero(goes_on & (self.call_mode == mode) & (self.call_runs > 0))

    def run_between(self, first: int, second: int, mode: str, metres: float | None = None) -> Run | None:
        """The mean of the runs that make the fewest calls between them.

        None if all go much further than so many metres, which by default is as the crow flies.
        """
        later = defaultdict(list)
        for call in self.calls_at(second, mode):
            later[self.call_pattern[call]].append(call)
        pairs = [
            (start, end)
            for start in self.calls_at(first, mode)
            for end in later[self.call_pattern[start]]
            if end > start
        ]
        if pairs:
            longest = _LONGEST_DETOUR * (metres or self.apart(first, second))
            pairs = [
                (start, end)
                for start, end in pairs
                if end == start + 1 or self.metres[end] - self.metres[start] <= longest
            ]
        if not pairs:
            return None
        fewest = min(end - start for start, end in pairs)
        starts = np.array([start for start, end in pairs if end - start == fewest])
        runs = self.call_runs[starts]
        seconds = np.average(self.leaves[starts + fewest] - self.leaves[starts], weights=runs)
        busiest = int(starts[runs.argmax()])
        return Run(float(seconds), busiest, busiest + fewest)

    def facing(self, stop: int, mode: str, heading: Floats) -> float:
        """From 1 where a vehicle passes it on that heading, to -1 where all go against it; 0 if none does."""
        calls = self.calls_at(stop, mode)
        return float((self._headings[calls] @ heading).max()) if calls else 0.0

    def heading(self, first: Rows, second: Rows) -> Floats:
        """A unit vector, north and east; or zeros."""
        step = np.nan_to_num(self.points[second] - self.points[first])
        step[..., 1] *= np.cos(np.radians(np.nan_to_num(self.points[first][..., 0])))
        return np.asarray(step / np.maximum(np.linalg.norm(step, axis=-1, keepdims=True), 1e-12))

    def path(self, first_call: int, last_call: int) -> Floats:
        """Points from one call of a pattern to a later one: along its shape, or else from stop to stop."""
        pattern = int(self.call_pattern[first_call])
        if pattern not in self._shapes:
            self._shapes[pattern] = self._cut_shape(pattern)
        pieces = self._shapes[pattern]
        if pieces is None:
            return self.points[self.call_stop[first_call : last_call + 1]]
        start = self.offsets[pattern]
        return np.concatenate(pieces[first_call - start : last_call - start])

    @cached_property
    def _headings(self) -> Floats:
        """By call: from the stop before to the stop after."""
        calls = np.arange(len(self.call_stop))
        before = np.maximum(calls - 1, self.offsets[self.call_pattern])
        after = np.minimum(calls + 1, self.offsets[self.call_pattern + 1] - 1)
        return self.heading(self.call_stop[before], self.call_stop[after])

    def _mean_departures(self) -> tuple[Floats, Floats]:
        """By call: its runs over all services, and the mean time at which they leave it."""
        trips = self.network["trips"]
        offsets, departures = flatten(trips["departures"])
        departures = departures.copy()
        departures[offsets[1:] - 1] = flatten(trips["arrivals"])[1][offsets[1:] - 1]  # leaving out layovers
        lengths = np.diff(offsets)
        trip_runs = np.bincount(expand_runs(trips, self.network["frequencies"]).trips, minlength=len(trips))
        weights = np.repeat(trip_runs, lengths).astype(float)
        calls = spans(self.offsets[rows_of(trips["pattern_id"], self.network["patterns"]["id"])], lengths)
        runs = totals(calls, weights, len(self.call_stop))
        return runs, totals(calls, weights * departures, len(runs)) / np.maximum(runs, 1)

    def _cut_shape(self, pattern: int) -> list[Floats] | None:
        """Its shape, in a piece from each call to the next."""
        shapes = self.network["shapes"]
        (row,) = rows_of(self.network["patterns"]["shape_id"].slice(pattern, 1), shapes["id"])
        stops = self.points[self.call_stop[self.offsets[pattern] : self.offsets[pattern + 1]]]
        if row < 0 or np.isnan(stops).any():
            return None
        shape = np.column_stack([shapes[axis][row].as_py() for axis in ("lats", "lons")])
        return cut_at(shape, stops) if len(shape) > 1 else None


def length_of(points: Floats) -> float:
    """Metres along them."""
    return float(great_circle(*points[:-1].T, *points[1:].T).sum())


def cut_at(shape: Floats, stops: Floats) -> list[Floats] | None:
    """The pieces between the stops, which are set on it in order and as near as can be in all."""
    scale = np.array([1, np.cos(np.radians(shape[0, 0]))]) * _METRES_A_DEGREE
    steps = np.diff(shape, axis=0) * scale
    to_stops = (stops[:, None] - shape[:-1]) * scale
    shares = np.clip((to_stops * steps).sum(axis=2) / np.maximum((steps**2).sum(axis=1), 1e-9), 0, 1)
    gaps = np.linalg.norm(to_stops - shares[..., None] * steps, axis=2)

    costs = gaps.copy()
    for stop in range(1, len(stops)):
        costs[stop] += np.minimum.accumulate(costs[stop - 1])
    segments = [int(costs[-1].argmin())]
    for earlier in costs[-2::-1]:
        segments.insert(0, int(earlier[: segments[0] + 1].argmin()))

    each = np.arange(len(stops))
    if gaps[each, segments].max() > _ASTRAY:
        return None
    feet = shape[segments] + shares[each, segments, None] * steps[segments] / scale
    return [
        np.vstack((feet[stop], shape[segments[stop] + 1 : segments[stop + 1] + 1], feet[stop + 1]))
        for stop in each[:-1]
    ]
