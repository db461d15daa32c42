"""A run's times under a trip update, by the GTFS Realtime reference."""

from typing import NamedTuple

import numpy as np

from graph.model.live import UNSET, TripUpdate
from graph.support.jit import Flags, Longs
from routing.timetable.live.matching import MAX_DELAY, MAX_EARLY


class Timing(NamedTuple):
    times: Longs  # (calls, 2): seconds from the run's scheduled start
    skipped: Flags
    is_predicted: bool  # whether the update gave any time at all


def timing(update: TripUpdate, spoken_of: dict[int, int], scheduled: Longs, start: int) -> Timing | None:
    """None if it is too far from the schedule to be believed. `scheduled` counts from `start`."""
    delay = update.delay
    times = scheduled.copy()
    skipped = np.zeros(len(scheduled), bool)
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
            if max(abs(arriving), delay) > MAX_DELAY or delay < -MAX_EARLY:
                return None
            times[position] += (arriving, delay)
            times[position, 0] = min(times[position])
            predicted[position] = True
    if predicted.any():  # a vehicle that is early was early before its first prediction too
        first = int(predicted.argmax())
        times[:first] = np.minimum(times[:first], times[first, 0])
    return Timing(np.maximum.accumulate(times.ravel()).reshape(-1, 2), skipped, bool(predicted.any()))


def _delay(time: int, delay: int, scheduled: int) -> int | None:
    """Where both are given, the time counts. Some feeds write a time of 0 for none."""
    if time > 0:
        return time - scheduled
    return None if delay == UNSET else delay
