"""The same trips, made on two networks."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph import MasirError, Network, Store, Version
from graph.model.columns import rows_of
from graph.model.workings import busiest_day, workings_on
from graph.support.jit import Floats, Longs
from graph.support.progress import Progress, silent
from planning.solving.executor import run_each
from routing import Query
from service.analysis.comparison.effects import Pairs, summarise_effects
from service.analysis.routers import Destinations, StoredRouter

MAX_SEARCHES = 20_000_000
_ORIGINS_A_TASK = 10
_PRICED_DEPARTURES = 3  # a search with fares is far slower, and the least fare hardly depends on the minute


@dataclass(frozen=True, kw_only=True)
class Trial:
    """How the networks are compared."""

    time: datetime | None = None
    """The window's start: by default, 08:00 on a busy day."""
    window: int = 3_600
    every: int = 60
    """Seconds between the departures that are tried."""
    max_travel_time: int = 7_200
    origins: int = 200
    """With no stored demand, the most to sample."""
    seed: int = 0

    def __post_init__(self) -> None:
        fits_a_day = 1 <= self.every <= 86_400 and 1 <= self.window <= 86_400
        if not fits_a_day or self.origins < 1 or self.seed < 0:
            raise MasirError(
                "The window and its step are 1 to 86,400 s, with at least one origin and a seed from 0."
            )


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
    departures = _departures(networks, trial)
    routers = [StoredRouter(store.address, version) for version in versions]
    for version in versions:
        _check_served(version, departures[0])
    places, source, wanted = _trips(networks, trial)
    searches = 2 * len(wanted) * len(departures)
    if searches > MAX_SEARCHES:
        raise MasirError(
            f"That is {searches:,} searches, over the limit of {MAX_SEARCHES:,}. Try fewer departures."
        )

    like = Query("", max_travel_time=trial.max_travel_time, timeout=600)
    tasks = [wanted[first : first + _ORIGINS_A_TASK] for first in range(0, len(wanted), _ORIGINS_A_TASK)]
    parts = run_each(
        partial(_ride, routers, like, departures, places),
        tasks,
        executor,
        lambda done: progress(f"Riding from {len(wanted):,} origins", done / len(tasks)),
    )
    pairs = Pairs.joined([from_origin for part in parts for from_origin in part])

    has_clock = any(network.kind == "timetable" for network in networks)
    return {
        "kind": "comparison",
        "base": _named(versions[0]),
        "scenario": _named(versions[1]),
        "time": departures[0].isoformat() if has_clock else None,
        "window": trial.window if has_clock else None,
        "departures": len(departures),
        "maxTravelTime": trial.max_travel_time,
        "demand": source,
        "origins": len(wanted),
        **summarise_effects(networks, places, pairs),
    }


def _named(version: Version) -> dict[str, str]:
    return {"name": version.network, "version": version.id, "kind": version.kind}


def _departures(networks: Sequence[Network], trial: Trial) -> list[datetime]:
    timed = [network for network in networks if network.kind == "timetable"]
    if not timed:
        return [datetime.now(UTC)]
    start = trial.time or _busy_hour(timed)
    return [start + timedelta(seconds=offset) for offset in range(0, trial.window, trial.every)]


def _busy_hour(networks: Sequence[Network]) -> datetime:
    """08:00 on a busy day, unless one of them runs nothing then."""
    day = busiest_day(networks[0])
    runs = np.min([_runs_by_hour(network, day) for network in networks], axis=0)
    hour = 8 if runs[8] else int(runs.argmax())
    return datetime.combine(day, time(hour))


