"""A timetable with the extra trips of its live state after its own, so that a search treats all alike."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from graph.model.columns import NONE, offsets_of
from graph.model.schema import Boarding
from graph.support.frozen import all_frozen
from graph.support.jit import Longs
from routing.api.answer import Geometry
from routing.api.polyline import straight_through
from routing.compiled.bundle import Texts
from routing.timetable.arrays import Lines
from routing.timetable.compile.details import TripDetails
from routing.timetable.compile.lines import with_visits
from routing.timetable.compile.mirror import mirror_lines
from routing.timetable.compile.spare import Spare, with_spare_changes
from routing.timetable.compile.timetable import Timetable
from routing.timetable.compile.trips import Trips
from routing.timetable.live.extras import ExtraTrip

Arrays = TypeVar("Arrays", bound=NamedTuple)


class ExtendedTimetable(Timetable):
    """Each extra trip has its own pattern, stored calls and run. `trip_rows` has only scheduled trips."""

    def __init__(self, scheduled: Timetable, extras: Sequence[ExtraTrip]) -> None:
        vars(self).update(vars(scheduled))
        self._scheduled = scheduled
        self._extras = extras
        self._first_trip = len(scheduled.trips.pattern)
        self.lines = _lines(scheduled, scheduled.lines, scheduled.spare, extras)
        self.step_free_lines = self.lines
        if scheduled.step_free_lines is not scheduled.lines:
            self.step_free_lines = _lines(
                scheduled, scheduled.step_free_lines, scheduled.step_free_spare, extras
            )
        self.trips = _trips(scheduled, extras)
        self.details = _details(scheduled.details, extras)
        self.fares = scheduled.fares.on_lines(self.lines)
        self.trip_rows = scheduled.trip_rows
        vars(self).pop("mirrored_lines", None)

    @cached_property
    def mirrored_lines(self) -> Lines:
        return mirror_lines(self.lines)

    def runs_of(self, trip_id: str) -> Longs:
        return self._scheduled.runs_of(trip_id)

    def trips_named(self, trip_id: str) -> list[int]:
        own = [self._first_trip + number for number, trip in enumerate(self._extras) if trip.id == trip_id]
        return self._scheduled.trips_named(trip_id) + own

    def original_of(self, trip: int) -> int:
        return trip if trip < self._first_trip else self._extras[trip - self._first_trip].original

    def path(self, trip: int, first: int, last: int) -> Geometry:
        original = self.original_of(trip)
        if original == NONE:
            stops = self.details.arrays.call_stop[first : last + 1].tolist()
            return straight_through(self.places.described[stop] for stop in stops)
        shift = self.details.arrays.trip_calls.item(original) - self.details.arrays.trip_calls.item(trip)
        return self.paths.between(first + shift, last + shift)


def _lines(scheduled: Timetable, lines: Lines, spare: Spare, extras: Sequence[ExtraTrip]) -> Lines:
    calls = [call for trip in extras for call in trip.calls]
    offsets = _offsets(extras)
    boards = np.array([call.pickup != Boarding.NOT_ALLOWED for call in calls])
    alights = np.array([call.drop_off != Boarding.NOT_ALLOWED for call in calls])
    boards[offsets[1:] - 1] = False
    alights[offsets[:-1]] = False
    routes = scheduled.details.routes
    modes = list(dict.fromkeys(route["mode"] for route in routes))  # as the lines number them
    longer = _appended(
        lines,
        pattern_calls=len(lines.call_node) + offsets[1:],
        pattern_route=[trip.route for trip in extras],
        pattern_mode=[modes.index(routes[trip.route]["mode"]) for trip in extras],
        call_pattern=len(lines.pattern_route) + np.repeat(np.arange(len(extras)), np.diff(offsets)),
        call_node=[call.node for call in calls],
        call_boards=boards,
        call_alights=alights,
    )
    return with_visits(with_spare_changes(longer, spare))


def _trips(scheduled: Timetable, extras: Sequence[ExtraTrip]) -> Trips:
    """A calendar does not say when they run, so their services are never read."""
    trips = scheduled.trips
    numbers = np.arange(len(extras))
    zeros = np.zeros(len(extras))
    times = np.concatenate([trip.times for trip in extras])
    return _appended(
        trips,
        pattern=len(scheduled.lines.pattern_route) + numbers,
        service=zeros,
        timezone=zeros,
        profile=len(trips.arrivals) + _offsets(extras)[:-1],
        duration=[trip.times[-1, 0] for trip in extras],
        first_stop=[trip.calls[0].stop for trip in extras],
        last_stop=[trip.calls[-1].stop for trip in extras],
        block=np.full(len(extras), NONE),
        arrivals=times[:, 0],
        departures=times[:, 1],
        run_trip=len(trips.pattern) + numbers,
        run_start=[trip.start_time for trip in extras],
        run_estimated=zeros,
    )


def _details(details: TripDetails, extras: Sequence[ExtraTrip]) -> TripDetails:
    calls = [call for trip in extras for call in trip.calls]
    longer = copy.copy(details)
    longer.arrays = _appended(
        details.arrays,
        trip_calls=len(details.arrays.call_stop) + _offsets(extras)[:-1],
        trip_route=[trip.route for trip in extras],
        trip_direction=[trip.direction for trip in extras],
        trip_wheelchair=[trip.wheelchair for trip in extras],
        trip_bikes=[
            0 if trip.original == NONE else details.arrays.trip_bikes[trip.original] for trip in extras
        ],
        call_sequence=[call.sequence for call in calls],
        call_stop=[call.stop for call in calls],
        call_pickup=[call.pickup for call in calls],
        call_drop_off=[call.drop_off for call in calls],
        call_estimated=[call.estimated for call in calls],
    )
    longer.trip_ids = _LongerTexts(details.trip_ids, [trip.id for trip in extras])
    longer.trip_headsigns = _LongerTexts(details.trip_headsigns, [trip.headsign for trip in extras])
    longer.trip_short_names = _LongerTexts(details.trip_short_names, [trip.short_name for trip in extras])
    longer.call_headsigns = _LongerTexts(details.call_headsigns, [call.headsign for call in calls])
    return longer


class _LongerTexts(Texts):
    def __init__(self, first: Texts, rest: list[str]) -> None:
        self._first = first
        self._rest = rest

    def __len__(self) -> int:
        return len(self._first) + len(self._rest)

    def __getitem__(self, row: int) -> str:
        return self._first[row] if row < len(self._first) else self._rest[row - len(self._first)]


def _offsets(extras: Sequence[ExtraTrip]) -> Longs:
    return offsets_of(np.array([len(trip.calls) for trip in extras]))


def _appended(arrays: Arrays, **ends: Any) -> Arrays:
    """With those values after each named array's own."""
    longer = {}
    for name, end in ends.items():
        array = getattr(arrays, name)
        longer[name] = np.concatenate((array, np.asarray(end, array.dtype)))
    return all_frozen(arrays._replace(**longer))
