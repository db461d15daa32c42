"""Least remaining costs, backwards from the target."""

import numpy as np

from graph.support.heap import Heap, new_heap, pop, push
from graph.support.jit import Flags, Longs, kernel
from routing.links.kernels.arrays import FAR, Graph


def heap_for(graph: Graph) -> Heap:
    """A node is pushed again each time it improves, which is at most once for each arc."""
    return new_heap(len(graph.arc_node) + len(graph.node_arcs), np.int64)


@kernel
def remaining(graph: Graph, costs: Longs, is_target: Flags, least: Longs, heap: Heap) -> None:
    """Set `least` by node, from `costs` by arc."""
    size = 0
    for node in range(len(least)):
        if is_target[node]:
            least[node] = 0
            size = push(heap, size, 0, node)
        else:
            least[node] = FAR
    while size:
        key = heap.keys[0]
        node = heap.nodes[0]
        size = pop(heap, size)
        if key == least[node]:
            for inbound in range(graph.node_inbound[node], graph.node_inbound[node + 1]):
                tail = graph.inbound_node[inbound]
                total = key + costs[graph.inbound_arc[inbound]]
                if total < least[tail]:
                    least[tail] = total
                    size = push(heap, size, total, tail)
