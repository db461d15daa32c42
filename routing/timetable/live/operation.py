"""A timetable as it is being operated: with its live state, and narrowed to what a rider will use."""

import math
import time
from collections.abc import Callable, Hashable
from dataclasses import replace
from datetime import date, datetime
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from graph import LiveState
from graph.model.schema import Accessible
from graph.support.clock import DAY
from graph.support.frozen import frozen
from routing.api.query import Query
from routing.compiled.recent import Recent
from routing.compiled.routes import excluded_routes
from routing.timetable.arrays import Lines, Schedule
from routing.timetable.compile.lines import with_visits
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.bans import without_routes
from routing.timetable.live.closures import closures_during
from routing.timetable.live.edits import Edits
from routing.timetable.live.extended import ExtendedTimetable
from routing.timetable.live.layout import Layout
from routing.timetable.live.packing import packed, unpacked
from routing.timetable.live.predictions import Predictions
from routing.timetable.live.scheduled import ScheduledDays
from routing.timetable.live.variants import running
from routing.timetable.live.window import Window

_LAYOUTS_KEPT = 72  # the near dates twice over, even if no two run alike
_WINDOWS_KEPT = 64
_IN_USE_SECONDS = 600
_NOTHING_LIVE = LiveState()


class Filter(NamedTuple):
    excluded_routes: tuple[int, ...] = ()
    wheelchair: bool = False
    bicycle: bool = False
    min_transfer_time: int = 0
    additional_transfer_time: int = 0

    @property
    def of_runs(self) -> "Filter":
        """The part that needs a layout of its own."""
        return Filter(wheelchair=self.wheelchair, bicycle=self.bicycle)

    def adapt(self, lines: Lines, schedule: Schedule) -> tuple[Lines, Schedule]:
        """For the rest of it."""
        if self.min_transfer_time or self.additional_transfer_time:
            seconds = np.maximum(lines.change_time, self.min_transfer_time)
            lines = lines._replace(change_time=frozen(seconds + self.additional_transfer_time))
        if self.excluded_routes:
            return without_routes(lines, schedule, self.excluded_routes)
        return lines, schedule


class _Asked(NamedTuple):
    day: date
    reach: int
    wanted: Filter


