"""GeoJSON for a map. What has no lat and lon has no geometry."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

Json = dict[str, Any]


def collection(features: list[Json]) -> Json:
    return {"type": "FeatureCollection", "features": features}


def feature(geometry: Json | None, properties: Json) -> Json:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def point_of(place: Mapping[str, Any]) -> Json | None:
    if place["lat"] is None or place["lon"] is None:
        return None
    return {"type": "Point", "coordinates": [place["lon"], place["lat"]]}


def line_of(points: Iterable[Sequence[float]]) -> Json:
    """Each point is a lat and a lon."""
    return {"type": "LineString", "coordinates": [[round(lon, 6), round(lat, 6)] for lat, lon in points]}


def lines_of(lines: Iterable[Sequence[Sequence[float]]]) -> Json | None:
    coordinates = [line_of(points)["coordinates"] for points in lines if len(points) > 1]
    return {"type": "MultiLineString", "coordinates": coordinates} if coordinates else None
