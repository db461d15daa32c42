"""MOTIS's modes and ours."""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

from routing.api.query import listed

# MOTIS tells trains apart by their extended route type.
_TRAINS = {101: "HIGHSPEED_RAIL", 102: "LONG_DISTANCE", 105: "NIGHT_RAIL", 109: "SUBURBAN"}
_RAIL_TYPES = (2, *range(100, 118), *range(300, 302))
_ALL_TRAINS = {*_TRAINS.values(), "REGIONAL_RAIL"}
_NAMESAKES = ("BUS", "COACH", "TRAM", "SUBWAY", "FERRY", "AERIAL_LIFT", "FUNICULAR", "AIRPLANE", "OTHER")
_TRANSIT = {mode: mode for mode in _NAMESAKES} | {"MONORAIL": "OTHER", "CABLE_CAR": "TRAM", "TAXI": "ODM"}
_ON_STREETS = {"WALK": "WALK", "BIKE": "BIKE", "CAR": "CAR", "CAR_PARKING": "CAR_PARKING", "ODM": "TAXI"}
_THEIRS = _TRANSIT | {ours: theirs for theirs, ours in _ON_STREETS.items()}
_BEFORE_V5 = {"SUBURBAN": "METRO", "AERIAL_LIFT": "AREAL_LIFT"}
_GROUPS = {
    "TRANSIT": {*_TRANSIT.values(), *_ALL_TRAINS},
    "RAIL": {*_ALL_TRAINS, "SUBWAY"},
    "REGIONAL_FAST_RAIL": {"REGIONAL_RAIL"},
    "METRO": {"SUBURBAN"},
    "AREAL_LIFT": {"AERIAL_LIFT"},
    "CABLE_CAR": {"TRAM"},
}


@lru_cache(1_024)
def their_mode(mode: str, route_type: int | None, version: int = 6) -> str:
    name = _TRAINS.get(route_type or 0, "REGIONAL_RAIL") if mode == "RAIL" else _THEIRS.get(mode, "OTHER")
    return _BEFORE_V5.get(name, name) if version < 5 else name


def wanted_modes(text: str | None, warnings: list[str]) -> frozenset[str] | None:
    """MOTIS's transit modes, with the groups spelt out. None is all of them."""
    if text is None:
        return None
    wanted = set()
    for name in listed(text.upper()):
        if name in _GROUPS:
            wanted |= _GROUPS[name]
        elif name in _GROUPS["TRANSIT"]:
            wanted.add(name)
        else:
            warnings.append(f"No line here is of the mode {name[:40]!r}.")
    return None if wanted == _GROUPS["TRANSIT"] else frozenset(wanted)


def our_modes(wanted: Collection[str] | None) -> tuple[str, ...]:
    """For a query's `transit_modes`, in which none is all."""
    if wanted is None:
        return ()
    modes = [ours for ours, theirs in _TRANSIT.items() if theirs in wanted]
    if _ALL_TRAINS.issubset(wanted):
        return (*modes, "RAIL")
    return (*modes, *(str(kind) for kind in _RAIL_TYPES if their_mode("RAIL", kind) in wanted))


def modes_of(kinds: Iterable[tuple[str, int | None]], version: int = 6) -> list[str]:
    return sorted({their_mode(mode, route_type, version) for mode, route_type in kinds})


def street_modes(text: str, parameter: str, offered: Collection[str], warnings: list[str]) -> Sequence[str]:
    """Apps ask for all that a rider would take, so one that the network lacks is no reason to refuse."""
    modes = []
    for name in listed(text.upper()):
        if _ON_STREETS.get(name) in offered:
            modes.append(_ON_STREETS[name])
        else:
            warnings.append(f"This network has no {name[:40]!r} for {parameter}, so it is left out.")
    return modes
