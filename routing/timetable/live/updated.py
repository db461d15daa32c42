"""The scheduled runs that updates speak of, timed all at once."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE
from graph.model.live import TripUpdate
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.delays import Due, Timing, timings
from routing.timetable.live.entries import by_position, entries_of, match_calls
from routing.timetable.live.extras import changes_properties
from routing.timetable.live.matching import DatedRun


class Updated(NamedTuple):
    timing: Timing | None  # None if it is not to be believed
    spoken_of: dict[int, int] | None  # the entry of each call; None if the update gives nothing but times


def time_updates(
    timetable: Timetable, updates: Sequence[TripUpdate], found: Sequence[DatedRun]
) -> Iterator[Updated]:
    """`found` is the run of each."""
    trips = timetable.trips
    runs = np.array([each.run for each in found], np.int64)
    entries = entries_of(timetable, updates)
    calls, call_entry = match_calls(timetable, entries, trips.run_trip[runs])
    offsets = calls.update_calls
    scheduled = timetable.times_of_all(trips.run_trip[runs])
    for number in np.flatnonzero(trips.run_estimated[runs]).tolist():
        start_time = updates[number].start_time
        if start_time is not None:
            scheduled[offsets[number] : offsets[number + 1]] += start_time - trips.run_start[runs[number]]
    due = Due(offsets, np.array([each.start for each in found], np.int64), scheduled, call_entry)

    spoken = np.flatnonzero(call_entry != NONE)
    named = entries.stop[call_entry[spoken]]
    elsewhere = spoken[(named != NONE) & (named != calls.stop[spoken])]
    moving = set((np.searchsorted(offsets, elsewhere, "right") - 1).tolist())
    for number, timing in enumerate(timings(updates, entries, due)):
        update = updates[number]
        spoken_of = None
        if number in moving or update.assigned_stop_ids or update.occupancies or changes_properties(update):
            own = call_entry[offsets[number] : offsets[number + 1]]
            spoken_of = by_position(own, entries.update_entries.item(number))
        yield Updated(timing, spoken_of)
