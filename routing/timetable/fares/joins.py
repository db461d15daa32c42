"""fare_leg_join_rules.txt: the changes across which two rides are priced as one leg."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np

from graph import Network
from graph.model.columns import NONE, ints
from graph.support.jit import Ints, Longs


class Joins(NamedTuple):
    route_network: Ints  # among the networks that join rules name, or NONE
    keys: Longs  # in order: see `Tariff.joins`
    networks: int


Join = tuple[str, int, str, int]  # the network and stop that a change is from, and those that it is to


def list_joins(network: Network) -> list[Join]:
    """A station stands for its platforms. A rule with no stops holds within any one station."""
    rules = network["fare_leg_join_rules"].to_pylist()
    if not rules:
        return []
    members = defaultdict(list)  # by stop or station
    for row, stop in enumerate(network["stops"].select(["id", "parent_id", "location_type"]).to_pylist()):
        members[stop["id"]].append(row)
        if stop["parent_id"] and not stop["location_type"]:
            members[stop["parent_id"]].append(row)
    stations = _stations_by_network(network)

    joins: set[Join] = set()
    for rule in rules:
        first = rule["from_network_id"]
        second = rule["to_network_id"]
        places = [(rule["from_stop_id"], rule["to_stop_id"])]
        if not rule["from_stop_id"]:
            # Staying seated can take the first ride to a station that its own network never serves.
            places = [(station, station) for station in stations[second]]
        for origin, target in places:
            joins.update(product([first], members[origin], [second], members[target]))
    return sorted(joins)


def _stations_by_network(network: Network) -> dict[str, set[str]]:
    """Those at which each calls. A stop with no station is its own."""
    routes = {route["id"]: route["network_id"] for route in network["routes"].to_pylist()}
    patterns = {row["id"]: routes[row["route_id"]] for row in network["patterns"].to_pylist()}
    wholes = {stop["id"]: stop["parent_id"] or stop["id"] for stop in network["stops"].to_pylist()}
    stations = defaultdict(set)
    for call in network["calls"].select(["pattern_id", "stop_id"]).to_pylist():
        stations[patterns[call["pattern_id"]]].add(wholes[call["stop_id"]])
    return stations


def compile_joins(joins: list[Join], route_networks: list[str | None]) -> Joins:
    names = sorted({name for first, _, second, _ in joins for name in (first, second)})
    numbers: dict[str | None, int] = {name: number for number, name in enumerate(names)}

    def side(name: str, stop: int) -> int:
        return stop * len(names) + numbers[name]

    keys = [(side(first, origin) << 32) + side(second, target) for first, origin, second, target in joins]
    return Joins(
        route_network=ints(numbers.get(name, NONE) for name in route_networks),
        keys=np.sort(np.array(keys, np.int64)),
        networks=len(names),
    )
