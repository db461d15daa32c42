"""What disruptions and predictions do to each scheduled run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graph import Disruption
from graph.model.columns import NONE
from graph.support.jit import Flags, Longs
from routing.timetable.arrays import NEVER
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.predictions import Prediction, Predictions
from routing.timetable.live.scheduled import Days


@dataclass
class Edit:
    times: Longs  # (calls, 2), on the days' clock
    closed: Flags  # (calls, 2): nobody alights, and nobody boards
    cut: Flags  # by call: it does not go on to the next
    realtime: bool = False


class Edits(dict[int, Edit]):
    """By run. Asking for one that is not there makes it, as scheduled."""

    def __init__(
        self, timetable: Timetable, days: Days, predictions: Predictions, disruptions: Sequence[Disruption]
    ) -> None:
        self._timetable = timetable
        self._days = days
        for number, day in enumerate(days.dates):
            if day in predictions.by_day:
                self._apply_predictions(number, predictions.by_day[day])
        # Delays first, since they decide what falls within a closure.
        for disruption in sorted(disruptions, key=lambda each: each.type != "trip-delayed"):
            if disruption.trip_id:
                self._disrupt_trip(disruption)
            else:
                self._disrupt_calls(disruption)

    def __missing__(self, run: int) -> Edit:
        times = self._timetable.times_of(self._days.runs.trip[run]) + self._days.runs.start[run]
        self[run] = Edit(times, np.zeros(times.shape, bool), np.zeros(len(times), bool))
        return self[run]

    def _apply_predictions(self, day: int, predicted: dict[int, Prediction]) -> None:
        runs = self._days.runs
        for run in np.flatnonzero((runs.day == day) & np.isin(runs.source, list(predicted))).tolist():
            times, skipped = predicted[runs.source[run]]
            edit = self[run]
            edit.closed[skipped] = True
            edit.realtime = True
            if times is None:
                edit.cut[:] = True
            else:
                edit.times = times + runs.start[run]

    def _period(self, disruption: Disruption) -> tuple[int, int]:
        origin = self._days.origin
        start = -NEVER if disruption.start is None else disruption.start - origin
        end = NEVER if disruption.end is None else disruption.end - origin
        return start, end

    def _runs_during(self, chosen: Flags, start: int, end: int) -> list[int]:
        runs = self._days.runs
        during = (runs.start < end) & (runs.start + self._timetable.trips.duration[runs.trip] >= start)
        during[list(self)] = True  # their times are no longer the scheduled ones
        return list(np.flatnonzero(chosen & during).tolist())

    def _disrupt_trip(self, disruption: Disruption) -> None:
        """A period picks the runs that are scheduled to be under way in it."""
        start, end = self._period(disruption)
        runs = self._days.runs
        trip = self._timetable.trip_rows.get(disruption.trip_id or "", NONE)
        ends = runs.start + self._timetable.trips.duration[runs.trip]
        for run in np.flatnonzero((runs.trip == trip) & (runs.start < end) & (ends >= start)).tolist():
            edit = self[run]
            edit.times = edit.times + (disruption.delay or 0)
            edit.realtime = True
            if disruption.type == "trip-cancelled":
                edit.cut[:] = True

    def _disrupt_calls(self, disruption: Disruption) -> None:
        lines = self._timetable.lines
        start, end = self._period(disruption)
        affected = self._affected_calls(disruption)
        patterns = self._timetable.trips.pattern[self._days.runs.trip]
        for run in self._runs_during(np.isin(patterns, lines.call_pattern[affected]), start, end):
            edit = self[run]
            here = affected[lines.pattern_calls[patterns[run]] : lines.pattern_calls[patterns[run] + 1]]
            if disruption.type == "stop-closed":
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