def _runs_by_hour(network: Network, day: date) -> Longs:
    starts = [start for working in workings_on(network, day).values() for start in working.starts]
    return np.bincount(np.array(starts, int) // 3600, minlength=24)[:24]


def _check_served(version: Version, start: datetime) -> None:
    """Or else everyone would seem to be cut off."""
    first = version.first_date
    last = version.last_date
    if first and last and not first <= start.date() <= last:
        raise MasirError(f"{version.network} runs from {first} to {last}. Give a --time within that.")


class _Trips(NamedTuple):
    """From one origin. Places are indices."""

    origin: int
    targets: Longs
    passengers: Floats


def _trips(networks: Sequence[Network], trial: Trial) -> tuple[list[str], str, list[_Trips]]:
    """The places, where the trips come from, and the trips."""
    for network in networks:
        if len(network["demand"]):
            places, trips = _stored_trips(network["demand"])
            return places, "stored", trips

    places = list(dict.fromkeys(station for network in networks for station in _served_stations(network)))
    everywhere = np.arange(len(places))
    shuffled = np.random.default_rng(trial.seed).permutation(everywhere)
    origins = np.sort(shuffled[: trial.origins]).tolist()
    one_each = np.ones(len(places))[1:]
    trips = [_Trips(origin, np.delete(everywhere, origin), one_each) for origin in origins]
    source = "all pairs" if len(origins) == len(places) else "sample"
    return places, source, trips


def _stored_trips(demand: pa.Table) -> tuple[list[str], list[_Trips]]:
    places = pc.unique(pa.chunked_array(demand["from_stop_id"].chunks + demand["to_stop_id"].chunks))
    origins = rows_of(demand["from_stop_id"], places).astype(np.int64)
    targets = rows_of(demand["to_stop_id"], places).astype(np.int64)
    passengers = np.asarray(demand["passengers"])
    order = np.argsort(origins, kind="stable")
    by_origin = np.split(order, np.flatnonzero(np.diff(origins[order])) + 1)
    trips = [_Trips(int(origins[rows[0]]), targets[rows], passengers[rows]) for rows in by_origin]
    return places.to_pylist(), trips


def _served_stations(network: Network) -> list[str]:
    stops = network["stops"]
    links = network["links"]
    is_left = pc.is_in(stops["id"], value_set=links["from_stop_id"])
    is_reached = pc.is_in(stops["id"], value_set=links["to_stop_id"])
    served = pc.or_(is_left, is_reached)
    return list(pc.coalesce(stops["parent_id"], stops["id"]).filter(served).to_pylist())


def _ride(
    routers: Sequence[StoredRouter],
    like: Query,
    departures: list[datetime],
    places: list[str],
    wanted: list[_Trips],
) -> list[Pairs]:
    searches = [_NetworkSearch(stored, like, departures, places) for stored in routers]
    pairs = []
    for origin, targets, passengers in wanted:
        found = np.stack([search.from_place(places[origin])[..., targets] for search in searches])
        pairs.append(Pairs.of(origin, targets, passengers, found))
    return pairs


class _NetworkSearch:
    """From any place to all the others, at each departure, on one of the two networks."""

    def __init__(
        self, stored: StoredRouter, like: Query, departures: list[datetime], places: list[str]
    ) -> None:
        router = stored.open()
        counts = stored.version.counts
        self._like = like
        self._known = set(router.stop_ids())
        self._shape = (3, len(departures), len(places))
        platforms = [router.platforms(place) if place in self._known else () for place in places]
        self._targets = Destinations(router, platforms)
        self._departures = departures if stored.version.kind == "timetable" else departures[:1]
        self._has_fares = bool(
            stored.version.kind == "links" or counts.get("fares") or counts.get("fare_leg_rules")
        )

    def from_place(self, origin: str) -> Floats:
        """By measure, departure and destination."""
        found = np.full(self._shape, np.nan)
        if origin not in self._known:
            return found
        stride = math.ceil(len(self._departures) / _PRICED_DEPARTURES)
        for index, moment in enumerate(self._departures):
            query = replace(self._like, from_place=origin, time=moment)
            found[:, index] = self._targets.reach(query, with_fares=self._has_fares and index % stride == 0)
        if len(self._departures) == 1:  # a link network is the same at every departure
            found[:] = found[:, :1]
        return found
