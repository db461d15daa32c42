"""The walks of a trip, by the router's own rules: to its first stop, between rides, and from its last."""

from typing import NamedTuple

import numpy as np

from graph import Network
from graph.model.changes import Changes, changes_between_stops
from graph.model.columns import group_offsets, numbers, spans
from graph.model.outdoors import Outdoors, Points, outdoors_of
from graph.model.pathways import compile_stations
from graph.model.platform_walks import compile_walks, walks_from_points
from graph.model.stops import StopArrays, stop_arrays
from graph.model.walks import USUAL_WALK_TIME, Walks
from graph.support.jit import Floats, Ints
from planning.inputs.settings import StudyError
from planning.riders.demand import Demand


class Walking(NamedTuple):
    connectors: Walks  # from each of the demand's ends to the stops around it, and as long back
    changes: Changes
    whole_way: Floats  # by pair of the demand: seconds on foot alone, or infinity


def walking_for(network: Network, demand: Demand) -> Walking:
    stops = stop_arrays(network)
    stations = compile_stations(network, stops)
    outdoors = outdoors_of(network, stops)
    walks = compile_walks(outdoors, network.settings.walk_radius, stations)
    changes = changes_between_stops(network, outdoors, walks, stations)
    rows = demand.rows_in(network)
    if demand.between == "stops":
        connectors = _from_stops(stops, walks, rows)
        return Walking(connectors, changes, _between_stops(stops, connectors, rows, demand))

    lats = numbers(network["zones"]["lat"], np.nan)[rows]
    lons = numbers(network["zones"]["lon"], np.nan)[rows]
    if np.isnan(lats).any():
        raise StudyError("On a timetable, zones need lat and lon, to be walked from.")
    zones = Points(lats, lons)
    connectors = walks_from_points(outdoors, zones, doors=stations.ways_in)
    return Walking(connectors, changes, _between_zones(outdoors, zones, demand))


def _between_zones(outdoors: Outdoors, zones: Points, demand: Demand) -> Floats:
    count = len(zones.lats)
    walks = outdoors.between_points(zones, zones, outdoors.longest_alone(USUAL_WALK_TIME))
    known = np.append(walks.starts * count + walks.walk_stop, count * count)  # with one beyond them all
    order = np.argsort(known)
    wanted = demand.origins.astype(np.int64) * count + demand.targets
    found = order[np.searchsorted(known, wanted, sorter=order)]
    return np.where(known[found] == wanted, np.append(walks.walk_time, 0)[found], np.inf)


def _from_stops(stops: StopArrays, walks: Walks, rows: Ints) -> Walks:
    """A station is at each of its platforms, and a walk from any of them will do."""
    ends, platforms = _platforms(stops, rows)
    counts = np.diff(walks.stop_walks)[platforms]
    chosen = spans(walks.stop_walks[platforms], counts)
    ends = np.repeat(ends, counts)
    order = np.lexsort((walks.walk_time[chosen], walks.walk_stop[chosen], ends))
    chosen = chosen[order]
    ends = ends[order]
    _, shortest = np.unique(ends * len(stops.lats) + walks.walk_stop[chosen], return_index=True)
    chosen = chosen[shortest]
    return Walks(group_offsets(ends[shortest], len(rows)), walks.walk_stop[chosen], walks.walk_time[chosen])


def _between_stops(stops: StopArrays, connectors: Walks, rows: Ints, demand: Demand) -> Floats:
    count = len(stops.lats)
    owners = np.repeat(np.arange(len(rows)), np.diff(connectors.stop_walks))
    known = np.append(owners * count + connectors.walk_stop, len(rows) * count)  # in order, and ended
    pairs, platforms = _platforms(stops, rows[demand.targets])
    wanted = demand.origins[pairs].astype(np.int64) * count + platforms
    found = np.searchsorted(known, wanted)
    walkable = known[found] == wanted
    seconds = np.full(len(demand.trips), np.inf)
    np.minimum.at(seconds, pairs[walkable], connectors.walk_time[found[walkable]])
    return seconds


def _platforms(stops: StopArrays, rows: Ints) -> tuple[np.ndarray, Ints]:
    """Every platform of those stops, with the index in `rows` that it belongs to."""
    counts = np.diff(stops.stop_platforms)[rows]
    return np.repeat(np.arange(len(rows)), counts), stops.platform_stop[
        spans(stops.stop_platforms[rows], counts)
    ]
