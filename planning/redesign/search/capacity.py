"""What each line must run to carry its riders."""

import numpy as np

from graph.support.jit import Floats
from planning.redesign.city.city import City
from planning.redesign.city.lines import Design
from planning.redesign.search.rules import budgets, vehicles_by_fleet
from planning.redesign.study import HEADWAYS
from planning.riders.assignment import Assignment, assign

_MOST_OF_BUDGET = 0.97  # so that routes can still change where the riders do not all fit


def assigned(city: City, design: Design) -> Assignment:
    transfer = city.settings.transfer_minutes * 60
    return assign(
        city.patterns(design), city.period.seconds, city.demand, city.walking, transfer_seconds=transfer
    )


def by_line(design: Design, assignment: Assignment, amounts: Floats) -> list[Floats]:
    """Amounts by segment, parted by line."""
    ways = np.cumsum([len(running.line.ways) for running in design])
    return np.split(amounts, assignment.segments.pattern_segments[ways])[:-1]


def peak_loads(design: Design, assignment: Assignment) -> Floats:
    """By line: the riders in each vehicle, where it is fullest."""
    each = assignment.loads / assignment.segments.runs
    return np.array([own.max() for own in by_line(design, assignment, each)])


def overload(city: City, assignment: Assignment) -> float:
    """The seconds that riders spend beyond the capacity of the studied lines' vehicles."""
    segments = assignment.segments
    excess = np.maximum(0, assignment.loads - segments.runs * (city.settings.capacity or np.inf))
    studied = segments.pattern_segments[len(assignment.patterns) - len(city.others)]
    return float((excess * segments.run)[:studied].sum())


def with_least_frequencies(city: City, design: Design, assignment: Assignment) -> Design:
    """Where a fleet cannot carry everyone, all its lines fall short alike."""
    loads = peak_loads(design, assignment)
    needed = np.array([running.frequency for running in design]) * loads / (city.settings.capacity or np.inf)
    needed = np.minimum(needed, 60 / HEADWAYS[0])
    fleets = [running.line.fleet for running in design]

    def overspent(least: Floats) -> np.ndarray:
        bare = [
            running._replace(frequency=max(city.least_frequency, runs))
            if running.line.has_free_headway
            else running
            for running, runs in zip(design, least, strict=True)
        ]
        return (vehicles_by_fleet(city, bare) > _MOST_OF_BUDGET * budgets(city))[fleets] & (
            least > city.least_frequency
        )

    while (over := overspent(needed)).any():
        needed[over] *= 0.95
    return [
        running._replace(least_frequency=runs) for running, runs in zip(design, needed.tolist(), strict=True)
    ]
