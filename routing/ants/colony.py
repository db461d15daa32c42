"""What every ant colony has: chance, pheromone, and an archive of the journeys that none beats."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph.support.jit import Floats, Longs, Records, step
from routing.api.query import Colony

_NO_PLACE = -1
ARCHIVE_SIZE = 8_192
_FRESH, _SATURATED = 1.0, 4.0  # pheromone; the narrow band keeps every step within an ant's reach


class Nest(NamedTuple):
    ants: int
    iterations: int
    alpha: float
    beta: float
    rho: float
    chance: NDArray[np.uint64]  # the generator's state, so that threads and reruns never share one
    pheromone: Floats
    totals: Longs  # (archive, criteria)
    journeys: Records  # (archive, longest)
    lengths: Longs
    archived: Longs  # how many places are in use, and whether one was ever wanting


def new_nest(colony: Colony, iterations: int, trails: int, criteria: int, journeys: Records) -> Nest:
    return Nest(
        colony.ants,
        colony.iterations or iterations,
        float(colony.alpha),
        float(colony.beta),
        float(colony.rho),
        chance=np.array([colony.seed], np.uint64),
        pheromone=np.full(trails, _FRESH),
        totals=np.empty((len(journeys), criteria), np.int64),
        journeys=journeys,
        lengths=np.empty(len(journeys), np.int64),
        archived=np.zeros(2, np.int64),
    )


@step
def uniform(nest: Nest) -> float:
    """SplitMix64, as a number strictly between 0 and 1."""
    nest.chance[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = nest.chance[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (float((bits ^ (bits >> np.uint64(31))) >> np.uint64(12)) + 0.5) / 2.0**52


@step
def draw_taste(nest: Nest, weights: Floats) -> None:
    """Weights that add up to 1. Squaring favours the lopsided ones, which find the ends of the front."""
    total = 0.0
    for criterion in range(len(weights)):
        weights[criterion] = math.log(uniform(nest)) ** 2
        total += weights[criterion]
    for criterion in range(len(weights)):
        weights[criterion] /= total


@step
def appeal(nest: Nest, pheromone: float, regret: float) -> float:
    """pheromone^alpha * visibility^beta, where regret is how much worse a step looks than the best one."""
    visibility = 1.0 / (1.0 + regret) ** 4
    if nest.alpha == 1.0 and nest.beta == 1.0:  # a real power would double the colony's time
        return pheromone * visibility
    return float(pheromone**nest.alpha * visibility**nest.beta)


@step
def is_drawn(nest: Nest, weight: float, total: float) -> bool:
    """Roulette in one pass: whether the option just added to the total replaces the one drawn so far."""
    return weight > 0 and (weight == total or uniform(nest) * total < weight)


@step
def wear(nest: Nest, trail: int) -> None:
    """The local update, which nudges the next ant to try something else."""
    nest.pheromone[trail] += nest.rho * (_FRESH - nest.pheromone[trail])


@step
def reinforce(nest: Nest, trail: int) -> None:
    nest.pheromone[trail] += nest.rho * (_SATURATED - nest.pheromone[trail])


@step
def forget(nest: Nest) -> None:
    nest.pheromone[:] = _FRESH


@step
def _find_place(nest: Nest, totals: Longs) -> int:
    """Evict what the totals beat, and return the place for their journey; _NO_PLACE if one is as good."""
    for place in range(nest.archived[0]):
        if _is_as_good(nest.totals[place], totals, nest.totals.shape[1]):
            return _NO_PLACE
    for place in range(nest.archived[0] - 1, -1, -1):
        if _is_as_good(totals, nest.totals[place], nest.totals.shape[1]):
            nest.archived[0] -= 1
            _fill(
                nest,
                place,
                nest.totals[nest.archived[0]],
                nest.journeys[nest.archived[0]],
                nest.lengths[nest.archived[0]],
            )
    if nest.archived[0] == len(nest.lengths):
        nest.archived[1] = 1
        return _NO_PLACE
    nest.archived[0] += 1
    return int(nest.archived[0] - 1)


@step
def archive(nest: Nest, totals: Longs, journey: Records, length: int) -> bool:
    """Keep the journey unless one is as good. `totals` may go on past the criteria."""
    place = _find_place(nest, totals)
    if place != _NO_PLACE:
        _fill(nest, place, totals, journey, length)
    return place != _NO_PLACE


@step
def _fill(nest: Nest, place: int, totals: Longs, journey: Records, length: int) -> None:
    nest.lengths[place] = length
    for criterion in range(nest.totals.shape[1]):
        nest.totals[place, criterion] = totals[criterion]
    for index in range(length):
        nest.journeys[place, index] = journey[index]


@step
def _is_as_good(one: Longs, other: Longs, criteria: int) -> bool:
    for criterion in range(criteria):  # noqa: SIM110 (Numba has no generator expressions)
        if one[criterion] > other[criterion]:
            return False
    return True
