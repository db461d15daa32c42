"""From a city to a timetable: routes first, then headways, then offsets."""

import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graph.support.jit import Floats
from planning.redesign.city.city import City
from planning.redesign.city.lines import Design
from planning.redesign.search.annealing import ROUTES, TIMETABLE, anneal
from planning.redesign.search.by_strategies import ByStrategies
from planning.redesign.search.capacity import assigned, with_least_frequencies
from planning.redesign.search.frequencies import choose_headways
from planning.redesign.search.offsets import with_offsets
from planning.redesign.search.pace import Pace
from planning.redesign.search.rules import faults_of
from planning.redesign.search.targets import targets_of
from planning.redesign.search.timetable_kernel import LANES
from planning.solving.solver import Solver

_NEARLY_REGULAR = 0.75  # of the least frequency: a rarer line starts as it is
_TIMETABLE_WORTH = (
    0.6  # of a vehicle: riders who know the timetable gain less from one more than the estimate
)


class Improved(NamedTuple):
    city: City  # as it is once lines keep whole minutes
    nearest: Design  # the best that was found, even if it breaks a limit
    routes: Design  # as the first stage left them, for another budget to start from

    @property
    def design(self) -> Design | None:
        """None if it breaks a limit."""
        return None if faults_of(self.city, self.nearest) else self.nearest


def improve(city: City, start: Design, pace: Pace) -> Improved:
    if city.settings.capacity and city.today:  # so that a full line cannot escape by going back to today's
        city = replace(city, today=with_least_frequencies(city, city.today, assigned(city, city.today)))
    targets = targets_of(city, start, LANES)
    pace.stage(0, 0.6)
    routes = anneal(city, targets, ROUTES, start, pace)
    prices = _vehicle_worth(city, ByStrategies(city, targets), routes) * _TIMETABLE_WORTH

    pace.stage(0.6, 0.62)
    pace.report("Setting headways", 0)
    city = replace(city, is_timed=True)
    design = [
        each if each.line.is_as_today else each._replace(line=city.regular(each.line)) for each in routes
    ]
    if city.settings.capacity:
        design = with_least_frequencies(city, design, assigned(city, design))
    design = choose_headways(city, ByStrategies(city, targets), design, Solver(city.settings))

    chance = random.Random(city.settings.seed)
    design = [
        each if each.line.is_as_today else with_offsets(each, chance.randrange(60), chance.randrange(60))
        for each in design
    ]
    pace.stage(0.62, 1)
    design = anneal(city, targets, TIMETABLE, design, pace, prices)
    return Improved(city, design, routes)


def first_design(city: City) -> Design:
    """Today's lines at even headways, or as they are where only some may change; and the planner's own."""
    if city.settings.max_changed_lines is not None:
        return city.today + city.own
    design = []
    for running in city.today:
        line = running.line
        is_rare = (
            running.frequency < _NEARLY_REGULAR * city.least_frequency
            and not city.settings.max_headway_minutes
        )
        if line.is_fixed or line.is_odd or is_rare or city.fleets[line.fleet].is_thin:
            design.append(running)
        else:
            design.append(running._replace(line=city.regular(line)))
    return design + city.own


def _vehicle_worth(city: City, judge: ByStrategies, design: Design) -> Floats:
    """By fleet: the minutes that one more vehicle takes off the mean trip."""
    minutes = judge.minutes(design).sum()
    worth = np.zeros(len(city.fleets))
    for fleet in range(len(city.fleets)):
        free = {each.line for each in design if each.line.fleet == fleet and each.line.has_free_headway}
        denser = [
            each._replace(frequency=each.frequency * 1.05) if each.line in free else each for each in design
        ]
        if added := sum(0.05 * each.vehicles for each in design if each.line in free):
            worth[fleet] = (minutes - judge.minutes(denser).sum()) / added
    return worth
