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
    routes = {route["id"]: route["network_id"] for route in network["routes"].to_pylist()}
    patterns = {row["id"]: routes[row["route_id"]] for row in network["patterns"].to_pylist()}
    stops = network["stops"].select(["id", "parent_id"]).to_pylist()
    rows = {stop["id"]: row for row, stop in enumerate(stops)}

    served: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))  # by network and place
    for call in network["calls"].select(["pattern_id", "stop_id"]).to_pylist():
        row = rows[call["stop_id"]]
        for place in filter(None, stops[row].values()):
            served[patterns[call["pattern_id"]]][place].add(row)

    joins: set[Join] = set()
    for rule in rules:
        first = rule["from_network_id"]
        second = rule["to_network_id"]
        places = [(rule["from_stop_id"], rule["to_stop_id"])]
        if not rule["from_stop_id"]:
            places = [(place, place) for place in served[first]]
        for origin, target in places:
            joins.update(
                product([first], served[first].get(origin, ()), [second], served[second].get(target, ()))
            )
    return sorted(joins)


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
