"""Runs' times under trip updates, by the GTFS Realtime reference."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE, offsets_of
from graph.model.live import UNSET, TripUpdate
from graph.support.jit import Flags, Longs, brief_kernel, step
from routing.timetable.compile.timetable import Timetable
from routing.timetable.live.entries import NO_DATA, SCHEDULED, SKIPPED, Entries, entries_of
from routing.timetable.live.matching import MAX_DELAY, MAX_EARLY

_UNKNOWN = -(2**62)  # as a delay
_UNTIMED, _PREDICTED, _UNLIKELY = range(3)


class Timing(NamedTuple):
    times: Longs  # (calls, 2): seconds from the run's scheduled start
    skipped: Flags
    is_predicted: bool  # whether the update gave any time at all


class Due(NamedTuple):
    """The run that each update is about, as scheduled."""

    update_calls: Longs
    start: Longs  # by update, in Unix time
    times: Longs  # (calls, 2), from the start
    call_entry: Longs  # the entry that speaks of each call, or NONE


def timings(updates: Sequence[TripUpdate], entries: Entries, due: Due) -> list[Timing | None]:
    """None for one that is too far from the schedule to be believed."""
    delays = np.array([_UNKNOWN if update.delay is None else update.delay for update in updates], np.int64)
    times = due.times.copy()
    skipped = np.zeros(len(times), bool)
    verdicts = np.empty(len(updates), np.int64)
    _time_runs(entries, due, delays, times, skipped, verdicts)
    return [
        None if verdict == _UNLIKELY else Timing(times[first:end], skipped[first:end], verdict == _PREDICTED)
        for (first, end), verdict in zip(pairwise(due.update_calls.tolist()), verdicts.tolist(), strict=True)
    ]


def timing(
    timetable: Timetable, update: TripUpdate, spoken_of: dict[int, int], scheduled: Longs, start: int
) -> Timing | None:
    """Of one update. `scheduled` counts from `start`."""
    call_entry = np.array([spoken_of.get(position, NONE) for position in range(len(scheduled))])
    due = Due(offsets_of(np.array([len(scheduled)])), np.array([start]), scheduled.copy(), call_entry)
    return timings([update], entries_of(timetable, [update]), due)[0]


@brief_kernel
def _time_runs(
    entries: Entries, due: Due, delays: Longs, times: Longs, skipped: Flags, verdicts: Longs
) -> None:
    for update in range(len(delays)):
        verdicts[update] = _time_run(entries, due, update, delays[update], times, skipped)
        _keep_in_order(times, due.update_calls[update], due.update_calls[update + 1])


@step
def _time_run(entries: Entries, due: Due, update: int, delay: int, times: Longs, skipped: Flags) -> int:
    """Each delay carries down the trip until the next."""
    verdict = _UNTIMED
    first = due.update_calls[update]
    for call in range(first, due.update_calls[update + 1]):
        arriving = _UNKNOWN
        leaving = _UNKNOWN
        entry = due.call_entry[call]
        if entry != NONE:
            skipped[call] = entries.status[entry] == SKIPPED
            if entries.status[entry] == NO_DATA:
                delay = _UNKNOWN
            elif entries.status[entry] == SCHEDULED:
                arrival = due.start[update] + due.times[call, 0]
                departure = due.start[update] + due.times[call, 1]
                arriving = _delay(entries.arrival_time[entry], entries.arrival_delay[entry], arrival)
                leaving = _delay(entries.departure_time[entry], entries.departure_delay[entry], departure)
        arriving = _known(arriving, _known(delay, leaving))
        if arriving == _UNKNOWN:
            continue
        delay = _known(leaving, arriving)
        if max(abs(arriving), delay) > MAX_DELAY or delay < -MAX_EARLY:
            return _UNLIKELY
        times[call, 1] += delay
        times[call, 0] = min(times[call, 0] + arriving, times[call, 1])
        if verdict == _UNTIMED:
            _bring_forward(times, first, call)
            verdict = _PREDICTED
    return verdict


@step
def _delay(time: int, delay: int, scheduled: int) -> int:
    """Where both are given, the time counts. Some feeds write a time of 0 for none."""
    if time > 0:
        return time - scheduled
    return _UNKNOWN if delay == UNSET else delay


@step
def _known(delay: int, otherwise: int) -> int:
    return otherwise if delay == _UNKNOWN else delay


@step
def _bring_forward(times: Longs, first: int, predicted: int) -> None:
    """A vehicle that is early was early before its first prediction too."""
    for call in range(first, predicted):
        times[call, 0] = min(times[call, 0], times[predicted, 0])
        times[call, 1] = min(times[call, 1], times[predicted, 0])


@step
def _keep_in_order(times: Longs, first: int, end: int) -> None:
    for call in range(first, end):
        if call > first:
            times[call, 0] = max(times[call, 0], times[call - 1, 1])
        times[call, 1] = max(times[call, 1], times[call, 0])
