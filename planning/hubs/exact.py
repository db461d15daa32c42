"""The exact method: list every design, rule most out by their bounds, and cost the rest."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from graph.support.jit import Floats, Ints
from planning.hubs.kernels.arrays import Draft, Rules, design_of, drafts, fill, rules_of, workspace
from planning.hubs.kernels.listing import Cursor, list_drafts
from planning.hubs.kernels.value import bound_each
from planning.hubs.operation import Operation, better_of, operate
from planning.hubs.problem import Design, Line, Problem
from planning.solving.rounding import NOISE, first_highest
from planning.solving.solver import Solver

_BATCH = 8_192
_PASSES = 200
_LINES_AS_DESIGNS = 200  # a set of hub lines is listed in Python, so that even counting it is slow


def count_designs(problem: Problem, most: float) -> int | None:
    """None if going through them is more work than going through `most`."""
    count = 0
    for batch, tried in _batches(problem, rules_of(problem)):
        count += len(batch.sizes)
        # There is a lone hub for every stop, so the first few show when it is hopeless.
        if count + tried * _LINES_AS_DESIGNS > most * min(1, tried / len(problem.stops)):
            return None
    return count


def prove(problem: Problem, solver: Solver, best: Operation) -> tuple[Operation, bool]:
    """The best design, and whether all the others were seen to be no better, to within the study's gap."""
    pruner = _Pruner(problem, solver, best)
    seen = 0
    is_finished = False
    with solver.interruptible():
        for batch, _ in _batches(problem, pruner.rules):
            solver.report(f"Ruling designs out: {seen:,} so far")
            if not pruner.prune(batch):
                break
            seen += len(batch.sizes)
        else:
            is_finished = True
    return pruner.best, is_finished


class _Pruner:
    """A limit on the hours is priced too. Any price gives a bound, and each costed design offers its own."""

    def __init__(self, problem: Problem, solver: Solver, best: Operation) -> None:
        self._problem = problem
        self._solver = solver
        self.best = best
        self.rules = rules_of(problem)
        self._space = workspace(problem)
        self._prices: dict[float, Rules] = {}
        self._add_price(best.price_of_hour)

    @property
    def _floor(self) -> float:
        return self.best.objective * (1 + NOISE + self._problem.settings.gap)

    def prune(self, batch: Draft) -> bool:
        """Costs the designs whose bounds could beat the best, highest first. False if time ran out."""
        bounds = np.full(len(batch.sizes), np.inf)
        for price in sorted(self._prices, key=lambda price: abs(price - self.best.price_of_hour)):
            self._lower(batch, bounds, price)
        while self._solver.has_time and bounds.max(initial=-np.inf) > self._floor:
            index = first_highest(bounds)
            operation = operate(self._problem, design_of(self.rules, batch, index), self._solver)
            self.best = better_of(self.best, operation)
            bounds[index] = -np.inf
            if not np.isclose(list(self._prices), operation.price_of_hour, rtol=0.05).any():
                self._add_price(operation.price_of_hour)
                self._lower(batch, bounds, operation.price_of_hour)
        return self._solver.has_time

    def _add_price(self, price: float) -> None:
        value_of_time = self._problem.settings.value_of_time + price
        self._prices[price] = rules_of(self._problem.with_settings(value_of_time=value_of_time))

    def _lower(self, batch: Draft, bounds: Floats, price: float) -> None:
        allowance = price * self._problem.hours_limit if price else 0.0
        bound_each(self._prices[price], batch, bounds, self._floor, allowance, _PASSES, self._space)


def _batches(problem: Problem, rules: Rules) -> Iterator[tuple[Draft, int]]:
    """Every design, in one buffer that is used again; and how many sets of hub lines have been tried."""
    draft = drafts(problem)
    batch = drafts(problem, _BATCH)
    listed = 0
    tried = 0
    for tried, lines in enumerate(_hub_networks(problem, rules), 1):
        if lines:
            fill(rules, draft, Design(lines))
            batch.stops[listed] = draft.stops
            batch.sizes[listed] = draft.sizes

            hubs = np.array(Design(lines).hubs, np.int32)
            cursor = _new_cursor(rules, hubs)
            listed = list_drafts(rules, draft, hubs, cursor, batch, listed + 1)
            while listed == _BATCH:
                yield batch, tried
                listed = list_drafts(rules, draft, hubs, cursor, batch, 0)
        if tried % _BATCH == 0:  # so that the caller can give up
            yield Draft(batch.stops[:0], batch.sizes[:0]), tried
    yield Draft(batch.stops[:listed], batch.sizes[:listed]), tried


def _new_cursor(rules: Rules, hubs: Ints) -> Cursor:
    stops = len(rules.km)
    is_taken = np.zeros(stops, bool)
    is_taken[hubs] = True
    return Cursor(
        place=np.array([0, rules.hub_rows - 1]),
        choice=np.zeros(stops + 1, np.int64),
        km=np.zeros(stops + 1),
        is_taken=is_taken,
    )


def _hub_networks(problem: Problem, rules: Rules) -> Iterator[tuple[Line, ...]]:
    """Each lone hub, and each connected set of hub lines. Whatever is tried and fails is an empty tuple."""

    def paths(line: Line, km: float) -> Iterator[Line]:
        yield line if line[0] < line[-1] and km >= rules.least_km else ()
        if len(line) < rules.hub.most_stops:
            for stop in np.flatnonzero(km + rules.km[line[-1]] <= rules.most_km).tolist():
                if stop not in line:
                    yield from paths((*line, stop), km + rules.km[line[-1], stop])

    def sets(chosen: tuple[Line, ...], before: int) -> Iterator[tuple[Line, ...]]:
        shared = Counter(frozenset(ends) for line in chosen for ends in pairwise(line))
        fits = max(shared.values()) <= rules.lines_per_edge
        yield chosen if fits and _is_connected(chosen) else ()
        if fits and len(chosen) < rules.hub_rows:
            for index in range(before):
                yield from sets((*chosen, lines[index]), index)

    lines: list[Line] = []
    for stop in range(len(problem.stops)):
        yield ((stop,),)
        for line in paths((stop,), 0.0):
            if line:
                lines.append(line)
                yield from sets((line,), len(lines) - 1)
            else:
                yield ()


def _is_connected(lines: tuple[Line, ...]) -> bool:
    reached = set(lines[0])
    for _ in lines[1:]:
        reached.update(*(line for line in lines if not reached.isdisjoint(line)))
    return all(line[0] in reached for line in lines)
