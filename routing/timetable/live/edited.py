"""The runs that no longer go as scheduled, with the calls of all of them in one set of arrays."""

import numpy as np

from graph.model.columns import NONE, spans
from graph.support.jit import Longs
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.scheduled import Days


class EditedRuns:
    """Runs are those of `days`."""

    def __init__(self, timetable: Timetable, days: Days) -> None:
        self._timetable = timetable
        self.days = days
        self.runs = np.zeros(0, np.int64)  # in the order of their calls
        # By run, edited or not.
        count = len(days.runs.trip)
        self.first_call = np.full(count, NONE, np.int32)
        self.realtime = np.zeros(count, bool)
        self.is_deleted = np.zeros(count, bool)
        # By call.
        self.times = np.zeros((0, 2), np.int64)  # on the days' clock
        self.closed = np.zeros((0, 2), bool)  # nobody alights, and nobody boards
        self.cut = np.zeros(0, bool)  # it does not go on to the next

    def edit(self, runs: Longs) -> Longs:
        """Their calls. A run that was not edited yet is added as scheduled, which makes the arrays anew."""
        new = runs[self.first_call[runs] == NONE]
        if len(new):
            counts = self.call_counts(new)
            times = self._timetable.times_of_all(self.days.runs.trip[new])
            times += np.repeat(self.days.runs.start[new], counts)[:, None]
            self.first_call[new] = len(self.cut) + np.cumsum(counts) - counts
            self.runs = np.concatenate((self.runs, new))
            self.times = np.concatenate((self.times, times))
            self.closed = np.concatenate((self.closed, np.zeros(times.shape, bool)))
            self.cut = np.concatenate((self.cut, np.zeros(len(times), bool)))
        return self.calls_of(runs)

    def delay(self, runs: Longs, seconds: Longs) -> None:
        calls = self.edit(runs)
        self.times[calls] += np.repeat(seconds, self.call_counts(runs))[:, None]
        self.realtime[runs] = True

    def cancel(self, runs: Longs) -> None:
        calls = self.edit(runs)
        self.cut[calls] = True

    def calls_of(self, runs: Longs) -> Longs:
        return spans(self.first_call[runs], self.call_counts(runs))

    def last_call(self, runs: Longs) -> Longs:
        return np.asarray(self.first_call[runs] + self.call_counts(runs) - 1)

    def call_counts(self, runs: Longs) -> Longs:
        return self._timetable.call_counts(self.days.runs.trip[runs])
