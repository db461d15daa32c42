"""A window's scheduled runs, with those that live state adds or sends another way."""

import numpy as np

from graph.model.columns import NONE, ints
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.predictions import Predictions
from routing.timetable.live.scheduled import Days
from routing.timetable.live.seats import DatedRuns


def with_extra_runs(timetable: Timetable, days: Days, predictions: Predictions) -> Days:
    """`timetable` has the extra trips. Scheduled runs keep their places, and added ones follow them."""
    if not predictions.extras:
        return days
    first_trip = len(timetable.trips.pattern) - len(predictions.extras)
    first_run = len(timetable.trips.run_trip) - len(predictions.extras)
    trips = days.runs.trip.copy()
    starts = days.runs.start.copy()
    added = []
    for number, day in enumerate(days.dates):
        by_run = {
            run: each.extra for run, each in predictions.by_day.get(day, {}).items() if each.extra != NONE
        }
        for run in np.flatnonzero((days.runs.day == number) & np.isin(days.runs.source, list(by_run))):
            extra = by_run[days.runs.source[run]]
            trips[run] = first_trip + extra
            starts[run] = predictions.extras[extra].start - days.origin
        for source, extra in by_run.items():
            if source >= first_run:
                added.append(
                    (source, first_trip + extra, number, predictions.extras[extra].start - days.origin)
                )

    scheduled = np.stack(days.runs._replace(trip=trips, start=starts))
    runs = DatedRuns._make(ints(np.concatenate((scheduled, np.reshape(added, (-1, 4)).T), axis=1)))
    # Riders stay seated only where both trips still end and begin at the stations they were due to.
    ended, onward = days.onward.T
    ends_at = timetable.stations[timetable.trips.last_stop]
    begins_at = timetable.stations[timetable.trips.first_stop]
    ends_as_due = ends_at[trips[ended]] == ends_at[days.runs.trip[ended]]
    begins_as_due = begins_at[trips[onward]] == begins_at[days.runs.trip[onward]]
    return days._replace(runs=runs, onward=days.onward[ends_as_due & begins_as_due])
