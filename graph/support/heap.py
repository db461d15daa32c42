"""A binary heap of nodes, for kernels. The caller keeps its size, which is then a register and not memory."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph.support.jit import Ints, step


class Heap(NamedTuple):
    """The least key is first."""

    keys: NDArray[Any]
    nodes: Ints


def new_heap(most: int, key_type: type[np.generic]) -> Heap:
    return Heap(np.empty(most, key_type), np.empty(most, np.int32))


@step
def push(heap: Heap, size: int, key: float, node: int) -> int:
    """Returns the new size."""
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
def pop(heap: Heap, size: int) -> int:
    """Drops the first, and returns the new size."""
    size = size - 1
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        # Added as a number, since a branch here is mispredicted half the time.
        child += heap.keys[child + 1] < heap.keys[child]
        if heap.keys[size] <= heap.keys[child]:
            break
        heap.keys[hole] = heap.keys[child]
        heap.nodes[hole] = heap.nodes[child]
        hole = child
    heap.keys[hole] = heap.keys[size]
    heap.nodes[hole] = heap.nodes[size]
    return size
