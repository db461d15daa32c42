"""Which scheduled run a realtime message speaks of."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple, TypeVar

import numpy as np

from graph.model.columns import NONE
from graph.model.live import AboutTrip, TripUpdate
from graph.support.clock import DAY, days_around
from routing.timetable.compile.timetable import Timetable

MAX_DELAY = 2 * DAY  # beyond it an update is taken to be wrong, such as one in milliseconds
MAX_EARLY = 4 * 3600  # likewise
LAST_TIME = 2**35  # in the year 3058

Value = TypeVar("Value")


class DatedRun(NamedTuple):
    day: date  # of service
    run: int
    start: int  # as scheduled, in Unix time


def find_run(timetable: Timetable, about: AboutTrip, moment: int) -> DatedRun | None:
    """With no date, that of the day on which it is nearest to `moment`."""
    runs = _named_runs(timetable, about)
    if not about.start_date:
        return _nearest(timetable, runs, moment, DAY // 2)
    day = service_date(about)
    found = _dated(timetable, runs, [day] if day else [])
    return found[0] if len(found) == 1 else None


def updated_run(timetable: Timetable, update: TripUpdate, now: int) -> DatedRun | None:
    """Some feeds date a night trip by the calendar, and so name a run that is a day away from its times."""
    moment = _first_time(update, now)
    found = find_run(timetable, update, now if moment is None else moment)
    if moment is None or not update.start_date:
        return found
    if found and _gap(timetable, found, moment) < DAY - MAX_EARLY:
        return found
    if max((update.delay or 0, *update.departure_delays, *update.arrival_delays)) > DAY // 2:
        return found  # it says itself that it is so late
    nearest = _nearest(timetable, _named_runs(timetable, update), moment, MAX_EARLY)
    day = service_date(update)
    if nearest and day and abs((nearest.day - day).days) == 1:
        return nearest
    return found


def _first_time(update: TripUpdate, now: int) -> int | None:
    """That can be believed."""
    reach = LAST_TIME if update.start_date else MAX_DELAY
    for times in (update.departure_times, update.arrival_times):
        for time in times:
            if time > DAY and abs(time - now) < reach:
                return time
    return None


def service_date(about: AboutTrip) -> date | None:
    try:
        day = date.fromisoformat(about.start_date or "")
    except ValueError:
        return None
    return day if 1970 < day.year < 9000 else None


def local_date(timetable: Timetable, moment: int) -> date:
    return datetime.fromtimestamp(moment, timetable.timezones[0]).date()


def entry(column: Sequence[Value], index: int, blank: Value) -> Value:
    """Of one of an update's lists that are empty where no stop has a value."""
    return column[index] if column else blank


def _nearest(timetable: Timetable, runs: list[int], moment: int, within: int) -> DatedRun | None:
    found = _dated(timetable, runs, days_around(local_date(timetable, moment), 2, 1))
    near = [each for each in found if _gap(timetable, each, moment) <= within]
    return min(near, key=lambda each: _gap(timetable, each, moment), default=None)


def _dated(timetable: Timetable, runs: list[int], days: Sequence[date]) -> list[DatedRun]:
    trips = timetable.trips
    found = []
    for day in days:
        running, origins = timetable.service_days[day]
        for run in runs:
            trip = trips.run_trip.item(run)
            if running[trips.service.item(trip)]:
                found.append(
                    DatedRun(day, run, origins[trips.timezone.item(trip)] + trips.run_start.item(run))
                )
    return found


def _gap(timetable: Timetable, dated: DatedRun, moment: int) -> int:
    """How long before its start, or after its end."""
    trips = timetable.trips
    end = dated.start + trips.duration.item(trips.run_trip.item(dated.run))
    return max(dated.start - moment, moment - end)


def _named_runs(timetable: Timetable, about: AboutTrip) -> list[int]:
    trips = timetable.trips
    details = timetable.details.arrays
    if about.trip_id is None:
        route = timetable.route_rows.get(about.route_id or "", NONE)
        start = NONE if about.start_time is None else about.start_time
        runs = timetable.runs_starting(start)
        on_route = details.trip_route[trips.run_trip[runs]] == route
        in_direction = details.trip_direction[trips.run_trip[runs]] == (about.direction or 0)
        return list(runs[on_route & in_direction].tolist())

    runs = timetable.runs_of(about.trip_id)
    if len(runs) <= 1:
        return list(runs.tolist())
    if about.start_time is None:  # which of a frequency's runs it is cannot be told
        return []
    nearest = int(runs[np.abs(trips.run_start[runs] - about.start_time).argmin()])
    if trips.run_estimated[nearest] or trips.run_start[nearest] == about.start_time:
        return [nearest]
    return []
