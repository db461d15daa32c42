"""Which of today's lines each line of a plan continues, and so what it is called."""

from collections.abc import Sequence
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from planning.inputs.ground import Row
from planning.redesign.city.city import City
from planning.redesign.city.lines import Design, Line, Running
from planning.riders.outcome import route_name

_LEAST_OVERLAP = 0.25  # of the two lines' links together


class Named(NamedTuple):
    running: Running
    name: str
    route_ids: list[str]  # by way
    before: Running | None  # the line of today that it continues
    like_route: str | None = None  # for a new line: the route most like it


def name_lines(city: City, design: Design, routes: Sequence[Row]) -> list[Named]:
    """A line keeps the route of the one that it shares most with, so that riders keep their numbers."""
    continued = _continued(city, design)
    taken = {str(route[key]) for route in routes for key in ("id", "short_name")}
    taken |= {running.line.origin or "" for running in design if running.line.is_own}
    prefix = "N" if city.today else ""
    free_names = (name for number in count(1) if (name := f"{prefix}{number}") not in taken)

    named = []
    for running, before in zip(design, continued, strict=True):
        line = running.line
        if before is not None:
            ways = [max(before.line.ways, key=lambda old: _shared(way.stops, old.stops)) for way in line.ways]
            own = [routes[way.route] for way in ways]
            named.append(Named(running, route_name(own[0]), [route["id"] for route in own], before))
            continue
        name = line.origin if line.is_own and line.origin else next(free_names)
        route_id = name
        while any(route["id"] == route_id for route in routes):
            route_id += "~"
        named.append(Named(running, name, [route_id] * len(line.ways), None, _most_like(city, line)))
    return named


def _continued(city: City, design: Design) -> list[Running | None]:
    by_key = {running.line.route_key: running for running in city.today}
    continued = [by_key[each.line.route_key] if each.line.is_as_today else None for each in design]
    changed = [
        index for index, each in enumerate(design) if not each.line.is_as_today and not each.line.is_own
    ]
    gone = [running for running in city.today if running not in continued]
    overlaps = np.zeros((len(changed), len(gone)))
    for row, index in enumerate(changed):
        overlaps[row] = [_kinship(city, design[index].line, old) for old in gone]
    for row, column in zip(*linear_sum_assignment(overlaps, maximize=True), strict=True):
        if overlaps[row, column] > 0:
            continued[changed[row]] = gone[column]
    return continued


def _kinship(city: City, line: Line, today: Running) -> float:
    """Of a route's branches, its riders know it best by the most frequent."""
    old = today.line
    if line.fleet != old.fleet or old.is_odd:
        return 0.0
    overlap = _overlap(line, old)
    if city.settings.max_changed_lines is not None:  # the search counted changes by descent
        return 1 + overlap if line.origin == old.origin else 0.0
    return overlap * today.frequency**0.5 if overlap >= _LEAST_OVERLAP else 0.0


def _most_like(city: City, line: Line) -> str | None:
    kin = [running.line for running in city.today if running.line.fleet == line.fleet]
    return max(kin, key=lambda old: _overlap(line, old)).origin if kin else None


def _overlap(line: Line, other: Line) -> float:
    links, others = ({link for way in each.route for link in pairwise(way)} for each in (line, other))
    return len(links & others) / len(links | others)


def _shared(stops: np.ndarray, others: np.ndarray) -> int:
    return len(set(pairwise(stops.tolist())) & set(pairwise(others.tolist())))
