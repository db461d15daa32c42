"""When a row of demand travels: a `period` like 07:00-09:00, a `start_time` and `end_time`, or an `hour`."""

import re

import numpy as np
import pyarrow.compute as pc

from graph.support.clock import DAY, parse_clock
from loaders.tables import Table
from loaders.tables.header import synonyms

HOURS = synonyms(period="hours time_period بازه", start_time="from_time", end_time="to_time until")
_DASH = re.compile(r"\s*(?:[-\u2013\u2014]|to|تا)\s*")


def with_hours(table: Table) -> tuple[Table, dict[str, np.ndarray]]:
    """The table with a `period` that tells its rows' hours apart, and their `start_time` and `end_time`."""
    if table.filled("start_time").any() and "end_time" in table.columns:
        table.require("start_time", "end_time")
        starts, ends = (_clocks(table, column) for column in ("start_time", "end_time"))
        table = table.with_column(
            "period", pc.binary_join_element_wise(table["start_time"], table["end_time"], "-")
        )
    elif table.filled("hour").any() and not table.filled("period").any():
        table.require("hour")
        starts = _clocks(table, "hour")
        ends = starts + 3600
        table = table.with_column("period", table["hour"])
    elif table.filled("period").any():
        starts, bad, _ = table.parse("period", lambda cell: parse_hours(cell)[0])
        if (bad == table.filled("period")).all():
            table.report.add(
                table.file, "its periods are not hours like 07:00-09:00, so all are added together"
            )
            return table, {}
        table.refuse(bad | ~table.filled("period"), "is not a period like 07:00-09:00", "period")
        ends = table.parse("period", lambda cell: parse_hours(cell)[1]).values
    else:
        if table.filled("start_time").any() or table.filled("end_time").any():
            table.report.add(table.file, "hours need both start_time and end_time, so all are added together")
        return table, {}
    table.refuse(ends == starts, "lasts no time", "period")
    ends = np.where(ends < starts, ends + DAY, ends)  # it runs past midnight
    table.refuse((ends <= starts) | (ends > starts + DAY), "does not end within a day of its start", "period")
    return table, {"start_time": starts.astype(np.int32), "end_time": ends.astype(np.int32)}


def _clocks(table: Table, column: str) -> np.ndarray:
    seconds, bad, cause = table.parse(column, _time)
    table.refuse(bad, cause, column)
    return seconds


def parse_hours(cell: str) -> tuple[int, int]:
    """Raises ValueError unless it is two times."""
    start, end = _DASH.split(cell)
    return _time(start), _time(end)


def _time(cell: str) -> int:
    """Like 07:30, or a bare hour."""
    return parse_clock(cell if ":" in cell else f"{cell}:00")
