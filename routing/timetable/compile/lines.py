"""Patterns as the search sees them: whatever differs only in its shape or its headsigns is one."""

import numpy as np
import pyarrow.compute as pc

from graph import Network
from graph.model.changes import Nodes, compile_changes, transfer_rules
from graph.model.columns import NONE, group_offsets, ints, numbers, offsets_of, rows_of
from graph.model.runs import pattern_offsets
from graph.model.schema import Boarding
from graph.model.stops import StopArrays
from graph.model.walks import Walks
from graph.support.jit import Ints
from routing.compiled.bundle import all_frozen
from routing.timetable.arrays import Lines


def compile_lines(network: Network, stops: StopArrays, walks: Walks) -> tuple[Lines, Ints]:
    """The lines, and the pattern of each trip among them."""
    rules = transfer_rules(network, stops)
    nodes = Nodes(len(stops.lats), rules)
    calls = network["calls"]
    offsets = pattern_offsets(network["calls"])
    call_stops = rows_of(calls["stop_id"], network["stops"]["id"]).tolist()
    boards, alights = (numbers(calls[name]) != Boarding.NOT_ALLOWED for name in ("pickup", "drop_off"))
    boards[offsets[1:] - 1] = alights[offsets[:-1]] = False
    routes = rows_of(network["patterns"]["route_id"], network["routes"]["id"]).tolist()
    patterns: dict[tuple[int, tuple[int, ...], bytes, bytes], int] = {}

    def merged(stored: int, trip: int) -> int:
        span = slice(offsets[stored], offsets[stored + 1])
        visited = tuple(nodes.of_call(stop, routes[stored], trip) for stop in call_stops[span])
        return patterns.setdefault(
            (routes[stored], visited, boards[span].tobytes(), alights[span].tobytes()), len(patterns)
        )

    stored_patterns = rows_of(network["trips"]["pattern_id"], network["patterns"]["id"])
    trip_patterns = ints(merged(stored, NONE) for stored in range(len(routes)))[stored_patterns]
    for trip in sorted(nodes.named_trips):
        trip_patterns[trip] = merged(stored_patterns[trip], trip)

    lengths = ints(len(visited) for _, visited, _, _ in patterns)
    call_node = ints(node for _, visited, _, _ in patterns for node in visited)
    unset = ints(())
    modes = network["routes"]["mode"]
    lines = Lines(
        pattern_calls=ints(offsets_of(lengths)),
        pattern_route=ints(key[0] for key in patterns),
        pattern_mode=rows_of(modes, pc.unique(modes))[ints(key[0] for key in patterns)],
        call_pattern=ints(np.repeat(np.arange(len(patterns)), lengths)),
        call_node=call_node,
        call_boards=np.frombuffer(b"".join(key[2] for key in patterns), bool),
        call_alights=np.frombuffer(b"".join(key[3] for key in patterns), bool),
        node_stop=ints(nodes.stops),
        node_visits=unset,
        visit_call=unset,
        **compile_changes(stops, walks, rules, nodes, call_node, network.settings.change_time)._asdict(),
    )
    return with_visits(lines), trip_patterns


def with_visits(lines: Lines) -> Lines:
    """Read-only lines, with the calls that can be boarded indexed by node."""
    calls = np.flatnonzero(lines.call_boards)
    nodes = lines.call_node[calls]
    visits = ints(calls[np.argsort(nodes, kind="stable")])
    return all_frozen(
        lines._replace(node_visits=group_offsets(nodes, len(lines.node_stop)), visit_call=visits)
    )
