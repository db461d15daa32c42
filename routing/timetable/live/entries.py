"""What many trip updates say of their stops, as arrays; and which call each entry speaks of."""

import struct
from collections.abc import Iterable, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from graph.model.columns import NONE, offsets_of
from graph.model.live import TripUpdate
from graph.support.jit import Flags, Ints, Longs, brief_kernel, step
from routing.timetable.compile.timetable import Timetable

SCHEDULED, SKIPPED, NO_DATA = range(3)
_STATUSES = {"skipped": SKIPPED, "no-data": NO_DATA}


class Entries(NamedTuple):
    update_entries: Longs
    sequence: Longs
    stop: Longs  # NONE if it names none that the network has
    is_assigned: Flags  # to another platform
    status: Longs
    arrival_time: Longs
    arrival_delay: Longs
    departure_time: Longs
    departure_delay: Longs


class Calls(NamedTuple):
    """Of the trip that each update is about."""

    update_calls: Longs
    sequence: Longs
    stop: Ints


def entries_of(timetable: Timetable, updates: Sequence[TripUpdate]) -> Entries:
    offsets = offsets_of(np.array([len(update.sequences) for update in updates], np.int64))

    def joined(name: str) -> list[Any]:
        values: list[Any] = []
        for update in updates:
            values += getattr(update, name)
        return values

    def column(values: Iterable[object]) -> Longs:
        """`struct` takes in Python's integers several times as fast as NumPy does."""
        packed = np.empty(offsets[-1], np.int64)
        struct.pack_into(f"{len(packed)}q", packed.data, 0, *values)
        return packed

    stop_ids = joined("stop_ids")
    stops = {stop_id: timetable.places.rows.get(stop_id, NONE) for stop_id in set(stop_ids)}
    is_assigned = np.zeros(offsets[-1], bool)
    for number, update in enumerate(updates):
        if update.assigned_stop_ids:
            is_assigned[offsets[number] : offsets[number + 1]] = list(map(bool, update.assigned_stop_ids))
    return Entries(
        update_entries=offsets,
        sequence=column(joined("sequences")),
        stop=column(map(stops.__getitem__, stop_ids)),
        is_assigned=is_assigned,
        status=column(map(_STATUSES.get, joined("stop_statuses"), repeat(SCHEDULED))),
        arrival_time=column(joined("arrival_times")),
        arrival_delay=column(joined("arrival_delays")),
        departure_time=column(joined("departure_times")),
        departure_delay=column(joined("departure_delays")),
    )


def match_calls(timetable: Timetable, entries: Entries, trips: Ints) -> tuple[Calls, Longs]:
    """The calls of each update's trip, and by call the entry that speaks of it, or NONE."""
    details = timetable.details.arrays
    stored = timetable.stored_calls(trips)
    offsets = offsets_of(timetable.call_counts(trips))
    calls = Calls(offsets, details.call_sequence[stored], details.call_stop[stored])
    call_entry = np.full(len(stored), NONE)
    _match(entries, calls, timetable.places.arrays.parents, call_entry)
    return calls, call_entry


def positions(timetable: Timetable, update: TripUpdate, trip: int) -> dict[int, int]:
    """Which of one update's entries speaks of each call."""
    _, call_entry = match_calls(timetable, entries_of(timetable, [update]), np.array([trip]))
    return by_position(call_entry, 0)


def by_position(call_entry: Longs, first_entry: int) -> dict[int, int]:
    """Of one update's calls, those that are spoken of."""
    return {at: entry - first_entry for at, entry in enumerate(call_entry.tolist()) if entry != NONE}


@brief_kernel
def _match(entries: Entries, calls: Calls, parents: Ints, call_entry: Longs) -> None:
    """Where sequence and stop disagree, the stop is believed."""
    for update in range(len(calls.update_calls) - 1):
        first = calls.update_calls[update]
        end = calls.update_calls[update + 1]
        onward = first
        for entry in range(entries.update_entries[update], entries.update_entries[update + 1]):
            stop = entries.stop[entry]
            call = NONE
            if stop == NONE or entries.is_assigned[entry]:
                call = _numbered(calls, first, end, entries.sequence[entry])
            if call == NONE and stop != NONE:
                call = _at_stop(calls, parents, first, onward, end, stop, entries.sequence[entry])
            if call != NONE:
                call_entry[call] = entry
                onward = max(onward, call + 1)


@step
def _numbered(calls: Calls, first: int, end: int, sequence: int) -> int:
    for call in range(first, end):
        if calls.sequence[call] == sequence:
            return call
    return NONE


@step
def _at_stop(calls: Calls, parents: Ints, first: int, onward: int, end: int, stop: int, sequence: int) -> int:
    """The station's call of that number; else the next at that very platform; else the station's next."""
    at_platform = NONE
    at_station = NONE
    for call in range(first, end):
        own = calls.stop[call]
        if own != stop and not _is_of_station(parents, own, stop):
            continue
        if calls.sequence[call] == sequence:
            return call
        if call >= onward and at_station == NONE:
            at_station = call
        if call >= onward and at_platform == NONE and own == stop:
            at_platform = call
    return at_station if at_platform == NONE else at_platform


@step
def _is_of_station(parents: Ints, platform: int, named: int) -> bool:
    station = parents[platform]
    if station == NONE:
        return False
    return bool(station == named) or bool(station == parents[named])
