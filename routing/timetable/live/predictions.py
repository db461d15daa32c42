"""Trip updates matched to runs, by the GTFS Realtime reference."""

from collections import Counter
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from graph.model.calendar import services_on
from graph.model.columns import NONE
from graph.model.live import UNSET, LiveState, TripUpdate
from graph.support.clock import DAY, clock_origin, days_around
from graph.support.jit import Flags, Longs
from routing.timetable.compile.timetable import Timetable

MAX_DELAY = 2 * DAY  # beyond it an update is taken to be wrong, such as one in milliseconds


class Prediction(NamedTuple):
    times: Longs | None  # (calls, 2): seconds from the run's scheduled start. None if it is cancelled.
    skipped: Flags


class Predictions(NamedTuple):
    by_day: dict[date, dict[int, Prediction]]  # and then by run
    # By source: how many were updated, cancelled, added, unknown or unusable.
    outcomes: dict[str, Counter[str]]


def predict(timetable: Timetable, live: LiveState) -> Predictions:
    """The times of each run that an update speaks of. Where several do, the newest source wins."""
    predictions = Predictions({}, {feed.source: Counter() for feed in live.feeds})
    timestamps = {feed.source: feed.timestamp for feed in live.feeds}
    for update in sorted(live.updates, key=lambda update: timestamps[update.source]):
        outcome = _apply(timetable, update, timestamps[update.source], predictions)
        predictions.outcomes[update.source][outcome] += 1
    return predictions


def _apply(timetable: Timetable, update: TripUpdate, now: int, predictions: Predictions) -> str:
    """Add the update's prediction, if it gives one, and return its outcome."""
    if update.status == "added":
        return "added"
    found = _find_run(timetable, update, now)
    if found is None:
        return "unknown"
    day, run, start = found
    prediction = _predict(timetable, update, run, start)
    if prediction is None:
        return "unusable"
    predictions.by_day.setdefault(day, {})[run] = prediction
    return "cancelled" if prediction.times is None else "updated"


def _find_run(timetable: Timetable, update: TripUpdate, now: int) -> tuple[date, int, int] | None:
    """Its service day, the run, and the Unix time of its scheduled start. With no date, the nearest day's."""
    trips = timetable.trips
    runs = _named_runs(timetable, update)
    predicted = (*update.departure_times, *update.arrival_times)
    moment = next((time for time in predicted if abs(time - now) < MAX_DELAY), now)
    found = []
    for day in _possible_days(timetable, update, moment):
        running = services_on(timetable.calendar, day)
        for run in runs:
            trip = trips.run_trip[run]
            if running[trips.service[trip]]:
                origin = clock_origin(day, timetable.timezones[trips.timezone[trip]])
                start = origin + int(trips.run_start[run])
                end = start + int(trips.duration[trip])
                gap = max(start - moment, moment - end)
                found.append((gap, day, run, start))
    if not found:
        return None

    gap, day, run, start = min(found)
    if update.start_date and len(found) > 1:
        return None
    if not update.start_date and gap > DAY // 2:
        return None
    return day, run, start


def _possible_days(timetable: Timetable, update: TripUpdate, moment: int) -> list[date]:
    if not update.start_date:
        today = datetime.fromtimestamp(moment, timetable.timezones[0]).date()
        return days_around(today, 2, 1)
    try:
        return [date.fromisoformat(update.start_date)]
    except ValueError:
        return []


def _named_runs(timetable: Timetable, update: TripUpdate) -> list[int]:
    trips = timetable.trips
    details = timetable.details.arrays
    if update.trip_id is None:
        route = timetable.route_rows.get(update.route_id or "", NONE)
        start = NONE if update.start_time is None else update.start_time
        runs = np.flatnonzero(trips.run_start == start)
        on_route = details.trip_route[trips.run_trip[runs]] == route
        in_direction = details.trip_direction[trips.run_trip[runs]] == (update.direction or 0)
        return list(runs[on_route & in_direction].tolist())

    runs = timetable.runs_of(update.trip_id)
    if len(runs) <= 1:
        return list(runs.tolist())
    if update.start_time is None:  # which of a frequency's runs it is cannot be told
        return []
    nearest = int(runs[np.abs(trips.run_start[runs] - update.start_time).argmin()])
    if trips.run_estimated[nearest] or trips.run_start[nearest] == update.start_time:
        return [nearest]
    return []


def _predict(timetable: Timetable, update: TripUpdate, run: int, start: int) -> Prediction | None:
    trip = int(timetable.trips.run_trip[run])
    scheduled = timetable.times_of(trip)
    skipped = np.zeros(len(scheduled), bool)
    if update.status == "cancelled":
        return Prediction(None, skipped)
    if timetable.trips.run_estimated[run] and update.start_time is not None:
        scheduled = scheduled + update.start_time - timetable.trips.run_start[run]

    spoken_of = _positions(timetable, update, trip)
    delay = update.delay
    times = scheduled.copy()
    predicted = np.zeros(len(scheduled), bool)
    for position, planned in enumerate((scheduled + start).tolist()):
        arriving = None
        leaving = None
        if position in spoken_of:
            index = spoken_of[position]
            skipped[position] = update.stop_statuses[index] == "skipped"
            if update.stop_statuses[index] == "no-data":
                delay = None
            elif not skipped[position]:
                arriving = _delay(update.arrival_times[index], update.arrival_delays[index], planned[0])
                leaving = _delay(update.departure_times[index], update.departure_delays[index], planned[1])
        arriving = next((known for known in (arriving, delay, leaving) if known is not None), None)
        if arriving is not None:
            delay = arriving if leaving is None else leaving
            if max(abs(arriving), abs(delay)) > MAX_DELAY:
                return None
            times[position] += (arriving, delay)
            times[position, 0] = min(times[position])
            predicted[position] = True
    if predicted.any():  # a vehicle that is early was early before its first prediction too
        first = int(predicted.argmax())
        times[:first] = np.minimum(times[:first], times[first, 0])
    return Prediction(np.maximum.accumulate(times.ravel()).reshape(-1, 2), skipped)


def _positions(timetable: Timetable, update: TripUpdate, trip: int) -> dict[int, int]:
    """Which entry speaks of each call. Where sequence and stop disagree, the stop is believed."""
    details = timetable.details.arrays
    parents = timetable.places.arrays.parents
    calls = timetable.calls_of(trip)
    sequences = details.call_sequence[calls].tolist()
    stops = details.call_stop[calls].tolist()
    positions: dict[int, int] = {}
    for index, (sequence, stop_id) in enumerate(zip(update.sequences, update.stop_ids, strict=True)):
        named = timetable.places.rows.get(stop_id, NONE)
        if named == NONE:
            fitting = [position for position, own in enumerate(sequences) if own == sequence]
        else:
            stations = {named, parents[named]} - {NONE}
            fitting = [at for at, stop in enumerate(stops) if stop == named or parents[stop] in stations]
        numbered = [position for position in fitting if sequences[position] == sequence]
        onward = [position for position in fitting if position > max(positions, default=NONE)]
        if numbered:
            positions[numbered[0]] = index
        elif onward:
            positions[onward[0]] = index
    return positions


def _delay(time: int, delay: int, scheduled: int) -> int | None:
    """Where both are given, the time counts. Some feeds write a time of 0 for none."""
    if time > 0:
        return time - scheduled
    return None if delay == UNSET else delay
