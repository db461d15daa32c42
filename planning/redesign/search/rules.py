"""The limits that a design must keep, as the searches count them."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from graph.support.jit import Floats
from planning.redesign.city.city import City
from planning.redesign.city.lines import Design, Line, Running
from planning.redesign.study import HEADWAYS

_MOST_FREQUENCY = 60 / HEADWAYS[0]


def faults_of(city: City, design: Design) -> float:
    """0 for a design that keeps every limit but the capacity."""
    return breaches(city, design, budgets(city)) + city.coverage.unmet(city.coverage.counts(design))


def shortfall(design: Design) -> float:
    """The vehicles that lines lack to carry their riders."""
    return sum(
        (running.least_frequency - running.frequency) * running.line.hours
        for running in design
        if running.least_frequency > running.frequency + 1e-9 and not running.line.is_kept
    )


def breaches(city: City, design: Design, most_vehicles: Floats) -> float:
    """How far it is from the study's limits on lines and hours; 0 if it keeps them. Coverage is apart."""
    settings = city.settings
    count = float(sum(stops_beyond_limits(city, running.line) for running in design))
    count += sum(is_too_rare(city, running.line, running.frequency) for running in design)
    count += _twins(design)
    if settings.lines is not None:
        count += abs(len(design) - settings.lines)
    if settings.max_changed_lines is not None:
        count += max(0, changed_lines(city, design) - settings.max_changed_lines)
    return count + float(np.maximum(0, np.round(vehicles_by_fleet(city, design) - most_vehicles, 6)).sum())


def is_too_rare(city: City, line: Line, frequency: float) -> bool:
    """Today's rare lines may stay as they are, unless the study sets a longest headway. Odd workings may."""
    if city.settings.max_headway_minutes is None or line.is_fixed or line.is_odd or not line.is_as_today:
        return False
    if city.fleets[line.fleet].is_thin:
        return False
    return frequency < 60 / city.settings.max_headway_minutes - 1e-9


def changed_lines(city: City, design: Design) -> int:
    """Today's routes that do not run exactly as today, and lines that are new. The planner's own are free."""
    as_today = {running.line.route_key for running in design if running.line.is_as_today}
    changed = {running.line.origin for running in city.today if running.line.route_key not in as_today}
    # A changed route may have as many lines as it lost. Any more are new.
    lost = Counter(
        each.line.origin
        for each in city.today
        if each.line.route_key not in as_today and not each.line.is_odd
    )
    regular = Counter(
        each.line.origin for each in design if not each.line.is_as_today and not each.line.is_own
    )
    return len(changed) + (regular - lost).total()


def budgets(city: City) -> Floats:
    return np.array([fleet.vehicles for fleet in city.fleets])


def vehicles_by_fleet(city: City, design: Iterable[Running]) -> Floats:
    vehicles = [0.0] * len(city.fleets)
    is_uneven = city.is_timed and city.period.seconds % 3600
    for running in design:
        if is_uneven and not running.line.is_as_today:  # how many runs there are depends on the offsets
            starts = city.starts(running)
            seconds = sum(len(own) * way.seconds for own, way in zip(starts, running.line.ways, strict=True))
            vehicles[running.line.fleet] += seconds / city.period.seconds
        else:
            vehicles[running.line.fleet] += running.vehicles
    return np.array(vehicles)


def settled(city: City, design: Design, fleets: Iterable[int] | None = None) -> Design:
    """With the free frequencies of those fleets, or of all, scaled alike so that each spends its budget.

    A longer line is thereby paid for by all the others, and any two designs can be compared by time alone.
    Once headways are printable they stay as they are.
    """
    if city.is_timed:
        return design
    if fleets is None:
        fleets = range(len(city.fleets))
    scaled = list(design)
    for fleet in fleets:
        own = [index for index, running in enumerate(design) if running.line.fleet == fleet]
        free = [index for index in own if design[index].line.has_free_headway]
        if not free:
            continue
        spent = sum(design[index].vehicles for index in own if not design[index].line.has_free_headway)
        hours = np.array([design[index].line.hours for index in free])
        least = np.array([max(city.least_frequency, design[index].least_frequency) for index in free])
        frequency = np.array([design[index].frequency for index in free])
        frequency = _filled(frequency, least, hours, city.fleets[fleet].vehicles - spent)
        for index, runs in zip(free, frequency.tolist(), strict=True):
            scaled[index] = design[index]._replace(frequency=runs)
    return scaled


def _filled(frequency: Floats, least: Floats, hours: Floats, vehicles: float) -> Floats:
    """Spending is piecewise linear in the scale, with a corner wherever a line meets a bound."""
    corners = np.sort(np.concatenate((least / frequency, _MOST_FREQUENCY / frequency)))
    spending = (np.clip(corners[:, None] * frequency, least, _MOST_FREQUENCY) * hours).sum(axis=1)
    return np.clip(np.interp(vehicles, spending, corners) * frequency, least, _MOST_FREQUENCY)


def stops_beyond_limits(city: City, line: Line) -> int:
    if line.is_fixed:
        return 0
    settings = city.settings
    stops = line.stop_count
    return max(0, settings.min_stops - stops, stops - (settings.max_stops or stops))


def _twins(design: Design) -> int:
    """Two lines on one route would be one line at an uneven headway. Today's own may stay as they are."""
    kept = {(each.line.fleet, each.line.route) for each in design if each.line.is_as_today}
    others = [
        (each.line.fleet, each.line.route)
        for each in design
        if not each.line.is_as_today and not each.line.is_fixed
    ]
    return len(others) - len(set(others) - kept)
