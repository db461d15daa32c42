"""A few days of the timetable as they really run, on one clock: what the queries of one date search."""

from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache, partial
from zoneinfo import ZoneInfo

import numpy as np

from graph.model.calendar import services_on
from graph.model.columns import group_offsets, ints
from graph.support.frozen import frozen
from graph.support.jit import Flags, Ints, Longs
from routing.compiled.memo import Memo
from routing.timetable.arrays import FRAMED, NEVER, Lines, Schedule, Tariff
from routing.timetable.compile.mirror import mirror_lines, mirror_times
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.directions import completed, mirror_schedule
from routing.timetable.live.lanes import split_lanes
from routing.timetable.live.scheduled import Days
from routing.timetable.live.variants import Running

_SECONDS = [f"{second:02}" for second in range(60)]


class Window:
    """Mostly indices into the timetable, so that it is small and quick to build."""

    def __init__(self, timetable: Timetable, days: Days, runs: Running, realtime: Flags) -> None:
        self._timetable = timetable
        self._days = days
        self._call_source = runs.call_source
        self._timezone = timetable.timezones[0]
        self.lines = runs.lines
        self.origin = days.origin
        self.iso = Memo(partial(_iso, self.origin, self._timezone)).__getitem__
        self.schedule, order = _schedule(runs)
        self.days = days.dates
        self.dates = [day.isoformat() for day in days.dates]
        scheduled = runs.scheduled[order]
        # By run of the schedule.
        self.run_trip = days.runs.trip[scheduled]
        self.run_source = days.runs.source[scheduled]
        self.run_day = days.runs.day[scheduled]
        self.run_scheduled_start = days.runs.start[scheduled]
        self.run_realtime = realtime[scheduled]
        self.run_estimated = timetable.trips.run_estimated[self.run_source]

    def fitted(self, tariff: Tariff) -> Tariff:
        """The tariff for this window's calls and clock."""
        if self._call_source is not None:
            tariff = tariff._replace(call_sale_point=frozen(tariff.call_sale_point[self._call_source]))
        if tariff.traits[FRAMED]:
            starts, bits = self._frames
            tariff = tariff._replace(frame_start=starts, frame_bits=bits)
        return tariff

    @cached_property
    def mirror(self) -> tuple[Lines, Schedule]:
        """The window with time running backwards, for searches from the destination."""
        timetable = self._timetable
        schedule = self.schedule
        if len(schedule.arrivals) == len(timetable.mirrored_times[0]):  # no run has times of its own
            times = timetable.mirrored_times
        else:
            times = mirror_times(schedule.arrivals, schedule.departures)
        lines = timetable.mirrored_lines if self.lines is timetable.lines else mirror_lines(self.lines)
        return lines, mirror_schedule(self.lines, schedule, times)

    @cached_property
    def _frames(self) -> tuple[Ints, Longs]:
        """Timeframes go by the calendar day and the wall clock, not by the service day."""
        periods = []
        for day in self._days.dates:
            running = services_on(self._timetable.calendar, day)
            for bit, service, start, end in self._timetable.fares.facts["timeframes"]:
                if running[service]:
                    periods.append((self._from_wall_clock(day, start), self._from_wall_clock(day, end), bit))
        edges = np.unique([-NEVER, *(edge for period in periods for edge in period[:2])])
        bits = np.zeros(len(edges), np.int64)
        for start, end, bit in periods:
            bits[(start <= edges) & (edges < end)] |= bit
        return frozen(ints(edges)), frozen(bits)

    def _from_wall_clock(self, day: date, seconds: int) -> int:
        moment = datetime.combine(day, time(), self._timezone) + timedelta(seconds=seconds)
        return int(moment.timestamp()) - self.origin


def _iso(origin: int, timezone: ZoneInfo, time: int) -> str:
    minute, second = divmod(origin + time, 60)
    before, after = _minute_text(minute, timezone)
    return before + _SECONDS[second] + after


@lru_cache(maxsize=8192)
def _minute_text(minute: int, timezone: ZoneInfo) -> tuple[str, str]:
    """An itinerary shows hundreds of times, and formatting each anew would take longer than the search."""
    text = datetime.fromtimestamp(minute * 60, timezone).isoformat()
    return text[:17], text[19:]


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
    joined = np.unique(patterns[ended].astype(np.int64) * pattern_count + patterns[onward])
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
