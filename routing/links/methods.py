"""The exact search and the colony, from a problem to the links of each journey."""

from itertools import pairwise

import numpy as np

from graph.model.columns import ints
from graph.support.jit import Ints, Records
from routing.ants.colony import ARCHIVE_SIZE, new_colony
from routing.api.query import Query
from routing.links.kernels import astar
from routing.links.kernels.ants import new_ants, run_colony
from routing.links.kernels.arrays import Graph, Problem
from routing.links.kernels.fronts import Fronts

ITERATIONS = 1_000
_FIRST_LABELS = 1 << 15
_LONGEST_ANT_ROUTE = 2_048  # links

Found = tuple[list[Ints], bool]
"""Each journey's links, and whether the method ran to its end."""


def set_labels(graph: Graph, problem: Problem, query: Query) -> tuple[astar.Labels, bool]:
    """The labels that the exact search leaves, and whether it ran to its end."""
    labels = astar.new_labels(problem, min(_FIRST_LABELS, query.max_labels))
    fronts = Fronts(
        blocks=np.zeros((len(problem.is_target) + 1, 3), np.int64),
        points=np.empty((_FIRST_LABELS, len(problem.limits) - 1), np.int64),
        used=np.zeros(1, np.int64),
    )
    while True:
        status = astar.search(graph, problem, labels, fronts)
        if status == astar.NEEDS_POINTS:
            fronts = fronts._replace(points=_enlarged(fronts.points, 4 * len(fronts.points)))
        elif status == astar.NEEDS_LABELS and len(labels.queue) < query.max_labels:
            capacity = min(4 * len(labels.queue), query.max_labels)
            labels = labels._replace(
                costs=_enlarged(labels.costs, capacity),
                steps=_enlarged(labels.steps, capacity),
                keys=_enlarged(labels.keys, capacity),
                queue=_enlarged(labels.queue, capacity),
                found=_enlarged(labels.found, capacity),
            )
        else:
            return labels, status == astar.FINISHED


def by_label_setting(graph: Graph, problem: Problem, query: Query) -> Found:
    labels, finished = set_labels(graph, problem, query)
    ends = np.empty(labels.counters[astar.FOUND], np.int64)
    count = astar.trace(graph, labels, ints(()), ends)
    links = np.empty(count, np.int32)
    astar.trace(graph, labels, links, ends)
    bounds = [0, *ends.tolist()]
    return [links[start:end][::-1] for start, end in pairwise(bounds)], finished


def by_ants(graph: Graph, problem: Problem, query: Query) -> Found:
    longest = min(len(graph.stop_links), _LONGEST_ANT_ROUTE)
    routes = np.empty((min(ARCHIVE_SIZE, query.max_labels), longest), np.int32)
    colony = new_colony(query.colony, ITERATIONS, len(graph.link_arc), problem.criteria, routes)
    finished = run_colony(graph, problem, colony, new_ants(graph, problem, colony.ants, longest))
    count, overflowed = colony.archived
    return [routes[place, : colony.lengths[place]] for place in range(count)], finished and not overflowed


def _enlarged(array: Records, rows: int) -> Records:
    larger = np.empty((rows, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger
