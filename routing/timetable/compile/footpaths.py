"""The first and last walks of a journey, which pathways make differ by direction and by rider."""

from typing import NamedTuple

from graph.model.outdoors import Outdoors
from graph.model.pathways import Doors, Stations
from graph.model.walks import Walks, reversed_walks
from routing.compiled.bundle import Bundle


class Footpaths(NamedTuple):
    """For one end of a journey."""

    walks: Walks  # by the platform at that end
    doors: Doors  # between a point at that end and the platforms
    views: list[memoryview]  # of `walks`


class OnFoot(NamedTuple):
    first: Footpaths
    last: Footpaths
    outdoors: Outdoors


def put_footpaths(bundle: Bundle, name: str, walks: Walks, stations: Stations) -> None:
    bundle.put(f"{name}.first.walks", walks)
    bundle.put(f"{name}.first.doors", stations.ways_in)
    bundle.put(f"{name}.last.doors", stations.ways_out)
    if bundle.facts["has_pathways"]:
        bundle.put(f"{name}.last.walks", reversed_walks(walks))


def get_footpaths(bundle: Bundle, name: str, outdoors: Outdoors) -> OnFoot:
    def at(end: str) -> Footpaths:
        # Without pathways, every walk takes as long back.
        walks = bundle.get(f"{name}.{end if bundle.facts['has_pathways'] else 'first'}.walks", Walks)
        return Footpaths(walks, bundle.get(f"{name}.{end}.doors", Doors), [array.data for array in walks])

    return OnFoot(at("first"), at("last"), outdoors)
