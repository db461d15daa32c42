"""The car parks that are open to the public."""

from statistics import fmean
from typing import Any

import pyarrow as pa

from graph.model.schema import TABLES
from loaders.osm.extract import Extract, Tags
from loaders.osm.prices import usual_price

_NOT_PUBLIC = {"no", "private", "permit", "residents", "employees", "customers"}


def read_car_parks(extract: Extract) -> pa.Table:
    rows = [
        _row(f"node/{node.id}", node.tags, node.lat, node.lon)
        for node in extract.nodes("amenity")
        if _is_public(node.tags)
    ]
    for area in (*extract.ways("amenity"), *extract.multipolygons("amenity", wanted=_is_public)):
        if _is_public(area.tags):
            _, lats, lons = zip(*{point for piece in area.pieces for point in piece}, strict=True)
            rows.append(_row(area.osm_id, area.tags, fmean(lats), fmean(lons)))
    return pa.Table.from_pylist(rows, TABLES["car_parks"])


def _is_public(tags: Tags) -> bool:
    if tags.get("amenity") != "parking":
        return False
    # A car park for customers is for riders, if they are the customers meant.
    if tags.get("access") == "customers" and _is_park_and_ride(tags):
        return True
    return tags.get("access") not in _NOT_PUBLIC


def _is_park_and_ride(tags: Tags) -> bool:
    return tags.get("park_ride", "no") != "no" or tags.get("parking") == "park_and_ride"


def _row(osm_id: str, tags: Tags, lat: float, lon: float) -> dict[str, Any]:
    row = {
        "id": osm_id,
        "name": tags.get("name"),
        "lat": lat,
        "lon": lon,
        "park_and_ride": _is_park_and_ride(tags),
        "has_fee": tags["fee"] != "no" if "fee" in tags else None,
    }
    return row | {"price": usual_price(row)}
