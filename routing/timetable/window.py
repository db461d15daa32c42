"""A few days of the timetable on one clock: what the queries of one date search."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from routing.bundle import frozen, group_offsets, ints
from routing.jit import Flags, Ints
from routing.timetable.calendar import DAY, Calendar, clock_origin, days_around, services_on
from routing.timetable.kernels.arrays import NEVER, Lines, Schedule
from routing.timetable.kernels.lanes import split_lanes
from routing.timetable.seats import DatedRuns, onward_pairs
from routing.timetable.trips import Trips

_SLACK = 7_200  # seconds by which a local day can differ from its clock, at either end
_SECONDS = [f"{second:02}" for second in range(60)]


@dataclass(frozen=True)
class Window:
    """Only indices into the timetable, so that it is small and quick to build."""

    schedule: Schedule
    origin: int  # the Unix time of second 0
    timezone: ZoneInfo
    days: list[str]
    run_trip: Ints
    run_day: Ints
    run_estimated: Flags

    def iso(self, time: int) -> str:
        minute, second = divmod(self.origin + time, 60)
        before, after = _minute_text(minute, self.timezone)
        return before + _SECONDS[second] + after


@lru_cache(maxsize=8192)
def _minute_text(minute: int, timezone: ZoneInfo) -> tuple[str, str]:
    """An itinerary shows hundreds of times, and formatting each anew would take longer than the search."""
    text = datetime.fromtimestamp(minute * 60, timezone).isoformat()
    return text[:17], text[19:]


def build_window(
    lines: Lines, trips: Trips, calendar: Calendar, timezones: Sequence[ZoneInfo], day: date, reach: int
) -> Window:
    """Every run under way between the start of `day` and `reach` seconds after its end."""
    origin, end = clock_origin(day, timezones[0]), DAY + reach + _SLACK
    longest = int(trips.run_start.max(initial=0) + trips.duration.max(initial=0))
    days = days_around(day, longest // DAY + 2, end // DAY + 1)
    runs = _runs_on(
        trips,
        calendar,
        [[clock_origin(each, zone) - origin for zone in timezones] for each in days],
        days,
        end,
    )

    patterns, profiles = trips.pattern[runs.trip], trips.profile[runs.trip]
    lanes, hops = np.empty_like(patterns), np.full(len(lines.call_node), NEVER, np.int32)
    split_lanes(
        lines,
        patterns,
        runs.start,
        profiles,
        (trips.arrivals, trips.departures),
        lanes,
        np.empty_like(lanes),
        hops,
    )
    order = np.argsort(lanes, kind="stable")
    runs, lanes, patterns = DatedRuns._make(column[order] for column in runs), lanes[order], patterns[order]
    lane_runs = group_offsets(lanes, 0)

    pairs = onward_pairs(trips, runs)
    pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
    pattern_count = len(lines.pattern_route)
    joined = np.unique(patterns[pairs[:, 0]].astype(np.int64) * pattern_count + patterns[pairs[:, 1]])
    schedule = Schedule(
        pattern_lanes=group_offsets(patterns[lane_runs[:-1]], pattern_count),
        lane_runs=lane_runs,
        lane_pattern=patterns[lane_runs[:-1]],
        lane_continues=np.bincount(lanes[pairs[:, 0]], minlength=len(lane_runs) - 1) > 0,
        run_lane=lanes,
        run_start=runs.start,
        run_profile=profiles[order],
        arrivals=trips.arrivals,
        departures=trips.departures,
        run_onwards=group_offsets(pairs[:, 0], len(lanes)),
        onward_run=ints(pairs[:, 1]),
        pattern_onwards=ints(np.column_stack(np.divmod(joined, pattern_count))),
        call_hop=hops,
    )
    return Window(
        Schedule._make(map(frozen, schedule)),
        origin,
        timezones[0],
        [each.isoformat() for each in days],
        runs.trip,
        runs.day,
        trips.run_estimated[runs.source],
    )


def _runs_on(
    trips: Trips, calendar: Calendar, origins: list[list[int]], days: list[date], end: int
) -> DatedRuns:
    """Sorted by pattern and start. `origins` has each day's clock origin in each time zone."""
    services, durations = trips.service[trips.run_trip], trips.duration[trips.run_trip]
    latest = int((trips.run_start + durations).max(initial=0))
    parts = []
    for number, (day, origin) in enumerate(zip(days, origins, strict=True)):
        overlaps = max(origin) + latest >= -_SLACK and min(origin) <= end
        sources = np.flatnonzero(services_on(calendar, day)[services] if overlaps else ())
        starts = trips.run_start[sources] + np.take(origin, trips.timezone[trips.run_trip[sources]])
        under_way = (starts + durations[sources] >= -_SLACK) & (starts <= end)
        sources = sources[under_way]
        parts.append((sources, trips.run_trip[sources], np.full(len(sources), number), starts[under_way]))
    runs = DatedRuns._make(ints(np.concatenate(column)) for column in zip(*parts, strict=True))
    # Each day is sorted already, which a stable sort merely merges.
    order = np.argsort((trips.pattern[runs.trip].astype(np.int64) << 32) + runs.start, kind="stable")
    return DatedRuns._make(column[order] for column in runs)
