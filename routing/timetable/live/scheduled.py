"""The scheduled runs of a few days, on one clock."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from graph.model.calendar import Calendar, services_on
from graph.model.columns import ints
from graph.support.clock import DAY, clock_origin, days_around
from graph.support.jit import Longs
from routing.timetable.compile.trips import Trips
from routing.timetable.live.seats import DatedRuns, onward_pairs

_SLACK = 4 * 3600  # at either end: for a local day that differs from its clock, and for runs that are late


class Days(NamedTuple):
    origin: int  # the Unix time of second 0
    dates: list[date]  # what a run's `day` counts
    runs: DatedRuns  # by pattern and start, and then any that live state adds
    onward: Longs  # (n, 2): the runs that one can stay seated between


def scheduled_days(
    trips: Trips, calendar: Calendar, timezones: Sequence[ZoneInfo], day: date, reach: int
) -> Days:
    """Every run under way between the start of `day` and `reach` seconds after its end."""
    origin = clock_origin(day, timezones[0])
    end = DAY + reach + _SLACK
    services = trips.service[trips.run_trip]
    durations = trips.duration[trips.run_trip]
    latest = int((trips.run_start + durations).max(initial=0))
    dates = days_around(day, latest // DAY + 2, end // DAY + 1)
    parts = []
    for number, each in enumerate(dates):
        shifts = [clock_origin(each, zone) - origin for zone in timezones]
        if max(shifts) + latest < -_SLACK or min(shifts) > end:
            continue
        sources = np.flatnonzero(services_on(calendar, each)[services])
        starts = trips.run_start[sources] + np.take(shifts, trips.timezone[trips.run_trip[sources]])
        under_way = (starts + durations[sources] >= -_SLACK) & (starts <= end)
        sources = sources[under_way]
        parts.append((sources, trips.run_trip[sources], np.full(len(sources), number), starts[under_way]))
    runs = DatedRuns._make(ints(np.concatenate(column)) for column in zip(*parts, strict=True))
    # Each day is sorted already, which a stable sort merely merges.
    order = np.argsort((trips.pattern[runs.trip].astype(np.int64) << 32) + runs.start, kind="stable")
    runs = DatedRuns._make(column[order] for column in runs)
    return Days(origin, dates, runs, onward_pairs(trips, runs))
