"""Runs in their lanes, ready to search. It knows of no date, so dates that run alike share one."""

import copy
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from graph.model.columns import group_offsets, ints
from graph.support.frozen import frozen
from graph.support.jit import Flags, Ints, Longs
from routing.timetable.arrays import NEVER, Lines, Schedule
from routing.timetable.compile.mirror import mirror_lines, mirror_times
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.directions import completed, mirror_schedule
from routing.timetable.live.lanes import split_lanes
from routing.timetable.live.seats import DatedRuns
from routing.timetable.live.variants import Running

Adaptation = Callable[[Lines, Schedule], tuple[Lines, Schedule]]


class RunDetails(NamedTuple):
    """By run of a schedule. The first four are those of `DatedRuns`."""

    source: Ints
    trip: Ints
    day: Ints
    scheduled_start: Ints
    realtime: Flags
    estimated: Flags


class Layout:
    """Mostly indices into the timetable, so that it is small and quick to build."""

    def __init__(
        self,
        timetable: Timetable,
        lines: Lines,
        schedule: Schedule,
        runs: RunDetails,
        call_source: Ints | None,
    ) -> None:
        self._timetable = timetable
        self._adapted_from: tuple[Layout, Adaptation] | None = None
        self.lines = lines
        self.schedule = schedule
        self.runs = runs
        self.call_source = call_source

    @classmethod
    def of(cls, timetable: Timetable, dated: DatedRuns, runs: Running, realtime: Flags) -> Self:
        schedule, order = _schedule(runs)
        scheduled = runs.scheduled[order]
        source, trip, day, start = (column.take(scheduled) for column in dated)
        estimated = timetable.trips.run_estimated.take(source)
        details = RunDetails(source, trip, day, start, realtime.take(scheduled), estimated)
        return cls(timetable, runs.lines, schedule, details, runs.call_source)

    def adapted(self, adapt: Adaptation) -> Self:
        """The same runs, under a change that holds for the mirror too."""
        adapted = copy.copy(self)
        vars(adapted).pop("mirror", None)
        adapted._adapted_from = (self, adapt)
        adapted.lines, adapted.schedule = adapt(self.lines, self.schedule)
        return adapted

    def complete(self) -> None:
        """Build what a search would otherwise build when it first needs it."""
        _ = self.mirror

    @cached_property
    def mirror(self) -> tuple[Lines, Schedule]:
        """With time running backwards, for searches from the destination."""
        if self._adapted_from:
            original, adapt = self._adapted_from
            return adapt(*original.mirror)
        timetable = self._timetable
        schedule = self.schedule
        if len(schedule.arrivals) == len(timetable.mirrored_times[0]):  # no run has times of its own
            times = timetable.mirrored_times
        else:
            times = mirror_times(schedule.arrivals, schedule.departures)
        lines = timetable.mirrored_lines if self.lines is timetable.lines else mirror_lines(self.lines)
        return lines, mirror_schedule(self.lines, schedule, times)


def _schedule(runs: Running) -> tuple[Schedule, Longs]:
    """The runs in their lanes, and which of the given runs each one is."""
    lines = runs.lines
    times = (frozen(runs.times[0]), frozen(runs.times[1]))
    order = np.argsort((runs.patterns.astype(np.int64) << 32) + runs.starts, kind="stable")
    lanes = np.empty(len(order), np.int32)
    hops = np.full(len(lines.call_node), NEVER, np.int32)
    split_lanes(
        lines,
        runs.patterns[order],
        runs.starts[order],
        runs.profiles[order],
        times,
        lanes,
        np.empty_like(lanes),
        hops,
    )
    by_lane = np.argsort(lanes, kind="stable")
    order = order[by_lane]
    lanes = lanes[by_lane]
    patterns = runs.patterns[order]
    lane_runs = group_offsets(lanes, 0)
    pattern_count = len(lines.pattern_route)

    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    pairs = places[runs.onward]
    ended, onward = pairs[np.argsort(pairs[:, 0], kind="stable")].T
    joined = np.sort(patterns[ended].astype(np.int64) * pattern_count + patterns[onward])
    joined = joined[np.diff(joined, prepend=-1) > 0]  # `np.unique` hashes them, which is slower
    schedule = Schedule(
        pattern_lanes=group_offsets(patterns[lane_runs[:-1]], pattern_count),
        lane_runs=lane_runs,
        lane_pattern=patterns[lane_runs[:-1]],
        lane_continues=np.bincount(lanes[ended], minlength=len(lane_runs) - 1) > 0,
        run_lane=lanes,
        run_start=runs.starts[order],
        run_profile=runs.profiles[order],
        arrivals=times[0],
        departures=times[1],
        run_onwards=group_offsets(ended, len(lanes)),
        onward_run=ints(onward),
        run_diverges=np.empty(0, np.int32),
        pattern_onwards=ints(np.column_stack(np.divmod(joined, pattern_count))),
        call_hop=hops,
    )
    return completed(schedule), order
