"""A redesign against its study, from the result and the timetable alone: with no solver or search."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from graph import Network
from graph.model.period import Period, runs_of_day
from graph.model.places import group_places
from graph.model.schema import Boarding
from graph.support.clock import parse_clock
from graph.support.geo import great_circle
from planning.redesign.city.coverage import SHORT_WALK
from planning.redesign.city.fleets import fleet_of
from planning.redesign.study import RedesignStudy
from planning.solving.checking import require, require_at_most, require_equal

Result = Mapping[str, Any]
Link = tuple[str, str]

_ROUNDING = 60  # seconds that a way may lose in being put in whole minutes


class _Run(NamedTuple):
    """One of today's that starts in the period."""

    route: dict[str, Any]
    stops: list[str]
    arrivals: list[int]
    departures: list[int]
    is_withdrawn: bool

    @property
    def seconds(self) -> int:
        return self.arrivals[-1] - self.departures[0]


def check_redesign(study: RedesignStudy, result: Result) -> None:
    """Raises CheckError unless the plan keeps the study's limits, and its hours are as it states them."""
    stated = result["period"]
    period = Period(
        date.fromisoformat(stated["date"]), parse_clock(stated["from"]), parse_clock(stated["to"])
    )
    runs = _todays_runs(study.network, period, result["withdrawn"]) if result["isOfTimetable"] else []
    new = [service for service in result["services"] if not service["isAsToday"]]
    for service in new:
        _check_departures(study, period, service)
        _check_way_and_times(study, runs, service)
    _check_hours(study, result, runs, new)
    _check_lines(study, result, runs, new)
    if not study.settings.allow_unserved:
        _check_coverage(study.network, runs, new)


def _todays_runs(network: Network, period: Period, withdrawn: Mapping[str, list[int]]) -> list[_Run]:
    stops = defaultdict(list)
    for call in network["calls"].select(["pattern_id", "stop_id"]).to_pylist():
        stops[call["pattern_id"]].append(call["stop_id"])
    routes = network["routes"].to_pylist()
    day = runs_of_day(network, period.day)
    day = day.take((period.start <= day.start) & (day.start < period.end))
    runs = [
        _Run(
            routes[route],
            stops[trip["pattern_id"]],
            trip["arrivals"],
            trip["departures"],
            start in withdrawn.get(trip["id"], ()),
        )
        for trip, route, start in zip(
            network["trips"].take(day.trip).to_pylist(), day.route, day.start, strict=True
        )
    ]
    require(
        sum(run.is_withdrawn for run in runs) == sum(map(len, withdrawn.values())),
        "It withdraws a run that does not start in the period",
    )
    return runs


def _check_departures(study: RedesignStudy, period: Period, service: Result) -> None:
    name = service["name"]
    headway = service["headwayMinutes"]
    given = [own.headway_minutes for own in study.own_lines if own.name == name and own.headway_minutes]
    require(headway in (given or study.settings.headways), f"Line {name} has a headway of {headway} minutes")
    for way in service["ways"]:
        starts = way["starts"]
        require(
            bool(starts) and period.start <= starts[0] and starts[-1] < period.end,
            f"Line {name} runs outside the period",
        )
        gaps = np.diff(starts) / 60
        require(bool((np.abs(gaps - headway) < 1).all()), f"Line {name} does not keep its headway")
        idle = max(starts[0] - period.start, period.end - starts[-1]) / 60
        require(idle < headway + 1, f"Line {name} does not run all through the period")


def _check_way_and_times(study: RedesignStudy, runs: list[_Run], service: Result) -> None:
    """Its links run today, in that direction; and it is no quicker than the vehicles on them now."""
    name = service["name"]
    own = [run for run in runs if fleet_of(run.route).name == service["vehicles"]]
    fleet = fleet_of(own[0].route) if own else None
    on_roads = [run for run in runs if not fleet_of(run.route).is_on_track] if fleet and fleet.is_free else []
    seconds = _given_links(study) | _mean_runs(on_roads) | _mean_runs(own)
    places = _place_ids(study.network)
    added = {frozenset((places[link.origin], places[link.target])): link.seconds for link in study.own_links}
    at_added = set().union(*added)

    for way in service["ways"]:
        stops = way["stops"]
        least = 0.0
        for link in pairwise(stops):
            usual = seconds.get(link, added.get(frozenset(places[stop] for stop in link)))
            require(
                usual is not None, f"Line {name} runs from {link[0]} to {link[1]}, and nothing does today"
            )
            least += usual or 0
        taken = sum(way["runSeconds"]) + sum(way["dwellSeconds"])
        require(
            taken >= _usual_share(study) * least - _ROUNDING, f"Line {name} is quicker than today's vehicles"
        )
        if fleet and not fleet.is_free:
            termini = {places[run.stops[0]] for run in own} | at_added
            require(places[stops[0]] in termini, f"Line {name} turns at {stops[0]}, where none does today")
        if fleet and fleet.is_on_track:
            turnouts = {turnout for run in own for turnout in _threes(run.stops)}
            for turnout in _threes(stops):
                is_known = turnout in turnouts or places[turnout[1]] in at_added
                require(is_known, f"Line {name} takes a way through {turnout[1]} that no train does today")


