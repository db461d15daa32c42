"""From a caller's options to the matrix that they ask for."""

import time as clock
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from graph import MasirError, Store
from graph.support.moments import When
from graph.support.persian import latin
from loaders.links.stops import Listed, read_places
from loaders.report import Report
from loaders.studies.zones import read_zones
from loaders.tables.encoding import check_encoding
from loaders.tables.source import TableSource, is_given
from routing.api.query import listed, parse_time
from service.analysis.departures import (
    MEDIAN,
    check_percentile,
    departures_in,
    window_warnings,
)
from service.analysis.matrix.ends import BETWEEN, among_zones, stops_or_points
from service.analysis.matrix.table import Matrix
from service.analysis.routers import StoredRouter
from service.networks.queries import rider_query

MAX_CELLS = 2_000_000_000
_USUAL_TRAVEL_TIME = 7_200  # on a timetable


def define_matrix(
    store: Store,
    network: str,
    *,
    origins: "TableSource | Sequence[str] | None" = None,
    destinations: "TableSource | Sequence[str] | None" = None,
    between: str | None = None,
    zones: "TableSource | None" = None,
    time: When | None = None,
    window: int | None = None,
    every: int | None = None,
    percentiles: Sequence[float] | float | str | None = None,
    max_travel_time: int | None = None,
    fares: bool = False,
    encoding: str | None = None,
    **rider: Any,
) -> Matrix:
    """It is searched under the network's live state, as that is now."""
    if between not in (None, *BETWEEN):
        raise MasirError(f"A matrix is between stops, zones or points, not {between!r}.")
    if is_given(zones) and between not in (None, "zones"):
        raise MasirError(f"A matrix between {between} has no use for zones.")
    if window is None and (percentiles is not None or every is not None):
        raise MasirError("Percentiles and steps are over a window of departures. Give --window, in seconds.")
    check_encoding(encoding)
    version = store.current(network)
    if max_travel_time is None and version.kind == "timetable":
        max_travel_time = _USUAL_TRAVEL_TIME
    like = replace(rider_query(rider), time=time, max_travel_time=max_travel_time)
    offsets = range(1) if window is None else departures_in(window, every, like.max_fare is not None)
    ranks = [] if window is None else _percentiles(percentiles)
    stored = StoredRouter(store.address, version, store.read_live(network).as_of(clock.time()))

    report = Report()
    lists = [
        Listed([]) if source is None else read_places(source, name, encoding, report)
        for name, source in (("origins", origins), ("destinations", destinations))
    ]
    if between == "points" and not any(each.points for each in lists):
        raise MasirError("Between points, give the origins or destinations as a table of id, lat and lon.")
    if is_given(zones) or between == "zones":
        table = read_zones(zones, report, encoding) if is_given(zones) else store.read(version)["zones"]
        starts, ends = (among_zones(table, each) for each in lists)
    else:
        starts, ends = (stops_or_points(stored.open(), each, between) for each in lists)

    start = parse_time(time or "now", stored.open().timezone)
    like = replace(like, time=start)
    warnings = [*window_warnings(window), *map(str, report.findings)]
    # Only a warning, since walks and the last night's trips are still an answer.
    if reason := stored.open().out_of_service(start):
        warnings.insert(0, reason)
    if window is not None and like.max_fare is not None and every is None:
        warnings.append(f"With a limit on the fare, only {len(offsets)} departures are tried. See --every.")
    matrix = Matrix(
        stored, like, starts, ends, offsets, ranks, fares, warnings, report.findings.understood_as_json()
    )
    check_cells(matrix, MAX_CELLS)
    return matrix


def check_cells(matrix: Matrix, most: int, advice: str = "") -> None:
    if matrix.pairs > most:
        size = f"{len(matrix.origins.ids):,} by {len(matrix.destinations.ids):,}"
        raise MasirError(f"{size} is over the limit of {most:,} pairs. {advice}".strip())


def _percentiles(given: Sequence[float] | float | str | None) -> list[float]:
    if isinstance(given, int | float):
        given = [given]
    try:
        percentiles = sorted(set(map(float, listed(latin(given)) if isinstance(given, str) else given or ())))
    except ValueError:
        raise MasirError(f"{given!r} is not percentiles like 25,50,75.") from None
    for percentile in percentiles:
        check_percentile(percentile)
    return percentiles or [MEDIAN]
