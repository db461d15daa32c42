"""What the lines need once live state brings a vehicle to a platform that the schedule does not."""

from typing import NamedTuple

import numpy as np

from graph.model.changes import Changes, Nodes, Rules
from graph.model.columns import NONE, group_offsets, ints
from graph.support.jit import Ints
from routing.timetable.arrays import Lines


class Spare(NamedTuple):
    """Kept out of the lines, so that it costs an ordinary search nothing."""

    route_nodes: Ints  # (n, 3): a stop, a route that a rule names there, and their node
    changes: Ints  # (n, 4): from, to, time and walk, of those that touch a node with no scheduled call


def name_route_nodes(nodes: Nodes, rules: Rules) -> Ints:
    """Give a node to every route that a rule names at a stop, whether or not it is due there."""
    named: set[tuple[int, int]] = set()
    for (first, second), pair_rules in rules.items():
        named.update((first, rule.arriving.route) for rule in pair_rules)
        named.update((second, rule.leaving.route) for rule in pair_rules)
    rows = [(stop, route, nodes.of_call(stop, route, NONE)) for stop, route in sorted(named) if route != NONE]
    return ints(np.reshape(rows, (-1, 3)))


def set_aside(changes: Changes, served: Ints) -> tuple[Changes, Ints]:
    """The changes between `served` nodes, and the rest as rows."""
    rows = _as_rows(changes)
    is_used = np.isin(rows[:, :2], served).all(axis=1)
    return _from_rows(rows[is_used], len(changes.node_changes) - 1), rows[~is_used]


def with_spare_changes(lines: Lines, spare: Spare) -> Lines:
    """With the changes of every node at which these lines call."""
    needed = spare.changes[np.isin(spare.changes[:, :2], lines.call_node).all(axis=1)]
    if not len(needed):
        return lines
    rows = np.concatenate((_as_rows(lines), needed))
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    return lines._replace(**_from_rows(rows, len(lines.node_stop))._asdict())


def _as_rows(changes: Changes | Lines) -> Ints:
    counts = np.diff(changes.node_changes)
    origins = ints(np.repeat(np.arange(len(counts)), counts))
    return np.column_stack((origins, changes.change_node, changes.change_time, changes.change_walk))


def _from_rows(rows: Ints, node_count: int) -> Changes:
    origin, target, time, walk = rows.T.copy()
    return Changes(group_offsets(origin, node_count), target, time, walk)
