"""Where the rows of a planner's table are: in degrees, or on a plane."""

import numpy as np

from loaders.report import LoadError
from loaders.tables import Table
from loaders.tables.header import synonyms
from loaders.tables.table import Floats
from loaders.tables.words import words_of

COORDINATES = synonyms(
    lat="latitude stop_lat",
    lon="lng long longitude stop_lon",
    x="x_km x_coord",
    y="y_km y_coord",
)
COORDINATE_HINTS = synonyms(
    lat="عرض_جغرافیایی عرض",
    lon="طول_جغرافیایی طول",
    x="x_m x_deg easting point_x",
    y="y_m y_deg northing point_y",
)

_UNITS = {
    "kilometres": {"km", "kilometres", "kilometers", "کیلومتر"},
    "metres": {"m", "metres", "meters", "easting", "utm", "متر"},
    "degrees": {"deg", "degrees", "lon", "longitude", "wgs84", "درجه"},
}
_ROUND_THE_WORLD = 40_000  # kilometres
_WIDEST_REGION = 2_000  # kilometres
_WIDEST_CITY = 3  # degrees


def coordinates(table: Table) -> dict[str, Floats]:
    """`lat` and `lon` in degrees, and `x` and `y` in kilometres; NaN where they are blank."""
    found = _pair(table, lat=90, lon=180) | _pair(table, x=1e8, y=1e8)
    table.reading.units |= dict.fromkeys(("lat", "lon"), "degrees")
    if np.isnan(found["x"]).all():
        return found

    unit = _unit_of_plane(table, found["x"], found["y"])
    table.reading.units |= dict.fromkeys(("x", "y"), unit)
    if unit == "metres":
        return found | {"x": found["x"] / 1000, "y": found["y"] / 1000}
    if unit == "kilometres":
        return found
    lon, lat = ("y", "x") if np.nanmax(np.abs(found["y"])) > 90 else ("x", "y")
    table.refuse(np.abs(found[lon]) > 180, "is no longitude, though x and y are degrees elsewhere", lon)
    table.refuse(np.abs(found[lat]) > 90, "is no latitude, though x and y are degrees elsewhere", lat)
    table.reading.take(lon, "lon")
    table.reading.take(lat, "lat")
    given = ~np.isnan(found["lat"])
    return {
        "lat": np.where(given, found["lat"], found[lat]),
        "lon": np.where(given, found["lon"], found[lon]),
        "x": np.full(len(table), np.nan),
        "y": np.full(len(table), np.nan),
    }


def _pair(table: Table, **limits: float) -> dict[str, Floats]:
    given = limits.keys() & table.columns.keys()
    if len(given) == 1:
        (missing,) = limits.keys() - given
        raise LoadError(f"{table.file}: missing column {missing}, to go with {given.pop()}.")
    either = np.logical_or(*map(table.filled, limits))
    found = {}
    for column, most in limits.items():
        values, bad, cause = table.numbers(column, _mark_of_degrees(table, column) if most < 1000 else None)
        table.refuse(bad, cause, column)
        table.refuse(either & ~table.filled(column), "is blank, though the other coordinate is not", column)
        table.refuse(np.abs(values) > most, f"is not between -{most:.0f} and {most:.0f}", column)
        found[column] = values
    return found


def _mark_of_degrees(table: Table, column: str) -> str:
    """There are never a thousand of them, so 35,701 is beyond doubt."""
    return "," if any("," in cell for cell in table[column].drop_null()[:1000].to_pylist()) else "."


def _unit_of_plane(table: Table, x: Floats, y: Floats) -> str:
    """The one that the heading names, or else the one that the values show."""
    words = set(words_of(table.headings.get("x", "")))
    report = table.report
    if named := [unit for unit, names in _UNITS.items() if names & words]:
        report.has_degrees_in_x_y = named[0] == "degrees"
        return named[0]
    farthest = max(np.nanmax(np.abs(x)), np.nanmax(np.abs(y)))
    width = max(np.nanmax(each) - np.nanmin(each) for each in (x, y))
    if report.has_degrees_in_x_y is None:
        is_small_and_far = width < min(_WIDEST_CITY, farthest / 5) and farthest > _WIDEST_CITY
        report.has_degrees_in_x_y = _could_be_degrees(x, y) and bool(is_small_and_far)
    if report.has_degrees_in_x_y:
        advice = "If they are kilometres, head them x_km and y_km; if not, lon and lat"
        order = "latitude and longitude" if np.nanmax(np.abs(y)) > 90 else "longitude and latitude"
        report.add(table.file, f"x and y look like degrees, and are read as {order}. {advice}")
        return "degrees"
    if farthest > _ROUND_THE_WORLD:
        report.add(table.file, "x and y are too large for kilometres, and are read as metres")
        return "metres"
    if width > _WIDEST_REGION:
        advice = "If they are metres, head them x (m) and y (m)"
        report.add(
            table.file, f"x and y are read as kilometres, so the places are {width:,.0f} km apart. {advice}"
        )
    elif _could_be_degrees(x, y) and width < farthest / 2:  # as a country's are
        report.add(table.file, "x and y are read as kilometres. If they are degrees, head them lon and lat")
    return "kilometres"


def _could_be_degrees(x: Floats, y: Floats) -> bool:
    """A sketch on squared paper has halves at most."""
    smaller, larger = sorted(np.nanmax(np.abs(each)) for each in (x, y))
    return bool(smaller <= 90 and larger <= 180 and np.nansum(x % 0.5 + y % 0.5) > 0)
