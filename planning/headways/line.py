"""One route of a stored network, as a two-way line."""

from itertools import pairwise

import numpy as np

from graph import Network, Subgraph
from graph.model.workings import Working, busiest_day, usual_times, workings_on
from planning.headways.study import HeadwaySettings, Timings, TwoWayLine
from planning.inputs.settings import StudyError


def line_of(network: Network, subgraph: Subgraph, settings: HeadwaySettings) -> TwoWayLine:
    """`subgraph` is the part that the settings select, which must be one route."""
    routes = sorted(set(subgraph.links["route_id"].to_pylist()))
    if len(routes) > 1:
        raise StudyError(
            f'Headways are planned for one route. Choose among {len(routes)}, like routes = ["{routes[0]}"].'
        )
    if network.kind == "timetable":
        return _from_timetable(network, routes[0], settings)
    return _from_links(subgraph, routes[0], settings)


def _from_timetable(network: Network, route: str, settings: HeadwaySettings) -> TwoWayLine:
    """Its commonest sequence of stations. The way back has its own times if some trips retrace it."""
    day = settings.date or busiest_day(network, [route])
    stops = {stop["id"]: stop for stop in network["stops"].to_pylist()}
    own = [
        (calls, working)
        for (route_id, calls), working in workings_on(network, day).items()
        if route_id == route
    ]
    if not own:
        raise StudyError(f"Route {route!r} does not run on {day}.")

    ways: dict[tuple[str, ...], Working] = {}
    for calls, working in sorted(own, key=lambda each: (-len(each[1].starts), -len(each[0]))):
        ways.setdefault(tuple(stops[stop]["parent_id"] or stop for stop in calls), working)
    stations = next(iter(ways))
    if len(set(stations)) < len(stations):
        raise StudyError(f"Route {route!r} calls at a station twice, so it is no two-way line.")

    run, dwell = usual_times(network, ways[stations])
    if stations[::-1] in ways:
        run_back, dwell_back = usual_times(network, ways[stations[::-1]])
    else:
        run_back = run[::-1]
        dwell_back = dwell[::-1]
    return TwoWayLine(
        [stops[station] for station in stations],
        Timings(np.array([run, run_back]), np.array([dwell, dwell_back])),
        route,
        _todays_headways([working for _, working in own], settings.periods),
    )


def _todays_headways(workings: list[Working], periods: list[int]) -> list[float] | None:
    """None if some period has no departure."""
    starts = np.sort(np.concatenate([working.starts for working in workings]))
    each_way = np.diff(np.searchsorted(starts, periods)) / 2
    if not each_way.all():
        return None
    headways: list[float] = (np.diff(periods) / each_way).round().tolist()
    return headways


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
