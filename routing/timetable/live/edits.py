"""What disruptions and predictions do to each scheduled run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graph import Disruption
from graph.model.columns import NONE
from graph.support.jit import Flags, Longs
from routing.timetable.arrays import NEVER
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.predictions import Predictions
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
            predicted = predictions.by_day.get(day, {})
            for run in (
                np.flatnonzero(
                    (days.runs.day == number) & np.isin(days.runs.source, list(predicted))
                ).tolist()
                if predicted
                else ()
            ):
                times, skipped = predicted[days.runs.source[run]]
                edit = self[run]
                edit.closed[skipped] = True
                edit.cut[:] = times is None
                edit.realtime = True
                edit.times = edit.times if times is None else times + days.runs.start[run]
        # Delays first, since they decide what falls within a closure.
        for disruption in sorted(disruptions, key=lambda each: each.type != "trip-delayed"):
            (self._disrupt_trip if disruption.trip_id else self._disrupt_calls)(disruption)

    def __missing__(self, run: int) -> Edit:
        times = self._timetable.times_of(self._days.runs.trip[run]) + self._days.runs.start[run]
        self[run] = Edit(times, np.zeros(times.shape, bool), np.zeros(len(times), bool))
        return self[run]

    def _period(self, disruption: Disruption) -> tuple[int, int]:
        start = disruption.start
        end = disruption.end
        return (
            -NEVER if start is None else start - self._days.origin,
            NEVER if end is None else end - self._days.origin,
        )

    def _runs_during(self, chosen: Flags, start: int, end: int) -> list[int]:
        runs = self._days.runs
        during = (runs.start < end) & (runs.start + self._timetable.trips.duration[runs.trip] >= start)
        during[list(self)] = True  # their times are no longer the scheduled ones
        return list(np.flatnonzero(chosen & during).tolist())

    def _disrupt_trip(self, disruption: Disruption) -> None:
        """A period picks the runs that are scheduled to be under way in it."""
        (start, end) = self._period(disruption)
        runs = self._days.runs
        trip = self._timetable.trip_rows.get(disruption.trip_id or "", NONE)
        ends = runs.start + self._timetable.trips.duration[runs.trip]
        for run in np.flatnonzero((runs.trip == trip) & (runs.start < end) & (ends >= start)).tolist():
            edit = self[run]
            edit.times = edit.times + (disruption.delay or 0)
            edit.realtime = True
            edit.cut |= disruption.type == "trip-cancelled"

    def _disrupt_calls(self, disruption: Disruption) -> None:
        lines = self._timetable.lines
        (start, end) = self._period(disruption)
        struck = self._struck_calls(disruption)
        patterns = self._timetable.trips.pattern[self._days.runs.trip]
        for run in self._runs_during(np.isin(patterns, lines.call_pattern[struck]), start, end):
            edit = self[run]
            here = struck[lines.pattern_calls[patterns[run]] : lines.pattern_calls[patterns[run] + 1]]
            if disruption.type == "stop-closed":
                edit.closed |= here[:, None] & (start <= edit.times) & (edit.times < end)
            else:
                leaves = edit.times[:-1, 1]
                arrives = edit.times[1:, 0]
                edit.cut[:-1] |= here[:-1] & (leaves < end) & ((arrives > start) | (leaves >= start))

    def _struck_calls(self, disruption: Disruption) -> Flags:
        """The calls at a closed stop, or from which a closed stretch leads on."""
        lines = self._timetable.lines
        places = self._timetable.places

        def at(stop_id: str | None) -> Flags:
            return np.isin(lines.node_stop[lines.call_node], places.platforms_of(stop_id))

        if disruption.type == "stop-closed":
            return at(disruption.stop_id)
        struck = np.ones(len(lines.call_node), bool)
        if disruption.route_id:
            struck = lines.pattern_route[lines.call_pattern] == self._timetable.route_rows.get(
                disruption.route_id, NONE
            )
        if disruption.type == "link-closed":
            first = at(disruption.from_stop_id)
            second = at(disruption.to_stop_id)
            struck &= (first & np.roll(second, -1)) | (disruption.both_ways & second & np.roll(first, -1))
        return struck
