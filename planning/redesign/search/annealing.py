"""Simulated annealing over designs, for routes and then for the timetable.

In each round the lines are dealt into hands, each hand is annealed apart with the others held still, and
the hands are put together again. So the work can be shared out, and comes to the same wherever it runs.
"""

import math
import random
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from graph.support.jit import Floats
from planning.redesign.city.city import City
from planning.redesign.city.lines import Design
from planning.redesign.search.by_strategies import ByStrategies
from planning.redesign.search.by_timetable import ByTimetable
from planning.redesign.search.capacity import assigned, overload, with_least_frequencies
from planning.redesign.search.hands import HANDS, Judge, Round, deal, play, put_together
from planning.redesign.search.moves import Moves
from planning.redesign.search.offsets import TimetableMoves
from planning.redesign.search.pace import Pace
from planning.redesign.search.rules import faults_of, settled, vehicles_by_fleet
from planning.redesign.search.targets import Targets

_FEWEST_LINES = 12  # a smaller network is searched as long as one of so many
_ROUNDS_A_LOADING = 3  # an assignment for the loads can take as long as a round
_OVERLOAD_WEIGHT = 5  # a minute beyond a vehicle's capacity counts as so many more


class Stage(NamedTuple):
    name: str
    doing: str
    judge: type[Judge]
    moves: type[Moves] | type[TimetableMoves]
    moves_a_line: int
    rounds: int
    hottest: float  # as shares of the mean trip over the number of lines
    coldest: float

    def temperature(self, progress: float) -> float:
        return float(self.hottest * (self.coldest / self.hottest) ** progress)


ROUTES = Stage("routes", "Searching routes", ByStrategies, Moves, 650, 40, 0.1, 1e-3)
TIMETABLE = Stage("timetable", "Timing the lines", ByTimetable, TimetableMoves, 450, 25, 1e-2, 4e-4)


class _Standing(NamedTuple):
    """The less the better."""

    faults: float
    is_overloaded: bool
    minutes: float


def anneal(
    city: City, targets: Targets, stage: Stage, start: Design, pace: Pace, prices: Floats | None = None
) -> Design:
    """The best design met. In a timed city, `prices` are the minutes that each fleet's vehicle is worth."""
    judge = stage.judge(city, targets)
    chance = random.Random(city.settings.seed)
    if prices is None:
        prices = np.zeros(len(city.fleets))
    lines = max(4, sum(not running.line.is_fixed and not running.line.is_odd for running in start))
    moves = math.ceil(
        city.settings.effort * stage.moves_a_line * max(lines, _FEWEST_LINES) / stage.rounds / HANDS
    )

    best = settled(city, start)
    least, design = _weighed(city, judge, best)
    usual = least.minutes
    show = _shower(city, judge, stage, pace)
    for done, (progress, seconds) in enumerate(pace.rounds(stage.rounds)):
        pace.report(f"{stage.doing}: {least.minutes:.2f} minutes a trip by estimate", progress)
        show(best, least, done / stage.rounds)
        this = Round(
            city,
            targets,
            stage.judge,
            stage.moves,
            design,
            temperature=min(usual, least.minutes) / lines * stage.temperature(progress),
            breach_cost=usual * 10 ** (5 * progress - 3),
            prices=prices * (1 - progress**4),  # so that no vehicle is left idle in the end
            move_count=moves,
            seconds=seconds,
        )
        hands = deal(city, design, chance)
        played = pace.each(partial(play, this), hands)
        if len(played) < len(hands):
            break
        pace.was_cut_short |= any(each.was_cut_short for each in played)
        chosen = min(put_together(this, hands, played), key=partial(_priced, this, judge))
        if city.settings.capacity and (stage.rounds - 1 - done) % _ROUNDS_A_LOADING:
            design = chosen
            continue
        standing, design = _weighed(city, judge, chosen)
        if standing < least:
            best = chosen
            least = standing
    show(best, least, 1)
    return best


def _shower(city: City, judge: Judge, stage: Stage, pace: Pace) -> Callable[[Design, _Standing, float], None]:
    """What tells whoever watches how the best design compares with today, by the same judge."""
    watch = pace.watch
    if watch is None or not city.today:
        return lambda *_: None
    today = math.fsum(judge.minutes(city.today))

    def show(best: Design, standing: _Standing, share: float) -> None:
        # With a capacity, its standing has a penalty for crowding in it.
        minutes = math.fsum(judge.minutes(best)) if city.settings.capacity else standing.minutes
        keeps_limits = not standing.faults and not standing.is_overloaded
        watch(stage.name, pace.of_the_whole(share), minutes, today, keeps_limits)

    return show


def _priced(this: Round, judge: Judge, design: Design) -> tuple[float, float]:
    vehicles = vehicles_by_fleet(this.city, design)
    return faults_of(this.city, design), math.fsum([*judge.minutes(design), *this.prices * vehicles])


def _weighed(city: City, judge: Judge, design: Design) -> tuple[_Standing, Design]:
    """How good it is; and the design to go on from, which knows what each line needs for its riders."""
    faults = faults_of(city, design)
    minutes = math.fsum(judge.minutes(design))
    if not city.settings.capacity:
        return _Standing(faults, False, minutes), design
    assignment = assigned(city, design)
    excess = round(overload(city, assignment) / 60 / city.demand.total, 9)
    standing = _Standing(faults, city.is_timed and excess > 0, minutes + _OVERLOAD_WEIGHT * excess)
    return standing, settled(city, with_least_frequencies(city, design, assignment))
