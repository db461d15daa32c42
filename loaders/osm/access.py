"""Who may use a way or pass a node, by its tags."""

from typing import NamedTuple

from loaders.osm.extract import Tags

YES, PRIVATE, NO = "yes", "private", "no"

_MOTORWAYS = {"motorway", "motorway_link"}
_TRUNKS = {"trunk", "trunk_link"}
_ROADS = {
    *("primary", "primary_link", "secondary", "secondary_link", "tertiary", "tertiary_link"),
    *("unclassified", "residential", "living_street", "service", "road"),
}
_CYCLE_PATHS = {"cycleway", "path", "track"}
_FOOTPATHS = {
    *("footway", "sidewalk", "crossing", "pedestrian", "steps", "corridor"),
    *("platform", "elevator", "bridleway", "pier"),
}
UNBUILT = {"proposed", "planned", "construction", "abandoned", "disused", "razed", "no"}

# From the most specific key to the least.
_WALK_KEYS = ("foot",)
_BICYCLE_KEYS = ("bicycle",)
_CAR_KEYS = ("motorcar", "motor_vehicle")
_VEHICLE_KEYS = ("vehicle", "access")

_MEANINGS = {
    **dict.fromkeys(("yes", "designated", "permissive", "official", "public", "discouraged"), YES),
    **dict.fromkeys(("private", "destination", "customers", "delivery", "permit", "residents"), PRIVATE),
    **dict.fromkeys(("no", "dismount", "agricultural", "forestry", "military", "emergency"), NO),
    **dict.fromkeys(("psv", "bus", "use_sidepath"), NO),
}

_STOP_EVERYONE = {"wall", "fence", "hedge", "retaining_wall", "ditch"}
_STOP_WHEELS = {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}
_STOP_CARS = {
    *("bollard", "block", "planter", "jersey_barrier", "cycle_barrier", "motorcycle_barrier"),
    *("chain", "log", "bus_trap", "sump_buster"),
}
_CLOSED = {"closed", "out_of_order", "broken"}
NODE_KEYS = ("barrier", "entrance", "exit", "highway", "kerb", "access", "foot", *_CAR_KEYS)


class Access(NamedTuple):
    walk: str = YES
    wheelchair: str = YES
    bicycle: str = YES
    car: str = YES


NOBODY = Access(NO, NO, NO, NO)


def kind_of(tags: Tags) -> str | None:
    """What a way is, if anyone could travel along it."""
    if tags.get("public_transport") == "station" or tags.get("railway") == "station":
        return None
    if highway := tags.get("highway"):
        if highway in ("footway", "path") and tags.get("footway") in ("sidewalk", "crossing"):
            return tags["footway"]
        return highway.partition(";")[0]
    if "platform" in (tags.get("railway"), tags.get("public_transport")):
        return "platform"
    return "pier" if tags.get("man_made") == "pier" else None


def way_access(kind: str, tags: Tags, walk_on_trunks: bool) -> Access:
    if kind in UNBUILT or (kind == "elevator" and _is_closed(tags)):
        return NOBODY
    is_road = kind in _ROADS or (kind in _TRUNKS and walk_on_trunks)
    if tags.get("motorroad") == "yes":
        is_road = False
    if tags.get("foot") == "use_sidepath":  # its pavement may be mapped badly, or not joined to it
        tags = {key: value for key, value in tags.items() if key != "foot"}

    walk = _allowed(tags, is_road or kind in _CYCLE_PATHS | _FOOTPATHS, _WALK_KEYS, ("access",))
    bicycle = _allowed(tags, is_road or kind in _CYCLE_PATHS, _BICYCLE_KEYS, _VEHICLE_KEYS)
    car = _allowed(tags, kind in _ROADS | _TRUNKS | _MOTORWAYS, _CAR_KEYS, _VEHICLE_KEYS)
    if kind == "steps":
        bicycle = NO
        car = NO
    if tags.get("service") == "emergency_access" or tags.get("oneway") == "reversible":
        car = NO
    has_ramp = "yes" in (tags.get("wheelchair"), tags.get("ramp:wheelchair"))
    is_step_free = tags.get("wheelchair") != "no" and (kind != "steps" or has_ramp)
    return Access(walk, walk if is_step_free else NO, bicycle, car)


def barrier_of(tags: Tags) -> str | None:
    """What a node is, if it may stop anyone."""
    if "emergency" in (tags.get("entrance"), tags.get("exit")):
        return "emergency_exit"
    if "barrier" in tags:
        return tags["barrier"]
    if tags.get("highway") == "elevator":
        return "elevator"
    if "highway" in tags or "public_transport" in tags or "amenity" in tags:
        return None  # its tags are about a crossing or a stop, and not about the way that it lies on
    return "kerb" if "kerb" in tags else "entrance"


def node_access(barrier: str, tags: Tags) -> Access:
    """A bicycle gets by wherever it can be pushed."""
    if barrier == "emergency_exit" or (barrier == "elevator" and _is_closed(tags)):
        return NOBODY
    if tags.get("locked") == "yes":
        tags = {"access": PRIVATE} | tags
    is_open = barrier not in _STOP_EVERYONE
    # On a bollard, `access=no` only says what a bollard does.
    general = () if barrier in _STOP_CARS else ("access",)
    walk = _allowed(tags, is_open, _WALK_KEYS, general)
    takes_wheels = barrier not in _STOP_WHEELS
    takes_cars = is_open and takes_wheels and barrier not in _STOP_CARS and barrier != "elevator"
    is_step_free = tags.get("wheelchair") != "no" and takes_wheels and tags.get("kerb") != "raised"
    is_ridden = _allowed(tags, False, _BICYCLE_KEYS, ()) == YES
    return Access(
        walk=walk,
        wheelchair=walk if is_step_free or tags.get("wheelchair") == "yes" else NO,
        bicycle=YES if is_ridden else walk if takes_wheels else NO,
        car=_allowed(tags, takes_cars, _CAR_KEYS, _VEHICLE_KEYS),
    )


def _allowed(tags: Tags, by_default: bool, own_keys: tuple[str, ...], general_keys: tuple[str, ...]) -> str:
    """The most specific tag wins. One about everybody can only take away: no car enters a public footway."""
    for key in own_keys + general_keys if by_default else own_keys:
        if meaning := _MEANINGS.get(tags.get(key, "").partition(";")[0]):
            return meaning
    return YES if by_default else NO


def _is_closed(tags: Tags) -> bool:
    return tags.get("disused") == "yes" or tags.get("operational_status") in _CLOSED


def one_ways(kind: str, tags: Tags) -> tuple[int, int]:
    """For bicycles and for cars: 1 for only as the way is drawn, -1 for only against that, 0 for both."""
    is_implied = kind == "motorway" or is_roundabout(tags)
    car = _direction(tags.get("oneway"), 1 if is_implied else 0)
    sides = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
    has_contraflow = any(
        tags.get(side, "").startswith("opposite") or tags.get(f"{side}:oneway") in ("no", "-1")
        for side in sides
    )
    return _direction(tags.get("oneway:bicycle"), 0 if has_contraflow else car), car


def _direction(value: str | None, otherwise: int) -> int:
    directions = {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1, "no": 0, "false": 0, "0": 0}
    return directions.get(value or "", otherwise)


def is_roundabout(tags: Tags) -> bool:
    return tags.get("junction") in ("roundabout", "circular")
