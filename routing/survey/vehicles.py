"""Where the vehicles are, as GeoJSON."""

from typing import Any

from graph import Selection
from graph.model.live import VehiclePosition
from routing.survey.features import Feature, FeatureCollection
from routing.timetable.engine import TimetableEngine
from routing.timetable.itineraries.news import describe_vehicle
from routing.timetable.live.matching import DatedRun


def vehicle_features(engine: TimetableEngine, selection: Selection) -> FeatureCollection:
    """A vehicle that gave no position has no geometry, and is in no box."""
    described = (_feature(engine, vehicle, dated) for vehicle, dated in engine.news.vehicles)
    chosen = [feature for feature in described if _is_selected(feature["properties"], selection)]
    return {"type": "FeatureCollection", "features": chosen, "numberMatched": len(chosen), "nextOffset": None}


def _feature(engine: TimetableEngine, vehicle: VehiclePosition, dated: DatedRun | None) -> Feature:
    timetable = engine.operation.timetable
    details = timetable.details
    properties: dict[str, Any] = {
        "source": vehicle.source,
        **describe_vehicle(vehicle, timetable.timezones[0]),
    }
    if dated:
        trip = timetable.trips.run_trip[dated.run]
        properties |= details.routes[details.arrays.trip_route[trip]]
        properties |= {"tripId": details.trip_ids[trip], "serviceDate": dated.day.isoformat()}
    elif vehicle.route_id in timetable.route_rows:
        properties |= details.routes[timetable.route_rows[vehicle.route_id]]
    point = None if vehicle.lat is None else {"type": "Point", "coordinates": [vehicle.lon, vehicle.lat]}
    return {"type": "Feature", "id": vehicle.id, "geometry": point, "properties": properties}


def _is_selected(properties: dict[str, Any], selection: Selection) -> bool:
    if selection.modes and properties.get("mode") not in selection.modes:
        return False
    names = (properties.get("routeId"), properties.get("routeShortName"))
    if selection.routes and set(names).isdisjoint(selection.routes):
        return False
    if not selection.bbox:
        return True
    west, south, east, north = selection.bbox
    return "lat" in properties and west <= properties["lon"] <= east and south <= properties["lat"] <= north
