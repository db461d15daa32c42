"""What predictions, disruptions and alerts do to each run."""

import numpy as np

from graph import Disruption, LiveState
from graph.model.columns import NONE, spans
from graph.model.live import UNSET, Alert
from graph.support.jit import Flags, Longs
from routing.timetable.arrays import NEVER
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.edited import EditedRuns
from routing.timetable.live.extra_runs import with_extra_runs
from routing.timetable.live.predictions import Prediction, Predictions
from routing.timetable.live.scheduled import Days
from routing.timetable.live.selectors import selected_runs, selected_stops


class Edits(EditedRuns):
    def __init__(
        self, timetable: Timetable, scheduled: Days, predictions: Predictions, live: LiveState
    ) -> None:
        super().__init__(timetable, with_extra_runs(timetable, scheduled, predictions))
        self._is_predicted = np.zeros_like(self.realtime)  # by run: an update gave its times, or cancelled it
        for number, day in enumerate(self.days.dates):
            if day in predictions.by_day:
                self._apply_predictions(number, predictions.by_day[day])
        self._carry_delays(scheduled)
        # Delays first, since they decide what falls within a closure.
        for disruption in sorted(live.disruptions, key=lambda each: each.type != "trip-delayed"):
            if disruption.trip_id:
                self._disrupt_trip(disruption)
            else:
                self._disrupt_calls(disruption)
        for alert in live.alerts:
            if alert.closes:
                self._close(alert)

    def _apply_predictions(self, day: int, by_source: dict[int, Prediction]) -> None:
        dated = self.days.runs
        runs = np.flatnonzero((dated.day == day) & np.isin(dated.source, list(by_source)))
        predictions = [by_source[source] for source in dated.source[runs].tolist()]
        self.edit(runs)
        self.realtime[runs] = True
        self.is_deleted[runs] = [each.is_deleted for each in predictions]
        self._is_predicted[runs] = [not each.timing or each.timing.is_predicted for each in predictions]
        is_cancelled = np.array([not each.timing for each in predictions], bool)
        self.cancel(runs[is_cancelled])
        if timings := [each.timing for each in predictions if each.timing]:
            timed = runs[~is_cancelled]
            calls = self.calls_of(timed)
            starts = np.repeat(dated.start[timed], self.call_counts(timed))
            self.times[calls] = np.concatenate([each.times for each in timings]) + starts[:, None]
            self.closed[calls[np.concatenate([each.skipped for each in timings])]] = True

    def _carry_delays(self, scheduled: Days) -> None:
        """A vehicle starts its next trip no sooner than it ends this one, unless an update says otherwise."""
        late = self.runs[self._is_predicted[self.runs] & ~self.cut[self.first_call[self.runs]]]
        if not len(late):
            return
        goes_on = np.isin(scheduled.by_block[:, 0], scheduled.onward[:, 0], kind="table")
        pairs = np.concatenate((scheduled.onward, scheduled.by_block.compress(~goes_on, axis=0)))
        pairs = pairs.compress(~self._is_predicted.take(pairs[:, 1]), axis=0)
        while len(late):
            ended, onward = pairs[np.isin(pairs[:, 0], late)].T
            arrivals = self.times[self.last_call(ended), 0]
            is_missed = arrivals > self.days.runs.start[onward]
            late = self._hold(onward[is_missed], arrivals[is_missed])

    def _hold(self, runs: Longs, until: Longs) -> Longs:
        """Let no run start before its time, the latest if it has several. Returns those that had to wait."""
        runs, which = np.unique(runs, return_inverse=True)
        self.edit(runs)
        waits = np.zeros(len(runs), np.int64)
        np.maximum.at(waits, which, until - self.times[self.first_call[runs[which]], 1])
        held: Longs = runs[waits > 0]
        self.delay(held, waits[waits > 0])
        return held

    def _period(self, start: int | None, end: int | None) -> tuple[int, int]:
        """From Unix times to the days' clock."""
        origin = self.days.origin
        first = -NEVER if start is None else min(max(start - origin, -NEVER), NEVER)
        last = NEVER if end is None else min(max(end - origin, -NEVER), NEVER)
        return first, last

    def _runs_during(self, chosen: Flags, start: int, end: int) -> Longs:
        runs = self.days.runs
        during = (runs.start < end) & (runs.start + self._timetable.trips.duration[runs.trip] >= start)
        during[self.runs] = True  # their times are no longer the scheduled ones
        return np.flatnonzero(chosen & during)

    def _disrupt_trip(self, disruption: Disruption) -> None:
        chosen = np.isin(self.days.runs.trip, self._timetable.trips_named(disruption.trip_id or ""))
        runs = self._due_during(chosen, *self._period(disruption.start, disruption.end))
        self.delay(runs, np.full(len(runs), disruption.delay or 0))
        if disruption.type == "trip-cancelled":
            self.cancel(runs)

    def _due_during(self, chosen: Flags, start: int, end: int) -> Longs:
        """The runs that are scheduled to be under way in a period."""
        runs = self.days.runs
        ends = runs.start + self._timetable.trips.duration[runs.trip]
        return np.flatnonzero(chosen & (runs.start < end) & (ends >= start))

    def _disrupt_calls(self, disruption: Disruption) -> None:
        every_run = np.ones(len(self.days.runs.trip), bool)
        period = self._period(disruption.start, disruption.end)
        self._shut(every_run, self._affected_calls(disruption), disruption.type == "stop-closed", *period)

    def _close(self, alert: Alert) -> None:
        """Each selector acts as a closed stop, a cancelled trip or a suspended route."""
        lines = self._timetable.lines
        periods = [
            self._period(start, None if end == UNSET else end)
            for start, end in zip(alert.starts, alert.ends, strict=True)
        ]
        for selector in alert.selectors:
            chosen = selected_runs(self._timetable, self.days, selector)
            calls = np.ones(len(lines.call_node), bool)
            if selector.stop_id:
                calls = selected_stops(self._timetable, selector)[lines.node_stop[lines.call_node]]
            is_trip = bool(selector.trip_id) or selector.start_time != UNSET
            for start, end in periods or [(-NEVER, NEVER)]:
                if is_trip and not selector.stop_id:
                    self.cancel(self._due_during(chosen, start, end))
                else:
                    self._shut(chosen, calls, bool(selector.stop_id), start, end)

    def _shut(self, chosen: Flags, calls: Flags, vehicles_pass: bool, start: int, end: int) -> None:
        """Close those calls of the chosen runs to riders, or else cut the stretches after them."""
        lines = self._timetable.lines
        patterns = self._timetable.trips.pattern[self.days.runs.trip]
        runs = self._runs_during(chosen & np.isin(patterns, lines.call_pattern[calls]), start, end)
        here = self.edit(runs)[calls[spans(lines.pattern_calls[patterns[runs]], self.call_counts(runs))]]
        if vehicles_pass:
            self.closed[here] |= (start <= self.times[here]) & (self.times[here] < end)
        else:
            here = here[~np.isin(here, self.last_call(runs))]
            leaves = self.times[here, 1]
            arrives = self.times[here + 1, 0]
            self.cut[here] |= (leaves < end) & ((arrives > start) | (leaves >= start))

    def _affected_calls(self, disruption: Disruption) -> Flags:
        """The calls at a closed stop, or from which a closed stretch leads on."""
        lines = self._timetable.lines
        places = self._timetable.places

        def at(stop_id: str | None) -> Flags:
            return np.isin(lines.node_stop[lines.call_node], places.platforms_of(stop_id))

        if disruption.type == "stop-closed":
            return at(disruption.stop_id)
        affected = np.ones(len(lines.call_node), bool)
        if disruption.route_id:
            route = self._timetable.route_rows.get(disruption.route_id, NONE)
            affected = lines.pattern_route[lines.call_pattern] == route
        if disruption.type == "link-closed":
            first = at(disruption.from_stop_id)
            second = at(disruption.to_stop_id)
            on_link = first & np.roll(second, -1)
            if disruption.both_ways:
                on_link |= second & np.roll(first, -1)
            affected &= on_link
        return affected
