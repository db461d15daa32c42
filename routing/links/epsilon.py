"""The route as a mixed-integer programme, swept by the augmented epsilon-constraint method.

It is far slower than label setting, and shares no logic with it, so each is a check on the other.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from graph.model.columns import ints
from graph.support.jit import Ints, seconds_left
from routing.api.query import Query, QueryError
from routing.links.kernels.arrays import FAR, Graph, Problem
from routing.links.methods import Found

MAX_LINKS = 1_000


class Solution(NamedTuple):
    totals: tuple[int, ...]
    links: Ints


class CutShortError(Exception):
    pass


def by_epsilon_constraints(graph: Graph, problem: Problem, query: Query) -> Found:
    """The front, one point a solve."""
    if len(graph.link_arc) > MAX_LINKS:
        raise QueryError(
            f"This network is too large for the epsilon method: it has {len(graph.link_arc):,} links, and "
            f"the limit is {MAX_LINKS:,}. The exact method gives the same front."
        )
    sweep = Sweep(RouteModel(graph, problem), query.max_labels)
    try:
        sweep.run(problem.limits[: problem.criteria].tolist(), problem.criteria - 1)
    except CutShortError:
        return list(sweep.front.values()), False
    return list(sweep.front.values()), True


class RouteModel:
    """One binary for each link's use, and one for each stop and kind of change."""

    def __init__(self, graph: Graph, problem: Problem) -> None:
        self._graph = graph
        self._problem = problem
        self._model = cp_model.CpModel()
        costs = problem.costs[graph.link_arc]
        usable = (costs[:, 0] < FAR) & ~np.isin(graph.link_stop, problem.origins)
        self._used = {
            link: self._model.new_bool_var(f"link {link}") for link in np.flatnonzero(usable).tolist()
        }
        self._entering = defaultdict[int, list[int]](list)
        self._leaving = defaultdict[int, list[int]](list)
        for link in self._used:
            self._entering[int(graph.link_stop[link])].append(link)
            self._leaving[int(graph.link_origin[link])].append(link)
        self._targets = {
            int(graph.link_stop[link])
            for link in self._used
            if problem.is_target[graph.arc_node[graph.link_arc[link]]]
        }

        passed = sorted({*self._entering, *self._leaving} - self._targets - set(problem.origins.tolist()))
        self._balance_flow(passed)
        changes = [self._changes(stop, graph.link_route) for stop in passed]
        mode_changes = [self._changes(stop, graph.route_mode[graph.link_route]) for stop in passed]
        variables = [*self._used.values(), *changes, *mode_changes]
        within, between = problem.change_costs
        rates = np.vstack(
            (costs[usable], np.tile(within, (len(passed), 1)), np.tile(between - within, (len(passed), 1)))
        )
        self._totals = [
            self._total(variables, column, limit)
            for column, limit in zip(rates.T, problem.limits.tolist(), strict=True)
        ]
        self._spans = rates.sum(axis=0).tolist()

    def solve(self, limits: Sequence[int]) -> Solution | None:
        """The least first criterion within the limits; of those, one that no other beats."""
        model = self._model.clone()
        totals = [model.get_int_var_from_proto_index(total.index) for total in self._totals[: len(limits)]]
        first, *others = totals
        for total, limit, span in zip(totals, limits, self._spans, strict=False):
            model.add(total <= min(limit, span))
        # The augmentation: the others count for less than one unit of the first, and so only break its ties.
        weight = sum(self._spans[1 : len(limits)]) + 1
        if weight * (self._spans[0] + 1) < 2**53:
            solver = self._optimum(model, weight * first + sum(others))
        else:  # too large to weigh, so the ties take a second solve
            solver = self._optimum(model, first)
            if solver:
                model.add(first == solver.value(first))
                solver = self._optimum(model, cp_model.LinearExpr.sum(others))
        if solver is None:
            return None
        return Solution(tuple(map(solver.value, totals)), self._path(solver))

    def _balance_flow(self, passed: list[int]) -> None:
        origins = self._problem.origins.tolist()
        targets = sorted(self._targets)
        self._model.add_exactly_one(self._used[link] for stop in origins for link in self._leaving[stop])
        self._model.add_exactly_one(self._used[link] for stop in targets for link in self._entering[stop])
        self._model.add(self._flow([link for stop in targets for link in self._leaving[stop]]) == 0)
        for stop in passed:
            self._model.add(self._flow(self._entering[stop]) == self._flow(self._leaving[stop]))
            # Entered twice, a stop could pair its modes crosswise and hide a change.
            self._model.add_at_most_one(self._used[link] for link in self._entering[stop])

    def _changes(self, stop: int, kinds: Ints) -> cp_model.IntVar:
        """1 at least where the route enters the stop by a kind of link that it does not leave by."""
        most = 0 if self._problem.is_closed[stop] else 1
        change = self._model.new_int_var(0, most, f"change at {stop}")
        for kind in np.unique(kinds[self._entering[stop]]):
            entering = [link for link in self._entering[stop] if kinds[link] == kind]
            leaving = [link for link in self._leaving[stop] if kinds[link] == kind]
            self._model.add(change >= self._flow(entering) - self._flow(leaving))
        return change

    def _total(self, variables: list[cp_model.IntVar], rates: np.ndarray, limit: int) -> cp_model.IntVar:
        total = self._model.new_int_var(0, min(int(rates.sum()), limit), "total")
        self._model.add(total == cp_model.LinearExpr.weighted_sum(variables, rates.tolist()))
        return total

    def _flow(self, links: list[int]) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.sum([self._used[link] for link in links])

    def _optimum(self, model: cp_model.CpModel, objective: cp_model.LinearExpr) -> cp_model.CpSolver | None:
        model.minimize(objective)
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = seconds_left(self._problem.deadline)
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = 2
        solver.parameters.cp_model_presolve = False  # it takes longer than the solve, and again each time
        solver.parameters.catch_sigint_signal = False  # signals are the server's
        status = solver.solve(model)
        if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
            raise CutShortError
        return solver if status == cp_model.OPTIMAL else None

    def _path(self, solver: cp_model.CpSolver) -> Ints:
        """Followed from the origin, which leaves out any cycle of links that cost nothing."""
        chosen = {
            int(self._graph.link_origin[link]): link
            for link, used in self._used.items()
            if solver.value(used)
        }
        origin = next(stop for stop in self._problem.origins.tolist() if stop in chosen)
        path = [chosen[origin]]
        stop = int(self._graph.link_stop[path[-1]])
        while stop not in self._targets:
            path.append(chosen[stop])
            stop = int(self._graph.link_stop[path[-1]])
        return ints(path)


