"""Stops, links and routes as pages of GeoJSON."""

import math
from collections.abc import Callable
from datetime import date
from typing import Any, Literal

import numpy as np
from typing_extensions import TypedDict

from graph import Selection
from graph.model.columns import NONE
from graph.support.jit import Flags
from routing.api.polyline import decode
from routing.survey.inventory import Inventory, ServiceLevel

Layer = Literal["stops", "links", "routes"]


class Feature(TypedDict):
    """`geometry` is null where stops have no latitude and longitude."""

    type: Literal["Feature"]
    id: str | int
    geometry: dict[str, Any] | None
    properties: dict[str, Any]


class FeatureCollection(TypedDict):
    """`nextOffset` asks for the next page, and is null on the last."""

    type: Literal["FeatureCollection"]
    features: list[Feature]
    numberMatched: int
    nextOffset: int | None


def features(
    inventory: Inventory,
    layer: Layer,
    selection: Selection,
    day: date | None,
    offset: int,
    limit: int,
    language: str | None = None,
) -> FeatureCollection:
    """A link or a route is within a box if any of its stops is, so that a map has no gaps at its edges."""
    links = inventory.links
    routes = _chosen_routes(inventory, selection)
    inside = _inside(inventory, selection)
    chosen = routes[links.route] & (inside[links.origin] | inside[links.target])
    describe: Callable[[int], Feature]
    builder = _Builder(inventory, inventory.service_level(day), language)
    if layer == "stops":
        wanted = inventory.places.arrays.is_platform
        if selection.modes or selection.routes:
            ends = np.concatenate((links.origin[chosen], links.target[chosen]))
            wanted = np.isin(np.arange(len(inside)), ends)
        rows = np.flatnonzero(inside & wanted)
        describe = builder.stop
    elif layer == "links":
        rows = np.flatnonzero(chosen)
        describe = builder.link
    else:
        rows = np.unique(links.route[chosen])
        describe = builder.route
    return {
        "type": "FeatureCollection",
        "features": [describe(row) for row in rows[offset : offset + limit].tolist()],
        "numberMatched": len(rows),
        "nextOffset": offset + limit if offset + limit < len(rows) else None,
    }


def _chosen_routes(inventory: Inventory, selection: Selection) -> Flags:
    names = set(selection.routes)

    def is_chosen(route: dict[str, Any]) -> bool:
        if selection.modes and route["mode"] not in selection.modes:
            return False
        return not names or route["routeId"] in names or route["routeShortName"] in names

    return np.array([is_chosen(route) for route in inventory.routes], bool)


def _inside(inventory: Inventory, selection: Selection) -> Flags:
    stops = inventory.places.arrays
    if not selection.bbox:
        return np.ones(len(stops.lats), bool)
    points = np.where(np.isnan(stops.lats)[:, None], stops.plane, np.column_stack((stops.lons, stops.lats)))
    return np.asarray(((points >= selection.bbox[:2]) & (points <= selection.bbox[2:])).all(axis=1))


class _Builder:
    def __init__(self, inventory: Inventory, level: ServiceLevel | None, language: str | None) -> None:
        self._language = (language or "").lower()
        self._inventory = inventory
        self._links = inventory.links
        self._loads = inventory.loads
        self._places = inventory.places
        self._level = level
        self._stop_routes = inventory.stop_routes

    def stop(self, stop: int) -> Feature:
        stops, routes = self._stop_routes
        first, end = np.searchsorted(stops, (stop, stop + 1))
        served = [self._inventory.routes[route] for route in routes[first:end]]
        place: dict[str, Any] = dict(self._places.describe(stop))
        point = [place.pop("lon"), place.pop("lat")]
        place |= {
            "modes": sorted({route["mode"] for route in served}),
            "routeIds": [route["routeId"] for route in served],
        }
        if self._level:
            place["departures"] = int(self._level.stop_departures[stop])
        if self._language and (name := self._translated_name(stop)):
            place["translatedName"] = name
        return _feature(place["stopId"], "Point", None if None in point else point, place)

    def _translated_name(self, stop: int) -> str | None:
        """Its own, or else its station's."""
        parent = int(self._places.arrays.parents[stop])
        rows = [stop] if parent == NONE else [parent, stop]
        names = {code.lower(): name for row in rows for code, name in self._places.translations(row)}
        return names.get(self._language) or names.get(self._language.partition("-")[0])

    def link(self, link: int) -> Feature:
        links = self._links
        cost = float(links.cost[link])
        properties = {
            "fromStopId": self._places.ids[links.origin[link]],
            "toStopId": self._places.ids[links.target[link]],
            **self._inventory.routes[links.route[link]],
            "duration": float(links.time[link]),
        }
        if not math.isnan(cost):
            properties["cost"] = cost
        if self._level:
            properties["trips"] = int(self._level.link_trips[link])
        if len(self._loads.riders):
            properties["riders"] = float(self._loads.riders[link])
            properties["runs"] = int(self._loads.runs[link])
        return _feature(link, "LineString", self._straight(link), properties)

    def route(self, route: int) -> Feature:
        properties = self._inventory.routes[route].copy()
        if self._level:
            properties["trips"] = int(self._level.route_trips[route])
        if len(self._loads.riders):
            properties |= self._peak_loads(route)
        return _feature(properties["routeId"], "MultiLineString", self._lines(route), properties)

    def _lines(self, route: int) -> list[list[list[float]]]:
        """The distinct paths of its patterns, or on a link network its links."""
        links = self._links
        timetable = self._inventory.timetable
        straight = [self._straight(link) for link in np.flatnonzero(links.route == route).tolist()]
        placed = [line for line in straight if line]
        if not timetable or not placed:
            return placed
        paths = []
        for pattern in np.flatnonzero(links.pattern_route == route):
            first, end = links.pattern_calls[pattern : pattern + 2]
            paths.append(timetable.paths.between(first, end - 1)["points"])
        return [decode(path) for path in dict.fromkeys(paths)]

    def _peak_loads(self, route: int) -> dict[str, float]:
        running = (self._links.route == route) & (self._loads.runs > 0)
        riders = self._loads.riders[running]
        return {
            "peakLoad": float(riders.max(initial=0)),
            "peakLoadPerVehicle": float((riders / self._loads.runs[running]).max(initial=0)),
        }

    def _straight(self, link: int) -> list[list[float]] | None:
        ends = [self._links.origin[link], self._links.target[link]]
        stops = self._places.arrays
        points = [[float(stops.lons[end]), float(stops.lats[end])] for end in ends]
        return None if math.isnan(points[0][0] + points[1][0]) else points


def _feature(name: str | int, kind: str, coordinates: object, properties: dict[str, Any]) -> Feature:
    geometry = {"type": kind, "coordinates": coordinates} if coordinates else None
    return {"type": "Feature", "id": name, "geometry": geometry, "properties": properties}
