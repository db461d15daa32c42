"""What every ant colony has: random numbers, pheromone, and an archive of the journeys that none beats."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph.support.jit import Floats, Longs, Records, step

if TYPE_CHECKING:  # so that a change to queries does not compile the kernels again
    from routing.api.query import Colony

_NO_PLACE = -1
ARCHIVE_SIZE = 8_192
# The narrow band of pheromone keeps every step within an ant's reach.
_MIN_PHEROMONE = 1.0
_MAX_PHEROMONE = 4.0


class ColonyState(NamedTuple):
    ants: int
    iterations: int
    alpha: float
    beta: float
    rho: float
    random_state: NDArray[np.uint64]  # its own, so that threads and reruns never share one
    pheromone: Floats
    totals: Longs  # (archive, criteria)
    journeys: Records  # (archive, longest)
    lengths: Longs
    archived: Longs  # how many places are in use, and whether one was ever wanting


def new_colony(
    parameters: "Colony", iterations: int, trails: int, criteria: int, journeys: Records
) -> ColonyState:
    """`iterations` is the default for this kind of network, and `journeys` is room for the archive."""
    return ColonyState(
        ants=parameters.ants,
        iterations=parameters.iterations or iterations,
        alpha=float(parameters.alpha),
        beta=float(parameters.beta),
        rho=float(parameters.rho),
        random_state=np.array([parameters.seed], np.uint64),
        pheromone=np.full(trails, _MIN_PHEROMONE),
        totals=np.empty((len(journeys), criteria), np.int64),
        journeys=journeys,
        lengths=np.empty(len(journeys), np.int64),
        archived=np.zeros(2, np.int64),
    )


@step
def uniform(colony: ColonyState) -> float:
    """SplitMix64, as a number strictly between 0 and 1."""
    colony.random_state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = colony.random_state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits = bits ^ (bits >> np.uint64(31))
    return (float(bits >> np.uint64(12)) + 0.5) / 2.0**52


@step
def draw_weights(colony: ColonyState, weights: Floats) -> None:
    """Weights that add up to 1. Squaring favours the lopsided ones, which find the ends of the front."""
    total = 0.0
    for criterion in range(len(weights)):
        weights[criterion] = math.log(uniform(colony)) ** 2
        total += weights[criterion]
    for criterion in range(len(weights)):
        weights[criterion] /= total


@step
def attractiveness(colony: ColonyState, pheromone: float, regret: float) -> float:
    """pheromone^alpha * visibility^beta, where regret is how much worse a step looks than the best one."""
    visibility = 1.0 / (1.0 + regret) ** 4
    if colony.alpha == 1.0 and colony.beta == 1.0:  # a real power would double the colony's time
        return pheromone * visibility
    return float(pheromone**colony.alpha * visibility**colony.beta)


@step
def is_drawn(colony: ColonyState, weight: float, total: float) -> bool:
    """Roulette in one pass: whether the option just added to the total replaces the one drawn so far."""
    return weight > 0 and (weight == total or uniform(colony) * total < weight)


@step
def evaporate(colony: ColonyState, trail: int) -> None:
    """The local update, which nudges the next ant to try something else."""
    colony.pheromone[trail] += colony.rho * (_MIN_PHEROMONE - colony.pheromone[trail])


@step
def reinforce(colony: ColonyState, trail: int) -> None:
    """The global update, for a trail that an archived journey takes."""
    colony.pheromone[trail] += colony.rho * (_MAX_PHEROMONE - colony.pheromone[trail])


@step
def reset_pheromone(colony: ColonyState) -> None:
    colony.pheromone[:] = _MIN_PHEROMONE


@step
def _find_place(colony: ColonyState, totals: Longs) -> int:
    """Evict what the totals beat, and return the place for their journey; _NO_PLACE if one is as good."""
    for place in range(colony.archived[0]):
        if _is_as_good(colony.totals[place], totals, colony.totals.shape[1]):
            return _NO_PLACE
    for place in range(colony.archived[0] - 1, -1, -1):
        if _is_as_good(totals, colony.totals[place], colony.totals.shape[1]):
            colony.archived[0] -= 1
            last = colony.archived[0]
            _fill(colony, place, colony.totals[last], colony.journeys[last], colony.lengths[last])
    if colony.archived[0] == len(colony.lengths):
        colony.archived[1] = 1
        return _NO_PLACE
    colony.archived[0] += 1
    return int(colony.archived[0] - 1)


@step
def archive(colony: ColonyState, totals: Longs, journey: Records, length: int) -> bool:
    """Keep the journey unless one is as good. `totals` may go on past the criteria."""
    place = _find_place(colony, totals)
    if place == _NO_PLACE:
        return False
    _fill(colony, place, totals, journey, length)
    return True


@step
def _fill(colony: ColonyState, place: int, totals: Longs, journey: Records, length: int) -> None:
    colony.lengths[place] = length
    for criterion in range(colony.totals.shape[1]):
        colony.totals[place, criterion] = totals[criterion]
    for index in range(length):
        colony.journeys[place, index] = journey[index]


@step
def _is_as_good(one: Longs, other: Longs, criteria: int) -> bool:
    for criterion in range(criteria):  # noqa: SIM110 (Numba has no generator expressions)
        if one[criterion] > other[criterion]:
            return False
    return True
