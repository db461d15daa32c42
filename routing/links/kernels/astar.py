"""Multi-objective A*: label setting in lexicographic order of cost so far plus the bound on what remains.

Dominance is checked lazily, against settled labels only: once when a label is made, and again when it
leaves the queue. So the queue is a plain heap, and nothing is ever removed from its middle.
"""

from typing import NamedTuple

import numpy as np

from graph.support.jit import Ints, Longs, is_past, kernel, step
from routing.links.kernels.arrays import FAR, NONE, Graph, Problem
from routing.links.kernels.fronts import SIZE, Fronts, growth, is_beaten, settle

NODE, PARENT, ARC = range(3)  # the columns of `Labels.steps`
USED, FREE, QUEUED, FOUND, STARTED = range(5)  # the places in `Labels.counters`
FINISHED, NEEDS_LABELS, NEEDS_POINTS, OUT_OF_TIME = range(4)


class Labels(NamedTuple):
    costs: Longs  # (capacity, dimensions), bounds included
    steps: Ints  # (capacity, 3)
    keys: Longs  # the heap: the first two costs packed together, which settles nearly every comparison
    queue: Ints
    found: Ints
    counters: Longs
    shift: int  # the bits that the second cost has in a key


def new_labels(problem: Problem, capacity: int) -> Labels:
    first = problem.costs[:, 0]
    shift = 61 - int(first[first < FAR].sum()).bit_length()  # no path and bound add up to over twice that
    return Labels(
        costs=np.empty((capacity, problem.costs.shape[1]), np.int64),
        steps=np.empty((capacity, 3), np.int32),
        keys=np.empty(capacity, np.int64),
        queue=np.empty(capacity, np.int32),
        found=np.empty(capacity, np.int32),
        counters=np.array([0, NONE, 0, 0, 0], np.int64),
        shift=max(shift, 0),
    )


@kernel
def search(graph: Graph, problem: Problem, labels: Labels, fronts: Fronts) -> int:
    """Fill `labels.found`. After NEEDS_LABELS or NEEDS_POINTS, call again with those arrays enlarged."""
    target = len(fronts.blocks) - 1
    width = problem.costs.shape[1] - 1
    if not labels.counters[STARTED]:
        had_room = _start(graph, problem, labels)
        if not had_room:
            return NEEDS_LABELS

    settled = 0
    while labels.counters[QUEUED]:
        label = labels.queue[0]
        node = labels.steps[label, NODE]
        costs = labels.costs[label]
        if _is_pruned(problem, fronts, node, costs):
            _pop(labels)
            labels.steps[label, PARENT] = labels.counters[FREE]
            labels.counters[FREE] = label
            continue
        if settled % 1024 == 0 and is_past(problem.deadline):
            return OUT_OF_TIME
        front = target if problem.is_target[node] else node
        if fronts.used[0] + growth(fronts, front) > len(fronts.points):
            return NEEDS_POINTS
        if labels.counters[USED] + graph.node_arcs[node + 1] - graph.node_arcs[node] > len(labels.queue):
            return NEEDS_LABELS
        _pop(labels)
        settled += 1
        if front == target:
            settle(fronts, target, costs, problem.criteria - 1)
            labels.found[labels.counters[FOUND]] = label
            labels.counters[FOUND] += 1
        else:
            settle(fronts, node, costs, width)
            _expand(graph, problem, labels, fronts, label)
    return FINISHED


@step
def _start(graph: Graph, problem: Problem, labels: Labels) -> bool:
    """The first boarding is no change, so the search starts aboard every route at the origin."""
    labels.counters[USED] = 0
    labels.counters[QUEUED] = 0
    for stop in problem.origins:
        for node in range(graph.stop_nodes[stop], graph.stop_nodes[stop + 1]):
            if labels.counters[USED] == len(labels.queue):
                return False
            label = labels.counters[USED]
            within = True
            for dimension in range(len(problem.limits)):
                labels.costs[label, dimension] = problem.bounds[node, dimension]
                within &= problem.bounds[node, dimension] <= problem.limits[dimension]
            if within:
                _push(labels, label, node, NONE, NONE)
    labels.counters[STARTED] = 1
    return True


