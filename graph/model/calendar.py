"""Which services run on which days."""

from datetime import date, timedelta
from itertools import chain
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.columns import flatten, numbers

_EPOCH = date(1970, 1, 1)


class Calendar(NamedTuple):
    """Days count from 1970. Nothing is laid out by day, since a calendar may run to the year 9999."""

    weekdays: NDArray[np.bool_]  # (7, services), from Monday
    first_day: NDArray[np.int32]
    last_day: NDArray[np.int32]
    exception_day: NDArray[np.int32]  # ascending
    exception_service: NDArray[np.int32]
    exception_runs: NDArray[np.bool_]


def compile_calendar(services: pa.Table) -> Calendar:
    def listed(column: str) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        lists = services[column].combine_chunks()
        values = pc.list_flatten(lists).cast(pa.int32())
        return np.repeat(np.arange(len(lists), dtype=np.int32), np.diff(flatten(lists)[0])), numbers(values)

    weekdays = np.zeros((7, services.num_rows), bool)
    running, iso_days = listed("weekdays")
    weekdays[iso_days - 1, running] = True
    (added, added_days) = listed("added")
    (removed, removed_days) = listed("removed")
    days = np.concatenate((added_days, removed_days))
    order = np.argsort(days, kind="stable")
    return Calendar(
        weekdays=weekdays,
        first_day=numbers(services["start_date"].cast(pa.int32())),
        last_day=numbers(services["end_date"].cast(pa.int32())),
        exception_day=days[order],
        exception_service=np.concatenate((added, removed))[order],
        exception_runs=order < len(added),
    )


def services_on(calendar: Calendar, day: date) -> NDArray[np.bool_]:
    number = (day - _EPOCH).days
    running: NDArray[np.bool_] = (
        calendar.weekdays[day.weekday()] & (calendar.first_day <= number) & (number <= calendar.last_day)
    )
    exceptions = slice(*np.searchsorted(calendar.exception_day, (number, number + 1)))
    running[calendar.exception_service[exceptions]] = calendar.exception_runs[exceptions]
    return running


def service_period(services: pa.Table, trips: pa.Table) -> tuple[date, date] | None:
    """The first and last day on which any trip runs."""
    used = services.filter(pc.is_in(services["id"], value_set=trips["service_id"]))
    days = [day for service in used.to_pylist() for day in chain(service["added"], _regular_ends(**service))]
    return (min(days), max(days)) if days else None


def _regular_ends(
    weekdays: list[int], start_date: date | None, end_date: date | None, removed: list[date], **_: object
) -> list[date]:
    """The first and last regular day, found from both ends since a calendar may run to the year 9999."""
    if not weekdays or start_date is None or end_date is None:
        return []
    skipped = set(removed)
    offsets = range((end_date - start_date).days + 1)
    ends = []
    for direction in (offsets, reversed(offsets)):
        for offset in direction:
            day = start_date + timedelta(offset)
            if day.isoweekday() in weekdays and day not in skipped:
                ends.append(day)
                break
    return ends