def _usual_share(study: RedesignStudy) -> float:
    """A study of some routes takes its times from those, and the others on its links may be slower."""
    settings = study.settings
    return 0.8 if settings.routes or settings.modes or settings.bbox else 1.0


def _check_hours(study: RedesignStudy, result: Result, runs: list[_Run], new: list[Result]) -> None:
    freed = defaultdict[str, float](float)
    for run in runs:
        if run.is_withdrawn:
            freed[fleet_of(run.route).name] += run.seconds / 3600
    spent = defaultdict[str, float](float)
    for service in new:
        ways = service["ways"]
        hours = (
            sum(len(way["starts"]) * (sum(way["runSeconds"]) + sum(way["dwellSeconds"])) for way in ways)
            / 3600
        )
        require_equal(service["vehicleHours"], hours, f"Line {service['name']}'s vehicle-hours")
        spent[service["vehicles"]] += hours

    stated = result["vehicleHours"]
    added = sum(spent.values()) - sum(freed.values())
    require_equal(stated["plan"], (stated["today"] or 0) + added, "The plan's vehicle-hours")
    if study.settings.vehicle_hours:
        require_at_most(stated["plan"], study.settings.vehicle_hours + 1e-3, "Vehicle-hours")
    else:
        for name, hours in spent.items():
            require_at_most(hours, freed[name] + 1e-3, f"{name} vehicle-hours")


def _check_lines(study: RedesignStudy, result: Result, runs: list[_Run], new: list[Result]) -> None:
    settings = study.settings
    require(settings.lines in (None, len(result["services"])), f"It has {len(result['services'])} lines")
    fixed = {own.name for own in study.own_lines if own.is_fixed}
    require(fixed <= {service["name"] for service in new}, "It leaves out a line of the planner's")
    for service in new:
        stops = max(len(way["stops"]) for way in service["ways"])
        is_within = settings.min_stops <= stops <= (settings.max_stops or stops)
        require(is_within or service["name"] in fixed, f"Line {service['name']} has {stops} stops")

    changed = [run.route for run in runs if run.is_withdrawn]
    for route in changed:
        require(
            not {route["id"], route["short_name"]} & set(settings.keep), f"It changes route {route['id']}"
        )
    if settings.max_changed_lines is not None:
        own = {own.name for own in study.own_lines}
        gone = [line for number, line in enumerate(result["today"]) if not _is_kept(result, number)]
        routes = {line["ways"][0]["routeId"] for line in gone}
        routes |= {service["ways"][0]["routeId"] for service in new if service["name"] not in own}
        require_at_most(len(routes), settings.max_changed_lines, "Changed lines")


def _is_kept(result: Result, number: int) -> bool:
    return any(service["isAsToday"] and service["continues"] == number for service in result["services"])


def _check_coverage(network: Network, runs: list[_Run], new: list[Result]) -> None:
    served = {stop for run in runs if not run.is_withdrawn for stop in run.stops}
    served |= {stop for service in new for way in service["ways"] for stop in way["stops"]}
    stops = {stop["id"]: stop for stop in network["stops"].to_pylist()}
    stations = {stops[stop]["parent_id"] for stop in served} - {None}
    lats, lons = np.array([(stops[stop]["lat"], stops[stop]["lon"]) for stop in served], float).T
    calls = network["calls"].select(["stop_id", "pickup", "drop_off"]).to_pylist()
    usable = {
        call["stop_id"] for call in calls if {call["pickup"], call["drop_off"]} != {Boarding.NOT_ALLOWED}
    }
    for stop_id in sorted({stop for run in runs for stop in run.stops} & usable - served):
        stop = stops[stop_id]
        if stop["parent_id"] not in stations:
            lat, lon = np.array([stop["lat"], stop["lon"]], float)
            metres = great_circle(lat, lon, lats, lons)
            require(bool((metres <= SHORT_WALK).any()), f"Stop {stop_id} has no service within a short walk")


def _mean_runs(runs: list[_Run]) -> dict[Link, float]:
    seconds = defaultdict(list)
    for run in runs:
        for link, leaves, arrives in zip(pairwise(run.stops), run.departures, run.arrivals[1:], strict=False):
            seconds[link].append(arrives - leaves)
    return {link: sum(times) / len(times) for link, times in seconds.items()}


def _given_links(study: RedesignStudy) -> dict[Link, float]:
    """Of a network with no timetable."""
    if study.network.kind == "timetable":
        return {}
    slowest_first = sorted(study.network["links"].to_pylist(), key=lambda link: -link["time"])
    return {(link["from_stop_id"], link["to_stop_id"]): link["time"] for link in slowest_first}


def _place_ids(network: Network) -> dict[str, int]:
    stops = network["stops"]
    return dict(zip(stops["id"].to_pylist(), group_places(stops).of_stop.tolist(), strict=True))


def _threes(stops: list[str]) -> list[tuple[str, str, str]]:
    return list(zip(stops, stops[1:], stops[2:], strict=False))
