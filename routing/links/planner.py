"""One query on a link network, from its places to its answer."""

import math
from typing import Any

import numpy as np

from routing.answer import Plan, choices, cut_short, no_journey, no_stop_in_range, same_place
from routing.bundle import Bundle, ints
from routing.jit import deadline_in
from routing.links.itinerary import Narrator
from routing.links.kernels.arrays import CHANGES, FAR, FARE, MODE_CHANGES, TIME, Graph, Problem
from routing.links.kernels.dijkstra import new_heap, remaining
from routing.links.methods import Found, by_ants, by_label_setting
from routing.places import POINT_WALK, Places
from routing.query import Query


class LinkPlanner:
    def __init__(self, bundle: Bundle, places: Places) -> None:
        self._graph, self._places, self._scales = bundle.get("graph", Graph), places, bundle.facts["scales"]
        self._narrator = Narrator(bundle, places)
        self._columns = {"time": TIME, "fare": FARE, "changes": CHANGES}
        self._columns |= {
            name: column for column, name in enumerate(bundle.facts["measures"], MODE_CHANGES + 1)
        }
        self.criteria = list(self._columns)

    def describe(self) -> dict[str, Any]:
        return {"timezone": None, "currencies": []}

    def plan(self, query: Query) -> Plan:
        origins, targets = self._stops(query.from_place), self._stops(query.to_place)
        if not origins or not targets:
            return no_stop_in_range(query.to_place if origins else query.from_place, POINT_WALK)
        if not set(origins).isdisjoint(targets):
            return same_place()
        problem = self._problem(query, origins, targets)
        starts = [node for stop in origins for node in range(*self._graph.stop_nodes[stop : stop + 2])]
        reachable = bool((problem.bounds[starts] <= problem.limits).all(axis=1).any())
        journeys, complete = (
            self._search(problem, query) if reachable or query.method == "epsilon" else ([], True)
        )
        if journeys:
            return choices(self._narrator.itineraries(journeys), complete)
        if not complete:
            return cut_short()
        if reachable and query.method == "ants":
            return no_journey("no-connection", "The ants found no connection within the limits.")
        return no_journey("no-connection", "There is no connection within the limits.")

    def _search(self, problem: Problem, query: Query) -> Found:
        if query.method == "epsilon":
            from routing.links.epsilon import by_epsilon_constraints  # OR-Tools is slow to import

            return by_epsilon_constraints(self._graph, problem, query)
        return (by_ants if query.method == "ants" else by_label_setting)(self._graph, problem, query)

    def _stops(self, text: str) -> tuple[int, ...]:
        """There is no walking here, so a point stands for the stop nearest to it."""
        spot = self._places.resolve(text)
        if spot.point is None:
            return spot.platforms
        metres = np.nan_to_num(self._places.distances(*spot.point), nan=math.inf)
        return (int(metres.argmin()),) if metres.min() <= POINT_WALK else ()

    def _problem(self, query: Query, origins: tuple[int, ...], targets: tuple[int, ...]) -> Problem:
        graph, deadline = self._graph, deadline_in(query.timeout)
        given = {TIME: query.max_travel_time, FARE: query.max_fare, CHANGES: query.max_transfers}
        limits = {
            column: math.floor(limit * self._scales[column] + 1e-6)
            for column, limit in given.items()
            if limit is not None
        }
        columns = list(dict.fromkeys([*(self._columns[name] for name in query.criteria), *limits]))
        picked = np.zeros((graph.arc_amounts.shape[1], max(3, len(columns))), np.int64)
        picked[columns, range(len(columns))] = 1
        costs = graph.arc_amounts @ picked

        is_target = np.zeros(len(graph.node_arcs) - 1, bool)
        for stop in targets:
            is_target[graph.stop_nodes[stop] : graph.stop_nodes[stop + 1]] = True
        bounds, heap = np.zeros((costs.shape[1], len(is_target)), np.int64), new_heap(graph)
        for dimension in range(len(columns)):
            remaining(graph, costs[:, dimension].copy(), is_target, bounds[dimension], heap)
        most = [min(limits.get(column, FAR), FAR - 1) for column in columns]
        return Problem(
            costs=costs,
            change_costs=graph.change_amounts @ picked,
            limits=np.array(most + [0] * (costs.shape[1] - len(columns)), np.int64),
            criteria=len(query.criteria),
            origins=ints(origins),
            is_target=is_target,
            bounds=bounds.T.copy(),
            deadline=deadline,
        )
