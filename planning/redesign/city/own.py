"""The planner's own links and lines."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from graph import Network
from graph.model.places import Places
from planning.inputs.settings import StudyError
from planning.redesign.city.city import City
from planning.redesign.city.corridors import Corridors, Junction, Path, Section, Ways
from planning.redesign.city.fleets import Fleet
from planning.redesign.city.lines import Design, Running
from planning.redesign.study import HEADWAYS, OwnLine, RedesignStudy


def add_own_links(
    study: RedesignStudy, places: Places, fleets: Sequence[Fleet], corridors: Corridors
) -> None:
    """Each joins every junction at one of its places to every one at the other, whichever way they face."""
    junctions = sorted({end for section in corridors.sections for end in (section.start, section.end)})
    for link in study.own_links:
        users = _fleets_for(link.mode, fleets, f"The link from {link.origin} to {link.target}")
        ends = []
        for stop_id in (link.origin, link.target):
            stop = _platform(study.network, stop_id)
            ends.append(_junctions_at(places, junctions, stop) or [(stop, stop)])
        for start, end in product(*ends):
            section = Section((start[0], end[0]), (end[1], start[1]))
            corridors.add(section)
            for fleet in (fleets[number] for number in users):
                fleet.new_links.update(section)
                for ends_of_way in section:
                    fleet.times.setdefault((ends_of_way[0], ends_of_way[1]), (link.seconds, 0.0))


def own_lines(study: RedesignStudy, city: City) -> Design:
    design = []
    for own in study.own_lines:
        if own.headway_minutes not in (None, *HEADWAYS):
            listed = ", ".join(f"{each:g}" for each in HEADWAYS)
            raise StudyError(f"Line {own.name}: a headway is one of {listed} minutes.")
        fleet, path = _laid(study.network, city, own)
        line = replace(
            city.line_along(fleet, path, own.name),
            is_fixed=own.is_fixed,
            is_own=True,
            headway=own.headway_minutes,
        )
        usual = max(2.0, city.least_frequency)
        design.append(Running(line, 60 / own.headway_minutes if own.headway_minutes else usual))
    return design


def _laid(network: Network, city: City, own: OwnLine) -> tuple[int, Path]:
    """With the first fleet that can run it."""
    stops = [_platform(network, stop_id) for stop_id in own.stops]
    reached = 0
    for fleet in _fleets_for(own.mode, city.fleets, f"Line {own.name}"):
        ways = city.ways[fleet]
        path, passed = _through(city, ways, stops)
        reached = max(reached, passed)
        if passed == len(stops) and ways.allows(path):
            return fleet, path
    if reached == len(stops):
        raise StudyError(f"Line {own.name} turns or branches where its vehicles do not today.")
    raise StudyError(
        f"Line {own.name}: nothing runs both ways between {own.stops[reached - 1]} and {own.stops[reached]} "
        "in the period. Name a stop that both directions pass, or add a link to links.csv."
    )


def _through(city: City, ways: Ways, stops: Sequence[int]) -> tuple[Path, int]:
    """The quickest path through the stops' places, and how many of them it gets through."""
    best: dict[Junction, Path] = dict.fromkeys(_junctions_at(city.places, ways.junctions, stops[0]), ())
    for passed, stop in enumerate(stops[1:], 1):
        onward = {}
        for end in _junctions_at(city.places, ways.junctions, stop):
            paths = [path + leg for start, path in best.items() if (leg := ways.quickest(start, end))]
            if paths:
                onward[end] = min(paths, key=ways.seconds_along)
        if not onward:
            return (), passed
        best = onward
    return min(best.values(), key=ways.seconds_along), len(stops)


def _junctions_at(places: Places, junctions: Sequence[Junction], stop: int) -> list[Junction]:
    return [each for each in junctions if places.of_stop[stop] in places.of_stop[list(each)]]


def _fleets_for(mode: str | None, fleets: Sequence[Fleet], what: str) -> list[int]:
    """With no mode named: the freest first, and of those the largest."""
    if mode is None:
        return sorted(
            range(len(fleets)), key=lambda number: (not fleets[number].is_free, -fleets[number].vehicles)
        )
    names = [fleet.name for fleet in fleets]
    if mode.upper() not in names:
        raise StudyError(f"{what}: the modes that run in the period are {', '.join(names)}; not {mode!r}.")
    return [names.index(mode.upper())]


def _platform(network: Network, stop_id: str) -> int:
    """The stop, or a station's first platform."""
    stops = network["stops"]
    ids = np.asarray(stops["id"])
    if stop_id not in ids:
        raise StudyError(f"The network has no stop {stop_id!r}.")
    platforms = np.flatnonzero(
        (np.asarray(stops["parent_id"]) == stop_id) & (np.asarray(stops["location_type"]) == 0)
    )
    return int(platforms[0] if len(platforms) else np.flatnonzero(ids == stop_id)[0])
