"""A network's stops as arrays, with the platforms that each stands for."""

from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE, group_offsets, ints, numbers, rows_of
from graph.model.network import Network
from graph.model.schema import Location
from graph.support.jit import Flags, Floats, Ints


class StopArrays(NamedTuple):
    lats: Floats
    lons: Floats
    plane: Floats  # (stops, 2): x and y
    parents: Ints
    wheelchair: Ints
    translated: Ints  # the stop of each translated name
    is_platform: Flags  # whether a journey can begin or end there
    stop_platforms: Ints  # offsets
    platform_stop: Ints  # what each stop stands for in a query: itself, or its station's platforms
    is_entrance: Flags  # whether it is one that has coordinates and pathways


def stop_arrays(network: Network, served: Ints | None = None) -> StopArrays:
    """`served` are the stops where vehicles call, if the caller has them at hand."""
    if served is None:
        served = rows_of(network["calls"]["stop_id"], network["stops"]["id"])
    stops = network["stops"]
    translations = network["stop_names"]
    kinds = numbers(stops["location_type"])
    parents = rows_of(stops["parent_id"], stops["id"])
    is_platform = kinds == Location.PLATFORM
    is_platform[served] = True  # some feeds have trips call at a station
    own = [[stop] if platform else [] for stop, platform in enumerate(is_platform)]
    for platform in np.flatnonzero(is_platform & (parents != NONE)):
        own[parents[platform]].append(platform)
    # An entrance or a boarding area stands for what it is part of.
    meant = [
        platforms or (own[parent] if parent != NONE else [])
        for platforms, parent in zip(own, parents, strict=True)
    ]
    lats = numbers(stops["lat"], np.nan)
    has_pathways = np.zeros(len(stops), bool)
    for end in ("from_stop_id", "to_stop_id"):
        has_pathways[rows_of(network["pathways"][end], stops["id"])] = True
    return StopArrays(
        lats=lats,
        lons=numbers(stops["lon"], np.nan),
        plane=np.column_stack([numbers(stops[axis], np.nan) for axis in "xy"]),
        parents=parents,
        wheelchair=ints(numbers(stops["wheelchair"])),
        translated=rows_of(translations["stop_id"], stops["id"]),
        is_platform=is_platform,
        stop_platforms=group_offsets(np.repeat(np.arange(len(meant)), list(map(len, meant))), len(meant)),
        platform_stop=ints(platform for platforms in meant for platform in platforms),
        is_entrance=(kinds == Location.ENTRANCE) & has_pathways & ~np.isnan(lats),
    )
