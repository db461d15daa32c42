"""The table that today's demand is read from, if it is not estimated."""

import pyarrow as pa

from planning.riders.baseline import Baseline


def table_of(baseline: Baseline) -> pa.Table | None:
    tables = (baseline.table, baseline.network["zone_demand"], baseline.network["demand"])
    return next((table for table in tables if table is not None and len(table)), None)


def is_between_stops(baseline: Baseline) -> bool:
    table = table_of(baseline)
    return table is not None and "from_stop_id" in table.column_names


def has_hours(table: pa.Table) -> bool:
    return "start_time" in table.column_names and table["start_time"].null_count < len(table)


def untimed_warnings(baseline: Baseline) -> list[str]:
    """A whole day's trips would otherwise be crowded into a few hours unnoticed."""
    table = table_of(baseline)
    if table is None or has_hours(table) or baseline.total is not None:
        return []
    return [
        f"The demand has no hours, so all its {baseline.demand.total:,.0f} trips are taken to come at "
        f"one rate from {baseline.period.hours}. If it is for a longer day, set total_demand."
    ]
