"""Which services run on which days."""

from datetime import date, timedelta
from itertools import chain

import pyarrow as pa
import pyarrow.compute as pc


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
