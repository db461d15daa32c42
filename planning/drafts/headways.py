"""A route's trips within some hours, replaced by others at given headways."""

import math
from collections.abc import Sequence

import numpy as np

from graph import Network
from graph.model.workings import Working, busiest_day, usual_times, workings_on
from graph.support.clock import departure_times
from graph.support.geo import great_circle
from planning.drafts.draft import Draft
from planning.drafts.trips import Way, add_service_like, add_trips
from planning.inputs.ground import Row
from planning.inputs.settings import StudyError


def replace_trips(
    draft: Draft, route_id: str, periods: Sequence[int | None], headways: Sequence[float]
) -> None:
    """On every day that it runs, by its commonest pattern each way. An open end is where its day ends now."""
    if not draft.has_clock:
        raise StudyError("The base is a link network, which has no trips to give a headway.")
    network = Network(draft.tables)
    day = busiest_day(network, [route_id])
    workings = [each for (route, _), each in workings_on(network, day).items() if route == route_id]
    if not workings:
        raise StudyError(f"Route {route_id!r} has no trips that run.")
    starts = np.concatenate([working.starts for working in workings])
    first, *between, last = periods
    opening = int(starts.min()) if first is None else first
    closing = int(starts.max()) if last is None else last
    departures = departure_times([opening, *(each or 0 for each in between), closing], list(headways))

    pattern_ids = [row["id"] for row in draft.rows("patterns", route_id=[route_id])]
    trips = draft.rows("trips", pattern_id=pattern_ids)
    service_id = add_service_like(draft, trips)
    _remove_runs(draft, trips, -math.inf if first is None else first, math.inf if last is None else last)
    for working, trip in _each_way(draft, network, workings):
        run, dwell = usual_times(network, working)
        way = Way(trip["pattern_id"], run.tolist(), dwell.tolist(), trip["direction"])
        add_trips(draft, way, service_id, departures, like=trip)


def _each_way(draft: Draft, network: Network, workings: list[Working]) -> list[tuple[Working, Row]]:
    """The commonest working, and the commonest that runs against it; each with one of its trips."""
    ranked = [(working, network["trips"].slice(working.trips[0], 1).to_pylist()[0]) for working in workings]
    ranked.sort(key=lambda each: (-len(each[0].starts), -len(each[1]["arrivals"])))
    _, commonest = ranked[0]
    for working, trip in ranked:
        if _runs_against(draft, trip, commonest):
            return [ranked[0], (working, trip)]
    return [ranked[0]]


def _runs_against(draft: Draft, trip: Row, other: Row) -> bool:
    """By their directions; or without those, by which way round their terminals lie closer."""
    if trip["direction"] is not None and other["direction"] is not None:
        return bool(trip["direction"] != other["direction"])
    start, end = _terminals(draft, trip)
    other_start, other_end = _terminals(draft, other)
    against = _distance(start, other_end) + _distance(end, other_start)
    along = _distance(start, other_start) + _distance(end, other_end)
    return against < along


def _terminals(draft: Draft, trip: Row) -> list[Row]:
    """The stations of its first and last calls."""
    calls = draft.rows("calls", pattern_id=[trip["pattern_id"]])
    stops = [draft.rows("stops", id=[call["stop_id"]])[0] for call in (calls[0], calls[-1])]
    return [draft.rows("stops", id=[stop["parent_id"] or stop["id"]])[0] for stop in stops]


def _distance(first: Row, second: Row) -> float:
    """Without coordinates, all stops are equally far apart."""
    degrees = [first["lat"], first["lon"], second["lat"], second["lon"]]
    if None in degrees:
        return 0 if first["id"] == second["id"] else 1
    return float(great_circle(*degrees))


def _remove_runs(draft: Draft, trips: list[Row], opening: float, closing: float) -> None:
    """Takes out every run that starts within the hours, also from among a trip's frequencies."""
    periods = draft.remove("frequencies", trip_id=[trip["id"] for trip in trips])
    kept = []
    for period in periods:
        starts = range(period["start_time"], period["end_time"], period["headway"])
        earlier = [start for start in starts if start < opening]
        later = [start for start in starts if start > closing]
        for part in (earlier, later):
            if part:
                kept.append(period | {"start_time": part[0], "end_time": part[-1] + 1})
    draft.add("frequencies", kept)

    repeated = {period["trip_id"] for period in periods}
    still_repeated = {period["trip_id"] for period in kept}
    within = {trip["id"] for trip in trips if opening <= trip["departures"][0] <= closing}
    draft.remove_trips(sorted((repeated | within) - still_repeated))
