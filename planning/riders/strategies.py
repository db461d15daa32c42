"""Optimal strategies (Spiess and Florian, 1989), one destination at a time.

At a stop, a rider takes the first vehicle of a set of attractive lines. The wait is half their joint
headway, and the lines share such riders by frequency. A line is attractive if riding it now beats waiting on
for the others.
"""

from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE
from graph.model.walks import Walks
from graph.support.heap import Heap, new_heap, pop, push
from graph.support.jit import Flags, Floats, Ints, kernel, step
from planning.riders.graph import Graph

WAIT = 0.5  # of the joint headway


class Trips(NamedTuple):
    """By pair, in order of destination."""

    origin: Ints
    target: Ints
    riders: Floats
    whole_way: Floats  # seconds on foot alone


class Flows(NamedTuple):
    """Riders, added up over destinations."""

    edges: Floats
    legs: Floats  # by the segments on which they boarded and alighted; see `Segments.first_leg`
    totals: Floats  # see the places below


# The places in `Flows.totals`.
WAIT_SECONDS, WALK_SECONDS, WALKERS, RIDERS = range(4)


class Strategy(NamedTuple):
    """For one destination. All but the last two are by node."""

    seconds: Floats  # expected from here on
    frequency: Floats  # of the attractive lines together
    taken: Ints  # the edge taken, or the last attractive one; NONE to walk to the destination
    exit_node: Ints  # aboard: the node from which the rider will alight
    is_settled: Flags
    order: Ints  # nodes as they were settled
    riders: Floats
    also_taken: Ints  # by edge: the attractive one before it
    heap: Heap


def new_flows(graph: Graph) -> Flows:
    return Flows(np.zeros(len(graph.tail)), np.zeros(graph.first_leg[-1]), np.zeros(4))


def new_strategy(graph: Graph) -> Strategy:
    nodes = graph.node_count
    return Strategy(
        seconds=np.empty(nodes),
        frequency=np.empty(nodes),
        taken=np.empty(nodes, np.int32),
        exit_node=np.empty(nodes, np.int32),
        is_settled=np.empty(nodes, bool),
        order=np.empty(nodes, np.int32),
        riders=np.zeros(nodes),
        also_taken=np.empty(len(graph.tail), np.int32),
        heap=new_heap(len(graph.tail) + nodes, np.float64),
    )


@kernel
def assign_trips(
    graph: Graph, connectors: Walks, trips: Trips, strategy: Strategy, flows: Flows, seconds: Floats
) -> None:
    """Add the trips to `flows`, and set each pair's expected `seconds`: infinity if it is not served."""
    pair = 0
    while pair < len(trips.target):
        target = trips.target[pair]
        settled = _find_strategy(graph, connectors, target, strategy)
        while pair < len(trips.target) and trips.target[pair] == target:
            seconds[pair] = _set_out(connectors, trips, pair, strategy, flows)
            pair += 1
        _load(graph, strategy, settled, flows)


@step
def _find_strategy(graph: Graph, connectors: Walks, target: int, strategy: Strategy) -> int:
    """Backwards from the destination, the nearest node first. Returns how many were settled."""
    strategy.seconds[:] = np.inf
    strategy.frequency[:] = 0
    strategy.taken[:] = NONE
    strategy.is_settled[:] = False
    queued = 0
    for walk in range(connectors.stop_walks[target], connectors.stop_walks[target + 1]):
        alighted = graph.stop_count + connectors.walk_stop[walk]
        strategy.seconds[alighted] = connectors.walk_time[walk]
        queued = push(strategy.heap, queued, strategy.seconds[alighted], alighted)

    settled = 0
    while queued:
        node = strategy.heap.nodes[0]
        queued = pop(strategy.heap, queued)
        if strategy.is_settled[node]:
            continue
        strategy.is_settled[node] = True
        strategy.order[settled] = node
        settled += 1
        for edge in range(graph.node_edges[node], graph.node_edges[node + 1]):
            tail = graph.tail[edge]
            offer = strategy.seconds[node] + graph.seconds[edge]
            if offer < strategy.seconds[tail] and not strategy.is_settled[tail]:
                _take(graph, strategy, edge, offer)
                queued = push(strategy.heap, queued, strategy.seconds[tail], tail)
    return settled


@step
def _take(graph: Graph, strategy: Strategy, edge: int, offer: float) -> None:
    """Boarding takes no time, so a stop is offered its lines in order, the quickest first."""
    tail = graph.tail[edge]
    head = graph.head[edge]
    frequency = graph.frequency[edge]
    if frequency == 0:
        strategy.seconds[tail] = offer
        stays_aboard = head >= 2 * graph.stop_count
        strategy.exit_node[tail] = strategy.exit_node[head] if stays_aboard else tail
    else:
        before = strategy.frequency[tail]
        weighted = WAIT if before == 0 else before * strategy.seconds[tail]
        strategy.frequency[tail] = before + frequency
        strategy.seconds[tail] = (weighted + frequency * offer) / (before + frequency)
        strategy.also_taken[edge] = strategy.taken[tail]
    strategy.taken[tail] = edge


@step
def _set_out(connectors: Walks, trips: Trips, pair: int, strategy: Strategy, flows: Flows) -> float:
    """Walk to the best stop, or the whole way if that is no slower."""
    origin = trips.origin[pair]
    count = trips.riders[pair]
    least = trips.whole_way[pair]
    best = NONE
    for walk in range(connectors.stop_walks[origin], connectors.stop_walks[origin + 1]):
        seconds = connectors.walk_time[walk] + strategy.seconds[connectors.walk_stop[walk]]
        if seconds < least:
            least = seconds
            best = walk

    if best != NONE:
        strategy.riders[connectors.walk_stop[best]] += count
        flows.totals[WALK_SECONDS] += count * connectors.walk_time[best]
        flows.totals[RIDERS] += count
    elif least < np.inf:
        flows.totals[WALK_SECONDS] += count * least
        flows.totals[WALKERS] += count
    return float(least)


@step
def _load(graph: Graph, strategy: Strategy, settled: int, flows: Flows) -> None:
    """The furthest node first, so that all its riders have come before they go on."""
    for place in range(settled - 1, -1, -1):
        node = strategy.order[place]
        riders = strategy.riders[node]
        if riders == 0:
            continue
        strategy.riders[node] = 0
        edge = strategy.taken[node]
        if edge == NONE:
            flows.totals[WALK_SECONDS] += riders * strategy.seconds[node]
        elif strategy.frequency[node] == 0:
            flows.edges[edge] += riders
            strategy.riders[graph.head[edge]] += riders
        else:
            _board(graph, strategy, node, riders, flows)


@step
def _board(graph: Graph, strategy: Strategy, stop: int, riders: float, flows: Flows) -> None:
    flows.totals[WAIT_SECONDS] += riders * WAIT / strategy.frequency[stop]
    edge = strategy.taken[stop]
    while edge != NONE:
        aboard = graph.head[edge]
        share = riders * graph.frequency[edge] / strategy.frequency[stop]
        flows.edges[edge] += share
        strategy.riders[aboard] += share
        first_leg = graph.first_leg[aboard - 2 * graph.stop_count]
        flows.legs[first_leg + strategy.exit_node[aboard] - aboard] += share
        edge = strategy.also_taken[edge]
