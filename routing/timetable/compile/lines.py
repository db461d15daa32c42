"""Patterns as the search sees them: whatever differs only in its shape or its headsigns is one."""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from graph import Network
from graph.model.changes import Nodes, compile_changes, transfer_rules
from graph.model.columns import NONE, group_offsets, ints, numbers, offsets_of, rows_of
from graph.model.outdoors import Outdoors
from graph.model.pathways import Stations
from graph.model.runs import pattern_offsets
from graph.model.schema import Boarding
from graph.model.walks import Walks
from graph.support.frozen import all_frozen
from graph.support.jit import Ints
from routing.timetable.arrays import Lines
from routing.timetable.compile.spare import Spare, name_route_nodes, set_aside


class _Pattern(NamedTuple):
    route: int
    nodes: tuple[int, ...]
    boards: bytes  # a flag for each call
    alights: bytes


def compile_lines(
    network: Network, outdoors: Outdoors, walks: Walks, stations: Stations
) -> tuple[Lines, Ints, Spare]:
    """The lines, the pattern of each trip among them, and what only live state can bring into use."""
    stops = outdoors.stops
    rules = transfer_rules(network, stops)
    nodes = Nodes(len(stops.lats), rules)
    calls = network["calls"]
    offsets = pattern_offsets(calls)
    call_stops = rows_of(calls["stop_id"], network["stops"]["id"]).tolist()
    boards = numbers(calls["pickup"]) != Boarding.NOT_ALLOWED
    alights = numbers(calls["drop_off"]) != Boarding.NOT_ALLOWED
    boards[offsets[1:] - 1] = False
    alights[offsets[:-1]] = False
    routes = rows_of(network["patterns"]["route_id"], network["routes"]["id"]).tolist()
    ruled_stops = {stop for pair in rules for stop in pair}
    patterns: dict[_Pattern, int] = {}

    def merged(stored: int, trip: int) -> int:
        span = slice(offsets[stored], offsets[stored + 1])
        visited = tuple(call_stops[span])
        if not ruled_stops.isdisjoint(visited):
            visited = tuple(nodes.of_call(stop, routes[stored], trip) for stop in visited)
        pattern = _Pattern(routes[stored], visited, boards[span].tobytes(), alights[span].tobytes())
        return patterns.setdefault(pattern, len(patterns))

    stored_patterns = rows_of(network["trips"]["pattern_id"], network["patterns"]["id"])
    trip_patterns = ints(merged(stored, NONE) for stored in range(len(routes)))[stored_patterns]
    for trip in sorted(nodes.named_trips):
        trip_patterns[trip] = merged(stored_patterns[trip], trip)

    lengths = ints(len(pattern.nodes) for pattern in patterns)
    call_node = ints(node for pattern in patterns for node in pattern.nodes)
    pattern_route = ints(pattern.route for pattern in patterns)
    route_nodes = name_route_nodes(nodes, rules)
    platforms = ints(np.flatnonzero(stops.is_platform[nodes.stops]))
    change_time = network.settings.change_time
    everywhere = compile_changes(outdoors, walks, rules, nodes, platforms, change_time, stations)
    changes, spare_changes = set_aside(everywhere, call_node)
    unset = ints(())
    modes = network["routes"]["mode"]
    lines = Lines(
        pattern_calls=ints(offsets_of(lengths)),
        pattern_route=pattern_route,
        pattern_mode=rows_of(modes, pc.unique(modes))[pattern_route],
        call_pattern=ints(np.repeat(np.arange(len(patterns)), lengths)),
        call_node=call_node,
        call_boards=np.frombuffer(b"".join(pattern.boards for pattern in patterns), bool),
        call_alights=np.frombuffer(b"".join(pattern.alights for pattern in patterns), bool),
        node_stop=ints(nodes.stops),
        node_visits=unset,
        visit_call=unset,
        **changes._asdict(),
    )
    return with_visits(lines), trip_patterns, Spare(route_nodes, spare_changes)


def with_visits(lines: Lines) -> Lines:
    """Read-only lines, with the calls that can be boarded indexed by node."""
    calls = np.flatnonzero(lines.call_boards)
    nodes = lines.call_node[calls]
    visits = ints(calls[np.argsort(nodes, kind="stable")])
    offsets = group_offsets(nodes, len(lines.node_stop))
    return all_frozen(lines._replace(node_visits=offsets, visit_call=visits))
