"""What the trip updates say of each run, and the trips that they add."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE
from graph.model.live import AboutTrip, LiveState, RealtimeFeed, TripUpdate
from graph.support.clock import DAY, clock_origin
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live import extras
from routing.timetable.live.delays import Timing, timing
from routing.timetable.live.entries import positions
from routing.timetable.live.extras import Call, ExtraTrip, NotRoutedError
from routing.timetable.live.matching import (
    LAST_TIME,
    MAX_DELAY,
    DatedRun,
    find_run,
    local_date,
    service_date,
    updated_run,
)
from routing.timetable.live.updated import Updated, time_updates

_ADDING = ("added", "duplicated", "replacement")
_LONGEST_DAY = 3 * DAY  # of service
_LONGEST_TRIP = 7 * DAY


class Prediction(NamedTuple):
    timing: Timing | None  # None if it does not run
    occupancies: tuple[str, ...] = ()  # by call, on leaving it
    extra: int = NONE  # the extra trip that it runs as
    is_deleted: bool = False  # it is not even shown


class Predictions:
    """Extra trip number i has the run that is i-th after the scheduled ones."""

    def __init__(self, timetable: Timetable, live: LiveState) -> None:
        """Where several updates speak of one run, the newest source wins."""
        self._timetable = timetable
        self.by_day: dict[date, dict[int, Prediction]] = {}  # and then by run
        self.extras: list[ExtraTrip] = []
        self.added: dict[str, dict[tuple[date, int | None], DatedRun]] = {}  # by trip id, and stated start
        # By source: how many were updated, cancelled, added, unknown or unusable,
        self.outcomes: dict[str, Counter[str]] = defaultdict(Counter)
        # and by reason, the added trips, calls and platforms that could not be used.
        self.unused: dict[str, Counter[str]] = defaultdict(Counter)
        feeds = {feed.source: feed for feed in live.feeds}
        updates = sorted(live.updates, key=lambda update: _written(feeds[update.source]))
        for update, found, updated in _matched(timetable, updates, feeds):
            outcome = self._apply(update, feeds[update.source].timestamp, found, updated)
            self.outcomes[update.source][outcome] += 1

    @cached_property
    def periods(self) -> list[tuple[int, int]]:
        """By service day, the Unix times between which the predicted runs are due. Not with extra trips."""
        trips = self._timetable.trips
        periods = []
        for day, by_run in self.by_day.items():
            runs = np.array(list(by_run))
            own = trips.run_trip[runs]
            _, origins = self._timetable.service_days[day]
            starts = np.take(origins, trips.timezone[own]) + trips.run_start[runs]
            periods.append((int(starts.min()), int((starts + trips.duration[own]).max())))
        return periods

    def find(self, about: AboutTrip, moment: int) -> DatedRun | None:
        """An added run, or else a scheduled one."""
        return self.find_added(about, moment) or find_run(self._timetable, about, moment)

    def find_added(self, about: AboutTrip, moment: int) -> DatedRun | None:
        """With no date, the one that starts nearest to `moment`."""
        day = service_date(about)
        added = [each for each in self.added.get(about.trip_id or "", {}).values() if day in (None, each.day)]
        return min(added, key=lambda each: abs(each.start - moment), default=None)

    def _apply(self, update: TripUpdate, now: int, found: DatedRun | None, updated: Updated | None) -> str:
        """Take in what the update says, and return its outcome."""
        if update.status in _ADDING:
            try:
                self._add(update, now)
            except NotRoutedError as error:
                self.unused[update.source][str(error)] += 1
            return "added"
        if found is None:
            return "unknown"
        if updated is None:
            self._set(found, Prediction(None, is_deleted=update.status == "deleted"))
            return "cancelled"
        return "updated" if self._update(update, found, updated) else "unusable"

    def _update(self, update: TripUpdate, found: DatedRun, updated: Updated) -> bool:
        timed, spoken_of = updated
        if timed is None:
            return False
        if spoken_of is None:
            self._set(found, Prediction(timed))
            return True

        timetable = self._timetable
        trip = timetable.trips.run_trip.item(found.run)
        prediction = Prediction(timed, _occupancies(update, spoken_of, len(timed.times)))
        moved = extras.moved_calls(timetable, update, trip, spoken_of, self.unused[update.source])
        if moved or extras.changes_properties(update):
            copy = extras.copy_of(timetable, trip, found.start)
            prediction = prediction._replace(extra=len(self.extras))
            self.extras.append(extras.amended(timetable, copy, update, spoken_of, moved))
        self._set(found, prediction)
        return True

    def _add(self, update: TripUpdate, now: int) -> None:
        """Before DUPLICATED, a copy was given as ADDED under a scheduled trip's id, with a start time."""
        is_known = update.trip_id in self._timetable.trip_rows
        is_spelt_out = (
            sum(map(bool, update.stop_ids)) > 1 and max(*update.arrival_times, *update.departure_times) > 0
        )
        if update.status == "replacement":
            self._replace(update, now)
        elif update.status == "duplicated" or (is_known and not is_spelt_out):
            self._duplicate(update, now)
        else:
            trip, spoken_of = self._spelt_out(update)
            self._add_run(self._service_day(update, trip.start), trip, update, spoken_of)

    def _replace(self, update: TripUpdate, now: int) -> None:
        found = updated_run(self._timetable, update, now)
        if found is None:
            raise NotRoutedError("unknown-trip")
        self._set(found, Prediction(None))  # whatever comes of the rest, its schedule no longer holds
        replaced = self._timetable.details.trip_ids[self._timetable.trips.run_trip[found.run]]
        trip, spoken_of = self._spelt_out(replace(update, trip_id=replaced))
        if abs(trip.start - found.start) > MAX_DELAY:
            raise NotRoutedError("unlikely-times")
        self._set(found, self._run_as(trip, update, spoken_of))

    def _duplicate(self, update: TripUpdate, now: int) -> None:
        timetable = self._timetable
        original = timetable.trip_rows.get(update.trip_id or "")
        if original is None:
            raise NotRoutedError("unknown-trip")
        if update.start_time is None:
            raise NotRoutedError("no-start-time")
        day = service_date(update) or local_date(timetable, now)
        start = clock_origin(day, timetable.timezones[timetable.trips.timezone[original]]) + update.start_time
        trip_id = update.copy_id or f"{update.trip_id}@{start}"
        copy = extras.renamed(timetable, extras.copy_of(timetable, original, start), trip_id)
        spoken_of = positions(timetable, update, original)
        moved = extras.moved_calls(timetable, update, original, spoken_of, self.unused[update.source])
        trip = extras.amended(timetable, copy, update, spoken_of, moved)
        self._add_run(self._service_day(update, start), trip, update, spoken_of)

    def _spelt_out(self, update: TripUpdate) -> tuple[ExtraTrip, dict[int, int]]:
        """A trip from the update's own stops and times, and the entry of each of its calls."""
        timetable = self._timetable
        stops = extras.listed_stops(timetable, update, self.unused[update.source])
        times = extras.planned_times(update, stops)
        start = times.item(0)
        if start > LAST_TIME or times.max() - start > _LONGEST_TRIP:
            raise NotRoutedError("unlikely-times")

        namesake = timetable.trip_rows.get(update.trip_id or "")
        like = None if namesake is None else extras.copy_of(timetable, namesake, start)
        if update.route_id:
            route = timetable.route_rows.get(update.route_id, NONE)
        elif like:
            route = like.route
        else:
            route = extras.route_through(timetable, list(stops.values()), self._service_day(update, start))
        if route == NONE:
            raise NotRoutedError("unknown-route")

        trip_id = update.trip_id or f"{timetable.details.routes[route]['routeId']}@{start}"
        calls = [Call(stop, timetable.node_of(stop, route)) for stop in stops.values()]
        trip = ExtraTrip(id=trip_id, route=route, calls=calls, times=times - start, start=start)
        if like:
            trip = replace(
                trip, direction=like.direction, short_name=like.short_name, wheelchair=like.wheelchair
            )
        if update.direction in (0, 1):
            trip = replace(trip, direction=update.direction)
        spoken_of = dict(enumerate(stops))
        return extras.amended(timetable, trip, update, spoken_of, {}), spoken_of

    def _service_day(self, update: TripUpdate, start: int) -> date:
        """The one that it states, unless its times belie that."""
        day = service_date(update)
        if day and 0 <= start - clock_origin(day, self._timetable.timezones[0]) < _LONGEST_DAY:
            return day
        return local_date(self._timetable, start)

    def _add_run(self, day: date, trip: ExtraTrip, update: TripUpdate, spoken_of: dict[int, int]) -> None:
        trip = replace(trip, start_time=trip.start - clock_origin(day, self._timetable.timezones[0]))
        prediction = self._run_as(trip, update, spoken_of)
        dated = DatedRun(day, len(self._timetable.trips.run_trip) + prediction.extra, trip.start)
        runs = self.added.setdefault(trip.id, {})
        if earlier := runs.get((day, update.start_time)):  # an older source has it too
            del self.by_day[day][earlier.run]
        runs[day, update.start_time] = dated
        self._set(dated, prediction)

    def _run_as(self, trip: ExtraTrip, update: TripUpdate, spoken_of: dict[int, int]) -> Prediction:
        timed = timing(self._timetable, update, spoken_of, trip.times, trip.start)
        if timed is None:
            raise NotRoutedError("unlikely-times")
        self.extras.append(trip)
        return Prediction(timed, _occupancies(update, spoken_of, len(trip.calls)), len(self.extras) - 1)

    def _set(self, dated: DatedRun, prediction: Prediction) -> None:
        self.by_day.setdefault(dated.day, {})[dated.run] = prediction


def _matched(
    timetable: Timetable, updates: list[TripUpdate], feeds: dict[str, RealtimeFeed]
) -> Iterator[tuple[TripUpdate, DatedRun | None, Updated | None]]:
    """Each update with its scheduled run, and if that still runs, its times."""
    if not updates:  # so that no kernel is compiled for a network without realtime
        return
    found = {}
    for number, update in enumerate(updates):
        if update.status not in _ADDING:
            found[number] = updated_run(timetable, update, feeds[update.source].timestamp)
    running = {number: run for number, run in found.items() if run and updates[number].status == "scheduled"}
    timed = time_updates(timetable, [updates[number] for number in running], list(running.values()))
    for number, update in enumerate(updates):
        yield update, found.get(number), next(timed) if number in running else None


def _written(feed: RealtimeFeed) -> int:
    """A stamp in the future does not make a message the newest."""
    return min(feed.timestamp, feed.received or feed.timestamp)


def _occupancies(update: TripUpdate, spoken_of: dict[int, int], calls: int) -> tuple[str, ...]:
    if not update.occupancies:
        return ()
    return tuple(update.occupancies[spoken_of[at]] if at in spoken_of else "" for at in range(calls))
