"""One trip's calls."""

from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from graph.model.calendar import services_on
from graph.model.live import AboutTrip
from graph.support.clock import DAY, clock_origin, days_around
from graph.support.jit import Flags, Ints, Longs
from graph.support.persian import latin
from routing.api.answer import Leg
from routing.api.query import YEARS, UnknownPlaceError
from routing.timetable.arrays import Lines
from routing.timetable.compile.timetable import Timetable
from routing.timetable.itineraries.builder import ItineraryBuilder
from routing.timetable.live.matching import DatedRun
from routing.timetable.live.operation import Operation
from routing.timetable.live.window import Window

_DAYS_AHEAD = 399  # how far to look for a day on which a trip runs


class Working(NamedTuple):
    """A trip as it runs once. One that is cut in the middle has a run for each part."""

    window: Window
    runs: Longs
    trip: int
    shut: Flags  # by position: the calls that the timetable has and riders cannot use
    is_cancelled: bool

    def ride(self, builder: ItineraryBuilder, board: int, alight: int, seated: bool = False) -> Leg:
        leg = builder.ride(self.window, self.runs.item(0), board, alight, seated)[0]
        places = [leg["from"], *leg["intermediateStops"], leg["to"]]
        for place, is_shut in zip(places, self.shut[board : alight + 1].tolist(), strict=True):
            place["cancelled"] = is_shut
        return leg


def trip(
    operation: Operation, builder: ItineraryBuilder, trip_id: str, day: date | None, time: datetime | None
) -> Leg:
    """The whole trip as one leg. Of a trip with frequencies, the last run to start by `time`."""
    working = find_working(operation, trip_id, day, time)
    leg = working.ride(builder, 0, len(working.shut) - 1)
    builder.localize([leg])
    leg["cancelled"] = working.is_cancelled
    return leg


def find_working(operation: Operation, trip_id: str, day: date | None, time: datetime | None) -> Working:
    timetable = operation.timetable
    dated = _run_of(operation, trip_id, day, timetable.local(time))
    window = operation.window(dated.start, dated.start + DAY)
    on_day = np.array([each == dated.day for each in window.days])[window.run_day]
    parts = np.flatnonzero((window.run_source == dated.run) & on_day)
    if not len(parts):  # it is deleted
        raise UnknownPlaceError(f"Trip {trip_id!r} does not run then.")
    row = window.run_trip.item(parts[0])
    calls = timetable.calls_of(row)
    count = int(calls.stop - calls.start)
    patterns = window.schedule.lane_pattern[window.schedule.run_lane[parts]]
    served = _usable_calls(window.lines, patterns, count)
    scheduled = _usable_calls(timetable.lines, timetable.trips.pattern[[row]], count)
    return Working(window, parts, row, scheduled & ~served, not served.any())


def _run_of(operation: Operation, trip_id: str, day: date | None, moment: datetime) -> DatedRun:
    timetable = operation.scheduled
    if trip_id not in timetable.trip_rows and latin(trip_id) in timetable.trip_rows:
        trip_id = latin(trip_id)
    about = AboutTrip(source="", trip_id=trip_id, start_date=day.isoformat() if day else None)
    if added := operation.predictions.find_added(about, int(moment.timestamp())):
        return added
    if trip_id not in timetable.trip_rows:
        if trip_id in operation.predictions.added:
            raise UnknownPlaceError(f"Trip {trip_id!r} does not run then.")
        raise UnknownPlaceError(f"No trip has the id {trip_id!r}.")
    if day and not (timetable.is_served(day) and day.year in YEARS):
        raise UnknownPlaceError(f"No trip runs on {day}.")
    row = timetable.trip_rows[trip_id]
    day = _service_day(timetable, row, day, moment.date())
    sources = timetable.runs_of(trip_id)
    if day is None or not len(sources):
        raise UnknownPlaceError(f"Trip {trip_id!r} does not run then.")

    origin = clock_origin(day, timetable.timezones[timetable.trips.timezone[row]])
    starts = timetable.trips.run_start[sources] + np.int64(origin)
    last_started = max(0, int(np.searchsorted(starts, moment.timestamp(), "right")) - 1)
    return DatedRun(day, sources.item(last_started), starts.item(last_started))


def _service_day(timetable: Timetable, trip: int, asked: date | None, today: date) -> date | None:
    """The day asked for, or with none the next on which the trip runs. None if it does not run then."""
    if asked:
        days = [asked]
    else:
        first = today if timetable.is_served(today) else timetable.period[0]
        days = days_around(first, 0, _DAYS_AHEAD)
    for day in days:
        if services_on(timetable.calendar, day)[timetable.trips.service[trip]]:
            return day
    return None


def _usable_calls(lines: Lines, patterns: Ints, count: int) -> Flags:
    """By position: whether any of the patterns lets riders on or off there."""
    calls = lines.pattern_calls[patterns][:, None] + np.arange(count)
    return np.asarray((lines.call_boards[calls] | lines.call_alights[calls]).any(axis=0))
