"""New trips, and the days on which they run."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from graph.model.calendar import compile_calendar, service_period, services_on
from graph.model.schema import Accessible, Boarding
from planning.drafts.draft import Draft
from planning.inputs.ground import Row
from planning.inputs.settings import StudyError

MAX_NEW_TRIPS = 200_000
_ALWAYS = date(2000, 1, 1), date(2099, 12, 31)
_DAYS_LOOKED_AT = 800  # after which a calendar is taken to go on week by week


class Way(NamedTuple):
    """One direction of a line."""

    pattern_id: str
    run: Sequence[float]  # seconds from each stop to the next
    dwell: Sequence[float]
    direction: int | None


def add_pattern(draft: Draft, route_id: str, stop_ids: Sequence[str]) -> str:
    """Adds one that calls at those stops, and returns its id."""
    pattern_id = draft.unused_id("patterns", f"{route_id}:plan")
    draft.add("patterns", [{"id": pattern_id, "route_id": route_id}])
    add_calls(draft, [plain_call(pattern_id, stop) for stop in stop_ids])
    return pattern_id


def add_calls(draft: Draft, calls: Sequence[Row]) -> None:
    """All of one pattern's, numbered in this order."""
    draft.add(
        "calls", [call | {"position": index, "sequence": index + 1} for index, call in enumerate(calls)]
    )


def plain_call(pattern_id: str, stop_id: str) -> Row:
    """One at which riders may board and alight."""
    return {
        "pattern_id": pattern_id,
        "stop_id": stop_id,
        "pickup": Boarding.NORMAL,
        "drop_off": Boarding.NORMAL,
        "estimated": False,
    }


def add_trips(
    draft: Draft, way: Way, service_id: str, starts: Sequence[float], like: Row | None = None
) -> None:
    """`like` is a trip to take the headsign and the wheelchair access from."""
    if len(starts) > MAX_NEW_TRIPS:
        raise StudyError(
            f"That makes {len(starts):,} trips of one line, over the limit of {MAX_NEW_TRIPS:,}."
        )
    dwell = np.array([0, *way.dwell[1:-1], 0], float)
    leaves = np.cumsum(np.append(0, way.run) + dwell)
    arrivals = np.round(leaves - dwell).astype(int)
    departures = np.round(leaves).astype(int)

    taken = draft["trips"]["id"].to_pylist()
    prefix = f"{way.pattern_id}:"
    while any(each.startswith(prefix) for each in taken):
        prefix += "~"
    shared: Row = {
        "pattern_id": way.pattern_id,
        "service_id": service_id,
        "direction": way.direction,
        "headsign": like["headsign"] if like else None,
        "wheelchair": like["wheelchair"] if like else Accessible.UNKNOWN,
    }
    rows = [
        shared
        | {
            "id": f"{prefix}{number}",
            "arrivals": arrivals + round(start),
            "departures": departures + round(start),
        }
        for number, start in enumerate(starts, 1)
    ]
    draft.add("trips", rows)


def add_daily_service(draft: Draft) -> str:
    """Through the base's service period, if there is a base."""
    first, last = service_period(draft["services"], draft["trips"]) or _ALWAYS
    return _add_service(draft, first, last, range(1, 8), [])


def add_service_like(draft: Draft, trips: list[Row]) -> str:
    """On every day on which any of those trips runs."""
    services = draft.rows("services", id={trip["service_id"] for trip in trips})
    calendar = compile_calendar(draft["services"].from_pylist(services, draft["services"].schema))
    used = draft["trips"].from_pylist(trips, draft["trips"].schema)
    first, last = service_period(draft["services"], used) or _ALWAYS
    days = [first + timedelta(offset) for offset in range(min((last - first).days + 1, _DAYS_LOOKED_AT))]
    idle = {day for day in days if not services_on(calendar, day).any()}
    weekdays = {day.isoweekday() for day in days if day not in idle}
    removed = sorted(day for day in idle if day.isoweekday() in weekdays)
    return _add_service(draft, first, last, sorted(weekdays), removed)


def _add_service(draft: Draft, first: date, last: date, weekdays: Sequence[int], removed: list[date]) -> str:
    service_id = draft.unused_id("services", "plan")
    row = {"id": service_id, "weekdays": list(weekdays), "start_date": first, "end_date": last}
    draft.add("services", [row | {"added": [], "removed": removed}])
    return service_id
