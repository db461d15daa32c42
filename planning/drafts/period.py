"""Taking some runs out of a timetable, on one day and on all the days like it."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, timedelta

import numpy as np

from graph.model.calendar import compile_calendar, service_period, services_on
from planning.drafts.draft import Draft
from planning.inputs.ground import Row
from planning.inputs.settings import StudyError

_DAYS_EITHER_SIDE = 366


def days_like(draft: Draft, day: date, route_ids: Collection[str]) -> list[date]:
    """Those within a year on which the routes run the very same trips; with no routes, all the network's."""
    trips = draft["trips"].to_pylist()
    if route_ids:
        patterns = {row["id"] for row in draft.rows("patterns", route_id=route_ids)}
        trips = [trip for trip in trips if trip["pattern_id"] in patterns]
    is_used = np.isin(draft["services"]["id"].to_pylist(), list({trip["service_id"] for trip in trips}))
    calendar = compile_calendar(draft["services"])
    running = services_on(calendar, day) & is_used
    if not running.any():
        raise StudyError(f"The plan is for {day}, when the base runs none of its routes.")

    first, last = service_period(draft["services"], draft["trips"]) or (day, day)
    first = max(first, day - timedelta(_DAYS_EITHER_SIDE))
    count = min((last - first).days, (day - first).days + _DAYS_EITHER_SIDE) + 1
    days = (first + timedelta(offset) for offset in range(count))
    return [each for each in days if np.array_equal(services_on(calendar, each) & is_used, running)]


def add_service_on(draft: Draft, days: list[date]) -> str:
    service_id = draft.unused_id("services", "plan")
    draft.add("services", [{"id": service_id, "weekdays": [], "added": days, "removed": []}])
    return service_id


def withdraw_runs(draft: Draft, runs: Iterable[tuple[str, int]], days: list[date], service_id: str) -> None:
    """Each run is a trip's id and its start. `service_id` is for just those days; on others, all goes on."""
    starts = defaultdict(set)
    for trip_id, start in runs:
        starts[trip_id].add(start)
    trips = draft.remove("trips", id=starts)
    if lacking := starts.keys() - {trip["id"] for trip in trips}:
        raise StudyError(f"The base has no trip {min(lacking)!r}. Is the plan for this version of it?")

    periods = defaultdict(list)
    for period in draft.rows("frequencies", trip_id=starts):
        periods[period["trip_id"]].append(period)
    on_other_days = {
        own: _without_days(draft, own, days) for own in sorted({trip["service_id"] for trip in trips})
    }
    draft.add("trips", [trip | {"service_id": on_other_days[trip["service_id"]]} for trip in trips])
    for trip in trips:
        if trip["id"] in periods:
            _keep_other_runs(
                draft, trip | {"service_id": service_id}, periods[trip["id"]], starts[trip["id"]]
            )
        elif starts[trip["id"]] != {trip["departures"][0]}:
            raise StudyError(
                f"The base's trip {trip['id']!r} has other times. Is the plan for this version of it?"
            )
    draft.remove_trips([trip["id"] for trip in trips if on_other_days[trip["service_id"]] is None])


def _without_days(draft: Draft, service_id: str, days: list[date]) -> str | None:
    """A copy of the service that leaves them out; None if that leaves nothing."""
    (service,) = draft.rows("services", id=[service_id])
    copy = service | {
        "id": draft.unused_id("services", f"{service_id}:other-days"),
        "added": sorted(set(service["added"]) - set(days)),
        "removed": sorted({*service["removed"], *days}) if service["weekdays"] else [],
    }
    table = draft["services"].from_pylist([copy], draft["services"].schema)
    if not service_period(table, table.select(["id"]).rename_columns(["service_id"])):
        return None
    draft.add("services", [copy])
    return str(copy["id"])


def _keep_other_runs(draft: Draft, trip: Row, periods: list[Row], withdrawn: set[int]) -> None:
    """A trip with frequencies goes on before and after, as a copy for those days."""
    copy_id = draft.unused_id("trips", f"{trip['id']}:rest")
    kept: list[Row] = []
    for period in periods:
        is_new_stretch = True
        for start in range(period["start_time"], period["end_time"], period["headway"]):
            if start in withdrawn:
                is_new_stretch = True
                continue
            if is_new_stretch:
                kept.append(period | {"trip_id": copy_id, "start_time": start})
                is_new_stretch = False
            kept[-1]["end_time"] = start + 1
    if kept:
        draft.add("trips", [trip | {"id": copy_id}])
        draft.add("frequencies", kept)
