"""Walks, the change time and transfers.txt, resolved to plain changes between nodes."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from graph.model.bulk import find_rows
from graph.model.columns import NONE, group_offsets, ints, numbers, rows_of
from graph.model.network import Network
from graph.model.outdoors import Outdoors
from graph.model.pathways import Stations
from graph.model.platform_walks import seconds_between
from graph.model.schema import Transfer
from graph.model.stops import StopArrays
from graph.model.walks import NO_WAY, Walks
from graph.support.jit import Ints, Longs


class Side(NamedTuple):
    """Whom a rule is about, at one end of a change. NONE matches all."""

    route: int
    trip: int


class Rule(NamedTuple):
    arriving: Side
    leaving: Side
    type: int
    min_time: int
    specificity: tuple[int, int, int]  # trips named, routes named, platforms named


class Changes(NamedTuple):
    node_changes: Ints
    change_node: Ints
    change_time: Ints
    change_walk: Ints


Rules = dict[tuple[int, int], list[Rule]]


def transfer_rules(network: Network, stops: StopArrays) -> Rules:
    """The rules of types 0 to 3 for each pair of platforms."""
    table = network["transfers"]
    kinds = numbers(table["type"])
    min_times = numbers(table["min_time"])
    rows = zip(kinds, min_times, _ends(network, "from"), _ends(network, "to"), strict=True)
    rules: Rules = defaultdict(list)
    for kind, min_time, (origin, arriving), (target, leaving) in rows:
        if kind >= Transfer.STAY_SEATED:
            continue
        trips = sum(side.trip != NONE for side in (arriving, leaving))
        routes = sum(side.route != NONE for side in (arriving, leaving))
        for first, second in product(_platforms(stops, origin), _platforms(stops, target)):
            platforms = [first == origin, second == target].count(True)
            rules[first, second].append(Rule(arriving, leaving, kind, min_time, (trips, routes, platforms)))
    return rules


def _ends(network: Network, end: str) -> Iterator[tuple[int, Side]]:
    """The stop and the side at the "from" or "to" end of each rule. A trip overrules a route."""
    table = network["transfers"]
    stops = rows_of(table[f"{end}_stop_id"], network["stops"]["id"]).tolist()
    routes = rows_of(table[f"{end}_route_id"], network["routes"]["id"]).tolist()
    trips = find_rows(table[f"{end}_trip_id"], network["trips"]["id"]).tolist()
    for stop, route, trip in zip(stops, routes, trips, strict=True):
        yield stop, Side(route if trip == NONE else NONE, trip)


def _platforms(stops: StopArrays, stop: int) -> list[int]:
    return list(stops.platform_stop[stops.stop_platforms[stop] : stops.stop_platforms[stop + 1]].tolist())


class Nodes:
    """Numbers the nodes: first the stops, then a copy of a stop for each route or trip named there."""

    def __init__(self, stop_count: int, rules: Rules) -> None:
        self.stop_count = stop_count
        self._named: dict[int, set[Side]] = defaultdict(set)
        for (first, second), pair_rules in rules.items():
            self._named[first].update(rule.arriving for rule in pair_rules)
            self._named[second].update(rule.leaving for rule in pair_rules)
        self.named_trips = {side.trip for sides in self._named.values() for side in sides} - {NONE}
        self.copies: dict[int, dict[Side, int]] = defaultdict(dict)
        self.stops = list(range(stop_count))

    def of_call(self, stop: int, route: int, trip: int) -> int:
        """The node at which this route and trip call at the stop."""
        named = self._named.get(stop, ())
        if trip != NONE and Side(NONE, trip) in named:
            return self._copy(stop, Side(route, trip))
        if Side(route, NONE) in named:
            return self._copy(stop, Side(route, NONE))
        return stop

    def at(self, stop: int) -> tuple[Ints, Ints, Ints]:
        """The stop's nodes, with the route and trip that each stands for."""
        sides = {Side(NONE, NONE): stop, **self.copies.get(stop, {})}
        return ints(sides.values()), ints(side.route for side in sides), ints(side.trip for side in sides)

    def _copy(self, stop: int, side: Side) -> int:
        if side not in self.copies[stop]:
            self.copies[stop][side] = len(self.stops)
            self.stops.append(stop)
        return self.copies[stop][side]


