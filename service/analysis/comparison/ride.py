"""The same trips, made on two networks."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time, timedelta
from functools import partial
from typing import Any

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
from service.analysis.destinations import Destinations, StoredRouter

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
        if not (
            1 <= self.every <= 86_400 and 1 <= self.window <= 86_400 and self.origins >= 1 and self.seed >= 0
        ):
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
    if (searches := 2 * len(wanted) * len(departures)) > MAX_SEARCHES:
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
    pairs = Pairs(
        *(
            np.concatenate(column, axis=-1)
            for column in zip(*(each for part in parts for each in part), strict=True)
        )
    )
    has_clock = any(network.kind == "timetable" for network in networks)
    return {
        "kind": "comparison",
        **{
            side: {"name": each.network, "version": each.id, "kind": each.kind}
            for side, each in zip(("base", "scenario"), versions, strict=True)
        },
        "time": departures[0].isoformat() if has_clock else None,
        "window": trial.window if has_clock else None,
        "departures": len(departures),
        "maxTravelTime": trial.max_travel_time,
        "demand": source,
        "origins": len(wanted),
        **summarise_effects(networks, places, pairs),
    }


def _departures(networks: Sequence[Network], trial: Trial) -> list[datetime]:
    timed = [network for network in networks if network.kind == "timetable"]
    if not timed:
        return [datetime.now(UTC)]
    start = trial.time or _busy_hour(timed)
    return [start + timedelta(seconds=offset) for offset in range(0, trial.window, trial.every)]


def _busy_hour(networks: Sequence[Network]) -> datetime:
    """08:00 on a busy day, unless one of them runs nothing then."""
    day = busiest_day(networks[0])
    starts = (
        [start for working in workings_on(each, day).values() for start in working.starts]
        for each in networks
    )
    runs = np.min([np.bincount(np.array(own, int) // 3600, minlength=24)[:24] for own in starts], axis=0)
    return datetime.combine(day, time(8 if runs[8] else int(runs.argmax())))


def _check_served(version: Version, start: datetime) -> None:
    """Or else everyone would seem to be cut off."""
    if (
        version.first_date
        and version.last_date
        and not version.first_date <= start.date() <= version.last_date
    ):
        raise MasirError(
            f"{version.network} runs from {version.first_date} to "
            f"{version.last_date}. Give a --time within that."
        )


Wanted = tuple[int, Longs, Floats]
"""An origin, its destinations and their passengers."""


def _trips(networks: Sequence[Network], trial: Trial) -> tuple[list[str], str, list[Wanted]]:
    """The places, where the trips come from, and the trips."""
    if demand := next((network["demand"] for network in networks if len(network["demand"])), None):
        known = pc.unique(pa.chunked_array(demand["from_stop_id"].chunks + demand["to_stop_id"].chunks))
        origins, targets = (
            rows_of(demand[f"{end}_stop_id"], known).astype(np.int64) for end in ("from", "to")
        )
        order = np.argsort(origins, kind="stable")
        passengers = np.asarray(demand["passengers"])
        groups = np.split(order, np.flatnonzero(np.diff(origins[order])) + 1)
        return (
            known.to_pylist(),
            "stored",
            [(int(origins[rows[0]]), targets[rows], passengers[rows]) for rows in groups],
        )
    places = list(dict.fromkeys(station for network in networks for station in _served_stations(network)))
    everyone = np.arange(len(places))
    ones = np.ones(len(places))
    chosen = np.sort(np.random.default_rng(trial.seed).permutation(everyone)[: trial.origins]).tolist()
    source = "all pairs" if len(chosen) == len(places) else "sample"
    return places, source, [(origin, np.delete(everyone, origin), ones[1:]) for origin in chosen]


def _served_stations(network: Network) -> list[str]:
    stops = network["stops"]
    links = network["links"]
    served = pc.or_(*(pc.is_in(stops["id"], value_set=links[f"{end}_stop_id"]) for end in ("from", "to")))
    return list(pc.coalesce(stops["parent_id"], stops["id"]).filter(served).to_pylist())


def _ride(
    routers: Sequence[StoredRouter],
    like: Query,
    departures: list[datetime],
    places: list[str],
    wanted: list[Wanted],
) -> list[Pairs]:
    sides = [_Side(stored, like, departures, places) for stored in routers]
    return [
        Pairs.of(
            origin,
            targets,
            passengers,
            np.stack([side.from_place(places[origin])[..., targets] for side in sides]),
        )
        for origin, targets, passengers in wanted
    ]


class _Side:
    def __init__(
        self, stored: StoredRouter, like: Query, departures: list[datetime], places: list[str]
    ) -> None:
        router = stored.open()
        counts = stored.version.counts
        self._like = like
        self._known = set(router.stop_ids())
        self._shape = (3, len(departures), len(places))
        self._targets = Destinations(
            router, [router.platforms(place) if place in self._known else () for place in places]
        )
        self._departures = departures if stored.version.kind == "timetable" else departures[:1]
        self._has_fares = (
            stored.version.kind == "links" or counts.get("fares") or counts.get("fare_leg_rules")
        )

    def from_place(self, origin: str) -> Floats:
        """By measure, departure and destination."""
        found = np.full(self._shape, np.nan)
        stride = -(-len(self._departures) // _PRICED_DEPARTURES)
        for index, moment in enumerate(self._departures if origin in self._known else ()):
            is_priced = bool(self._has_fares) and not index % stride
            found[:, index] = self._targets.reach(
                replace(self._like, from_place=origin, time=moment), is_priced
            )
        if len(self._departures) == 1:
            found[:] = found[:, :1]
        return found
