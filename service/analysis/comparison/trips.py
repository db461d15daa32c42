"""Which trips a comparison makes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from graph import MasirError, Network
from graph.model.columns import ints
from graph.model.period import Period
from graph.model.service import require_service
from planning.riders.demand import Demand
from planning.riders.estimate import from_zones
from service.analysis.access.reach import are_on_the_globe


class Trips(NamedTuple):
    demand: Demand
    source: str  # as a result names it
    warnings: tuple[str, ...] = ()


def choose_trips(
    networks: Sequence[Network], period: Period | None, between: str | None, origins: int, seed: int
) -> Trips:
    """With no demand and no zones, they go from a sample of so many `origins` to every other station."""
    has_clocks = all(network.kind == "timetable" for network in networks)
    zoned = [network for network in networks if has_clocks and are_on_the_globe(network["zones"])]
    if between == "zones" and not zoned:
        raise MasirError(
            "A comparison between zones needs two timetables, and zones with lat and lon in one of them. "
            "Load them with --zones."
        )

    tables = []
    if between != "stops":
        tables += [network["zone_demand"] for network in zoned]
    if between != "zones":
        tables += [network["demand"] for network in networks]
    for table in tables:
        if len(table):
            return Trips(Demand.of_table(table, period), "stored")
    if period is None or not zoned or between == "stops":
        return _between_stations(networks, origins, seed)
    try:
        service = require_service(networks[0], period)
        return Trips(from_zones(zoned[0], service, zoned[0]["zones"]), "estimated")
    except MasirError as error:
        if between == "zones":
            raise
        warning = f"Stations are compared, since no demand can be estimated from the zones. {error}"
        return _between_stations(networks, origins, seed)._replace(warnings=(warning,))


def _between_stations(networks: Sequence[Network], most_origins: int, seed: int) -> Trips:
    stations = list(dict.fromkeys(station for network in networks for station in _served_stations(network)))
    if len(stations) < 2:
        raise MasirError("The networks serve fewer than two stations, so there is no trip to compare.")
    everywhere = np.arange(len(stations))
    sample = np.random.default_rng(seed).permutation(everywhere)[:most_origins]
    origins = ints(np.repeat(sample, len(stations)))
    targets = ints(np.tile(everywhere, len(sample)))
    demand = Demand.of_pairs("stops", stations, origins, targets, np.ones(len(origins)))
    return Trips(demand, "all pairs" if len(sample) == len(stations) else "sample")


def _served_stations(network: Network) -> list[str]:
    stops = network["stops"]
    links = network["links"]
    is_left = pc.is_in(stops["id"], value_set=links["from_stop_id"])
    is_reached = pc.is_in(stops["id"], value_set=links["to_stop_id"])
    served = pc.or_(is_left, is_reached)
    return list(pc.coalesce(stops["parent_id"], stops["id"]).filter(served).to_pylist())
