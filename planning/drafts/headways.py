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
    workings = [
        each
        for (route, _), each in workings_on(network, busiest_day(network, [route_id])).items()
        if route == route_id
    ]
    if not workings:
        raise StudyError(f"Route {route_id!r} has no trips that run.")
    starts = np.concatenate([working.starts for working in workings])
    opening, closing = (
        int(usual) if given is None else given
        for given, usual in ((periods[0], starts.min()), (periods[-1], starts.max()))
    )
    departures = departure_times([opening, *(each or 0 for each in periods[1:-1]), closing], list(headways))

    trips = draft.rows("trips", pattern_id=[row["id"] for row in draft.rows("patterns", route_id=[route_id])])
    service_id = add_service_like(draft, trips)
    _clear(
        draft,
        trips,
        -math.inf if periods[0] is None else opening,
        math.inf if periods[-1] is None else closing,
    )
    for working, trip in _each_way(draft, network, workings):
        run, dwell = usual_times(network, working)
        add_trips(
            draft,
            Way(trip["pattern_id"], run.tolist(), dwell.tolist(), trip["direction"]),
            service_id,
            departures,
            trip,
        )


def _each_way(draft: Draft, network: Network, workings: list[Working]) -> list[tuple[Working, Row]]:
    """The commonest working, and the commonest that runs against it; each with one of its trips."""
    stops = draft.by_id("stops")
    station = draft.stations()
    ranked = sorted(
        ((working, network["trips"].slice(working.trips[0], 1).to_pylist()[0]) for working in workings),
        key=lambda each: (-len(each[0].starts), -len(each[1]["arrivals"])),
    )

    def ends(trip: Row) -> list[str]:
        calls = draft.rows("calls", pattern_id=[trip["pattern_id"]])
        return [station[calls[end]["stop_id"]] for end in (0, -1)]

    def apart(first: str, second: str) -> float:
        points = [stops[stop][axis] for stop in (first, second) for axis in ("lat", "lon")]
        return float(first != second) if None in points else float(great_circle(*points))

    def is_against(trip: Row) -> bool:
        if None not in (trip["direction"], ranked[0][1]["direction"]):
            return bool(trip["direction"] != ranked[0][1]["direction"])
        own = ends(trip)
        main = ends(ranked[0][1])
        return sum(map(apart, own, main[::-1])) < sum(map(apart, own, main))

    return [ranked[0], *[each for each in ranked if is_against(each[1])][:1]]


def _clear(draft: Draft, trips: list[Row], opening: float, closing: float) -> None:
    """Takes out every run that starts within the hours, also from among a trip's frequencies."""
    periods = draft.remove("frequencies", trip_id=[trip["id"] for trip in trips])
    kept = []
    for period in periods:
        starts = range(period["start_time"], period["end_time"], period["headway"])
        for part in (
            [each for each in starts if each < opening],
            [each for each in starts if each > closing],
        ):
            kept += [period | {"start_time": part[0], "end_time": part[-1] + 1}] if part else []
    repeated, left = ({period["trip_id"] for period in rows} for rows in (periods, kept))
    draft.add("frequencies", kept)
    draft.remove_trips(
        [
            trip["id"]
            for trip in trips
            if trip["id"] not in left
            and (trip["id"] in repeated or opening <= trip["departures"][0] <= closing)
        ]
    )
