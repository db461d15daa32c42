"""Trips that the schedule does not have: new ones, copies, and scheduled ones that call elsewhere."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np

from graph.model.calendar import services_on
from graph.model.columns import NONE
from graph.model.live import UNSET, TripUpdate
from graph.model.schema import Accessible
from graph.support.jit import Longs
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.matching import entry


class NotRoutedError(Exception):
    """Its argument is the reason, as it is counted."""


class Call(NamedTuple):
    stop: int
    node: int
    sequence: int = 0
    pickup: int = 0
    drop_off: int = 0
    headsign: str = ""
    estimated: bool = False


@dataclass(frozen=True, kw_only=True)
class ExtraTrip:
    """It runs once."""

    id: str
    route: int
    calls: list[Call]
    times: Longs  # (calls, 2), from its start: as scheduled, or as predicted if it has no schedule
    start: int  # in Unix time
    start_time: int = 0  # the same on its service day's clock
    direction: int = NONE
    headsign: str = ""
    short_name: str = ""
    wheelchair: int = Accessible.UNKNOWN
    original: int = NONE  # the trip whose shape it follows, call for call


def copy_of(timetable: Timetable, trip: int, start: int) -> ExtraTrip:
    """A scheduled trip as it stands."""
    details = timetable.details
    arrays = details.arrays
    stored = timetable.calls_of(trip)
    first_call = timetable.lines.pattern_calls[timetable.trips.pattern[trip]]
    calls = [
        Call(
            stop=arrays.call_stop.item(call),
            node=timetable.lines.call_node.item(first_call + position),
            sequence=arrays.call_sequence.item(call),
            pickup=arrays.call_pickup.item(call),
            drop_off=arrays.call_drop_off.item(call),
            headsign=details.call_headsigns[call],
            estimated=arrays.call_estimated.item(call),
        )
        for position, call in enumerate(range(stored.start, stored.stop))
    ]
    return ExtraTrip(
        id=details.trip_ids[trip],
        route=arrays.trip_route.item(trip),
        calls=calls,
        times=timetable.times_of(trip),
        start=start,
        direction=arrays.trip_direction.item(trip),
        headsign=details.trip_headsigns[trip],
        short_name=details.trip_short_names[trip],
        wheelchair=arrays.trip_wheelchair.item(trip),
        original=trip,
    )


def renamed(timetable: Timetable, trip: ExtraTrip, trip_id: str) -> ExtraTrip:
    """As another trip, of which no transfer rule speaks."""
    calls = [call._replace(node=timetable.node_of(call.stop, trip.route)) for call in trip.calls]
    return replace(trip, id=trip_id, calls=calls)


def moved_calls(
    timetable: Timetable, update: TripUpdate, trip: int, spoken_of: dict[int, int], unused: Counter[str]
) -> dict[int, int]:
    """By position, the platform at which it calls instead: one assigned, or another of the station."""
    places = timetable.places
    stops = timetable.details.arrays.call_stop[timetable.calls_of(trip)]
    moved = {}
    for position, index in spoken_of.items():
        assigned = entry(update.assigned_stop_ids, index, "")
        stop = places.rows.get(assigned or update.stop_ids[index], NONE)
        if stop == stops[position]:
            continue
        if stop != NONE and places.arrays.is_platform[stop]:
            moved[position] = stop
        elif assigned:
            unused["unknown-platform"] += 1
    return moved


def changes_properties(update: TripUpdate) -> bool:
    """Whether it gives a headsign, a name or a rule for boarding."""
    return any((update.headsign, update.short_name, update.stop_headsigns, update.pickups, update.drop_offs))


def amended(
    timetable: Timetable,
    trip: ExtraTrip,
    update: TripUpdate,
    spoken_of: dict[int, int],
    moved: dict[int, int],
) -> ExtraTrip:
    """With the platforms, signs and rules for boarding that the update gives."""
    calls = list(trip.calls)
    for position, stop in moved.items():
        calls[position] = calls[position]._replace(stop=stop, node=timetable.node_of(stop, trip.route))
    if update.headsign:
        calls = [call._replace(headsign="") for call in calls]
    for position, index in spoken_of.items():
        call = calls[position]
        pickup = entry(update.pickups, index, UNSET)
        drop_off = entry(update.drop_offs, index, UNSET)
        calls[position] = call._replace(
            pickup=call.pickup if pickup == UNSET else pickup,
            drop_off=call.drop_off if drop_off == UNSET else drop_off,
            headsign=entry(update.stop_headsigns, index, "") or call.headsign,
        )
    return replace(
        trip,
        calls=calls,
        headsign=update.headsign or trip.headsign,
        short_name=update.short_name or trip.short_name,
    )


def listed_stops(timetable: Timetable, update: TripUpdate, unused: Counter[str]) -> dict[int, int]:
    """Of a trip that the update spells out: the platform of each entry that has one, and a time."""
    places = timetable.places
    stops = {}
    for index, stop_id in enumerate(update.stop_ids):
        stop = places.rows.get(entry(update.assigned_stop_ids, index, "") or stop_id, NONE)
        if stop == NONE or not places.arrays.is_platform[stop]:
            unused["unknown-stop"] += 1
        elif _planned(update, index):
            stops[index] = stop
        elif update.stop_statuses[index] != "skipped":
            unused["no-time"] += 1
    if len(stops) < 2:
        raise NotRoutedError("too-few-stops")
    return stops


def planned_times(update: TripUpdate, stops: dict[int, int]) -> Longs:
    """(calls, 2), in Unix time."""
    times = np.array([_planned(update, index) for index in stops], np.int64)
    times[0, 0] = times[0, 1]
    times[-1, 1] = times[-1, 0]
    return np.maximum.accumulate(times.ravel()).reshape(-1, 2)


def route_through(timetable: Timetable, stops: list[int], day: date) -> int:
    """For a trip that names no route: the only one to call at its stations in that order, on that day."""
    lines = timetable.lines
    trips = timetable.trips
    wanted = timetable.stations[stops].tolist()
    called = timetable.stations[lines.node_stop[lines.call_node]]
    running = trips.pattern[services_on(timetable.calendar, day)[trips.service]]
    routes = set()
    for pattern in np.intersect1d(lines.call_pattern[called == wanted[0]], running):
        ahead = iter(called[lines.pattern_calls[pattern] : lines.pattern_calls[pattern + 1]].tolist())
        if all(station in ahead for station in wanted):
            routes.add(lines.pattern_route.item(pattern))
    if len(routes) != 1:
        raise NotRoutedError("ambiguous-route" if routes else "unknown-route")
    return int(routes.pop())


def _planned(update: TripUpdate, index: int) -> tuple[int, int] | None:
    """An entry's arrival and departure. Either stands for the other, and a prediction for a schedule."""
    scheduled = (entry(update.scheduled_arrivals, index, 0), entry(update.scheduled_departures, index, 0))
    predicted = (update.arrival_times[index], update.departure_times[index])
    for times in (scheduled, predicted):
        if known := [time for time in times if time > 0]:
            return known[0], known[-1]
    return None