class Sweep:
    """Totals are whole numbers, so tightening each limit to one below the worst found misses no point."""

    def __init__(self, model: RouteModel, max_points: int) -> None:
        self._model = model
        self._max_points = max_points
        self._solved: list[tuple[list[int], Solution | None]] = []
        self.front: dict[tuple[int, ...], Ints] = {}

    def run(self, limits: list[int], criterion: int) -> list[Solution]:
        """The points within the limits, sweeping this criterion and, inside that, those before it."""
        if criterion == 0:
            solution = self._solve(limits)
            return [solution] if solution else []
        points = []
        limits = limits.copy()
        while limits[criterion] >= 0:
            found = self.run(limits, criterion - 1)
            if not found:
                break
            points += found
            limits[criterion] = max(solution.totals[criterion] for solution in found) - 1
        return points

    def _solve(self, limits: list[int]) -> Solution | None:
        for looser, known in self._solved:  # its answer stands if it still fits, or if there was none
            if not np.less_equal(limits, looser).all():
                continue
            if known is None or np.less_equal(known.totals, limits).all():
                return known
        solution = self._model.solve(limits)
        self._solved.append((limits.copy(), solution))
        if solution and solution.totals not in self.front:
            if len(self.front) == self._max_points:
                raise CutShortError
            self.front[solution.totals] = solution.links
        return solution
