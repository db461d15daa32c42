"""calendar.txt and calendar_dates.txt"""

from typing import Any

import numpy as np
import pyarrow as pa

from graph.model.columns import build_table
from graph.model.schema import TABLES
from loaders.gtfs.feed import Feed, keyed, respelt
from loaders.gtfs.fields import day_number, is_solar
from loaders.tables import Table
from loaders.tables.spellings import spelling_key

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ADDED = 1
_REMOVED = 2


def read_services(feed: Feed) -> pa.Table:
    """The `services` table: each one's regular days, and the dates added and removed."""
    calendar = feed.optional("calendar.txt", "service_id", *WEEKDAYS, "start_date", "end_date")
    services = _regular_services(calendar)
    dates = feed.optional("calendar_dates.txt", "service_id", "date", "exception_type")
    dates = _with_calendar_ids(feed, dates, list(services))
    for (service_id, day), kind in _exceptions(dates).items():
        if service_id not in services:
            services[service_id] = _service(service_id)
        column = "added" if kind == _ADDED else "removed"
        services[service_id][column].append(day)

    names = TABLES["services"].names
    return build_table("services", {name: [service[name] for service in services.values()] for name in names})


def _with_calendar_ids(feed: Feed, dates: Table, regular: list[str]) -> Table:
    """This file may bring services of its own, so two spellings that trips both use stay apart."""
    own = set(dates["service_id"].drop_null().to_pylist()) - set(regular)
    regular_keys = set(map(spelling_key, regular))
    if not any(spelling_key(each) in regular_keys for each in own):
        return dates
    of_trips = set(feed.glance("trips.txt", "service_id")["service_id"].to_pylist())
    used_keys = {spelling_key(each) for each in regular if each in of_trips}
    distinct = [each for each in own if each in of_trips and spelling_key(each) in used_keys]
    return respelt(dates, "service_id", pa.array([*regular, *distinct], pa.string()), "calendar.txt")


def _exceptions(table: Table) -> dict[tuple[str, int], float]:
    """The exception_type by service and day."""
    table = _dated(table, "date")
    table = table.skip(~table.filled("service_id"), "service_id is blank")
    unknown = ~np.isin(table.numbers("exception_type").values, (_ADDED, _REMOVED))
    table = table.skip(unknown, "exception_type is neither 1 nor 2", "exception_type")

    keys = zip(table["service_id"].to_pylist(), _days(table, "date"), strict=True)
    kinds = table.numbers("exception_type").values.tolist()
    exceptions: dict[tuple[str, int], float] = {}
    clashes = np.zeros(len(table), bool)
    for row, (key, kind) in enumerate(zip(keys, kinds, strict=True)):
        first = exceptions.setdefault(key, kind)
        clashes[row] = kind != first
    table.warn(clashes, "a date is both added and removed; the first row stands", "service_id")
    return exceptions


def _regular_services(table: Table) -> dict[str, dict[str, Any]]:
    table = keyed(table, "service_id")
    table = _dated(table, "start_date")
    table = _dated(table, "end_date")
    for weekday in WEEKDAYS:
        unknown = table.filled(weekday) & ~np.isin(table.numbers(weekday).values, (0, 1))
        table = table.skip(unknown, f"{weekday} is neither 0 nor 1", weekday)
    runs = np.column_stack([table.numbers(weekday).values == 1 for weekday in WEEKDAYS])
    starts = _days(table, "start_date")
    ends = _days(table, "end_date")
    table.warn(
        np.greater(starts, ends), "start_date is after end_date, so it has no regular day", "service_id"
    )
    services = {}
    for row, service_id in enumerate(table["service_id"].to_pylist()):
        weekdays = (np.flatnonzero(runs[row]) + 1).tolist()
        services[service_id] = _service(
            service_id, weekdays=weekdays, start_date=starts[row], end_date=ends[row]
        )
    return services


def _service(service_id: str, **regular: Any) -> dict[str, Any]:
    never: dict[str, Any] = {"weekdays": [], "start_date": None, "end_date": None}
    return {"id": service_id, "added": [], "removed": [], **never, **regular}


def _dated(table: Table, column: str) -> Table:
    days, _, cause = table.parse(column, day_number)
    table = table.skip(np.isnan(days), f"{column} {cause or 'is not a date like 20240131'}", column)
    if any(is_solar(cell) for cell in table[column].unique().to_pylist()):
        table.reading.units[column] = "the Solar Hijri calendar"
    return table


def _days(table: Table, column: str) -> list[int]:
    return [int(day) for day in table.parse(column, day_number).values.tolist()]
