"""A route's trips within some hours, replaced by others at given headways."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import count, pairwise

from graph import Network
from graph.model.workings import busiest_day
from graph.support.clock import departure_times
from planning.drafts.directions import Directions, Run, Stops
from planning.drafts.draft import Draft
from planning.drafts.period import add_service_on, days_like, withdraw_runs
from planning.drafts.trips import add_service_like
from planning.inputs.ground import Row
from planning.inputs.settings import StudyError

_MOST_NAMED = 3


def replace_trips(
    draft: Draft,
    route_id: str,
    periods: Sequence[int | None],
    headways: Sequence[float],
    *,
    day: date | None = None,
    in_step: bool = False,
) -> None:
    """On the days that are like `day`; with none, on every day that it runs, by the runs of a busy one.

    An open end is where its day ends now. Branches and short turns keep their share of the runs. `in_step`
    starts each direction with today's first run, if that is within a headway of the opening.
    """
    if not draft.has_clock:
        raise StudyError("The base is a link network, which has no trips to give a headway.")
    pattern_ids = [row["id"] for row in draft.rows("patterns", route_id=[route_id])]
    trips = draft.rows("trips", pattern_id=pattern_ids)
    if not trips:
        raise StudyError(f"Route {route_id!r} has no trips that run.")
    network = Network(draft.tables)
    first, *between, last = periods
    opening = -math.inf if first is None else first
    closing = math.inf if last is None else last
    directions = Directions(network, route_id, day or busiest_day(network, [route_id]), opening, closing)

    old_runs = []
    new_runs = []
    for today in directions.runs():
        old_runs += [run for run in today if opening <= run.slot <= closing]
        start = today[0].slot if first is None else first
        end = today[-1].slot if last is None else last
        limits = [start, *(each or 0 for each in between), end]
        if in_step:
            limits[0] = _first_slot(today, limits, headways[0])
        new_runs += _fill_slots(today, departure_times(limits, list(headways)), limits)

    if day:
        days = days_like(draft, day, [route_id])
        service_id = add_service_on(draft, days)
        withdraw_runs(draft, [(run.trip["id"], run.start) for run in old_runs], days, service_id)
        removed = {run.stops for run in old_runs}
    else:
        service_id = add_service_like(draft, trips)
        removed = _remove_runs(draft, directions, trips, opening, closing)
    _add_runs(draft, directions, new_runs, service_id)
    _warn_of_lost(draft, directions, route_id, removed - {run.stops for run in new_runs})
    if aside := directions.aside():
        draft.warnings.append(
            f"Route {route_id}: runs that miss its busiest stretch keep today's times: "
            f"{_named(directions, aside)}."
        )


def _first_slot(today: list[Run], limits: list[int], headway: float) -> int:
    soon = (run.slot for run in today if limits[0] <= run.slot < min(limits[0] + headway, limits[1]))
    return next(soon, limits[0])


def _fill_slots(today: list[Run], slots: list[float], limits: list[int]) -> list[Run]:
    """Each with a copy of the nearest of today's runs of the pattern whose turn it is."""
    runs = []
    for number, (start, end) in enumerate(pairwise(limits), 2):
        until = end + 1 if number == len(limits) else end
        models = [run for run in today if start <= run.slot < until] or today
        own = [round(slot) for slot in slots if start <= slot < until]
        for slot, stops in zip(own, _turns([run.stops for run in models], len(own)), strict=True):
            alike = [run for run in models if run.stops == stops]
            distances = [abs(run.slot - slot) for run in alike]
            runs.append(alike[distances.index(min(distances))]._replace(slot=slot))
    return runs


def _turns(today: list[Stops], slots: int) -> list[Stops]:
    """Today's order of patterns, over so many slots. Each keeps its share, and a run if there is room."""
    positions = defaultdict(list)
    for position, stops in enumerate(today):
        positions[stops].append(position)
    commonest = [stops for stops, _ in Counter(today).most_common(slots)]
    quotas = dict.fromkeys(commonest, 1)
    for _ in range(slots - len(commonest)):  # by Sainte-Laguë's rule
        quotas[max(quotas, key=lambda stops: len(positions[stops]) / (2 * quotas[stops] + 1))] += 1

    turns = []
    for stops, quota in quotas.items():
        own = positions[stops]
        gaps = [after - before for before, after in pairwise([*own, own[-1] + len(today) / len(own)])]
        for turn in range(quota):
            nearest, part = divmod(turn * len(own), quota)
            turns.append((own[nearest] + gaps[nearest] * part / quota, stops))
    return [stops for _, stops in sorted(turns)]


def _add_runs(draft: Draft, directions: Directions, runs: list[Run], service_id: str) -> None:
    taken = set(draft["trips"]["id"].to_pylist())
    numbers = defaultdict[str, "count[int]"](lambda: count(1))
    rows = []
    for slot, _, trip, _ in runs:
        _, lag = directions.locate(trip) or (0, 0)
        shift = max(slot - lag - trip["departures"][0], -trip["arrivals"][0])
        ids = (f"{trip['pattern_id']}:{number}" for number in numbers[trip["pattern_id"]])
        new = {
            "id": next(each for each in ids if each not in taken),
            "service_id": service_id,
            "short_name": None,
            "block": None,
            "arrivals": [time + shift for time in trip["arrivals"]],
            "departures": [time + shift for time in trip["departures"]],
        }
        rows.append(trip | new)
    draft.add("trips", rows)


def _remove_runs(
    draft: Draft, directions: Directions, trips: list[Row], opening: float, closing: float
) -> set[Stops]:
    """Every run whose slot is within the hours, also from among frequencies. Returns their patterns."""
    lags = {trip["id"]: found[1] for trip in trips if (found := directions.locate(trip))}
    periods = draft.remove("frequencies", trip_id=lags)
    repeated = {period["trip_id"] for period in periods}
    cut = set()
    kept = []
    for period in periods:
        lag = lags[period["trip_id"]]
        starts = range(period["start_time"], period["end_time"], period["headway"])
        earlier = [start for start in starts if start + lag < opening]
        later = [start for start in starts if start + lag > closing]
        for part in (earlier, later):
            if part:
                kept.append(period | {"start_time": part[0], "end_time": part[-1] + 1})
        if len(earlier) + len(later) < len(starts):
            cut.add(period["trip_id"])
    draft.add("frequencies", kept)

    for trip in trips:
        is_single = trip["id"] in lags and trip["id"] not in repeated
        if is_single and opening <= trip["departures"][0] + lags[trip["id"]] <= closing:
            cut.add(trip["id"])
    draft.remove_trips(sorted(cut - {period["trip_id"] for period in kept}))
    return {directions.stops_of(trip) for trip in trips if trip["id"] in cut}


def _warn_of_lost(draft: Draft, directions: Directions, route_id: str, lost: set[Stops]) -> None:
    if lost:
        draft.warnings.append(
            f"Route {route_id}: the new headways leave no run in their hours for {_named(directions, lost)}."
        )


def _named(directions: Directions, patterns: set[Stops]) -> str:
    ends = [directions.stations((stops[0], stops[-1])) for stops in patterns]
    names = sorted({f"{first['name']} to {last['name']}" for first, last in ends})
    more = f"; and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return "; ".join(names[:_MOST_NAMED]) + more
