"""A design as the fields of a result."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from graph import Network
from graph.model.service import Pattern
from planning.inputs.ground import Row, described
from planning.redesign.city.city import City
from planning.redesign.city.lines import Design, Running
from planning.redesign.naming import Named, name_lines
from planning.redesign.search.capacity import assigned, by_line, overload, peak_loads
from planning.redesign.search.rules import vehicles_by_fleet
from planning.riders.outcome import summary

_LEFT_OVER = 0.1
_MOST_SUCCESSORS = 4


def outcome(network: Network, city: City, design: Design) -> dict[str, Any]:
    stops = network["stops"].to_pylist()
    routes = network["routes"].to_pylist() if city.today else []
    today, todays_estimate = _services(city, name_lines(city, city.today, routes), stops)
    named = name_lines(city, design, routes)
    services, estimate = _services(city, named, stops)
    numbers = {running.line.route_key: number for number, running in enumerate(city.today)}
    for service, line in zip(services, named, strict=True):
        service["continues"] = numbers[line.before.line.route_key] if line.before else None
        service |= _change(city, line, stops)

    for service, running in zip(today, city.today, strict=True):
        service["takenOverBy"] = _taking_over(city, running, named)

    colors = {route["id"]: route["color"] for route in routes}
    for service in today + services:
        service["color"] = colors.get(service["ways"][0]["routeId"])

    called_at = {
        stop for running in city.today + design for way in running.line.ways for stop in way.stops.tolist()
    }
    return {
        "vehicleHours": _vehicle_hours(city, design),
        "estimate": {"today": todays_estimate, "plan": estimate},
        "services": sorted(services, key=lambda service: in_riders_order(service["name"])),
        "today": today,
        "withdrawn": _withdrawn(network, city, design),
        "stopsLeft": [described(stops[stop]) for stop in _places_left(city, design)],
        "stops": [
            described(stops[stop])
            | {"placeId": stops[city.places.main_stop[city.places.of_stop[stop]]]["id"]}
            for stop in (sorted(called_at) if city.today else range(len(stops)))
        ],
    }


def way_fields(route_id: str, way: Pattern, starts: Sequence[int], stops: Sequence[Row]) -> Row:
    return {
        "routeId": route_id,
        "stops": [stops[stop]["id"] for stop in way.stops],
        "runSeconds": np.round(way.run, 3).tolist(),
        "dwellSeconds": np.round(way.dwell, 3).tolist(),
        "noPickup": np.flatnonzero(~way.boards).tolist(),
        "noDropOff": np.flatnonzero(~way.alights).tolist(),
        "starts": list(starts),
    }


def in_riders_order(name: str) -> list[tuple[int, str]]:
    """So that 9 comes before 10, and numbers before letters."""
    return [(int(part), "") if part.isdecimal() else (10**18, part) for part in re.findall(r"\d+|\D+", name)]


def _services(city: City, named: list[Named], stops: Sequence[Row]) -> tuple[list[Row], Row | None]:
    """The lines, and what the assignment makes of them all."""
    if not named:
        return [], None
    design = [line.running for line in named]
    assignment = assigned(city, design)
    boardings = by_line(design, assignment, assignment.boardings)
    peaks = peak_loads(design, assignment)
    services = []
    for line, boarded, peak in zip(named, boardings, peaks.tolist(), strict=True):
        running = line.running
        fleet = city.fleets[running.line.fleet]
        ways = [
            way_fields(route_id, way, starts.tolist(), stops)
            for route_id, way, starts in zip(
                line.route_ids, running.line.ways, city.starts(running), strict=True
            )
        ]
        services.append(
            {
                "name": line.name,
                "mode": fleet.mode,
                "vehicles": fleet.name,
                "isAsToday": running.line.is_as_today,
                "isOdd": running.line.is_odd and running.line.is_as_today,
                "likeRoute": line.like_route,
                "stops": ways[0]["stops"],
                "headwayMinutes": running.headway,
                "vehicleHours": float(vehicles_by_fleet(city, [running]).sum() * city.period_hours),
                "boardings": float(boarded.sum()),
                "peakLoadPerVehicle": peak,
                "ways": ways,
            }
        )
    return services, summary(assignment) | {"overloadHours": overload(city, assignment) / 3600}


def _change(city: City, line: Named, stops: Sequence[Row]) -> Row:
    running = line.running
    change = "new"
    gained = lost = set[int]()
    if line.before is not None:
        now = _places(city, [running])
        before = _places(city, [line.before])
        gained = now - before
        lost = before - now
        change = "retimed" if running.line.route == line.before.line.route else "rerouted"
    return {
        "change": "kept" if running.line.is_as_today else change,
        "placesGained": len(gained),
        "placesLost": len(lost),
        "newTermini": [stops[stop]["name"] for stop in _new_termini(city, running)],
    }


def _new_termini(city: City, running: Running) -> list[int]:
    """The stops that it starts from where nothing starts or ends today."""
    ends = [way.stops[end] for old in city.today for way in old.line.ways for end in (0, -1)]
    starts = [int(way.stops[0]) for way in running.line.ways]
    if not ends:
        return []
    return [stop for stop in starts if city.places.of_stop[stop] not in city.places.of_stop[ends]]


def _taking_over(city: City, old: Running, named: list[Named]) -> list[str]:
    """The few lines that together serve most of its places, the one that serves most first."""
    left = _places(city, [old])
    enough = _LEFT_OVER * len(left)
    served = [(line.name, _places(city, [line.running])) for line in named if not line.running.line.is_odd]
    names: list[str] = []
    while served and len(left) > enough and len(names) < _MOST_SUCCESSORS:
        name, places = max(served, key=lambda each: len(each[1] & left))
        if not places & left:
            break
        names.append(name)
        left -= places
    return list(dict.fromkeys(names))


def _vehicle_hours(city: City, design: Design) -> Row:
    """Of the studied routes' runs that start in the period."""
    today = vehicles_by_fleet(city, city.today) * city.period_hours
    plan = vehicles_by_fleet(city, design) * city.period_hours
    return {
        "today": float(today.sum()) if city.today else None,
        "plan": float(plan.sum()),
        "budget": city.settings.vehicle_hours or float(today.sum()),
        "byVehicles": [
            {"vehicles": fleet.name, "today": before, "plan": after}
            for fleet, before, after in zip(city.fleets, today.tolist(), plan.tolist(), strict=True)
        ],
    }


def _withdrawn(network: Network, city: City, design: Design) -> dict[str, list[int]]:
    kept = {running.line.route_key for running in design if running.line.is_as_today}
    trip_ids = network["trips"]["id"].to_pylist()
    withdrawn: dict[str, list[int]] = {}
    for running in city.today:
        if running.line.route_key not in kept:
            for runs in running.line.trips:
                for trip, start in zip(runs.trip.tolist(), runs.start.tolist(), strict=True):
                    withdrawn.setdefault(trip_ids[trip], []).append(start)
    return withdrawn


def _places_left(city: City, design: Design) -> list[int]:
    """The main stops of the places where nothing calls any more."""
    others = {place for each in city.others for place in city.places.of_stop[each.pattern.stops].tolist()}
    left = _places(city, city.today) - _places(city, design) - others
    return [int(city.places.main_stop[place]) for place in sorted(left)]


def _places(city: City, design: Sequence[Running]) -> set[int]:
    return {place for running in design for place in city.places.of_stop[running.line.stops].tolist()}
