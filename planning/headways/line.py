"""One route of a stored network, as a two-way line."""

import math
from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np

from graph import Network, Subgraph
from graph.model.workings import busiest_day, usual_times, workings_on
from graph.support.jit import Floats
from planning.drafts.directions import Direction, Directions, matches
from planning.headways.study import HeadwaySettings, Timings, Today, TwoWayLine
from planning.inputs.ground import Row
from planning.inputs.settings import StudyError


def line_of(network: Network, subgraph: Subgraph, settings: HeadwaySettings) -> TwoWayLine:
    """`subgraph` is the part that the settings select, which must be one route."""
    routes = sorted(set(subgraph.links["route_id"].to_pylist()))
    if len(routes) > 1:
        raise StudyError(
            f'Headways are planned for one route. Choose among {len(routes)}, like routes = ["{routes[0]}"].'
        )
    if network.kind == "timetable":
        line = _from_timetable(network, routes[0], settings)
    else:
        line = _from_links(subgraph, routes[0], settings)
    link = subgraph.links.slice(0, 1).to_pylist()[0]
    return replace(line, name=link["line"], mode=link["mode"])


def _from_timetable(network: Network, route: str, settings: HeadwaySettings) -> TwoWayLine:
    """Its commonest pattern each way in the study's hours. Each passes the stops that only the other has."""
    day = settings.date or _usual_day(network, route)
    periods = settings.periods
    opening, *_, closing = periods or (-math.inf, math.inf)
    directions = Directions(network, route, day, opening, closing)
    out = directions.each[0]
    stations = directions.stations(out.stops)
    if stations[0] == stations[-1]:
        raise StudyError(f"Route {route!r} ends where it starts, so it is no two-way line.")

    if len(directions.each) == 1:
        run, dwell = usual_times(network, out.working)
        timings = Timings(np.array([run, run[::-1]]), np.array([dwell, dwell[::-1]]))
    else:
        stations, positions = _merged(directions)
        ways = [
            _times_along(network, direction, own, len(stations))
            for direction, own in zip(directions.each, positions, strict=True)
        ]
        timings = Timings(*map(np.array, zip(*ways, strict=True)))
    headways, today = _today(directions, day, periods)
    return TwoWayLine(stations, timings, route, headways, today=today)


def _usual_day(network: Network, route: str) -> date:
    """The network's busiest, if the route runs then: on the route's own, other routes may be missing."""
    day = busiest_day(network)
    if any(route_id == route for route_id, _ in workings_on(network, day)):
        return day
    return busiest_day(network, [route])


def _merged(directions: Directions) -> tuple[list[Row], list[list[int]]]:
    """The stations of both ways in one order; and for each way, where its own come in its order of travel."""
    out = directions.each[0].stops
    back = directions.each[1].stops[::-1]
    merged: list[str] = []
    out_at: list[int] = []
    back_at: list[int] = []
    shared = matches(directions.places(out), directions.places(back))
    for next_out, next_back in [*shared, (len(out), len(back))]:
        for own, stops, until in ((out_at, out, next_out), (back_at, back, next_back)):
            for stop in stops[len(own) : until]:
                own.append(len(merged))
                merged.append(stop)
        if next_out < len(out):
            out_at.append(len(merged))
            back_at.append(len(merged))
            merged.append(out[next_out])
    returning = [len(merged) - 1 - position for position in reversed(back_at)]
    return directions.stations(tuple(merged)), [out_at, returning]


def _times_along(
    network: Network, direction: Direction, positions: list[int], size: int
) -> tuple[Floats, Floats]:
    """Run and dwell times. A run between two of its stops is shared evenly among the links it spans."""
    own_run, own_dwell = usual_times(network, direction.working)
    run = np.zeros(size - 1)
    for (start, end), seconds in zip(pairwise(positions), own_run, strict=True):
        run[start:end] = seconds / (end - start)
    dwell = np.zeros(size)
    dwell[positions[1:-1]] = own_dwell[1:-1]
    return run, dwell


def _today(directions: Directions, day: date, periods: list[int]) -> tuple[list[float] | None, Today]:
    """The headways are None if some period has no departure."""
    counts = np.zeros(max(0, len(periods) - 1))
    others = 0
    for direction, runs in zip(directions.each, directions.runs(), strict=True):
        cuts = np.searchsorted([run.slot for run in runs], periods)
        counts += np.diff(cuts)
        within = runs[cuts[0] : cuts[-1]] if periods else []
        others += sum(directions.places(run.stops) != directions.places(direction.stops) for run in within)
    today = Today(day, len(directions.each) == 1, others / max(1.0, float(counts.sum())))
    if not counts.all():
        return None, today
    return (np.diff(periods) * len(directions.each) / counts).round().tolist(), today


def _from_links(subgraph: Subgraph, route: str, settings: HeadwaySettings) -> TwoWayLine:
    import networkx as nx

    seconds = {
        (link["from_stop_id"], link["to_stop_id"]): link["time"] for link in subgraph.links.to_pylist()
    }
    track = nx.Graph(list(seconds))
    ends = [stop for stop, degree in track.degree if degree == 1]
    if len(ends) != 2 or not nx.is_tree(track):
        raise StudyError(
            f"Route {route!r} branches, loops or is in pieces. Narrow it to one stretch with bbox."
        )
    stations = nx.shortest_path(track, *ends)
    stops = {stop["id"]: stop for stop in subgraph.stops.to_pylist()}
    run = [
        [seconds.get(hop, seconds.get(hop[::-1])) for hop in pairwise(way)]
        for way in (stations, stations[::-1])
    ]
    timings = Timings(np.array(run, float), np.full((2, len(stations)), settings.dwell_seconds, float))
    return TwoWayLine([stops[station] for station in stations], timings, route)
