"""Simulated annealing, a line at a time.

A visit to a line finds the journeys without it, once. Against those, a route's direct saving is cheap to
estimate, so the route drifts through many moves on that estimate alone. Where it ends up is scored exactly,
and is kept or not by how far the estimate was out. Then the line tries a few trades with the others.
"""

from typing import NamedTuple

from graph.support.jit import Longs, is_past, kernel, step
from planning.redesign.route_sets.kernels.arrays import Routes, Rules, Workspace
from planning.redesign.route_sets.kernels.journeys import (
    Score,
    add_route,
    direct_saving,
    find_journeys,
    score_of,
)
from planning.redesign.route_sets.kernels.moves import below, copy_route, is_same, trade, vary

_TRIALS = 8  # exact scores of a line's own route, in a visit
_DRIFT = 32  # moves between two of them
_LEAST_TRADES = 3  # in a visit
_MOST_TRADES = 7
_TRADE_CALLS = 1_500  # a trade is scored afresh, so a set with fewer calls at stops can afford more
_TRADE_TRIES = 100
_NO_LINE = -1


class Chain(NamedTuple):
    routes: Routes
    best: Routes
    best_score: Longs  # the fields of its `Score`
    tolerances: Longs  # equally likely losses to put up with, in ticks; they stand for the temperature


@kernel
def anneal(
    rules: Rules, chain: Chain, visits: int, deadline: Longs, space: Workspace
) -> tuple[int, int, float]:
    """The visits made before the deadline, the pairs cut off at the end, and the mean of the ticks."""
    find_journeys(rules, chain.routes, _NO_LINE, space.journeys)
    score = score_of(rules, space.journeys)
    _keep_as_best(rules, chain, score)
    free_lines = rules.lines - rules.fixed_lines
    first = below(space, free_lines)
    total_ticks = float(score.ticks)
    made = 0
    while made < visits and not is_past(deadline):
        line = rules.fixed_lines + (first + made) % free_lines
        score = _vary_line(rules, chain, line, score, space)
        if free_lines > 1:
            score = _trade_with_others(rules, chain, line, score, space)
        total_ticks += score.ticks
        made += 1
    return made, score.cut_off, total_ticks / (made + 1)


@step
def _vary_line(rules: Rules, chain: Chain, line: int, score: Score, space: Workspace) -> Score:
    routes = chain.routes
    trial = rules.lines
    find_journeys(rules, routes, line, space.base)
    # The estimate cannot value a route that some trips have no way without.
    is_vital = score_of(rules, space.base).cut_off > 0
    for number in range(_TRIALS):
        copy_route(routes, line, trial)
        # One trial is always blind, so that no route is out of reach for being badly estimated.
        is_blind = is_vital or number == 0
        foreseen_loss = _drift(rules, chain, trial, is_blind, space)
        if is_same(routes, line, trial):
            continue
        add_route(rules, routes.stops[trial, : routes.sizes[trial]], space.base, space.journeys)
        tried = score_of(rules, space.journeys)
        if _accepts(chain, score, tried, foreseen_loss, space):
            copy_route(routes, trial, line)
            score = tried
            _keep_if_best(rules, chain, score)
    return score


@step
def _drift(rules: Rules, chain: Chain, row: int, is_blind: bool, space: Workspace) -> int:
    """Anneals the row's route on the estimate, and returns the estimated loss; or makes one blind move."""
    routes = chain.routes
    moved = row + 1
    at_first = direct_saving(rules, routes.stops[row, : routes.sizes[row]], space)
    saving = at_first
    for _ in range(_DRIFT):
        copy_route(routes, row, moved)
        routes.sizes[moved] = vary(rules, routes.stops[moved], routes.sizes[moved], space)
        if not routes.sizes[moved] or is_same(routes, row, moved):
            continue
        if is_blind:
            copy_route(routes, moved, row)
            break
        new_saving = direct_saving(rules, routes.stops[moved, : routes.sizes[moved]], space)
        if saving - new_saving <= _tolerance(chain, space):
            copy_route(routes, moved, row)
            saving = new_saving
    return at_first - saving


@step
def _trade_with_others(rules: Rules, chain: Chain, line: int, score: Score, space: Workspace) -> Score:
    routes = chain.routes
    affordable = _TRADE_CALLS // (rules.lines * rules.max_stops)
    trades_left = min(max(affordable, _LEAST_TRADES), _MOST_TRADES)
    for _ in range(_TRADE_TRIES):
        other = rules.fixed_lines + below(space, rules.lines - rules.fixed_lines)
        if other == line or not trade(rules, routes, line, other, space):
            continue
        _exchange_with_spares(rules, routes, line, other)
        find_journeys(rules, routes, _NO_LINE, space.journeys)
        tried = score_of(rules, space.journeys)
        if _accepts(chain, score, tried, 0, space):
            score = tried
            _keep_if_best(rules, chain, score)
        else:
            _exchange_with_spares(rules, routes, line, other)
        trades_left -= 1
        if not trades_left:
            break
    return score


@step
def _exchange_with_spares(rules: Rules, routes: Routes, line: int, other: int) -> None:
    held = rules.lines + 2
    for index, row in enumerate((line, other)):
        copy_route(routes, row, held)
        copy_route(routes, rules.lines + index, row)
        copy_route(routes, held, rules.lines + index)


@step
def _accepts(chain: Chain, score: Score, tried: Score, foreseen_loss: int, space: Workspace) -> bool:
    """Until every trip has a way, nothing else counts. After that, no trip may lose its way."""
    if score.cut_off or tried.cut_off:
        return tried.cut_off <= score.cut_off
    return tried.ticks - score.ticks - foreseen_loss <= _tolerance(chain, space)


@step
def _tolerance(chain: Chain, space: Workspace) -> int:
    tolerance: int = chain.tolerances[below(space, len(chain.tolerances))]
    return tolerance


@step
def _keep_if_best(rules: Rules, chain: Chain, score: Score) -> None:
    if (score.cut_off, score.ticks) < (chain.best_score[0], chain.best_score[1]):
        _keep_as_best(rules, chain, score)


@step
def _keep_as_best(rules: Rules, chain: Chain, score: Score) -> None:
    chain.best_score[0] = score.cut_off
    chain.best_score[1] = score.ticks
    for line in range(rules.lines):
        chain.best.sizes[line] = chain.routes.sizes[line]
        for position in range(chain.routes.sizes[line]):
            chain.best.stops[line, position] = chain.routes.stops[line, position]
