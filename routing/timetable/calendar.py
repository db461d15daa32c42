"""Service days: which services run on one, and when its clock starts."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.columns import flatten, numbers
from graph.jit import Flags, Ints
from routing.bundle import ints

DAY = 86_400
_EPOCH = date(1970, 1, 1)


class Calendar(NamedTuple):
    """Days count from 1970. Nothing is laid out by day, since a calendar may run to the year 9999."""

    weekdays: Flags  # (7, services), from Monday
    first_day: Ints
    last_day: Ints
    exception_day: Ints  # ascending
    exception_service: Ints
    exception_runs: Flags


def compile_calendar(services: pa.Table) -> Calendar:
    def listed(column: str) -> tuple[Ints, Ints]:
        lists = services[column].combine_chunks()
        values = pc.list_flatten(lists).cast(pa.int32())
        return ints(np.repeat(np.arange(len(lists)), np.diff(flatten(lists)[0]))), numbers(values)

    weekdays = np.zeros((7, services.num_rows), bool)
    running, iso_days = listed("weekdays")
    weekdays[iso_days - 1, running] = True
    (added, added_days), (removed, removed_days) = listed("added"), listed("removed")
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


def services_on(calendar: Calendar, day: date) -> Flags:
    number = (day - _EPOCH).days
    running: Flags = (
        calendar.weekdays[day.weekday()] & (calendar.first_day <= number) & (number <= calendar.last_day)
    )
    exceptions = slice(*np.searchsorted(calendar.exception_day, (number, number + 1)))
    running[calendar.exception_service[exceptions]] = calendar.exception_runs[exceptions]
    return running


def clock_origin(day: date, zone: ZoneInfo) -> int:
    """The Unix time of 00:00:00 in stop_times.txt: noon less 12 hours, which is not always midnight."""
    return int(datetime.combine(day, time(12), zone).timestamp()) - DAY // 2


def days_around(day: date, before: int, after: int) -> list[date]:
    return [day + timedelta(offset) for offset in range(-before, after + 1)]