@step
def _expand(graph: Graph, problem: Problem, labels: Labels, fronts: Fronts, parent: int) -> None:
    node = labels.steps[parent, NODE]
    for arc in range(graph.node_arcs[node], graph.node_arcs[node + 1]):
        head = graph.arc_node[arc]
        within = True
        label = labels.counters[USED] if labels.counters[FREE] == NONE else labels.counters[FREE]
        costs = labels.costs[label]
        for dimension in range(len(costs)):
            so_far = labels.costs[parent, dimension] - problem.bounds[node, dimension]
            costs[dimension] = so_far + problem.costs[arc, dimension] + problem.bounds[head, dimension]
            within &= costs[dimension] <= problem.limits[dimension]
        if within and not _is_pruned(problem, fronts, head, costs):
            _push(labels, label, head, parent, arc)


@step
def _is_pruned(problem: Problem, fronts: Fronts, node: int, costs: Longs) -> bool:
    """At the target only the criteria count. On the way, so does what is left of each limit."""
    target = len(fronts.blocks) - 1
    if problem.criteria == 1 and fronts.blocks[target, SIZE]:
        return True
    if is_beaten(fronts, node, costs, len(costs) - 1):
        return True
    return is_beaten(fronts, target, costs, problem.criteria - 1)


@step
def _push(labels: Labels, label: int, node: int, parent: int, arc: int) -> None:
    """Keep the label whose costs were written in the next free place."""
    if label == labels.counters[FREE]:
        labels.counters[FREE] = labels.steps[label, PARENT]
    else:
        labels.counters[USED] += 1
    labels.steps[label, NODE] = node
    labels.steps[label, PARENT] = parent
    labels.steps[label, ARC] = arc
    second = min(labels.costs[label, 1], (1 << labels.shift) - 1)
    key = (labels.costs[label, 0] << labels.shift) | second
    _rise(labels, labels.counters[QUEUED], key, label)
    labels.counters[QUEUED] += 1


@step
def _pop(labels: Labels) -> None:
    """Sink the hole to the bottom and let the last entry rise from there, which it seldom does far."""
    labels.counters[QUEUED] -= 1
    size = labels.counters[QUEUED]
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size:
            # An `if` here is mispredicted half the time, and measured 13 to 34% slower on the search.
            child += _precedes(labels, labels.keys[child + 1], labels.queue[child + 1], child)
        labels.keys[hole] = labels.keys[child]
        labels.queue[hole] = labels.queue[child]
        hole = child
    _rise(labels, hole, labels.keys[size], labels.queue[size])


@step
def _rise(labels: Labels, hole: int, key: int, label: int) -> None:
    while hole and _precedes(labels, key, label, (hole - 1) >> 1):
        parent = (hole - 1) >> 1
        labels.keys[hole] = labels.keys[parent]
        labels.queue[hole] = labels.queue[parent]
        hole = parent
    labels.keys[hole] = key
    labels.queue[hole] = label


@step
def _precedes(labels: Labels, key: int, label: int, place: int) -> bool:
    if key != labels.keys[place]:
        return bool(key < labels.keys[place])
    for dimension in range(1, labels.costs.shape[1]):
        mine = labels.costs[label, dimension]
        theirs = labels.costs[labels.queue[place], dimension]
        if mine != theirs:
            return bool(mine < theirs)
    return False


@kernel
def trace(graph: Graph, labels: Labels, links: Ints, ends: Longs) -> int:
    """Write the links of all journeys found, last first, as far as there is room. Return their number."""
    count = 0
    for index in range(len(ends)):
        label = labels.found[index]
        while labels.steps[label, PARENT] != NONE:
            link = graph.arc_link[labels.steps[label, ARC]]
            if link != NONE:
                if count < len(links):
                    links[count] = link
                count += 1
            label = labels.steps[label, PARENT]
        ends[index] = count
    return count
