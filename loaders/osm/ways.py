"""What a way's tags say of each street along it."""

import re
from functools import lru_cache
from typing import Any

from loaders.osm.access import NOBODY, is_roundabout, kind_of, one_ways, way_access
from loaders.osm.extract import Tags, Way

WAY_KEYS = ("highway", "railway", "public_transport", "man_made")

_TELL_NOTHING = (
    "name",
    "alt_name",
    "old_name",
    "ref",
    "source",
    "surface",
    "lanes",
    "lit",
    "wiki",
    "note",
    "addr:",
)
_KILOMETRES_A_MILE = 1.609344
_SPEED = re.compile(r"(\d{1,3}(?:\.\d+)?) ?(mph|km/h)?")
_LEVEL = re.compile(r"(?<!\d)-?\d+(?:\.\d+)?")
_CYCLE_LANES = {"lane", "track", "opposite_lane", "opposite_track"}


def street_row(way: Way, walk_on_trunks: bool) -> dict[str, Any] | None:
    """The columns that its streets share, but for their way and name. None if nobody may use it."""
    telling = tuple(tag for tag in way.tags.items() if not tag[0].startswith(_TELL_NOTHING))
    return _row(telling, is_area(way), walk_on_trunks)


def name_of(way: Way, kind: str) -> str | None:
    return way.tags.get("name") or (None if kind == "platform" else way.tags.get("ref"))


@lru_cache(4096)  # most of a city's ways are tagged like many others
def _row(
    pairs: tuple[tuple[str, str], ...], covers_area: bool, walk_on_trunks: bool
) -> dict[str, Any] | None:
    tags = dict(pairs)
    kind = kind_of(tags)
    if kind is None:
        return None
    access = way_access(kind, tags, walk_on_trunks)
    if access == NOBODY:
        return None
    bicycle_one_way, car_one_way = (0, 0) if covers_area else one_ways(kind, tags)
    levels = [float(level) for level in _LEVEL.findall(tags.get("level", ""))]
    return {
        "kind": kind,
        **access._asdict(),
        "bicycle_one_way": bicycle_one_way,
        "car_one_way": car_one_way,
        "max_speed": _max_speed(tags.get("maxspeed", "")),
        "has_cycle_lane": _has_cycle_lane(tags),
        "is_roundabout": is_roundabout(tags),
        "structure": _structure(kind, tags, levels),
        "low_level": min(levels, default=None),
        "high_level": max(levels, default=None),
    }


def is_area(way: Way) -> bool:
    if way.id < 0 or way.tags.get("area") == "yes":
        return True
    return way.is_closed and kind_of(way.tags) == "platform" and way.tags.get("area") != "no"


def _max_speed(text: str) -> float | None:
    speed = _SPEED.fullmatch(text)
    if not speed or not float(speed[1]):
        return None
    return float(speed[1]) * (_KILOMETRES_A_MILE if speed[2] == "mph" else 1)


def _has_cycle_lane(tags: Tags) -> bool:
    return any(value in _CYCLE_LANES and key.startswith("cycleway") for key, value in tags.items())


def _structure(kind: str, tags: Tags, levels: list[float]) -> str | None:
    """A passage through a building is at street level, and so is none."""
    if tags.get("tunnel", "no") not in ("no", "building_passage") or tags.get("location") == "underground":
        return "tunnel"
    if tags.get("bridge", "no") != "no":
        return "bridge"
    is_off_the_ground = bool(levels) and not min(levels) <= 0 <= max(levels)
    if kind == "corridor" or tags.get("indoor", "no") != "no" or is_off_the_ground:
        return "indoor"
    return None
