"""Printable headways for all lines at once, as a multiple-choice knapsack."""

import math

import numpy as np

from planning.redesign.city.city import City
from planning.redesign.city.lines import Design, Running
from planning.redesign.search.by_strategies import ByStrategies
from planning.redesign.search.rules import budgets, vehicles_by_fleet
from planning.solving.model import Model, Sum
from planning.solving.solver import Solver

_NEAREST = 4  # headways tried for each line, besides the longest


def choose_headways(city: City, judge: ByStrategies, design: Design, solver: Solver) -> Design:
    """Where the budget cannot run every line even at the longest headway, they all get that.

    minimise    Σ cost[line, headway] · x[line, headway]
    subject to  Σ over headways x[line, headway] = 1                      for each line
                Σ vehicles[line, headway] · x[line, headway] ≤ budget     for each fleet

    A cost is what the mean trip gains or loses if that line alone takes that headway, and far more where the
    line would not carry its riders.
    """
    free = [index for index, running in enumerate(design) if running.line.has_free_headway]
    if not free:
        return design
    minutes = judge.minutes(design).sum()
    owners = []
    options = []
    costs = []
    for number, index in enumerate(free):
        for option in _options(city, design[index]):
            alone = [*design[:index], option, *design[index + 1 :]]
            shortfall = max(0.0, option.least_frequency - option.frequency) * option.line.hours
            owners.append(number)
            options.append(option)
            costs.append(round(judge.minutes(alone).sum() / minutes - 1 + shortfall, 9) * 1e4)

    spent = vehicles_by_fleet(city, [running for running in design if not running.line.has_free_headway])
    vehicles = [_most_vehicles(city, option) for option in options]
    model = Model()
    chosen = model.variables("chosen", len(options), 1, integer=True)
    model.constrain("one_headway", len(free), (owners, chosen, 1), at_least=1, at_most=1)
    fleets = [option.line.fleet for option in options]
    model.constrain(
        "budget", len(spent), (fleets, chosen, vehicles), at_most=np.maximum(budgets(city) - spent, 0)
    )
    solution = solver.minimise(model, Sum.of(chosen, costs), "Setting headways", gap=0)

    timed = list(design)
    for index in free:
        timed[index] = design[index]._replace(frequency=city.least_frequency)
    for taken in np.flatnonzero(solution.values > 0.5).tolist():
        timed[free[owners[taken]]] = options[taken]
    return timed


def _options(city: City, running: Running) -> list[Running]:
    headways = city.settings.headways
    nearest = sorted(headways, key=lambda headway: abs(math.log(headway / running.headway)))[:_NEAREST]
    return [running._replace(frequency=60 / headway) for headway in sorted({*nearest, headways[-1]})]


def _most_vehicles(city: City, running: Running) -> float:
    """Whatever its offsets, where the period is no whole number of headways."""
    return math.ceil(running.frequency * city.period_hours - 1e-9) / city.period_hours * running.line.hours
