"""stops.txt"""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import NONE, build_table, rows_of
from graph.model.schema import Accessible, Location
from loaders.gtfs.feed import Feed, keyed, known_or_blank
from loaders.gtfs.fields import codes, coordinates
from loaders.gtfs.routes import time_zones


def read_stops(feed: Feed, levels: pa.Table) -> pa.Table:
    table = keyed(feed.required("stops.txt", "stop_id", "stop_lat", "stop_lon"), "stop_id")
    kinds = codes(table, "location_type", list(Location))
    parent_ids = known_or_blank(table, "parent_station", table["stop_id"], "stops.txt")
    parents = rows_of(parent_ids, table["stop_id"])
    parents = np.where(parents == np.arange(len(table)), NONE, parents)
    has_parent = parents != NONE

    lats, lons = coordinates(table, "stop_lat", "stop_lon")
    borrowed = np.isnan(lats) & has_parent
    lats[borrowed] = lats[parents[borrowed]]
    lons[borrowed] = lons[parents[borrowed]]
    unplaced = np.isnan(lats) & (kinds <= Location.ENTRANCE)
    table.warn(unplaced, "stop_lat and stop_lon are not a place; kept, with no walk to or from it", "stop_id")

    wheelchair = codes(table, "wheelchair_boarding", list(Accessible))
    inherits = has_parent & (wheelchair == Accessible.UNKNOWN)
    wheelchair[inherits] = wheelchair[parents[inherits]]

    zones = time_zones(table, "stop_timezone")
    unknown = table.filled("stop_timezone") & np.array([zone is None for zone in zones], bool)
    table.warn(unknown, "is not a time zone like Asia/Tehran; the agency's is used", "stop_timezone")

    parent_rows = pa.array(parents, mask=~has_parent)
    return build_table(
        "stops",
        {
            "id": table["stop_id"],
            "name": pc.coalesce(table["stop_name"], table["stop_name"].take(parent_rows), table["stop_id"]),
            "code": table["stop_code"],
            "platform": table["platform_code"],
            "lat": lats,
            "lon": lons,
            "location_type": kinds,
            "parent_id": table["stop_id"].take(parent_rows),
            "zone_id": table["zone_id"],
            "wheelchair": wheelchair,
            "level_id": known_or_blank(table, "level_id", levels["id"], "levels.txt"),
            "timezone": zones,
        },
    )
