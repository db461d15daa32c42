"""Measuring access on a stored network."""

import datetime
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from graph import MasirError, Network, Store
from graph.model.columns import numbers
from graph.model.map_credit import attribution_of
from graph.model.outdoors import Points, outdoors_of
from graph.model.period import Period, choose_period, zone_of
from graph.model.platform_walks import walks_from_points
from graph.model.service import Service, require_service
from graph.model.stops import stop_arrays
from graph.model.zones import opportunities_of, residents_of
from graph.support.clock import DAY
from graph.support.geo import great_circle
from graph.support.jit import Flags, Floats
from graph.support.moments import is_clock
from graph.support.progress import Progress, silent
from loaders.report import Report
from loaders.studies.zones import read_zones
from loaders.tables.encoding import check_encoding
from loaders.tables.source import TableSource, is_given
from planning.inputs.ground import Row, described
from planning.riders.estimate import calls_by_stop
from routing import Query
from routing.api.query import WALK_SPEED, parse_time
from service.analysis.access.equity import spread_over_people
from service.analysis.access.reach import USUAL_MINUTES, opportunities_reached, usual_opportunity, zone_points
from service.analysis.departures import (
    MEDIAN,
    busy_hour,
    check_percentile,
    departures_in,
    period_from,
    window_warnings,
)
from service.analysis.routers import StoredRouter
from service.networks.queries import rider_query

_LANDMARKS = 8


def measure_access(
    store: Store,
    network: str,
    *,
    to: str | None = None,
    within: float = USUAL_MINUTES,
    date: datetime.date | str | None = None,
    time: datetime.datetime | datetime.time | str | None = None,
    window: int = 3_600,
    every: int | None = None,
    percentile: float = MEDIAN,
    zones: "TableSource | None" = None,
    encoding: str | None = None,
    progress: Progress = silent,
    executor: Executor | None = None,
    **rider: Any,
) -> dict[str, Any]:
    """What each zone reaches `within` so many minutes. docs/access.md has the options and the result."""
    if not 0 < within <= DAY / 60:
        raise MasirError(f"The time allowed is in minutes, over 0 and at most a day; not {within:g}.")
    check_percentile(percentile)
    check_encoding(encoding)
    like = replace(rider_query(rider), max_travel_time=round(within * 60))
    offsets = departures_in(window, every, like.max_fare is not None)

    progress("Reading the network", 0)
    version = store.current(network)
    stored = store.read(version)
    period = _window(stored, date, time, window)
    like = replace(like, time=period.moment(stored, period.start))
    travelling = Period(period.day, period.start, min(period.end + round(within * 60), period.start + DAY))
    service = require_service(stored, travelling)
    if like.max_fare is not None and not len(stored["fares"]) and not len(stored["fare_leg_rules"]):
        raise MasirError(f"{network} has no fares, so there is no budget to keep to.")

    report = Report()
    table = read_zones(zones, report, encoding) if is_given(zones) else stored["zones"]
    to, counts, residents = _counted(table, to, network)
    points = zone_points(table)
    stranded = _far_from_service(stored, service, table, like)
    if stranded.all():
        raise MasirError("No zone is within a walk of a stop that is served then. Are lat and lon swapped?")

    router = StoredRouter(store.address, version)

    def reached_by(query: Query) -> Floats:
        return opportunities_reached(router, query, offsets, table, counts, percentile, executor, progress)

    reached = reached_by(like)
    budget = None
    if like.max_fare is not None:
        budget = {
            "amount": like.max_fare,
            "currency": next(iter(router.open().describe()["currencies"]), None),
            "meanWithout": float(np.average(reached_by(replace(like, max_fare=None)), weights=residents)),
        }
    columns = (table["id"].to_pylist(), points, residents.tolist(), counts.tolist(), reached.tolist())
    return {
        "kind": "access",
        "network": network,
        "version": version.id,
        **attribution_of(stored),
        "to": to,
        "withinMinutes": within,
        "period": period.described(),
        "departures": len(offsets),
        "percentile": percentile,
        "budget": budget,
        "maxWalkTime": like.max_walk_time,
        "onStreets": bool(len(stored["maps"])),
        "total": float(counts.sum()),
        "residents": float(residents.sum()),
        "residentsFarFromStops": float(residents[stranded].sum()),
        **spread_over_people(reached, residents),
        "zones": [
            {"id": zone, "lat": lat, "lon": lon, "population": people, "opportunities": own, "reached": found}
            for zone, (lat, lon), people, own, found in zip(*columns, strict=True)
        ],
        "landmarks": _landmarks(stored, service, table),
        "understood": report.findings.understood_as_json(),
        "warnings": [*window_warnings(window), *map(str, report.findings)],
    }


def _window(
    network: Network,
    day: datetime.date | str | None,
    time: datetime.datetime | datetime.time | str | None,
    seconds: int,
) -> Period:
    """`time` is a time of day, or else has the date too."""
    if time and isinstance(time, str) and not is_clock(time):
        time = parse_time(time, zone_of(network))
    if isinstance(time, datetime.datetime):
        if day:
            raise MasirError("The time has a date already. Give the date once.")
        choose_period(network, time, 0)  # which refuses what has no timetable, or none for that day
        return period_from(network, time, seconds)
    chosen = choose_period(network, day, time or 0)
    start = chosen.start if time else busy_hour([network], chosen.day).hour * 3600
    return Period(chosen.day, start, start + seconds)


def _counted(zones: pa.Table, to: str | None, network: str) -> tuple[str, Floats, Floats]:
    """What is to be reached, how much of it each zone has, and each zone's residents."""
    if not len(zones):
        raise MasirError(
            f"{network} has no zones. Give --zones a table of id, lat, lon, population and jobs, "
            "here or when you load it."
        )
    to = to or usual_opportunity(zones)
    counts = opportunities_of(zones, to)
    residents = residents_of(zones)
    if not counts.any():
        raise MasirError(f"No zone has any {to}, so there is nothing to reach.")
    if not residents.any():
        raise MasirError("Nobody lives in the zones, so there is nobody's access to measure.")
    return "_".join(to.casefold().split()), counts, residents


def _far_from_service(network: Network, service: Service, zones: pa.Table, like: Query) -> Flags:
    """By zone: whether no vehicle calls within a walk."""
    stops = stop_arrays(network)
    served = stops._replace(is_platform=calls_by_stop(network, service) > 0)
    pace = WALK_SPEED / like.walk_speed
    centres = Points(numbers(zones["lat"]), numbers(zones["lon"]))
    walks = walks_from_points(
        outdoors_of(network, served, like.wheelchair), centres, like.max_walk_time, pace
    )
    return np.asarray(np.diff(walks.stop_walks) == 0)


def _landmarks(network: Network, service: Service, zones: pa.Table) -> list[Row]:
    """A few busy stops among the zones, well apart, by which to find one's way on the map."""
    stops = network["stops"]
    lats = numbers(stops["lat"], np.nan)
    lons = numbers(stops["lon"], np.nan)
    south, north = np.quantile(numbers(zones["lat"]), (0, 1))
    west, east = np.quantile(numbers(zones["lon"]), (0, 1))
    apart = great_circle(south, west, north, east) / 7
    calls = calls_by_stop(network, service)
    calls *= (south <= lats) & (lats <= north) & (west <= lons) & (lons <= east)
    chosen: list[int] = []
    while calls.any() and len(chosen) < _LANDMARKS:
        stop = int(calls.argmax())
        chosen.append(stop)
        calls[~(great_circle(lats[stop], lons[stop], lats, lons) > apart)] = 0
    return list(map(described, stops.take(np.array(chosen, int)).to_pylist()))
