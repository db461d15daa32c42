"""One query on a link network, from its places to its answer."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC
from typing import Any, Self

import numpy as np

from graph import LiveState
from graph.model.columns import ints
from graph.support.jit import Flags, Longs, compilations, deadline_in
from graph.support.moments import local_time
from routing.api.answer import Plan
from routing.api.query import WALK_SPEED, Location, Query, QueryError
from routing.compiled.bundle import Bundle
from routing.compiled.routes import excluded_routes
from routing.links.closures import closures
from routing.links.itinerary import ItineraryBuilder
from routing.links.kernels import astar
from routing.links.kernels.arrays import CHANGES, FAR, FARE, MODE_CHANGES, TIME, Graph, Problem
from routing.links.kernels.dijkstra import heap_for, remaining
from routing.links.methods import Found, by_ants, by_label_setting, set_labels
from routing.links.via import through
from routing.places.stops import Places, Spot, platforms_by_spot
from routing.results.choices import choices, cut_short, no_journey, same_place
from routing.results.one_to_all import Reached, TravelTimes, best_by_destination
from routing.results.reasons import no_stop_in_range
from routing.results.variety import thin


class LinkEngine:
    def __init__(self, bundle: Bundle, places: Places, live: LiveState) -> None:
        self._bundle = bundle
        self._places = places
        self._disruptions = live.disruptions
        self._graph = bundle.get("graph", Graph)
        self._scales = bundle.facts["scales"]
        self._routes = bundle.facts["routes"]
        self._builder = ItineraryBuilder(bundle, places)
        self._columns = {"time": TIME, "fare": FARE, "changes": CHANGES}
        for column, name in enumerate(bundle.facts["measures"], MODE_CHANGES + 1):
            self._columns[name] = column
        self.criteria = list(self._columns)

    def with_live(self, live: LiveState) -> Self:
        return type(self)(self._bundle, self._places, live)

    def describe(self) -> dict[str, Any]:
        return {"timezone": None, "busyDate": None, "currencies": [], "riderCategories": [], "fareMedia": []}

    def plan(self, query: Query) -> Plan:
        if query.has_wheels or set(query.direct_modes) - {"WALK"}:
            raise QueryError(
                "A link network's modes are those of its links. `direct` takes its map's streets."
            )
        origins = self._stops(query.from_place, query)
        targets = self._stops(query.to_place, query)
        if not origins:
            return no_stop_in_range(query.from_place, query.max_walk_time)
        if not targets:
            return no_stop_in_range(query.to_place, query.max_walk_time)
        via = self._stops(query.via, query) if query.via else ()
        if not set(via).isdisjoint(origins + targets):  # the journey begins or ends there anyway
            via = ()
        if via and query.method != "exact":
            raise QueryError("Only the exact method takes a via stop.")
        if not via and not set(origins).isdisjoint(targets):
            return same_place()

        columns = self._columns.copy()
        if query.changes == "modes":
            columns["changes"] = MODE_CHANGES
        graph = self._graph
        problem = self._problem(query, [columns[name] for name in query.criteria], origins)
        is_target = self._nodes_at([stop for stop in targets if not problem.is_closed[stop]])
        if via:
            graph = through(graph, self._nodes_at(via))
            is_target = np.concatenate((np.zeros_like(is_target), is_target))
            problem = problem._replace(costs=np.tile(problem.costs, (2, 1)))
        problem = problem._replace(is_target=is_target, bounds=_bounds(graph, problem.costs, is_target))
        least = problem.bounds[np.flatnonzero(self._nodes_at(problem.origins))]
        if not (least <= problem.limits).all(axis=1).any():
            return no_journey("no-connection", "There is no connection within the limits.")

        journeys, complete = _search(graph, problem, query)
        if journeys:
            plan = choices(self._builder.itineraries(journeys), complete, query)
            thin(plan, query.num_itineraries)
            return plan
        if not complete:
            return cut_short()
        verdict = "The ants found" if query.method == "ants" else "There is"
        return no_journey("no-connection", f"{verdict} no connection within the limits.")

    def reach(self, query: Query, with_fares: bool) -> Reached:
        return self._reach(query, self._stops(query.from_place, query), with_fares)

    def reach_many(
        self,
        like: Query,
        origins: Sequence[Spot],
        destinations: Sequence[Spot],
        offsets: Sequence[int],
        with_fares: bool,
    ) -> Iterator[TravelTimes]:
        """With no clock, every departure is the same."""
        ends = [Spot(self._stops_at(spot, like)) for spot in destinations]
        owners, platforms = platforms_by_spot(ends)
        for origin in origins:
            reached = self._reach_in_full(like, self._stops_at(origin, like), with_fares)
            best = best_by_destination(reached, owners, platforms, len(ends))
            durations, transfers, fares = np.repeat(best[:, None], len(offsets), axis=1)
            yield TravelTimes(durations, transfers, fares if with_fares else None)

    def _reach_in_full(self, query: Query, origins: tuple[int, ...], with_fares: bool) -> Reached:
        compiled = compilations.count
        reached = self._reach(query, origins, with_fares)
        if reached.complete:
            return reached
        if compiled != compilations.count:  # the time went on compiling, and not on the search
            return self._reach_in_full(query, origins, with_fares)
        raise QueryError("A search was cut short. Raise the timeout, or lower the limits.")

    def _reach(self, query: Query, origins: tuple[int, ...], with_fares: bool) -> Reached:
        stops, fastest, complete = self._best_by_stop(query, [TIME, CHANGES], origins)
        fares = np.full(len(stops), np.nan)
        if with_fares:
            priced, cheapest, finished = self._best_by_stop(query, [FARE], origins)
            known = np.isin(priced, stops)
            fares[np.searchsorted(stops, priced[known])] = cheapest[known, 0] / self._scales[FARE]
            complete = complete and finished
        durations = fastest[:, 0] if self._scales[TIME] == 1 else fastest[:, 0] / self._scales[TIME]
        return Reached(stops, durations, fastest[:, 1], fares, None, complete)

    def _best_by_stop(
        self, query: Query, columns: list[int], origins: tuple[int, ...]
    ) -> tuple[Longs, Longs, bool]:
        """The stops that a search with no target reaches, and each one's least costs in order."""
        graph = self._graph
        problem = self._problem(query, columns, origins)
        labels, complete = set_labels(graph, problem, query)
        used = labels.counters[astar.USED]
        arcs = labels.steps[:used, astar.ARC]
        costs = labels.costs[:used]
        ridden = (arcs >= 0) & (graph.arc_link[arcs] >= 0) & (costs <= problem.limits).all(axis=1)
        stops = np.concatenate((problem.origins, graph.link_stop[graph.arc_link[arcs[ridden]]]))
        costs = np.concatenate((np.zeros((len(problem.origins), costs.shape[1]), np.int64), costs[ridden]))
        order = np.lexsort(costs.T[::-1])
        order = order[~problem.is_closed[stops[order]]]
        reached, first = np.unique(stops[order], return_index=True)
        return reached.astype(np.int64), costs[order[first]], complete

    def _stops(self, place: Location, query: Query) -> tuple[int, ...]:
        return self._stops_at(self._places.resolve(place), query)

    def _stops_at(self, spot: Spot, query: Query) -> tuple[int, ...]:
        """There is no walking here, so a point stands for the stop nearest to it."""
        if spot.point is None:
            return spot.platforms
        metres = np.nan_to_num(self._places.distances(*spot.point), nan=math.inf)
        if metres.min() * WALK_SPEED / query.walk_speed > query.max_walk_time:
            return ()
        return (int(metres.argmin()),)

    def _nodes_at(self, stops: Sequence[int] | np.ndarray) -> Flags:
        nodes = np.zeros(len(self._graph.node_arcs) - 1, bool)
        offsets = self._graph.stop_nodes
        for stop in stops:
            nodes[offsets[stop] : offsets[stop + 1]] = True
        return nodes

    def _problem(self, query: Query, criteria: list[int], origins: tuple[int, ...]) -> Problem:
        """With no target yet."""
        if query.min_transfer_time or query.additional_transfer_time:
            raise QueryError("A link network's change time is set when it is loaded, and not by a query.")
        graph = self._graph
        deadline = deadline_in(query.timeout)
        given = {TIME: query.max_travel_time, FARE: query.max_fare, CHANGES: query.max_transfers}
        limits = {
            column: math.floor(limit * self._scales[column] + 1e-6)
            for column, limit in given.items()
            if limit is not None
        }
        columns = list(dict.fromkeys([*criteria, *limits]))
        picked = np.zeros((graph.arc_amounts.shape[1], max(3, len(columns))), np.int64)
        picked[columns, range(len(columns))] = 1
        costs = graph.arc_amounts @ picked

        closed_arcs, closed_stops = self._closures(query)
        costs[closed_arcs] = FAR
        most = [min(limits.get(column, FAR), FAR - 1) for column in columns]
        return Problem(
            costs=costs,
            change_costs=graph.change_amounts @ picked,
            limits=np.array(most + [0] * (costs.shape[1] - len(columns)), np.int64),
            criteria=len(criteria),
            origins=ints(stop for stop in origins if not closed_stops[stop]),
            is_target=self._nodes_at(()),
            is_closed=closed_stops,
            bounds=np.zeros((len(graph.node_arcs) - 1, costs.shape[1]), np.int64),
            deadline=deadline,
        )

    def _closures(self, query: Query) -> tuple[Flags, Flags]:
        instant = local_time(query.time, UTC).timestamp()
        active = [each for each in self._disruptions if each.holds_at(instant)]
        excluded = excluded_routes(self._routes, query)
        return closures(self._graph, self._places, self._routes, excluded, active)


def _bounds(graph: Graph, costs: Longs, is_target: Flags) -> Longs:
    bounds = np.empty((costs.shape[1], len(is_target)), np.int64)
    heap = heap_for(graph)
    for dimension, column in enumerate(costs.T):
        remaining(graph, column.copy(), is_target, bounds[dimension], heap)
    return bounds.T.copy()


def _search(graph: Graph, problem: Problem, query: Query) -> Found:
    if query.method == "epsilon":
        from routing.links.epsilon import by_epsilon_constraints  # OR-Tools is slow to import

        return by_epsilon_constraints(graph, problem, query)
    if query.method == "ants":
        return by_ants(graph, problem, query)
    return by_label_setting(graph, problem, query)
