"""The scheduled runs of a few days, on one clock."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from graph.model.calendar import Calendar, services_on
from graph.model.columns import ints
from graph.support.clock import DAY, clock_origin, days_around
from graph.support.jit import Longs
from routing.timetable.compile.trips import Trips
from routing.timetable.live.seats import DatedRuns, block_pairs, onward_pairs

_KINDS_KEPT = 8
_DATES_KEPT = 256
_SLACK = 4 * 3600  # at either end: for a local day that differs from its clock, and for runs that are late


class Days(NamedTuple):
    origin: int  # the Unix time of second 0
    dates: list[date]  # what a run's `day` counts
    runs: DatedRuns  # by pattern and start, and then any that live state adds
    onward: Longs  # (n, 2): the runs that one can stay seated between
    by_block: Longs  # (n, 2): those that one vehicle makes in a row


class _ServiceDay(NamedTuple):
    number: int  # among the dates
    services: bytes  # packed flags: which run
    shifts: tuple[int, ...]  # by time zone: its second 0 on the common clock


class DayKind(NamedTuple):
    """All that the runs around a date depend on. Most weeks repeat the kinds of the week before."""

    service_days: tuple[_ServiceDay, ...]
    end: int


class ScheduledDays:
    """For a date and a reach: every run under way between its start and so many seconds after its end."""

    def __init__(self, trips: Trips, calendar: Calendar, timezones: Sequence[ZoneInfo]) -> None:
        self._trips = trips
        self._calendar = calendar
        self._timezones = timezones
        self.kind = lru_cache(_DATES_KEPT)(self._find_kind)
        self._kept_runs = lru_cache(_KINDS_KEPT)(self._find_runs)

    def around(self, day: date, reach: int, *, keep: bool) -> Days:
        """`keep` is for runs that will soon be laid out again."""
        origin = clock_origin(day, self._timezones[0])
        find = self._kept_runs if keep else self._find_runs
        return Days(origin, self.dates(day, reach), *find(self.kind(day, reach)))

    def dates(self, day: date, reach: int) -> list[date]:
        return days_around(day, self._latest // DAY + 2, (DAY + reach + _SLACK) // DAY + 1)

    def period(self, day: date, reach: int) -> tuple[int, int]:
        """The Unix times between which each of those runs is under way at some moment."""
        origin = clock_origin(day, self._timezones[0])
        return origin - _SLACK, origin + self.kind(day, reach).end

    def extent(self, day: date, reach: int) -> tuple[int, int]:
        """The Unix times between which all their calls are due."""
        first, last = self.period(day, reach)
        return first - self._longest, last + self._longest

    def _find_kind(self, day: date, reach: int) -> DayKind:
        origin = clock_origin(day, self._timezones[0])
        end = DAY + reach + _SLACK
        service_days = []
        for number, each in enumerate(self.dates(day, reach)):
            shifts = tuple(clock_origin(each, zone) - origin for zone in self._timezones)
            if max(shifts) + self._latest >= -_SLACK and min(shifts) <= end:
                services = np.packbits(services_on(self._calendar, each)).tobytes()
                service_days.append(_ServiceDay(number, services, shifts))
        return DayKind(tuple(service_days), end)

    @cached_property
    def _latest(self) -> int:
        """The last arrival, on its service day's clock."""
        trips = self._trips
        return int((trips.run_start + trips.duration.take(trips.run_trip)).max(initial=0))

    @cached_property
    def _longest(self) -> int:
        return int(self._trips.duration.max(initial=0))

    def _find_runs(self, kind: DayKind) -> tuple[DatedRuns, Longs, Longs]:
        trips = self._trips
        services = trips.service.take(trips.run_trip)
        parts = []
        for number, packed, shifts in kind.service_days:
            running = np.unpackbits(np.frombuffer(packed, np.uint8)).view(bool)
            sources = np.flatnonzero(running.take(services))
            run_trips = trips.run_trip.take(sources)
            starts = trips.run_start.take(sources) + np.take(shifts, trips.timezone.take(run_trips))
            under_way = (starts + trips.duration.take(run_trips) >= -_SLACK) & (starts <= kind.end)
            sources = sources[under_way]
            parts.append((sources, run_trips[under_way], np.full(len(sources), number), starts[under_way]))
        runs = DatedRuns._make(ints(np.concatenate(column)) for column in zip(*parts, strict=True))
        # Each day is sorted already, which a stable sort merely merges.
        order = np.argsort((trips.pattern.take(runs.trip).astype(np.int64) << 32) + runs.start, kind="stable")
        runs = DatedRuns._make(column.take(order) for column in runs)
        by_block = block_pairs(trips, runs)
        return runs, onward_pairs(trips, runs, by_block), by_block
