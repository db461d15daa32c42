"""A timetable as it is being operated: with its live state, and narrowed to what a rider will use."""

import math
from collections.abc import Callable
from datetime import date, datetime
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from graph import LiveState
from graph.model.schema import Accessible
from graph.support.clock import DAY
from graph.support.frozen import frozen
from routing.api.query import Query
from routing.compiled.routes import excluded_routes
from routing.timetable.compile.lines import with_visits
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.edits import Edits
from routing.timetable.live.extended import ExtendedTimetable
from routing.timetable.live.predictions import Predictions
from routing.timetable.live.scheduled import Days, scheduled_days
from routing.timetable.live.variants import running
from routing.timetable.live.window import Window

DATES_KEPT = 8


class Filter(NamedTuple):
    excluded_routes: tuple[int, ...] = ()
    wheelchair: bool = False
    bicycle: bool = False
    min_transfer_time: int = 0
    additional_transfer_time: int = 0


class Operation:
    def __init__(self, timetable: Timetable, live: LiveState, before: "Operation | None" = None) -> None:
        """`before` is the same timetable under earlier live state, whose scheduled days are still good."""
        self.scheduled = timetable
        self._live = live
        self._days: Callable[[date, int], Days]
        if before:
            self._days = before._days
        else:
            scheduled = partial(scheduled_days, timetable.trips, timetable.calendar, timetable.timezones)
            self._days = lru_cache(DATES_KEPT)(scheduled)
        self._windows = lru_cache(2 * DATES_KEPT)(self._build_window)
        self._edits = lru_cache(2)(self._find_edits)

    @cached_property
    def predictions(self) -> Predictions:
        return Predictions(self.scheduled, self._live)

    @cached_property
    def timetable(self) -> Timetable:
        """With the trips that live state adds."""
        extras = self.predictions.extras
        return ExtendedTimetable(self.scheduled, extras) if extras else self.scheduled

    def under(self, live: LiveState) -> "Operation":
        """Itself where all runs as it did, so that a message of vehicles or notices rebuilds no window."""
        if _what_moves_runs(live) == _what_moves_runs(self._live):
            return self
        return Operation(self.scheduled, live, self)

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
        return self._windows(day, whole_days * DAY, wanted)

    def _find_edits(self, day: date, reach: int) -> Edits:
        return Edits(self.timetable, self._days(day, reach), self.predictions, self._live)

    def _build_window(self, day: date, reach: int, wanted: Filter) -> Window:
        timetable = self.timetable
        details = timetable.details.arrays
        edits = self._edits(day, reach)
        days = edits.days
        lines = timetable.step_free_lines if wanted.wheelchair else timetable.lines
        kept = ~np.isin(details.trip_route, wanted.excluded_routes)
        if wanted.bicycle:
            kept &= details.trip_bikes == Accessible.YES
        if wanted.wheelchair:  # where a feed does not say, a trip or stop is given the benefit of the doubt
            kept &= details.trip_wheelchair != Accessible.NO
            usable = timetable.places.arrays.wheelchair[lines.node_stop[lines.call_node]] != Accessible.NO
            boards = lines.call_boards & usable
            alights = lines.call_alights & usable
            lines = with_visits(lines._replace(call_boards=boards, call_alights=alights))
        if wanted.min_transfer_time or wanted.additional_transfer_time:
            seconds = np.maximum(lines.change_time, wanted.min_transfer_time)
            lines = lines._replace(change_time=frozen(seconds + wanted.additional_transfer_time))

        realtime = np.zeros(len(days.runs.trip), bool)
        realtime[[run for run, edit in edits.items() if edit.realtime]] = True
        shown = kept[days.runs.trip]
        shown[[run for run, edit in edits.items() if edit.is_deleted]] = False
        runs = running(lines, timetable.trips, days, shown, edits)
        return Window(timetable, days, runs, realtime)


def _what_moves_runs(live: LiveState) -> tuple[object, ...]:
    sources = {update.source for update in live.updates}
    feeds = [feed for feed in live.feeds if feed.source in sources]
    closures = [alert for alert in live.alerts if alert.closes]
    return feeds, live.disruptions, closures, live.updates
