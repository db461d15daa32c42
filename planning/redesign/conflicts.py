"""Which limits the nearest design still breaks, in the planner's terms."""

import numpy as np

from graph import Network
from planning.redesign.city.city import City
from planning.redesign.city.lines import Design
from planning.redesign.search.rules import changed_lines, is_too_rare, stops_beyond_limits, vehicles_by_fleet


def conflicts(network: Network, city: City, design: Design) -> list[str]:
    settings = city.settings
    found = ["The search is no proof: it found no design within the limits, and its nearest breaks these."]
    spent = vehicles_by_fleet(city, design)
    for fleet, vehicles in zip(city.fleets, spent, strict=True):
        if vehicles > fleet.vehicles + 1e-6:
            found.append(
                f"{fleet.name.capitalize()} lines need {vehicles * city.period_hours:,.1f} vehicle-hours "
                f"at the longest headway, and have {fleet.vehicles * city.period_hours:,.1f}."
            )
    if settings.lines is not None and len(design) != settings.lines:
        found.append(f"It has {len(design)} lines, and lines is {settings.lines}.")
    if count := sum(stops_beyond_limits(city, running.line) > 0 for running in design):
        found.append(f"Lines outside min_stops and max_stops: {count}.")
    if count := sum(is_too_rare(city, running.line, running.frequency) for running in design):
        found.append(f"Lines that run less often than max_headway_minutes: {count}.")
    changed = changed_lines(city, design)
    if settings.max_changed_lines is not None and changed > settings.max_changed_lines:
        found.append(f"It changes {changed} lines, and max_changed_lines is {settings.max_changed_lines}.")
    unmet = np.flatnonzero(city.coverage.needs & (city.coverage.counts(design) == 0)) % len(network["stops"])
    if len(unmet):
        names = ", ".join(dict.fromkeys(network["stops"]["name"].take(unmet[:5]).to_pylist()))
        found.append(
            f"Stops with no line within a short walk: {len(set(unmet))}, such as {names}. See allow_unserved."
        )
    return found
