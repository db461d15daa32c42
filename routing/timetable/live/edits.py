"""What predictions, disruptions and alerts do to each run."""

from dataclasses import dataclass

import numpy as np

from graph import Disruption, LiveState
from graph.model.columns import NONE
from graph.model.live import UNSET, Alert
from graph.support.jit import Flags, Longs
from routing.timetable.arrays import NEVER
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.extra_runs import with_extra_runs
from routing.timetable.live.predictions import Prediction, Predictions
from routing.timetable.live.scheduled import Days
from routing.timetable.live.seats import block_pairs
from routing.timetable.live.selectors import selected_runs, selected_stops


@dataclass
class Edit:
    times: Longs  # (calls, 2), on the days' clock
    closed: Flags  # (calls, 2): nobody alights, and nobody boards
    cut: Flags  # by call: it does not go on to the next
    realtime: bool = False
    is_predicted: bool = False  # whether an update gave its times, or cancelled it
    is_deleted: bool = False


class Edits(dict[int, Edit]):
    """By run of `days`. Asking for one that is not there makes it, as scheduled."""

    def __init__(
        self, timetable: Timetable, scheduled: Days, predictions: Predictions, live: LiveState
    ) -> None:
        self._timetable = timetable
        self.days = with_extra_runs(timetable, scheduled, predictions)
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

    def __missing__(self, run: int) -> Edit:
        times = self._timetable.times_of(self.days.runs.trip[run]) + self.days.runs.start[run]
        self[run] = Edit(times, np.zeros(times.shape, bool), np.zeros(len(times), bool))
        return self[run]

    def _apply_predictions(self, day: int, predicted: dict[int, Prediction]) -> None:
        runs = self.days.runs
        for run in np.flatnonzero((runs.day == day) & np.isin(runs.source, list(predicted))).tolist():
            prediction = predicted[runs.source[run]]
            edit = self[run]
            edit.realtime = True
            edit.is_deleted = prediction.is_deleted
            if prediction.timing is None:
                edit.cut[:] = True
                edit.is_predicted = True
            else:
                edit.times = prediction.timing.times + runs.start[run]
                edit.closed[prediction.timing.skipped] = True
                edit.is_predicted = prediction.timing.is_predicted

    def _carry_delays(self, scheduled: Days) -> None:
        """A vehicle starts its next trip no sooner than it ends this one, unless an update says otherwise."""
        waiting = [run for run, edit in self.items() if edit.is_predicted and not edit.cut.any()]
        if not waiting:
            return
        by_block = block_pairs(self._timetable.trips, scheduled.runs)
        by_block = by_block[~np.isin(by_block[:, 0], scheduled.onward[:, 0])]
        pairs = np.concatenate((scheduled.onward, by_block))
        ended, following = pairs[np.argsort(pairs[:, 0])].T.copy()
        while waiting:
            run = waiting.pop()
            arrival = self[run].times[-1, 0]
            for onward in following[slice(*np.searchsorted(ended, (run, run + 1)))].tolist():
                if arrival <= self.days.runs.start[onward]:
                    continue
                edit = self[onward]
                if not edit.is_predicted and arrival > edit.times[0, 1]:
                    edit.times = edit.times + (arrival - edit.times[0, 1])
                    edit.realtime = True
                    waiting.append(onward)

    def _period(self, start: int | None, end: int | None) -> tuple[int, int]:
        """From Unix times to the days' clock."""
        origin = self.days.origin
        first = -NEVER if start is None else min(max(start - origin, -NEVER), NEVER)
        last = NEVER if end is None else min(max(end - origin, -NEVER), NEVER)
        return first, last

    def _runs_during(self, chosen: Flags, start: int, end: int) -> list[int]:
        runs = self.days.runs
        during = (runs.start < end) & (runs.start + self._timetable.trips.duration[runs.trip] >= start)
        during[list(self)] = True  # their times are no longer the scheduled ones
        return list(np.flatnonzero(chosen & during).tolist())

    def _disrupt_trip(self, disruption: Disruption) -> None:
        chosen = np.isin(self.days.runs.trip, self._timetable.trips_named(disruption.trip_id or ""))
        for run in self._due_during(chosen, *self._period(disruption.start, disruption.end)):
            edit = self[run]
            edit.times = edit.times + (disruption.delay or 0)
            edit.realtime = True
            if disruption.type == "trip-cancelled":
                edit.cut[:] = True

    def _due_during(self, chosen: Flags, start: int, end: int) -> list[int]:
        """The runs that are scheduled to be under way in a period."""
        runs = self.days.runs
        ends = runs.start + self._timetable.trips.duration[runs.trip]
        return list(np.flatnonzero(chosen & (runs.start < end) & (ends >= start)).tolist())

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
                    for run in self._due_during(chosen, start, end):
                        self[run].cut[:] = True
                else:
                    self._shut(chosen, calls, bool(selector.stop_id), start, end)

    def _shut(self, chosen: Flags, calls: Flags, vehicles_pass: bool, start: int, end: int) -> None:
        """Close those calls of the chosen runs to riders, or else cut the stretches after them."""
        lines = self._timetable.lines
        patterns = self._timetable.trips.pattern[self.days.runs.trip]
        for run in self._runs_during(chosen & np.isin(patterns, lines.call_pattern[calls]), start, end):
            edit = self[run]
            here = calls[lines.pattern_calls[patterns[run]] : lines.pattern_calls[patterns[run] + 1]]
            if vehicles_pass:
                edit.closed |= here[:, None] & (start <= edit.times) & (edit.times < end)
            else:
                leaves = edit.times[:-1, 1]
                arrives = edit.times[1:, 0]
                edit.cut[:-1] |= here[:-1] & (leaves < end) & ((arrives > start) | (leaves >= start))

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
