"""A planner's table of stops."""

import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.columns import build_table
from graph.model.schema import Location
from loaders.report import LoadError, Report
from loaders.tables import Columns, Table, read_whole_table
from loaders.tables.cells import flags, unique_ids
from loaders.tables.header import synonyms
from loaders.tables.source import TableSource, open_table

COORDINATES = synonyms(
    lat="latitude stop_lat",
    lon="lng long longitude stop_lon",
    x="x_km x_coord",
    y="y_km y_coord",
)
STOP_COLUMNS = Columns(
    ["id"],
    COORDINATES
    | synonyms(
        id="stop stop_id stopid node node_id station station_id شناسه کد",
        name="stop_name station_name label title نام",
        terminal="is_terminal terminus",
    ),
)


def stops_table(table: Table) -> pa.Table:
    """The network's `stops` table. A stop with no name goes by its id."""
    stop_ids = unique_ids(table, "id")
    terminal = flags(table, "terminal")
    return build_table(
        "stops",
        {
            "id": stop_ids,
            "name": pc.coalesce(table["name"], stop_ids),
            **coordinates(table),
            "terminal": terminal,
            "location_type": np.full(len(table), Location.PLATFORM),
        },
    )


def coordinates(table: Table) -> dict[str, NDArray[np.float64]]:
    """`lat` and `lon` in degrees, and `x` and `y` in kilometres; NaN where they are blank."""
    found = {}
    for pair in ({"lat": 90.0, "lon": 180.0}, {"x": 1e6, "y": 1e6}):
        given = pair.keys() & table.columns.keys()
        if len(given) == 1:
            (missing,) = pair.keys() - given
            raise LoadError(f"{table.file}: missing column {missing}, to go with {given.pop()}.")
        either = np.logical_or(*map(table.filled, pair))
        for column, most in pair.items():
            values, bad, cause = table.numbers(column)
            table.refuse(bad, cause, column)
            alone = either & ~table.filled(column)
            table.refuse(alone, "is blank, though the other coordinate is not", column)
            table.refuse(np.abs(values) > most, f"is not between -{most:.0f} and {most:.0f}", column)
            found[column] = values
    return found


class Listed(NamedTuple):
    ids: list[str]
    points: list[tuple[float, float]] | None = None  # if every row has a latitude and longitude


def read_places(source: "TableSource | Sequence[str]", what: str, encoding: str | None = None) -> Listed:
    """A table with a column `id`; or ids, in a list or in one text with commas between."""
    if isinstance(source, str) and not os.path.isfile(source):  # noqa: PTH113 (Path raises for a long text)
        return Listed([word.strip() for word in source.split(",") if word.strip()])
    if isinstance(source, Sequence) and not isinstance(source, str):
        return Listed(list(map(str, source)))
    table = read_whole_table(*open_table(source, what), STOP_COLUMNS, Report(), encoding, "stops")
    ids = list(unique_ids(table, "id").to_pylist())
    if not {"lat", "lon"} <= table.columns.keys() or not table.filled("lat").all():
        return Listed(ids)
    found = coordinates(table)
    return Listed(ids, list(zip(found["lat"].tolist(), found["lon"].tolist(), strict=True)))
