"""How long the search is, and how hot. Neither depends on the machine, until the clock hurries it."""

import math
from dataclasses import dataclass

import numpy as np

from planning.redesign.route_sets.kernels.arrays import Rules
from planning.redesign.route_sets.kernels.lanes import WIDTH
from planning.redesign.route_sets.problem import RouteProblem

CHAINS = 8

_HOT = 0.14  # as shares of what one call at a stop may be worth
_COLD = 0.03
_QUENCHED = 0.95  # from this share of the rounds on, no loss is put up with
_CULLS = 20
_LEAST_ROUNDS = 40
_ROUND_SECONDS = 8  # on one core; about the most work that Ctrl-C loses
_LEAST_VISITS = 6_000
_MOST_VISITS = 750_000
_MOST_SECONDS = 220  # on one core, before `effort`
_SHARE_OF_LIMIT = 0.8  # so that one core keeps to the count
_GRACE = 0.2  # the share of the time limit by which the search may lag before it hurries


@dataclass(frozen=True)
class Schedule:
    rounds: int
    visits: int  # to a line, by each chain in each round
    call_worth: float  # in the ticks of all the trips
    time_limit: float

    @classmethod
    def of(cls, problem: RouteProblem, rules: Rules, time_limit: float, effort: float) -> "Schedule":
        calls = problem.free_lines * problem.longest
        visit_seconds = _visit_seconds(rules)
        usual_visits = max(_LEAST_VISITS, min(25 * calls**2, _MOST_VISITS))
        seconds = effort * min(usual_visits * visit_seconds, _MOST_SECONDS)
        seconds = min(seconds, _SHARE_OF_LIMIT * time_limit)
        rounds = max(_LEAST_ROUNDS, math.ceil(seconds / _ROUND_SECONDS))
        visits = math.ceil(seconds / visit_seconds / rounds / CHAINS)
        short_ride = float(np.median(rules.links[problem.is_linked])) + rules.transfer
        trips_a_call = int(rules.trips.sum()) / (problem.lines * problem.longest)
        return cls(rounds, visits, short_ride * trips_a_call, time_limit)

    def temperature(self, number: int) -> float:
        """Of the round with this number."""
        cooled = number / self.rounds / _QUENCHED
        if cooled >= 1:
            return 0.0
        return self.call_worth * _HOT * math.pow(_COLD / _HOT, cooled)

    def is_cull_between(self, number: int, following: int) -> bool:
        return following * _CULLS // self.rounds > number * _CULLS // self.rounds

    def round_after(self, number: int, seconds_gone: float, round_seconds: float) -> int:
        """The next, unless time is short. Then rounds are skipped, so that the coldest still ends in time."""
        share_at_its_end = (seconds_gone + round_seconds) / self.time_limit
        due = math.floor(self.rounds * (share_at_its_end - _GRACE) / (1 - _GRACE))
        if seconds_gone + 2 * round_seconds > self.time_limit:
            due = self.rounds
        return max(number + 1, min(due, self.rounds - 1))


def _visit_seconds(rules: Rules) -> float:
    """Roughly, on one core of a recent processor: the moves, and the exact scores."""
    stops = len(rules.links)
    vectors = rules.trips.shape[1] // WIDTH * rules.links.itemsize // 2
    scoring = 0.03 * rules.lines * rules.max_stops + 0.008 * stops * rules.max_stops + 0.1 * stops
    return float(15 + 3 * rules.max_stops + vectors * scoring) / 1e6
