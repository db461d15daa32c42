"""What an app draws on its map, and the routes for things that we do not have."""

import math
from importlib.metadata import version

from pydantic import Field

from graph.model.schema import MODES
from routing import Box, Leg
from routing.api.query import MAX_DIRECT_TIME, MAX_TRAVEL_TIME, MAX_WALK_TIME
from service.api.parameters import CommaList
from service.motis.base import Call, Parameters, route
from service.motis.dialect import Dialect, Json
from service.motis.modes import modes_of, wanted_modes
from service.motis.polylines import metres_along, with_precision

_LEAST_ZOOM = {"RAIL": 0, "AIRPLANE": 0, "COACH": 0, "FERRY": 0, "SUBWAY": 9}
_LOCAL_ZOOM = 11  # from which all other modes show too


class _InBox(Parameters):
    min: str
    max: str


class StopsParameters(_InBox):
    grouped: bool = False
    modes: CommaList = None


class TripsParameters(_InBox):
    zoom: float
    start_time: str = Field(min_length=1)
    end_time: str = Field(min_length=1)
    precision: float = Field(5, ge=0, le=7)


@route("map/initial")
def initial(call: Call, query: Parameters) -> Json:
    west, south, east, north = call.facts["bbox"] or (-180, -80, 180, 80)
    degrees = max(east - west, north - south, 0.01)
    has_streets = "BIKE" in call.facts["streetModes"]
    return {
        "lat": (south + north) / 2,
        "lon": (west + east) / 2,
        "zoom": round(math.log2(360 / degrees)),
        "serverConfig": {
            "motisVersion": f"masir {version('masir')}",
            "hasElevation": False,
            "hasRoutedTransfers": has_streets,
            "hasStreetRouting": has_streets,
            "maxOneToManySize": 0,
            "maxOneToAllTravelTimeLimit": MAX_TRAVEL_TIME // 60,
            "maxPrePostTransitTimeLimit": MAX_WALK_TIME,
            "maxDirectTimeLimit": MAX_DIRECT_TIME,
            "shapesDebugEnabled": False,
        },
    }


@route("map/stops")
def stops(call: Call, query: StopsParameters) -> list[Json]:
    wanted = wanted_modes(query.modes or None, call.warnings)
    shown = []
    for place, kinds in call.router.directory.within(Box.between(query.min, query.max), query.grouped):
        if wanted is None or not wanted.isdisjoint(modes_of(kinds)):
            shown.append(call.dialect.place(place) | {"modes": modes_of(kinds, call.version)})
    return shown


@route("map/trips")
def trips(call: Call, query: TripsParameters) -> list[Json]:
    modes = [mode for mode in MODES if max(query.zoom, 0) >= _LEAST_ZOOM.get(mode, _LOCAL_ZOOM)]
    hops = call.router.hops(Box.between(query.min, query.max), query.start_time, query.end_time, modes)
    courses: dict[str, Json] = {}  # many runs take the same way
    for hop in hops:
        geometry = hop["legGeometry"]
        if geometry["points"] not in courses:
            polyline = with_precision(geometry, int(query.precision))["points"]
            courses[geometry["points"]] = {"polyline": polyline, "distance": metres_along(geometry)}
    return [_segment(hop, call.dialect) | courses[hop["legGeometry"]["points"]] for hop in hops]


def _segment(hop: Leg, dialect: Dialect) -> Json:
    line = dialect.line(hop)
    name = "routeShortName" if dialect.version < 4 else "displayName"
    segment = {
        "trips": [{"tripId": line["tripId"], name: line[name]}],
        "mode": line["mode"],
        "from": dialect.place(hop["from"]),
        "to": dialect.place(hop["to"]),
        "departure": hop["startTime"],
        "arrival": hop["endTime"],
        "scheduledDeparture": hop["scheduledStartTime"],
        "scheduledArrival": hop["scheduledEndTime"],
        "realTime": hop["realTime"],
    }
    if "routeColor" in line:
        segment["routeColor"] = line["routeColor"]
    return segment


@route("map/levels")
def levels(call: Call, query: _InBox) -> list[float]:
    return []


@route("map/routes", "experimental")
def routes(call: Call, query: _InBox) -> Json:
    call.warnings.append("Masir does not list routes here. Its own API has them as GeoJSON.")
    return {"routes": [], "polylines": [], "stops": [], "zoomFiltered": False}


@route("rentals")
def rentals(call: Call, query: Parameters) -> Json:
    call.warnings[:] = ["Masir has no rentals."]  # so none of the parameters could matter
    return {"providerGroups": [], "providers": [], "stations": [], "vehicles": [], "zones": []}


@route("health")
def health(call: Call, query: Parameters) -> Json:
    return {"rt": bool(call.router.live.feeds), "gbfs": False}
