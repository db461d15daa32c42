"""The insides of stations: the seconds between platforms, and between platforms and entrances."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from graph.model.columns import NONE, ints, numbers, rows_of
from graph.model.network import Network
from graph.model.schema import Accessible, Location, Pathway
from graph.model.stops import StopArrays
from graph.support.geo import great_circle
from graph.support.jit import Flags, Ints

if TYPE_CHECKING:
    import networkx as nx

# For a pathway with no traversal_time. Times are in seconds.
_SPEED = 1.25  # metres a second; a pathway's length has no detour to allow for
_STAIRS_PER_LEVEL = 15  # as GTFS suggests
_PER_STAIR = 1
_ESCALATOR_PER_LEVEL = 20
_LIFT_WAIT = 45
_LIFT_PER_LEVEL = 10
_GATE = 5

# For a wheelchair.
_STEEPEST = 0.0834  # 1 in 12
_NARROWEST = 0.8  # metres

Seconds = dict[tuple[int, int], int]  # by two stops


class Doors(NamedTuple):
    """The ways between platforms and the street, in one direction."""

    is_indoors: Flags  # by stop: whether these are its only ways
    # By way.
    platform: Ints
    entrance: Ints
    seconds: Ints


class Stations(NamedTuple):
    part: Ints  # by platform: the connected set of pathways that it is on, or NONE
    inside: Seconds  # from platform to platform
    ways_in: Doors
    ways_out: Doors
    with_steps: "Stations | None" = None  # of step-free ones: what other riders have


def compile_stations(network: Network, stops: StopArrays) -> Stations:
    part = np.full(len(stops.lats), NONE, np.int32)
    if not len(network["pathways"]):
        return Stations(part, {}, _doors({}, part), _doors({}, part))
    import networkx as nx  # slow to import, and few feeds need it

    graph = _graph(network, stops, step_free=False)
    areas = _boarding_areas(network, stops, graph)
    whole = graph.to_undirected()
    whole.add_edges_from((platform, area) for platform, own in areas.items() for area in own)
    for number, members in enumerate(nx.connected_components(whole)):
        part[list(members & areas.keys())] = number
    inside, ways_in, ways_out = _shortest_ways(graph, areas, stops.is_entrance)
    return Stations(part, inside, _doors(ways_in, part), _doors(ways_out, part))


def step_free(network: Network, stops: StopArrays, stations: Stations) -> Stations:
    """The same stations in a wheelchair. A platform that only stairs lead to stays indoors, with no way."""
    graph = _graph(network, stops, step_free=True)
    entrances = stops.is_entrance & (stops.wheelchair != Accessible.NO)
    inside, ways_in, ways_out = _shortest_ways(graph, _boarding_areas(network, stops, graph), entrances)
    return Stations(
        part=stations.part,
        inside=inside,
        ways_in=_doors(ways_in, stations.part)._replace(is_indoors=stations.ways_in.is_indoors),
        ways_out=_doors(ways_out, stations.part)._replace(is_indoors=stations.ways_out.is_indoors),
        with_steps=stations,
    )


def _doors(ways: Seconds, part: Ints) -> Doors:
    platforms = ints(platform for platform, _ in ways)
    is_indoors = np.zeros(len(part), bool)
    is_indoors[platforms] = True
    return Doors(is_indoors, platforms, ints(entrance for _, entrance in ways), ints(ways.values()))


def _boarding_areas(network: Network, stops: StopArrays, graph: "nx.MultiDiGraph") -> dict[int, list[int]]:
    """By platform: where pathways meet it, be that the platform itself or its boarding areas."""
    kinds = numbers(network["stops"]["location_type"])
    areas = defaultdict(list)
    for stop in sorted(graph):
        platform = int(stops.parents[stop]) if kinds[stop] == Location.BOARDING_AREA else stop
        if platform != NONE and stops.is_platform[platform]:
            areas[platform].append(stop)
    return dict(areas)


def _shortest_ways(
    graph: "nx.MultiDiGraph", areas: dict[int, list[int]], entrances: Flags
) -> tuple[Seconds, Seconds, Seconds]:
    """Between platforms; and by platform and entrance, the ways in and the ways out."""
    import networkx as nx

    platform_of = {area: platform for platform, own in areas.items() for area in own}
    backwards = graph.reverse()
    inside: Seconds = {}
    ways_in: Seconds = {}
    ways_out: Seconds = {}
    for platform, own in areas.items():
        for stop, seconds in nx.multi_source_dijkstra_path_length(graph, own).items():
            if entrances[stop]:
                ways_out[platform, stop] = seconds
            if stop in platform_of:
                pair = (platform, platform_of[stop])
                inside[pair] = min(seconds, inside.get(pair, seconds))
        for stop, seconds in nx.multi_source_dijkstra_path_length(backwards, own).items():
            if entrances[stop]:
                ways_in[platform, stop] = seconds
    return inside, ways_in, ways_out


def _graph(network: Network, stops: StopArrays, step_free: bool) -> "nx.MultiDiGraph":
    import networkx as nx

    graph = nx.MultiDiGraph()
    for origin, target, pathway, seconds in _timed_pathways(network, stops):
        graph.add_nodes_from((origin, target))
        if step_free and not _is_step_free(pathway):
            continue
        graph.add_edge(origin, target, weight=seconds)
        if pathway["two_way"]:
            graph.add_edge(target, origin, weight=seconds)
    return graph


def _timed_pathways(network: Network, stops: StopArrays) -> Iterator[tuple[int, int, dict[str, Any], int]]:
    """Each with its two ends, and its seconds."""
    table = network["pathways"]
    origins = rows_of(table["from_stop_id"], network["stops"]["id"])
    targets = rows_of(table["to_stop_id"], network["stops"]["id"])
    metres = great_circle(stops.lats[origins], stops.lons[origins], stops.lats[targets], stops.lons[targets])
    levels = network["levels"]
    indices = np.append(numbers(levels["index"]), np.nan)  # a stop on no level takes the NaN
    heights = indices[rows_of(network["stops"]["level_id"], levels["id"])]
    climbs = np.nan_to_num(np.abs(heights[origins] - heights[targets]), nan=1)
    for row, pathway in enumerate(table.to_pylist()):
        seconds = pathway["time"]
        if seconds is None:
            seconds = _estimate(pathway, np.nan_to_num(metres[row]), climbs[row])
        yield int(origins[row]), int(targets[row]), pathway, seconds


def _estimate(pathway: dict[str, Any], metres_apart: float, levels: float) -> int:
    along = metres_apart if pathway["length"] is None else pathway["length"] / _SPEED
    stairs = abs(pathway["stairs"] or 0)
    extra = {
        Pathway.STAIRS: (stairs or levels * _STAIRS_PER_LEVEL) * _PER_STAIR,
        Pathway.ESCALATOR: levels * _ESCALATOR_PER_LEVEL,
        Pathway.LIFT: _LIFT_WAIT + levels * _LIFT_PER_LEVEL,
        Pathway.FARE_GATE: _GATE,
        Pathway.EXIT_GATE: _GATE,
    }
    seconds: float = along + extra.get(pathway["mode"], stairs * _PER_STAIR)
    return math.ceil(seconds)


def _is_step_free(pathway: dict[str, Any]) -> bool:
    has_steps = pathway["stairs"] and pathway["mode"] != Pathway.LIFT
    if has_steps or pathway["mode"] in (Pathway.STAIRS, Pathway.ESCALATOR):
        return False
    is_narrow = pathway["width"] is not None and pathway["width"] < _NARROWEST
    return bool(abs(pathway["slope"] or 0) <= _STEEPEST and not is_narrow)
