"""How each kind of traveller takes the streets: how fast, which way, and where they get on and off."""

from collections.abc import Mapping
from typing import Literal, get_args

import numpy as np
import pyarrow as pa

from graph.model.columns import numbers, rows_of
from graph.model.network import Network
from graph.model.streets.arrays import CLOSED, OPEN, PRIVATE, WALK_PACE, Graph, Profile
from graph.model.streets.compile import has
from graph.model.streets.islands import Islands, find_islands, pockets
from graph.support.frozen import all_frozen
from graph.support.jit import Flags, Floats

Traveller = Literal["walk", "wheelchair", "bicycle", "quiet_bicycle", "car"]
TRAVELLERS: tuple[Traveller, ...] = get_args(Traveller)

BICYCLE_PACE = 0.2  # seconds a metre, at 5 m/s

# km/h that a car averages in a town, junctions included.
_CAR_SPEEDS = {
    "motorway": 90,
    "motorway_link": 50,
    "trunk": 55,
    "trunk_link": 40,
    "primary": 36,
    "primary_link": 30,
    "secondary": 32,
    "secondary_link": 28,
    "tertiary": 28,
    "tertiary_link": 25,
    "unclassified": 25,
    "road": 22,
    "residential": 20,
}
_SLOWEST_CAR_SPEED = 10
_SHARE_OF_LIMIT = 0.85
_TO_THE_KERB = 1.0  # seconds a metre as the crow flies, since a road can be a real walk away

# How many metres of cycle path a metre feels like, to a cyclist who wants quiet.
_STRESS = {
    "cycleway": 1,
    "path": 1.1,
    "living_street": 1.1,
    "tertiary": 1.6,
    "tertiary_link": 1.6,
    "secondary": 2.2,
    "secondary_link": 2.2,
    "primary": 3,
    "primary_link": 3,
    "trunk": 4,
    "trunk_link": 4,
    "steps": 4,
}
_USUAL_STRESS = 1.2

# Metres by which a street must be the nearer one, for a place to choose it.
_STRUCTURE_HANDICAPS = {"bridge": 40, "tunnel": 150, "indoor": 150}


def compile_profile(network: Network, graph: Graph, traveller: Traveller) -> tuple[Profile, Islands]:
    """Its handicaps know nothing of islands yet."""
    streets = network["streets"]
    column = "bicycle" if traveller == "quiet_bicycle" else traveller
    if column == "bicycle":
        paces, is_private = _cycling(streets)
    else:
        paces = _driving(streets) if column == "car" else _walking(streets, column)
        is_private = has(streets, column, "private")
    efforts = paces * _stress(streets)[:, None] if traveller == "quiet_bicycle" else paces

    junction_access = np.full(len(graph.positions), OPEN, np.int8)
    junction_access[has(network["junctions"], column, "private")] = PRIVATE
    junction_access[has(network["junctions"], column, "no")] = CLOSED
    is_open = np.isfinite(paces)
    whole = find_islands(graph, is_open.ravel(), junction_access != CLOSED)
    public = find_islands(graph, (is_open & ~is_private[:, None]).ravel(), junction_access == OPEN)

    can_stop = is_open.any(axis=1)
    if column == "car":
        can_stop &= ~has(streets, "kind", "motorway", "motorway_link")
    least_effort = 0.999 * min(paces.min(), WALK_PACE)  # less a margin for rounding
    profile = Profile(
        paces=paces.ravel().astype(np.float32),
        efforts=efforts.ravel().astype(np.float32),
        traits=np.array([least_effort, _TO_THE_KERB if column == "car" else WALK_PACE]),
        is_private=is_private | pockets(whole, public),
        junction_access=junction_access,
        handicaps=np.where(can_stop, 0, np.inf).astype(np.float32),
        structure_handicaps=_by(streets["structure"], _STRUCTURE_HANDICAPS, 0).astype(np.float32),
    )
    return all_frozen(profile), whole


def _walking(streets: pa.Table, column: str) -> Floats:
    """(streets, 2), as are the other paces."""
    return np.where(_directions(streets, column, None), WALK_PACE, np.inf)


def _cycling(streets: pa.Table) -> tuple[Floats, Flags]:
    """A bicycle is pushed where it may not be ridden, and where only residents may ride."""
    is_public_on_foot = has(streets, "walk", "yes")
    is_public = is_public_on_foot | has(streets, "bicycle", "yes")
    may_ride = _directions(streets, "bicycle", "bicycle_one_way")
    may_ride[is_public_on_foot & has(streets, "bicycle", "private")] = False
    return np.where(may_ride, BICYCLE_PACE, _walking(streets, "walk")), ~is_public


def _driving(streets: pa.Table) -> Floats:
    speeds = _by(streets["kind"], _CAR_SPEEDS, _SLOWEST_CAR_SPEED)
    speeds = np.minimum(speeds, _SHARE_OF_LIMIT * numbers(streets["max_speed"], np.inf))
    return np.where(_directions(streets, "car", "car_one_way"), 3.6 / speeds[:, None], np.inf)


def _stress(streets: pa.Table) -> Floats:
    stress = _by(streets["kind"], _STRESS, _USUAL_STRESS)
    return np.where(numbers(streets["has_cycle_lane"], False), np.minimum(stress, _USUAL_STRESS), stress)


def _directions(streets: pa.Table, column: str, one_way_column: str | None) -> Flags:
    one_way = numbers(streets[one_way_column]) if one_way_column else np.zeros(len(streets))
    is_allowed = ~has(streets, column, "no")
    return np.column_stack((is_allowed & (one_way >= 0), is_allowed & (one_way <= 0)))


def _by(column: pa.ChunkedArray, values: Mapping[str, float], otherwise: float) -> Floats:
    return np.array([*values.values(), otherwise], float)[rows_of(column, pa.array(list(values)))]