def compile_changes(
    outdoors: Outdoors,
    walks: Walks,
    rules: Rules,
    nodes: Nodes,
    served: Ints,
    change_time: int,
    stations: Stations,
) -> Changes:
    """Every change that is possible between the `served` nodes."""
    count = nodes.stop_count
    linked = np.repeat(np.arange(count), np.diff(walks.stop_walks)) * count + walks.walk_stop
    ruled = np.array([first * count + second for first, second in rules], np.int64)
    pairs = np.union1d(linked, ruled)
    first, second = np.divmod(pairs, count)
    walked, least = _walking(outdoors, stations, first, second)
    usual = np.maximum(walked, change_time)
    unruled = np.where(np.isin(pairs, linked), usual, NO_WAY)

    copied = list(nodes.copies)
    special = np.isin(pairs, ruled) | np.isin(first, copied) | np.isin(second, copied)
    changes = [np.stack((first, second, unruled, walked))[:, ~special]]
    for pair in np.flatnonzero(special):
        origins = nodes.at(first[pair])
        targets = nodes.at(second[pair])
        times = np.full((len(origins[0]), len(targets[0])), unruled[pair])
        _apply(rules.get((first[pair], second[pair]), []), origins, targets, times, usual[pair])
        times = np.maximum(times, least[pair])
        columns = np.broadcast_arrays(origins[0][:, None], targets[0], times, walked[pair])
        changes.append(np.stack(columns).reshape(4, -1))

    origin, target, time, walk = np.concatenate(changes, axis=1)
    kept = np.flatnonzero((time < NO_WAY) & np.isin(origin, served) & np.isin(target, served))
    kept = kept[np.argsort(origin[kept], kind="stable")]
    return Changes(
        group_offsets(origin[kept], len(nodes.stops)),
        ints(target[kept]),
        ints(time[kept]),
        ints(np.minimum(walk, time)[kept]),
    )


def _walking(outdoors: Outdoors, stations: Stations, first: Longs, second: Longs) -> tuple[Ints, Ints]:
    """The seconds on foot, and the least that a rule can make of the change.

    transfers.txt is written for riders who take the stairs, so it cannot shorten a way around them.
    """
    walked = seconds_between(outdoors, stations, first, second)
    least = np.zeros_like(walked)
    if stations.with_steps:
        is_detour = walked > seconds_between(outdoors, stations.with_steps, first, second)
        least[is_detour] = walked[is_detour]
    no_way = walked == NO_WAY  # a rule may know of one that the pathways or the walk radius lack
    walked[no_way] = outdoors.between_far_stops(first[no_way], second[no_way])
    return walked, least


def _apply(
    rules: list[Rule],
    origins: tuple[Ints, Ints, Ints],
    targets: tuple[Ints, Ints, Ints],
    times: Ints,
    usual: int,
) -> None:
    """The most specific rule is written last. Of equally specific ones, the strictest is."""

    def seconds(rule: Rule) -> int:
        by_type: dict[int, int] = {
            Transfer.TIMED: 0,
            Transfer.MINIMUM_TIME: rule.min_time,
            Transfer.FORBIDDEN: NO_WAY,
        }
        return by_type.get(rule.type, usual)

    def matching(side: Side, candidates: tuple[Ints, Ints, Ints]) -> Ints:
        _, routes, trips = candidates
        on_route = (side.route == NONE) | (routes == side.route)
        on_trip = (side.trip == NONE) | (trips == side.trip)
        return ints(np.flatnonzero(on_route & on_trip))

    for rule in sorted(rules, key=lambda rule: (rule.specificity, seconds(rule))):
        times[np.ix_(matching(rule.arriving, origins), matching(rule.leaving, targets))] = seconds(rule)


def changes_between_stops(network: Network, outdoors: Outdoors, walks: Walks, stations: Stations) -> Changes:
    """With the stops as the only nodes, so that rules for single routes or trips are left out."""
    stops = outdoors.stops
    count = len(stops.lats)
    rules = transfer_rules(network, stops)
    platforms = ints(np.flatnonzero(stops.is_platform))
    change_time = network.settings.change_time
    return compile_changes(outdoors, walks, rules, Nodes(count, {}), platforms, change_time, stations)
