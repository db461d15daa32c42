"""Some routes' service within a period, taken out to make room for a plan's."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from graph.model.calendar import compile_calendar, service_period, services_on
from graph.model.period import Period
from planning.drafts.draft import Draft
from planning.inputs.ground import Row
from planning.inputs.settings import StudyError

_DAYS_AROUND = 800  # of the period's day. Further off, a calendar is left as it is.
_GOLDEN = 0.618034


def clear_period(draft: Draft, route_ids: Sequence[str], period: Period) -> str:
    """Takes out the runs whose middle is in the period, on every day on which all of those run.

    Returns the id of a service for those days. Other days, such as weekends, keep what they have.
    """
    pattern_ids = [row["id"] for row in draft.rows("patterns", route_id=route_ids)]
    services = draft["services"]
    running = services["id"].filter(services_on(compile_calendar(services), period.day)).to_pylist()
    trips = draft.rows("trips", pattern_id=pattern_ids, service_id=running)
    within = _split_frequencies(draft, trips, period)
    if not within:
        raise StudyError(f"The plan's routes run nothing from {period}. Is the plan for this network?")

    replaced = sorted({trip["service_id"] for trip in within})
    days = _days_of(draft, replaced, period.day)
    for service_id in replaced:
        trip_ids = [trip["id"] for trip in within if trip["service_id"] == service_id]
        _stop_running(draft, trip_ids, service_id, days)
    service_id = draft.unused_id("services", "plan")
    draft.add("services", [{"id": service_id, "weekdays": [], "added": days, "removed": []}])
    return service_id


def starts_within(period: Period, runs: int, seconds: float, line: int) -> NDArray[np.float64]:
    """Evenly spread, with the middle of each run in the period. Lines that share a street are staggered."""
    phase = (0.5 + line * _GOLDEN) % 1
    middles = period.start + (np.arange(runs) + phase) * period.seconds / runs
    return np.asarray(np.maximum(middles - seconds / 2, 0))


def _split_frequencies(draft: Draft, trips: list[Row], period: Period) -> list[Row]:
    """The trips that run within the period. One that also repeats outside it is made into two."""
    repeats: dict[str, list[Row]] = {}
    for row in draft.remove("frequencies", trip_id=[trip["id"] for trip in trips]):
        repeats.setdefault(row["trip_id"], []).append(row)

    within = []
    for trip in trips:
        half = (trip["arrivals"][-1] - trip["departures"][0]) // 2
        starts = range(period.start - half, period.end - half)
        if trip["id"] not in repeats:
            if trip["departures"][0] in starts:
                within.append(trip)
            continue
        inside, outside = _cut(repeats[trip["id"]], starts)
        draft.add("frequencies", outside)
        if not inside:
            continue
        own = trip
        if outside:
            own = trip | {"id": draft.unused_id("trips", trip["id"])}
            draft.add("trips", [own])
        draft.add("frequencies", [row | {"trip_id": own["id"]} for row in inside])
        within.append(own)
    return within


def _cut(frequencies: list[Row], starts: range) -> tuple[list[Row], list[Row]]:
    """The parts that leave at those times, and the others."""
    parts: dict[bool, list[Row]] = {True: [], False: []}
    for row in frequencies:
        leaving = range(row["start_time"], row["end_time"], row["headway"])
        for is_inside, group in groupby(leaving, lambda start: start in starts):
            times = list(group)
            parts[is_inside].append(row | {"start_time": times[0], "end_time": times[-1] + 1})
    return parts[True], parts[False]


def _days_of(draft: Draft, service_ids: list[str], around: date) -> list[date]:
    """Those on which every one of the services runs."""
    services = draft["services"]
    calendar = compile_calendar(services)
    wanted = np.isin(services["id"].to_pylist(), service_ids)
    days = (around + timedelta(offset) for offset in range(-_DAYS_AROUND, _DAYS_AROUND))
    return [day for day in days if services_on(calendar, day)[wanted].all()]


def _stop_running(draft: Draft, trip_ids: list[str], service_id: str, days: list[date]) -> None:
    """Gives the trips a service without those days, or removes them if they then have none."""
    (service,) = draft.rows("services", id=[service_id])
    rest = service | {
        "id": draft.unused_id("services", service_id),
        "added": sorted(set(service["added"]) - set(days)),
        "removed": sorted({*service["removed"], *days}),
    }
    draft.add("services", [rest])
    draft.put("trips", "service_id", rest["id"], id=trip_ids)
    trips = draft["trips"]
    if service_period(draft["services"], trips.filter(np.isin(trips["id"].to_pylist(), trip_ids))) is None:
        draft.remove_trips(trip_ids)
        draft.remove("services", id=[rest["id"]])
