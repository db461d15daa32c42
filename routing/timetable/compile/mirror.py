"""A timetable with time running backwards, on which the earliest arrival is the latest departure.

Every array is simply reversed, so that call, pattern, lane or run number i becomes the i-th from the end.
"""

import numpy as np

from graph.model.columns import group_offsets, ints
from graph.support.jit import Ints
from routing.timetable.arrays import Lines
from routing.timetable.compile.lines import with_visits


def mirror_lines(lines: Lines) -> Lines:
    origins = np.repeat(np.arange(len(lines.node_stop)), np.diff(lines.node_changes))
    inbound = np.argsort(lines.change_node, kind="stable")
    mirrored = lines._replace(
        pattern_calls=reversed_offsets(lines.pattern_calls),
        pattern_route=lines.pattern_route[::-1],
        pattern_mode=lines.pattern_mode[::-1],
        call_pattern=len(lines.pattern_route) - 1 - lines.call_pattern[::-1],
        call_node=lines.call_node[::-1],
        call_boards=lines.call_alights[::-1],
        call_alights=lines.call_boards[::-1],
        node_changes=group_offsets(lines.change_node, len(lines.node_stop)),
        change_node=ints(origins[inbound]),
        change_time=lines.change_time[inbound],
        change_walk=lines.change_walk[inbound],
    )
    return with_visits(mirrored)


def mirror_times(arrivals: Ints, departures: Ints) -> tuple[Ints, Ints]:
    return -departures[::-1], -arrivals[::-1]


def reversed_offsets(offsets: Ints) -> Ints:
    return ints(offsets[-1] - offsets[::-1])
