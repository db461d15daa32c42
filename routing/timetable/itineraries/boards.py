"""A stop's departures, and one trip's calls."""

from datetime import date, datetime
from typing import Any, cast

import numpy as np

from graph.model.calendar import services_on
from graph.model.live import AboutTrip
from graph.support.clock import DAY, clock_origin, days_around
from graph.support.jit import Flags, Ints
from graph.support.names import name_key
from graph.support.persian import latin
from routing.api.answer import Leg, StopTime
from routing.api.query import YEARS, QueryError, UnknownPlaceError
from routing.timetable.arrays import Lines
from routing.timetable.compile.timetable import Timetable
from routing.timetable.itineraries.builder import ItineraryBuilder
from routing.timetable.live.matching import DatedRun
from routing.timetable.live.operation import Operation
from routing.timetable.live.window import Window

_DAYS_AHEAD = 399  # how far to look for a day on which a trip runs

_Departure = tuple[bool, int, int]  # whether it can be boarded, its run, and the position of its call


def stop_times(
    operation: Operation, builder: ItineraryBuilder, place: str, time: datetime | None, count: int
) -> list[StopTime]:
    """The next departures within a day, by expected time. Those that cannot be boarded are marked."""
    timetable = operation.timetable
    instant = int(timetable.local(time).timestamp())
    platforms = timetable.places.resolve(place).platforms
    if not platforms:
        raise QueryError("Departures are for a stop or a station, not for coordinates.")
    window = operation.window(instant, instant + DAY)
    lines = window.lines
    schedule = window.schedule
    start = instant - window.origin

    # A run that is cut in two is there twice, and can be boarded if either part can.
    leaving: dict[tuple[int, ...], _Departure] = {}
    for call in np.flatnonzero(np.isin(lines.node_stop[lines.call_node], platforms)).tolist():
        pattern = lines.call_pattern[call]
        position = call - int(lines.pattern_calls[pattern])
        runs = np.arange(*schedule.lane_runs[schedule.pattern_lanes[pattern : pattern + 2]])
        times = schedule.run_start[runs] + schedule.departures[schedule.run_profile[runs] + position]
        ahead = np.flatnonzero((times >= start) & (times <= start + DAY))
        for index in ahead[np.argsort(times[ahead], kind="stable")[:count]]:
            run = int(runs[index])
            trip = int(window.run_trip[run])
            scheduled_call = timetable.lines.pattern_calls[timetable.trips.pattern[trip]] + position
            if timetable.lines.call_boards[scheduled_call]:
                key = (int(times[index]), trip, int(window.run_scheduled_start[run]), position)
                part = (bool(lines.call_boards[call]), run, position)
                leaving[key] = max(leaving.get(key, part), part)
    departures = _each_once(timetable, window, [leaving[key] for key in sorted(leaving)])
    return [_stop_time(window, builder, *departure) for departure in departures[:count]]


def _each_once(timetable: Timetable, window: Window, departures: list[_Departure]) -> list[_Departure]:
    """Two feeds may both have a trip, each with stops of its own. The copy with live news is kept."""
    details = timetable.details
    main_stops = timetable.places.main_stops
    firsts: dict[tuple[object, ...], tuple[int, str]] = {}
    copies = set()
    for departure in sorted(departures, key=lambda each: (each[0], not window.run_realtime[each[1]])):
        _, run, position = departure
        trip = window.run_trip.item(run)
        route = details.routes[details.arrays.trip_route[trip]]
        stop, following = details.arrays.call_stop[timetable.calls_of(trip)][position : position + 2].tolist()
        due = window.run_scheduled_start.item(run) + timetable.times_of(trip).item(position, 1)
        line = name_key(route["routeShortName"] or route["routeLongName"] or "")
        key = (due, route["mode"], line, main_stops.item(stop), main_stops.item(following))
        first_stop, first_agency = firsts.setdefault(key, (stop, route["agencyId"]))
        if stop != first_stop and route["agencyId"] != first_agency:
            copies.add(departure)
    return [departure for departure in departures if departure not in copies]


def _stop_time(window: Window, builder: ItineraryBuilder, boards: bool, run: int, position: int) -> StopTime:
    ride = builder.ride(window, run, position, position + 1)[0]
    builder.localize([ride])
    leg: dict[str, Any] = dict(ride)
    place = leg["from"] | {"scheduledDeparture": leg["scheduledStartTime"]}
    details = {name: value for name, value in leg.items() if name in StopTime.__annotations__}
    return cast(StopTime, details | {"place": place, "cancelled": not boards})


def trip(
    operation: Operation, builder: ItineraryBuilder, trip_id: str, day: date | None, time: datetime | None
) -> Leg:
    """The whole trip as one leg. Of a trip with frequencies, the last run to start by `time`."""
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
    leg = builder.ride(window, int(parts[0]), 0, count - 1)[0]
    builder.localize([leg])

    patterns = window.schedule.lane_pattern[window.schedule.run_lane[parts]]
    served = _usable_calls(window.lines, patterns, count)
    scheduled = _usable_calls(timetable.lines, timetable.trips.pattern[[row]], count)
    places = [leg["from"], *leg["intermediateStops"], leg["to"]]
    for place, cancelled in zip(places, (scheduled & ~served).tolist(), strict=True):
        place["cancelled"] = cancelled
    leg["cancelled"] = not served.any()
    return leg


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
