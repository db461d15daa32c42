"""The hours that a row of demand is for: a `period` like 07:00-09:00, or a `start_time` and an `end_time`."""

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
        return table, {}
    table.refuse(ends == starts, "lasts no time", "period")
    ends = np.where(ends < starts, ends + DAY, ends)  # it runs past midnight
    return table, {"start_time": starts.astype(np.int32), "end_time": ends.astype(np.int32)}


def _clocks(table: Table, column: str) -> np.ndarray:
    seconds, bad, cause = table.parse(column, parse_clock)
    table.refuse(bad, cause, column)
    return seconds


def parse_hours(cell: str) -> tuple[int, int]:
    """Raises ValueError unless it is two times. Either may be a bare hour."""
    start, end = (part if ":" in part else f"{part}:00" for part in _DASH.split(cell))
    return parse_clock(start), parse_clock(end)
