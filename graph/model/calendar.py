"""Which services run on which days."""

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.columns import numbers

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
    """The `services` table as arrays, for `services_on`."""
    running, iso_days = _by_service(services["weekdays"])
    weekdays = np.zeros((7, services.num_rows), bool)
    weekdays[iso_days - 1, running] = True

    added, added_days = _by_service(services["added"])
    removed, removed_days = _by_service(services["removed"])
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


def _by_service(column: pa.ChunkedArray) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """For every item in a column of lists: its service, and the item as a number."""
    lists = column.combine_chunks()
    lengths = numbers(pc.list_value_length(lists))
    services = np.repeat(np.arange(len(lists), dtype=np.int32), lengths)
    return services, numbers(pc.list_flatten(lists).cast(pa.int32()))


def services_on(calendar: Calendar, day: date) -> NDArray[np.bool_]:
    """For each service, whether it runs that day."""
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
    days = []
    for service in used.to_pylist():
        days += service["added"]
        days += _regular_ends(**service)
    if not days:
        return None
    return min(days), max(days)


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
