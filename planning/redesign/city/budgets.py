"""What each fleet may spend, and how long its lines may be."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from graph.model.period import Period, RunsOfDay
from planning.redesign.city.fleets import Fleet
from planning.redesign.city.lines import Design
from planning.redesign.study import RedesignSettings

_SHORTEST_ROUND_TRIP = 1_200  # seconds, unless a line is shorter today
_ROOM = 0.9  # a fleet is thin if its lines need more of its hours than this, even at the longest headway


def set_budgets(
    fleets: list[Fleet], today: Design, runs: RunsOfDay, period: Period, settings: RedesignSettings
) -> None:
    """Today's hours; and no more than today has in the middle of the period, where the two are ridden."""
    least_frequency = 60 / settings.headways[-1]
    for number, fleet in enumerate(fleets):
        own = [running for running in today if running.line.fleet == number]
        free = [running for running in own if not running.line.is_fixed]
        fleet.vehicles = sum(running.vehicles for running in own)
        fleet.kept_vehicles = sum(running.vehicles for running in own if running.line.is_fixed)
        round_trips = [running.line.hours * 3600 for running in own if running.line.path]
        fleet.shortest = min([_SHORTEST_ROUND_TRIP, *round_trips])
        fleet.longest = max(round_trips, default=np.inf)

        available = min(fleet.vehicles - fleet.kept_vehicles, _in_the_middle(free, runs, period))
        needed = sum(least_frequency * running.line.hours for running in free if not running.line.is_odd)
        fleet.is_thin = needed > _ROOM * available and settings.vehicle_hours is None
        # Where most lines go on as they are, so does the unevenness of their hours.
        if not fleet.is_thin and settings.max_changed_lines is None and settings.vehicle_hours is None:
            fleet.vehicles = fleet.kept_vehicles + available
    if settings.vehicle_hours:
        fleets[:] = with_budget(fleets, settings.vehicle_hours * 3600 / period.seconds)


def with_budget(fleets: Sequence[Fleet], vehicles: float) -> list[Fleet]:
    """What the kept lines leave of it is shared as it is today."""
    kept = sum(fleet.kept_vehicles for fleet in fleets)
    free = sum(fleet.vehicles for fleet in fleets) - kept
    if free <= 0:
        return [replace(fleet, vehicles=fleet.vehicles * vehicles / kept) for fleet in fleets]
    scale = (vehicles - kept) / free
    return [
        replace(fleet, vehicles=fleet.kept_vehicles + (fleet.vehicles - fleet.kept_vehicles) * scale)
        for fleet in fleets
    ]


def about_thin(fleets: Sequence[Fleet], settings: RedesignSettings) -> list[str]:
    if settings.max_headway_minutes is None:
        return []
    return [
        f"Today's {fleet.name.lower()} hours are too few to run all its lines every "
        f"{settings.headways[-1]:g} minutes, so its rarer ones may stay as they are."
        for fleet in fleets
        if fleet.is_thin
    ]


def _in_the_middle(lines: Design, runs: RunsOfDay, period: Period) -> float:
    """The vehicles that their routes have under way, on average."""
    middle = period.middle()
    routes = [way.route for running in lines for way in running.line.ways]
    return float(
        runs.take(np.isin(runs.route, routes)).seconds_within(middle.start, middle.end).sum() / middle.seconds
    )
