"""A planner's table of stops."""

import os
import re
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import build_table
from graph.model.schema import Location
from loaders.links.coordinates import COORDINATE_HINTS, COORDINATES, coordinates
from loaders.report import Report
from loaders.tables import Columns, Table, read_whole_table
from loaders.tables.cells import flags, unique_ids
from loaders.tables.header import synonyms
from loaders.tables.source import TableSource, open_table

STOP_COLUMNS = Columns(
    ["id"],
    COORDINATES
    | synonyms(
        id="stop stop_id stopid node node_id station station_id شناسه کد",
        name="stop_name station_name label title نام",
        terminal="is_terminal terminus",
        code="stop_code",
    ),
    COORDINATE_HINTS
    | synonyms(code="station_code", name="نام_ایستگاه", terminal="پایانه")
    | synonyms(id="کد_ایستگاه ایستگاه code name"),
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
            "code": table["code"],
            **coordinates(table),
            "terminal": terminal,
            "location_type": np.full(len(table), Location.PLATFORM),
        },
    )


class Listed(NamedTuple):
    ids: list[str]
    points: list[tuple[float, float]] | None = None  # if every row has a latitude and longitude


def read_places(
    source: "TableSource | Sequence[str]",
    what: str,
    encoding: str | None = None,
    report: Report | None = None,
) -> Listed:
    """A table with a column `id`; or ids, in a list or in one text with commas between."""
    if isinstance(source, str) and not os.path.isfile(source):  # noqa: PTH113 (Path raises for a long text)
        return Listed([word.strip() for word in re.split("[,،]", source) if word.strip()])
    is_column = getattr(source, "ndim", None) == 1  # of a DataFrame, or an array
    if is_column or (isinstance(source, Sequence) and not isinstance(source, str)):
        return Listed(list(map(str, cast("Sequence[str]", source))))
    table = read_whole_table(*open_table(source, what), STOP_COLUMNS, report or Report(), encoding, "stops")
    ids = list(unique_ids(table, "id").to_pylist())
    has_pair = {"lat", "lon"} <= table.columns.keys() or {"x", "y"} <= table.columns.keys()
    found = coordinates(table) if has_pair else None
    if found is None or np.isnan(found["lat"]).any():
        return Listed(ids)
    return Listed(ids, list(zip(found["lat"].tolist(), found["lon"].tolist(), strict=True)))
