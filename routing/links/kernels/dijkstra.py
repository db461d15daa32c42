"""Least remaining costs, backwards from the target."""

from typing import NamedTuple

import numpy as np

from graph.support.jit import Flags, Ints, Longs, kernel, step
from routing.links.kernels.arrays import FAR, Graph


class Heap(NamedTuple):
    keys: Longs
    nodes: Ints


def new_heap(graph: Graph) -> Heap:
    """A node is pushed again each time it improves, which is at most once for each arc."""
    size = len(graph.arc_node) + len(graph.node_arcs)
    return Heap(np.empty(size, np.int64), np.empty(size, np.int32))


@kernel
def remaining(graph: Graph, costs: Longs, is_target: Flags, least: Longs, heap: Heap) -> None:
    """Set `least` by node, from `costs` by arc."""
    size = 0
    for node in range(len(least)):
        if is_target[node]:
            least[node] = 0
            size = _push(heap, size, 0, node)
        else:
            least[node] = FAR
    while size:
        key = heap.keys[0]
        node = heap.nodes[0]
        size = _pop(heap, size)
        if key == least[node]:
            for inbound in range(graph.node_inbound[node], graph.node_inbound[node + 1]):
                tail = graph.inbound_node[inbound]
                total = key + costs[graph.inbound_arc[inbound]]
                if total < least[tail]:
                    least[tail] = total
                    size = _push(heap, size, total, tail)


@step
def _push(heap: Heap, size: int, key: int, node: int) -> int:
    hole = size
    while hole and key < heap.keys[(hole - 1) >> 1]:
        parent = (hole - 1) >> 1
        heap.keys[hole] = heap.keys[parent]
        heap.nodes[hole] = heap.nodes[parent]
        hole = parent
    heap.keys[hole] = key
    heap.nodes[hole] = node
    return size + 1


@step
def _pop(heap: Heap, size: int) -> int:
    size -= 1
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        # An `if` here is mispredicted half the time, and measured 15 to 27% slower on this kernel.
        child += heap.keys[child + 1] < heap.keys[child]  # at worst the entry that is being moved
        if heap.keys[size] <= heap.keys[child]:
            break
        heap.keys[hole] = heap.keys[child]
        heap.nodes[hole] = heap.nodes[child]
        hole = child
    heap.keys[hole] = heap.keys[size]
    heap.nodes[hole] = heap.nodes[size]
    return size
