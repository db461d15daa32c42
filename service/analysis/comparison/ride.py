"""A scenario beside its base, stored or in memory: what changes for riders and for the operator."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from graph import MasirError, Network, Store, Version
from graph.model.map_credit import attribution_of
from graph.model.period import Period, zone_of
from graph.model.service import service_in
from graph.model.zones import opportunities_of, residents_of
from graph.support.moments import When
from graph.support.progress import Progress, silent
from planning.riders.demand import Demand
from routing import Query
from routing.api.query import checked_time, parse_time
from service.analysis.access.reach import (
    USUAL_MINUTES,
    are_on_the_globe,
    opportunities_reached,
    usual_opportunity,
)
from service.analysis.comparison.effects import before_and_after, summarise_effects
from service.analysis.comparison.search import Side, ends_of, ride_pairs
from service.analysis.comparison.trips import choose_trips
from service.analysis.departures import MEDIAN, busy_hour, check_served, period_from, spread_over
from service.analysis.routers import CarriedRouter, SentRouter, StoredRouter

_TIMEOUT = 600  # seconds, for one search


@dataclass(frozen=True, kw_only=True)
class Trial:
    """How the networks are compared."""

    time: When | None = None
    """The window's start: by default, 08:00 on a busy day."""
    window: int = 3_600
    every: int = 60
    """Seconds between the departures that are tried."""
    max_travel_time: int = 7_200
    origins: int = 200
    """With no demand and no zones, the most to sample."""
    seed: int = 0
    between: str | None = None
    """Stops or zones: by default, those of the stored demand, or else zones if there are any."""

    def __post_init__(self) -> None:
        checked_time(self.time)
        fits_a_day = 1 <= self.every <= 86_400 and 1 <= self.window <= 86_400
        if not fits_a_day or self.origins < 1 or self.seed < 0:
            raise MasirError(
                "The window and its step are 1 to 86,400 s, with at least one origin and a seed from 0."
            )
        if self.between not in (None, "stops", "zones"):
            raise MasirError(f"Trips are between stops or zones, not {self.between!r}.")


def compare_networks(
    store: Store,
    base: str,
    scenario: str,
    *,
    progress: Progress = silent,
    executor: Executor | None = None,
    **options: Any,
) -> dict[str, Any]:
    """What changes for riders, by the timetables alone. `options` and the result are in docs/scenarios.md."""
    trial = Trial(**options)
    versions = [store.current(name) for name in (base, scenario)]
    progress("Reading the networks", 0)
    networks = list(map(store.read, versions))
    routers = [StoredRouter(store.address, version) for version in versions]
    start = None
    period = None
    offsets = range(1)
    if timed := [network for network in networks if network.kind == "timetable"]:
        start = parse_time(trial.time, zone_of(timed[0])) if trial.time else busy_hour(timed)
        for version in versions:
            check_served(version, start)
        period = period_from(timed[0], start, trial.window)
        offsets = range(0, trial.window, trial.every)

    progress("Finding the demand", 0)
    demand, source, warnings = choose_trips(networks, period, trial.between, trial.origins, trial.seed)
    like = Query("", time=start, max_travel_time=trial.max_travel_time, timeout=_TIMEOUT)
    with_fares = all(map(_has_fares, networks))
    return {
        "kind": "comparison",
        "base": _named(versions[0]),
        "scenario": _named(versions[1]),
        "demand": source,
        **attribution_of(*networks),
        **_compared(networks, routers, demand, period, like, offsets, with_fares, executor, progress),
        "access": _access(
            networks, routers, like, spread_over(trial.window, trial.every), executor, progress
        ),
        "warnings": list(warnings),
    }


def ride_both(
    base: Network,
    scenario: Network,
    demand: Demand,
    period: Period,
    *,
    every: int = 60,
    max_travel_time: int = 7_200,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """A comparison of networks in memory, without fares or access. Judge a plan by its `cappedTime`."""
    networks = (base, scenario)
    offsets = spread_over(period.seconds, every)
    timed = [network for network in networks if network.kind == "timetable"]
    start = period.moment(timed[0], period.start) if timed else None
    like = Query("", time=start, max_travel_time=max_travel_time, timeout=_TIMEOUT)
    progress("Compiling the networks", 0)
    routers = list(map(CarriedRouter, networks))
    source = {"demand": "estimated" if demand.is_estimated else "stored"}
    if not timed:
        return source | _compared(networks, routers, demand, None, like, range(1), False, executor, progress)
    return source | _compared(networks, routers, demand, period, like, offsets, False, executor, progress)


def _compared(
    networks: Sequence[Network],
    routers: Sequence[SentRouter],
    demand: Demand,
    period: Period | None,
    like: Query,
    offsets: Sequence[int],
    with_fares: bool,
    executor: Executor | None,
    progress: Progress,
) -> dict[str, Any]:
    ends, places = ends_of(networks, demand)
    sides = list(map(Side, routers, places))
    pairs = ride_pairs(sides, demand, like, offsets, with_fares, executor, progress)
    return {
        "time": like.time.isoformat() if isinstance(like.time, datetime) else None,
        "window": period.seconds if period else None,
        "period": period.described() if period else None,
        "departures": len(offsets),
        "maxTravelTime": like.max_travel_time,
        "between": demand.between,
        "demandNote": demand.note or None,
        "origins": len(np.unique(demand.origins)),
        **_operation(networks, period),
        **summarise_effects(networks, ends, pairs),
    }


def _named(version: Version) -> dict[str, str]:
    return {"name": version.network, "version": version.id, "kind": version.kind}


def _has_fares(network: Network) -> bool:
    return bool(network.kind == "links" or len(network["fares"]) or len(network["fare_leg_rules"]))


def _operation(networks: Sequence[Network], period: Period | None) -> dict[str, Any]:
    if period is None or any(network.kind != "timetable" for network in networks):
        return {"vehicleHours": None, "fleet": None}
    services = [service_in(network, period) for network in networks]
    return {
        "vehicleHours": before_and_after(*(service.vehicle_hours() for service in services)),
        "fleet": before_and_after(*(service.fleet() for service in services)),
    }


def _access(
    networks: Sequence[Network],
    routers: Sequence[SentRouter],
    like: Query,
    offsets: Sequence[int],
    executor: Executor | None,
    progress: Progress,
) -> dict[str, Any] | None:
    """What the average resident reaches, where there are zones."""
    zones = next((network["zones"] for network in networks if are_on_the_globe(network["zones"])), None)
    if zones is None or any(network.kind != "timetable" for network in networks):
        return None
    residents = residents_of(zones)
    if not residents.any():
        return None
    name = usual_opportunity(zones)
    counts = opportunities_of(zones, name)
    within = replace(like, max_travel_time=USUAL_MINUTES * 60)
    before, after = (
        opportunities_reached(router, within, offsets, zones, counts, MEDIAN, executor, progress)
        for router in routers
    )
    means = (float(np.average(reached, weights=residents)) for reached in (before, after))
    return {
        "to": name,
        "withinMinutes": USUAL_MINUTES,
        **before_and_after(*means),
        "residentsWhoGain": float(residents[after > before].sum()),
        "residentsWhoLose": float(residents[after < before].sum()),
    }
