"""Zones with their population, from a table or from GeoJSON; and fuzzy numbers in any table."""

import json
from typing import Any

import numpy as np
import pyarrow as pa

from graph.model.columns import build_table
from graph.support.fuzzy import corners
from loaders.links.coordinates import COORDINATE_HINTS, COORDINATES, coordinates
from loaders.report import LoadError, Report
from loaders.tables import Columns, Table, read_whole_table
from loaders.tables.amounts import amounts
from loaders.tables.cells import unique_ids
from loaders.tables.encoding import decode
from loaders.tables.header import synonyms
from loaders.tables.numbers import number_text
from loaders.tables.source import TableSource, open_table

_POPULATION = {
    f"{word}{suffix}": f"population{suffix}"
    for word in ("pop", "people", "جمعیت")
    for suffix in ("", "_1", "_2", "_3", "_4")
}
_COLUMNS = Columns(
    ["id"],
    COORDINATES
    | _POPULATION
    | synonyms(id="zone zone_id tract geoid", jobs="job employment employees workplaces شغل مشاغل اشتغال"),
    COORDINATE_HINTS
    | synonyms(population="residents inhabitants", id="taz شناسه کد ناحیه کد_ناحیه منطقه code name نام"),
)
_PLACING = ("id", "lat", "lon", "x", "y")
_UNKNOWN = ("NA", "N/A", "n/a", "NaN", "nan", "-")


def read_zones(source: TableSource, report: Report, encoding: str | None = None) -> pa.Table:
    """The `zones` table. Every zone needs a place and a population; other columns of amounts are kept."""
    file = open_table(source, "zones")
    if file.name.lower().endswith((".geojson", ".json")):
        table = _features(file.name, decode(*file, report, encoding), report)
    else:
        table = read_whole_table(*file, _COLUMNS, report, encoding, "zones")
    if not len(table):
        raise LoadError(f"{table.file} has no zones.")
    population = fuzzy(table, "population")
    blank = np.array([each is None for each in population])
    if blank.all():
        raise LoadError(f"{table.file}: missing column population, or population_1 to population_4.")
    table.refuse(blank, "is blank", "population")
    columns = {"id": unique_ids(table, "id"), **placed(table), "population": population}
    return build_table("zones", columns | _opportunities(table))


def _opportunities(table: Table) -> dict[str, Any]:
    """Every other column that counts something. One of words, such as a name, is passed over."""
    counted = {}
    for name in table.columns:
        if name in _PLACING or name.startswith("population") or table.columns[name].null_count == len(table):
            continue
        cells = pa.array(
            [None if cell in _UNKNOWN else cell for cell in table[name].to_pylist()], pa.string()
        )
        known = table.with_column(name, cells)
        try:
            counts = amounts(known, name)
        except LoadError as error:
            table.reading.leave(name)
            if name == "jobs" or known.numbers(name).bad.mean() < 0.5:
                table.report.add(
                    table.file, f"column {name} is left out, because of {str(error).partition(', ')[2]}"
                )
            continue
        table.warn(np.isnan(counts), f"no {name}; taken as 0", "id")
        table.reading.take(name, "jobs" if name == "jobs" else f"a count of {name}")
        counted[name] = np.nan_to_num(counts)

    columns: dict[str, Any] = {"jobs": counted.pop("jobs")} if "jobs" in counted else {}
    if counted:
        columns["opportunity_names"] = [list(counted)] * len(table)
        columns["opportunity_counts"] = np.column_stack(list(counted.values())).tolist()
    return columns


def placed(table: Table) -> dict[str, np.ndarray]:
    """The coordinates of rows that must all have some."""
    found = coordinates(table)
    table.refuse(np.isnan(found["lat"]) & np.isnan(found["x"]), "has neither lat and lon nor x and y", "id")
    return found


def fuzzy(table: Table, name: str) -> list[list[float] | None]:
    """From the column of that name, or from those ending in _1 to _3 or _4. None where they are all blank."""
    numbered = [f"{name}_{corner}" for corner in range(1, 5) if f"{name}_{corner}" in table.columns]
    if numbered and (len(numbered) == 2 or not numbered[-1].endswith(str(len(numbered)))):
        raise LoadError(
            f"{table.file}: a fuzzy {name} has the columns {name}_1 to _3 or _4, not {', '.join(numbered)}."
        )
    columns = numbered or [name]
    values = np.column_stack([amounts(table, column) for column in columns])
    given = ~np.isnan(values)
    for index, column in enumerate(columns[1:], 1):
        table.refuse(values[:, index] < values[:, index - 1], f"is less than {columns[index - 1]}", column)
        table.refuse(given[:, index] & ~given[:, index - 1], "is blank", columns[index - 1])
    if numbered:
        only_two = given.sum(axis=1) == 2
        table.refuse(only_two, "is blank, and a fuzzy number has one, three or four values", f"{name}_3")
    return [
        corners(row[known].tolist()) if known.any() else None
        for row, known in zip(values, given, strict=True)
    ]


def _features(file: str, text: str, report: Report) -> Table:
    """Each feature as a row at its centroid, numbered from 1."""
    try:
        features = json.loads(text)["features"]
        rows = [_properties(feature) for feature in features]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise LoadError(f"{file} is not a GeoJSON FeatureCollection ({error}).") from error
    for number, (feature, row) in enumerate(zip(features, rows, strict=True), 1):
        try:
            row["lon"], row["lat"] = _centroid(feature["geometry"])
        except (ValueError, KeyError, TypeError, IndexError) as error:
            raise LoadError(
                f"{file}, feature {number}: its geometry must be a Point, Polygon or MultiPolygon."
            ) from error
        if row.get("id") is None:
            row["id"] = feature.get("id")
        if row["id"] is None:
            row["id"] = number

    columns = {}
    for name in dict.fromkeys(name for row in rows for name in row if name not in ("x", "y")):
        cells = [_text(row.get(name)) for row in rows]
        columns[name] = pa.array(cells, pa.string())
    return Table(file, columns, np.arange(1, len(rows) + 1), report).recorded("zones")


def _text(value: object) -> str | None:
    if isinstance(value, float):
        return number_text(value)
    return None if value is None else str(value)


def _properties(feature: dict[str, Any]) -> dict[str, Any]:
    given = feature.get("properties") or {}
    return {_COLUMNS.name_of(key): value for key, value in given.items()}


def _centroid(geometry: dict[str, Any]) -> list[float]:
    if geometry["type"] == "Point":
        return [float(value) for value in geometry["coordinates"][:2]]
    moment = np.zeros(2)
    area = 0.0
    for rings in _polygons(geometry):
        for index, ring in enumerate(rings):
            points = np.array([point[:2] for point in ring], float)
            here = points - points[0]
            following = np.roll(points, -1, axis=0) - points[0]
            wedges = here[:, 0] * following[:, 1] - following[:, 0] * here[:, 1]
            wedges *= np.sign(wedges.sum())  # whichever way it winds
            if index > 0:  # a hole counts against
                wedges = -wedges
            moment = moment + wedges @ ((here + following) / 3 + points[0])
            area = area + wedges.sum()
    if not area > 0:
        raise ValueError("no area")
    return list((moment / area).tolist())


def _polygons(geometry: dict[str, Any]) -> Any:
    if geometry["type"] == "Polygon":
        return [geometry["coordinates"]]
    if geometry["type"] == "MultiPolygon":
        return geometry["coordinates"]
    raise ValueError("no polygon")
