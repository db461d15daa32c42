"""One round of annealing: dealing the lines into hands, playing each, and putting them together."""

import random
import time
from typing import NamedTuple

import numpy as np

from graph.support.jit import Flags, Floats
from planning.redesign.city.city import City
from planning.redesign.city.lines import Design
from planning.redesign.search.by_strategies import ByStrategies
from planning.redesign.search.by_timetable import ByTimetable
from planning.redesign.search.moves import Moves
from planning.redesign.search.offsets import TimetableMoves
from planning.redesign.search.race import race
from planning.redesign.search.rules import breaches, budgets, settled, shortfall, vehicles_by_fleet
from planning.redesign.search.targets import Targets

Judge = ByStrategies | ByTimetable

HANDS = 2
_LEAST_IN_HAND = 6
_TRIES = 20  # for each move that can be judged


class Round(NamedTuple):
    city: City
    targets: Targets
    judge: type[Judge]
    moves: type[Moves] | type[TimetableMoves]
    design: Design
    temperature: float  # minutes
    breach_cost: float  # the minutes that a search may pay to be rid of one
    prices: Floats  # by fleet: the minutes that a vehicle is worth
    move_count: int
    seconds: float


class Hand(NamedTuple):
    lines: list[int]  # which of the design's it may change
    needs: Flags  # of coverage: those that it must go on meeting
    budgets: Floats
    seed: int


class Played(NamedTuple):
    own: Design
    others: Design
    was_cut_short: bool


def deal(city: City, design: Design, chance: random.Random) -> list[Hand]:
    """A need that several hands meet is made the duty of one, and spare vehicles are shared.

    Where there are too few lines to part, or a limit on changes to share, every hand has them all.
    """
    changeable = [index for index, running in enumerate(design) if not running.line.is_kept]
    kept = [running for running in design if running.line.is_kept]
    needs = city.coverage.needs & (city.coverage.counts(kept) == 0)
    if len(changeable) < _LEAST_IN_HAND * HANDS or city.settings.max_changed_lines is not None:
        return [Hand(changeable, needs, budgets(city), chance.getrandbits(32)) for _ in range(HANDS)]

    chance.shuffle(changeable)
    dealt = [changeable[hand::HANDS] for hand in range(HANDS)]
    meets = np.array([city.coverage.counts(design[index] for index in own) > 0 for own in dealt])
    duty = meets.argmax(axis=0)
    allowed = budgets(city)
    if city.is_timed:
        allowed -= np.maximum(0, allowed - vehicles_by_fleet(city, design)) * (1 - 1 / HANDS)
    return [
        Hand(own, needs & (duty == hand), allowed, chance.getrandbits(32)) for hand, own in enumerate(dealt)
    ]


def put_together(this: Round, hands: list[Hand], played: list[Played]) -> list[Design]:
    """The design with each hand's changes alone, and with all of them."""
    choices = [each.own + each.others for each in played]
    if hands[0].lines != hands[1].lines:
        kept = [running for running in this.design if running.line.is_kept]
        choices.append(settled(this.city, kept + [running for each in played for running in each.own]))
    return choices


def play(this: Round, hand: Hand) -> Played:
    deadline = time.monotonic() + this.seconds
    city = this.city
    judge = this.judge(city, this.targets)
    moves = this.moves(city, hand.seed)
    chance = random.Random(hand.seed + 1)
    coverage = city.coverage._replace(needs=hand.needs)

    def breaches_of(design: Design) -> float:
        return breaches(city, design, hand.budgets) + shortfall(design)

    design = this.design
    held = {running.line for index, running in enumerate(design) if index not in hand.lines}
    counts = coverage.counts(design[index] for index in hand.lines)
    minutes = judge.minutes(design)
    faults = breaches_of(design) + coverage.unmet(counts)
    judged = 0
    for _ in range(this.move_count * _TRIES):
        movable = [running for running in design if running.line not in held]
        if judged == this.move_count or not movable or time.monotonic() > deadline:
            break
        if not (change := moves.propose(design, movable)):
            continue
        new_counts = counts - coverage.counts(change.removed) + coverage.counts(change.added)
        if coverage.unmet(new_counts) > faults:
            continue
        candidate = settled(city, change.made_to(design), change.fleets)
        new_faults = breaches_of(candidate) + coverage.unmet(new_counts)
        if new_faults > faults:
            continue

        judged += 1
        freed = vehicles_by_fleet(city, change.removed) - vehicles_by_fleet(city, change.added)
        allowed = this.temperature * chance.expovariate(1) + this.breach_cost * (faults - new_faults)
        allowed += float((this.prices * freed).sum())
        found = race(judge.judge(candidate), minutes, allowed, chance.randrange(judge.block_count))
        if found is not None:
            design = candidate
            minutes = found
            counts = new_counts
            faults = new_faults
    own = [running for running in design if running.line not in held]
    others = [running for running in design if running.line in held]
    return Played(own, others, was_cut_short=time.monotonic() > deadline)