class Operation:
    def __init__(
        self, timetable: Timetable, live: LiveState = _NOTHING_LIVE, base: "Operation | None" = None
    ) -> None:
        """As scheduled; use `under` for live state. `base` serves the dates that this one does not change."""
        self.scheduled = timetable
        self._live = live
        self._base = base
        self._days: ScheduledDays
        self._last_asked: dict[_Asked, float]  # for all the operations of a timetable
        if base:
            self._days = base._days
            self._last_asked = base._last_asked
        else:
            self._days = ScheduledDays(timetable.trips, timetable.calendar, timetable.timezones)
            self._last_asked = {}
        self._layouts = Recent[Hashable, Layout](_LAYOUTS_KEPT)
        self._windows = Recent[_Asked, Window](_WINDOWS_KEPT)

    @cached_property
    def predictions(self) -> Predictions:
        return Predictions(self.scheduled, self._live)

    @cached_property
    def timetable(self) -> Timetable:
        """With the trips that live state adds."""
        extras = self.predictions.extras
        return ExtendedTimetable(self.scheduled, extras) if extras else self.scheduled

    def under(self, live: LiveState) -> "Operation":
        """Whatever runs as it did is kept, so that a message of vehicles or notices rebuilds no window."""
        moving = _what_moves_runs(live)
        known: Operation | None = self
        while known:
            if _what_moves_runs(known._live) == moving:
                return known
            known = known._base
        simpler = replace(live, updates=()) if live.updates else _NOTHING_LIVE
        return Operation(self.scheduled, live, self.under(simpler))

    def window(self, first: float, last: float, query: Query | None = None) -> Window:
        """One that covers these Unix times. Reaches are whole days, so that a date's queries share one."""
        day = datetime.fromtimestamp(first, self.timetable.timezones[0]).date()
        whole_days = max(1, math.ceil(int(last - first) / DAY))
        wanted = Filter()
        if query:
            excluded = excluded_routes(self.timetable.details.routes, query)
            wanted = Filter(
                excluded,
                query.wheelchair,
                query.require_bike_transport,
                query.min_transfer_time,
                query.additional_transfer_time,
            )
        asked = _Asked(day, whole_days * DAY, wanted)
        self._last_asked[asked] = time.monotonic()
        if len(self._last_asked) > 2 * _WINDOWS_KEPT:
            self._forget_unused()
        return self._window(asked)

    def prepare(self) -> None:
        """Build the windows that riders have lately asked for, under any live state."""
        self._forget_unused()
        for day, reach, wanted in self._last_asked.copy():
            self._layout(day, reach, wanted.of_runs).complete()

    def prepare_date(self, day: date) -> None:
        """For the queries that look ahead from it. One with a search window reaches a day further."""
        self._forget_unused()
        lately_wanted = {asked.wanted.of_runs for asked in self._last_asked.copy()}
        for wanted in sorted({Filter(), *lately_wanted}):
            for reach in (DAY, 2 * DAY):
                self._layout(day, reach, wanted).complete()

    def _forget_unused(self) -> None:
        newest_first = sorted(self._last_asked.copy().items(), key=lambda each: -each[1])
        for rank, (asked, moment) in enumerate(newest_first):
            if rank >= _WINDOWS_KEPT or moment < time.monotonic() - _IN_USE_SECONDS:
                self._last_asked.pop(asked, None)

    def _window(self, asked: _Asked) -> Window:
        def build() -> Window:
            day, reach, wanted = asked
            layout = self._layout(day, reach, wanted.of_runs)
            if wanted != wanted.of_runs:
                layout = layout.adapted(wanted.adapt)
            return Window(self.timetable, day, self._days.dates(day, reach), layout)

        return self._windows.get(asked, build)

    def _layout(self, day: date, reach: int, wanted: Filter) -> Layout:
        build = partial(self._lay_out, day, reach, wanted)
        if self._live.updates:
            if self._base and not self._is_predicted(day, reach):
                return self._base._layout(day, reach, wanted)
            return self._layouts.get((day, reach, wanted), build)
        closures: tuple[object, ...] = ()
        if self._base:
            closures = closures_during(
                self._live, *self._days.extent(day, reach), self._days.dates(day, reach)
            )
            if not closures:
                return self._base._layout(day, reach, wanted)
        key = (self._days.kind(day, reach), closures, wanted)
        return self._layouts.get(key, partial(self._shared, key, build))

    def _shared(self, key: Hashable, build: Callable[[], Layout]) -> Layout:
        """Built by one process of the machine, and mapped by all. Predictions change too often for that."""
        timetable = self.scheduled
        if timetable.shelf is None:
            return build()
        return unpacked(timetable, timetable.shelf.get(repr(key), lambda: packed(timetable, build())))

    def _is_predicted(self, day: date, reach: int) -> bool:
        """Whether any of those runs may go otherwise than in the base."""
        if self.predictions.extras:  # they run in a window even where no scheduled run of their day does
            return not self.predictions.by_day.keys().isdisjoint(self._days.dates(day, reach))
        first, last = self._days.period(day, reach)
        return any(start <= last and end >= first for start, end in self.predictions.periods)

    def _lay_out(self, day: date, reach: int, wanted: Filter) -> Layout:
        timetable = self.timetable
        details = timetable.details.arrays
        days = self._days.around(day, reach, keep=bool(self._live.updates))
        edits = Edits(timetable, days, self.predictions, self._live)
        lines = timetable.step_free_lines if wanted.wheelchair else timetable.lines
        kept = np.ones(len(details.trip_route), bool)
        if wanted.bicycle:
            kept &= details.trip_bikes == Accessible.YES
        if wanted.wheelchair:  # where a feed does not say, a trip or stop is given the benefit of the doubt
            kept &= details.trip_wheelchair != Accessible.NO
            usable = timetable.places.arrays.wheelchair[lines.node_stop[lines.call_node]] != Accessible.NO
            boards = lines.call_boards & usable
            alights = lines.call_alights & usable
            lines = with_visits(lines._replace(call_boards=boards, call_alights=alights))

        shown = kept.take(edits.days.runs.trip) & ~edits.is_deleted
        runs = running(lines, timetable.trips, edits, shown)
        return Layout.of(timetable, edits.days.runs, runs, edits.realtime)


def _what_moves_runs(live: LiveState) -> tuple[object, ...]:
    sources = {update.source for update in live.updates}
    feeds = [feed for feed in live.feeds if feed.source in sources]
    closures = [alert for alert in live.alerts if alert.closes]
    return feeds, live.disruptions, closures, live.updates
