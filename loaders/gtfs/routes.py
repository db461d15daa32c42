"""agency.txt and routes.txt"""

import zoneinfo
from functools import cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import NONE, build_table, rows_of
from loaders.gtfs.feed import Feed, keyed, respelt
from loaders.gtfs.fields import colors, whole_numbers
from loaders.report import LoadError
from loaders.tables.table import Table

# Basic route types, then the extended ones that differ from their hundred, then the hundreds.
_MODES = {0: "TRAM", 1: "SUBWAY", 2: "RAIL", 3: "BUS", 4: "FERRY", 5: "CABLE_CAR", 6: "AERIAL_LIFT"}
_MODES |= {7: "FUNICULAR", 11: "BUS", 12: "MONORAIL", 405: "MONORAIL", 1701: "CABLE_CAR"}
_MODES_BY_HUNDRED = {1: "RAIL", 2: "COACH", 3: "RAIL", 4: "SUBWAY", 5: "SUBWAY", 6: "SUBWAY", 7: "BUS"}
_MODES_BY_HUNDRED |= {8: "BUS", 9: "TRAM", 10: "FERRY", 11: "AIRPLANE", 12: "FERRY", 13: "AERIAL_LIFT"}
_MODES_BY_HUNDRED |= {14: "FUNICULAR", 15: "TAXI"}


def read_agencies(feed: Feed) -> pa.Table:
    table = feed.required("agency.txt", "agency_timezone")
    if not len(table):
        raise LoadError(f"{table.file} has no rows. It needs an agency, for the time zone.")
    table = table.with_column("agency_id", pc.coalesce(table["agency_id"], table["agency_name"], "agency"))
    table = keyed(table, "agency_id")
    zones = time_zones(table, "agency_timezone")
    table.refuse(
        np.array([zone is None for zone in zones]), "is not a time zone like Asia/Tehran", "agency_timezone"
    )
    return build_table(
        "agencies",
        {
            "id": table["agency_id"],
            "name": pc.coalesce(table["agency_name"], table["agency_id"]),
            "url": table["agency_url"],
            "timezone": zones,
            "language": table["agency_lang"],
        },
    )


def read_routes(feed: Feed, agencies: pa.Table) -> pa.Table:
    table = keyed(feed.required("routes.txt", "route_id", "route_type"), "route_id")
    table = respelt(table, "agency_id", agencies["id"], "agency.txt")
    agency_rows = rows_of(table["agency_id"], agencies["id"])
    unknown = agency_rows == NONE
    if agencies.num_rows == 1:  # a lone agency need not be named
        unknown &= table.filled("agency_id")
    table.warn(unknown, "agency_id is not in agency.txt; the first agency is used", "agency_id")
    route_types, _ = whole_numbers(table, "route_type", most=9999)
    modes = [_MODES.get(code) or _MODES_BY_HUNDRED.get(code // 100, "OTHER") for code in route_types]
    table.warn(np.array(modes) == "OTHER", "route_type is of no known mode; shown as OTHER", "route_type")
    return build_table(
        "routes",
        {
            "id": table["route_id"],
            "agency_id": agencies["id"].take(np.maximum(agency_rows, 0)),
            "short_name": table["route_short_name"],
            "long_name": table["route_long_name"],
            "mode": modes,
            "route_type": route_types,
            "network_id": table["network_id"],
            "color": colors(table, "route_color"),
            "text_color": colors(table, "route_text_color"),
        },
    )


def time_zones(table: Table, column: str) -> list[str | None]:
    """By row, as the time zone database spells it. None where it is blank or unknown."""
    return [_time_zones().get(cell.lower()) if cell else None for cell in table[column].to_pylist()]


@cache
def _time_zones() -> dict[str, str]:
    return {name.lower(): name for name in zoneinfo.available_timezones()}
