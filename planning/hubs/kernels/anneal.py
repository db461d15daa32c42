"""Simulated annealing over drafts."""

from typing import NamedTuple

import numpy as np

from graph.support.jit import Floats, Ints, Longs, kernel, step
from planning.hubs.kernels.arrays import Draft, Rules, Workspace
from planning.hubs.kernels.drafts import copy_draft, is_same
from planning.hubs.kernels.moves import move, random_below
from planning.hubs.kernels.repair import repair
from planning.hubs.kernels.value import remember_tolls, value
from planning.solving.rounding import NOISE

_TRIES = 20  # for a move that leaves a valid draft


class Chain(NamedTuple):
    current: Draft
    trial: Draft
    worth: Floats  # one number: the current draft's value
    best: Draft  # a batch
    best_worth: Floats
    best_fingerprints: Longs
    role: Ints  # by stop


@kernel
def anneal(
    rules: Rules, chain: Chain, moves: int, temperature: float, passes: int, seed: int, space: Workspace
) -> None:
    """Makes so many moves at one temperature. `passes` limits the toll updates in valuing each draft."""
    np.random.seed(seed)
    for _ in range(moves):
        if not _propose(rules, chain):
            continue
        # The loss that will be put up with is drawn first, so that most valuations can stop early.
        floor = chain.worth[0] + temperature * np.log(1 - np.random.random())
        worth = value(rules, chain.trial, floor, passes, space)
        if worth > floor:
            copy_draft(chain.trial, chain.current)
            chain.worth[0] = worth
            remember_tolls(space)
            _keep_if_among_best(rules, chain)


@step
def _propose(rules: Rules, chain: Chain) -> bool:
    for _ in range(_TRIES):
        copy_draft(chain.current, chain.trial)
        move(rules, chain.trial)
        if random_below(4) == 0:
            move(rules, chain.trial)
        if repair(rules, chain.trial, chain.role) and not is_same(chain.trial, chain.current):
            return True
    return False


@step
def _keep_if_among_best(rules: Rules, chain: Chain) -> None:
    """A design that is kept already takes its own place, whatever the order of its lines."""
    place = 0
    fingerprint = _fingerprint(rules, chain.current)
    for index in range(len(chain.best_worth)):
        if chain.best_fingerprints[index] == fingerprint:
            chain.best_worth[index] = min(chain.best_worth[index], chain.worth[0])
            return
        if _exceeds(chain.best_worth[place], chain.best_worth[index]):
            place = index
    if _exceeds(chain.worth[0], chain.best_worth[place]):
        copy_draft(chain.current, Draft(chain.best.stops[place], chain.best.sizes[place]))
        chain.best_worth[place] = chain.worth[0]
        chain.best_fingerprints[place] = fingerprint


@step
def _exceeds(worth: float, other: float) -> bool:
    """Whether it is the greater by more than noise."""
    return worth - NOISE * max(1.0, abs(worth)) > other


@step
def _fingerprint(rules: Rules, draft: Draft) -> int:
    total = 0
    for line in range(len(draft.sizes)):
        edges = 0
        for position in range(1, draft.sizes[line]):
            first = draft.stops[line, position - 1]
            second = draft.stops[line, position]
            if line < rules.hub_rows:  # a hub line is the same in either direction
                key = 2 * (min(first, second) * len(rules.km) + max(first, second))
            else:
                key = 2 * (first * len(rules.km) + second) + 1
            edges += _scrambled(key)
        total += _scrambled(edges)
    return total


@step
def _scrambled(number: int) -> int:
    number *= 0x2545F4914F6CDD1D
    return number ^ (number >> 29)
