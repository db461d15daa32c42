"""Making the same trips on two networks."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from graph import MasirError, Network
from graph.support.jit import Floats, Longs
from graph.support.progress import Progress
from planning.inputs.ground import Row
from planning.riders.demand import Demand
from routing import Query
from routing.places.stops import Where
from routing.results.one_to_all import TravelTimes
from service.analysis.access.reach import zone_points
from service.analysis.comparison.effects import Pairs
from service.analysis.departures import PRICED_DEPARTURES, some_of
from service.analysis.routers import PRICED_SEARCH, SentRouter, check_size, from_each_origin


class Side(NamedTuple):
    """One of the two networks."""

    router: SentRouter
    ends: list[Where]  # of the demand; None for a stop that it lacks


class _Trips(NamedTuple):
    """From one origin. Places are indices into the demand's ends."""

    origin: int
    targets: Longs
    passengers: Floats


def ends_of(networks: Sequence[Network], demand: Demand) -> tuple[list[Row], list[list[Where]]]:
    """The demand's stops or zones, and where they are for each network's router."""
    if demand.between == "zones":
        zoned = next((network for network in networks if len(network["zones"])), networks[0])
        zones = zoned["zones"].take(demand.rows_in(zoned))
        rows = [zone | {"name": zone["id"]} for zone in zones.select(["id", "lat", "lon"]).to_pylist()]
        return rows, [list(zone_points(zones)) for _ in networks]

    stops = [{stop["id"]: stop for stop in network["stops"].to_pylist()} for network in networks]
    known = stops[0] | stops[1]
    if lost := [end for end in demand.ids if end not in known]:
        raise MasirError(f"The demand names {lost[0]!r}, which is a stop of neither network.")
    places: list[list[Where]] = [[end if end in own else None for end in demand.ids] for own in stops]
    return [known[end] for end in demand.ids], places


def ride_pairs(
    sides: Sequence[Side],
    demand: Demand,
    like: Query,
    offsets: Sequence[int],
    with_fares: bool,
    executor: Executor | None,
    progress: Progress,
) -> Pairs:
    order = np.argsort(demand.origins, kind="stable")
    by_origin = np.split(order, np.flatnonzero(np.diff(demand.origins[order])) + 1)
    wanted = [
        _Trips(int(demand.origins[rows[0]]), demand.targets[rows].astype(np.int64), demand.trips[rows])
        for rows in by_origin
    ]
    check_size(2 * len(wanted) * len(offsets))
    most_priced = 1 if demand.between == "zones" else PRICED_DEPARTURES  # a zone has many stops to try
    priced = some_of(offsets, most_priced) if with_fares else ()
    work = partial(_ride, sides, like, offsets, priced)
    effort = 2 * (len(offsets) + PRICED_SEARCH * len(priced))
    doing = f"Riding from {len(wanted):,} origins"
    return Pairs.joined(from_each_origin(work, wanted, effort, doing, executor, progress))


def _ride(
    sides: Sequence[Side],
    like: Query,
    offsets: Sequence[int],
    priced: Sequence[int],
    wanted: Sequence[_Trips],
) -> list[Pairs]:
    searches = [_search(side, like, offsets, priced, wanted) for side in sides]
    longest = like.max_travel_time or 0
    return [
        Pairs.of(trips.origin, trips.targets, trips.passengers, found, longest)
        for trips, found in zip(wanted, zip(*searches, strict=True), strict=True)
    ]


def _search(
    side: Side, like: Query, offsets: Sequence[int], priced: Sequence[int], wanted: Sequence[_Trips]
) -> Iterator[TravelTimes]:
    """From each origin to its own targets, with the fares of the `priced` departures."""
    router = side.router.open()
    origins = [side.ends[trips.origin] for trips in wanted]
    fastest = router.reach_many(like, origins, side.ends, offsets)
    cheapest = router.reach_many(like, origins, side.ends, priced, with_fares=True) if priced else None
    for trips, times in zip(wanted, fastest, strict=True):
        fares = next(cheapest).fares if cheapest else None
        yield TravelTimes(
            times.durations.take(trips.targets, axis=1),
            times.transfers.take(trips.targets, axis=1),
            None if fares is None else fares.take(trips.targets, axis=1),
        )
