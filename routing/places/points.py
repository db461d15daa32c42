"""Coordinates as people type and paste them."""

import re

from graph.support.persian import latin

Point = tuple[float, float]

_NUMBER = r"([+-]?\d+(?:\.\d*)?(?:e-\d+)?)°?"
_DECIMAL = r"([+-]?\d+[.,/]\d+)°?"  # a comma or, in Persian, a slash may stand for the point
_PLAIN = (re.compile(rf"{_NUMBER}\s*[,;]\s*{_NUMBER}"), re.compile(rf"{_DECIMAL}(?:\s*;\s*|,?\s+){_DECIMAL}"))
_ANGLE = r"""(\d+(?:\.\d*)?)\s*°?\s*(?:(\d+(?:\.\d*)?)['′]\s*)?(?:(\d+(?:\.\d*)?)["″]\s*)?([NSEW])"""
_BY_COMPASS = re.compile(rf"{_ANGLE}[\s,;]*{_ANGLE}", re.IGNORECASE)
_LEVEL = re.compile(r"\s*[+-]?\d{1,3}(?:\.\d+)?")
_LONGEST = 100


def read_point(text: str) -> Point | None:
    """Latitude and longitude, in range or not. Whole numbers with only a space between are a name."""
    if len(text) > _LONGEST:
        return None
    bare = latin(text).strip().removeprefix("geo:").strip("()[]@ ")
    for form in _PLAIN:
        if numbers := form.fullmatch(bare):
            lat, lon = (float(re.sub("[,/]", ".", number)) for number in numbers.groups())
            return lat, lon
    angles = _BY_COMPASS.fullmatch(bare)
    if not angles or not {".", "°"} & set(bare):
        return None
    parts = angles.groups("0")
    by_axis = dict([_angle(*parts[:4]), _angle(*parts[4:])])
    return (by_axis["lat"], by_axis["lon"]) if len(by_axis) == 2 else None


def read_point_on_level(text: str) -> tuple[Point, float] | None:
    """`lat,lon,level`. Three whole numbers are a name."""
    before, _, level = latin(text).strip().rpartition(",")
    point = read_point(before) if "." in before else None
    return (point, float(level)) if point and _LEVEL.fullmatch(level) else None


def _angle(degrees: str, minutes: str, seconds: str, side: str) -> tuple[str, float]:
    size = float(degrees) + float(minutes) / 60 + float(seconds) / 3600
    return "lat" if side in "NSns" else "lon", -size if side in "SWsw" else size


def is_on_the_globe(lat: float, lon: float) -> bool:
    return abs(lat) <= 90 and abs(lon) <= 180
