"""A network's stops on its streets. Which islands count depends on where the stops are."""

import numpy as np

from graph.model.columns import numbers, rows_of, totals
from graph.model.network import Network
from graph.model.schema import Accessible, Location
from graph.model.streets.arrays import Ends, Singles
from graph.model.streets.compile import compile_graph, compile_grid, has
from graph.model.streets.islands import Islands
from graph.model.streets.profiles import Traveller, compile_profile
from graph.model.streets.travel import StreetMap, Travel
from graph.support.frozen import frozen
from graph.support.jit import Flags, Floats

# Metres by which a small island must be the nearer, for a place to be taken as on it.
_FOR_A_STOP = 100
_FOR_ANY_PLACE = 250

_TO_A_PLATFORM = 40  # metres from a stop, within which one on the map is taken for its own


def compile_map(network: Network) -> StreetMap | None:
    if not len(network["streets"]):
        return None
    graph = compile_graph(network)
    return StreetMap(graph, compile_grid(network, graph))


def compile_travel(network: Network, street_map: StreetMap, traveller: Traveller) -> Travel:
    """Most small islands are gaps in the mapping, and are passed over. One with a stop of its own is real."""
    profile, islands = compile_profile(network, street_map.graph, traveller)
    travel = Travel(street_map, profile)
    if traveller == "wheelchair":  # where steps cut a place off, passing it over would pass the steps
        return _handicapped(travel, compile_travel(network, street_map, "walk").profile.handicaps)

    is_small = islands.is_small
    handicaps = np.where(_is_fragment(network, islands), np.inf, is_small * float(_FOR_A_STOP))
    if traveller != "car":
        stops = link_stops(network, _handicapped(travel, handicaps[islands.of_street]), traveller)
        is_small &= ~_is_served(stops, islands)
    handicaps = np.where(np.isinf(handicaps), np.inf, is_small * float(_FOR_ANY_PLACE))
    return _handicapped(travel, handicaps[islands.of_street])


def link_stops(network: Network, travel: Travel, traveller: Traveller) -> Ends:
    stops = network["stops"]
    lats = numbers(stops["lat"], np.nan)
    lons = numbers(stops["lon"], np.nan)
    if traveller == "car":
        return travel.link(lats, lons)
    levels = _levels_of_platforms(network, travel, lats, lons)
    if traveller == "wheelchair":  # the feed knows of a lift that the map may lack
        levels[numbers(stops["wheelchair"]) == Accessible.YES] = np.nan
    indices = np.append(numbers(network["levels"]["index"], np.nan), np.nan)  # for a stop on no level
    is_entrance = numbers(stops["location_type"]) == Location.ENTRANCE
    levels[is_entrance] = indices[rows_of(stops["level_id"], network["levels"]["id"])][is_entrance]
    return travel.link(lats, lons, levels)


def _levels_of_platforms(network: Network, travel: Travel, lats: Floats, lons: Floats) -> Floats:
    """By stop: where a train's platform lies above or below the street, if the map shows the way there."""
    streets = network["streets"]
    is_platform = has(streets, "kind", "platform") & has(streets, "structure", "tunnel", "indoor", "bridge")
    is_platform &= travel.profile.handicaps == 0
    by_train = network["links"].filter(has(network["links"], "mode", "SUBWAY", "RAIL", "MONORAIL"))
    stops = np.union1d(
        *(rows_of(by_train[f"{end}_stop_id"], network["stops"]["id"]) for end in ("from", "to"))
    )
    levels = np.full(len(lats), np.nan)
    if is_platform.any() and len(stops):
        handicaps = frozen(np.where(is_platform, 0, np.inf).astype(np.float32))
        profile = travel.profile._replace(handicaps=handicaps, structure_handicaps=handicaps)
        links = Travel(travel.map, profile).link(lats[stops], lons[stops]).links
        furthest_first = links[links["gap"] <= _TO_A_PLATFORM][::-1]
        levels[stops[furthest_first["place"]]] = travel.map.grid.levels[furthest_first["street"], 0]
    return levels


def _handicapped(travel: Travel, metres: Floats | Singles) -> Travel:
    handicaps = frozen((travel.profile.handicaps + metres).astype(np.float32))
    return Travel(travel.map, travel.profile._replace(handicaps=handicaps))


def _is_fragment(network: Network, islands: Islands) -> Flags:
    """By island: whether it is small, and nothing but platforms and what lies within a station."""
    streets = network["streets"]
    is_inner = has(streets, "kind", "platform", "steps", "elevator") | has(
        streets, "structure", "tunnel", "indoor"
    )
    outer_streets = totals(islands.of_street, ~is_inner, len(islands.metres))
    return np.asarray(islands.is_small & (outer_streets == 0))


def _is_served(stops: Ends, islands: Islands) -> Flags:
    """By island: whether some stop is linked to nothing larger."""
    link_islands = islands.of_street[stops.links["street"]]
    has_mainland = totals(stops.links["place"], ~islands.is_small[link_islands], len(stops.lats)) > 0
    return totals(link_islands, ~has_mainland[stops.links["place"]], len(islands.metres)) > 0
