"""Our itineraries as MOTIS's."""

from datetime import datetime
from typing import NamedTuple

from routing import Itinerary, Leg
from routing.api.answer import Geometry, Ticket
from routing.timetable.itineraries.refresh import itinerary_id
from service.motis.dialect import Dialect, Json, alerts
from service.motis.modes import their_mode
from service.motis.polylines import cut_into_steps, joined, with_precision

_NO_GEOMETRY: Geometry = {"points": "", "precision": 6, "length": 0}
_TURNS = {"DEPART": "CONTINUE"}  # GNOME Maps words a departure as a flight of stairs


class Detail(NamedTuple):
    """How much an itinerary tells."""

    legs: bool = True
    transfers: bool = True
    joins_seated: bool = True
    fares: bool = False


def translate(itinerary: Itinerary, dialect: Dialect, detail: Detail) -> Json:
    """It uses up the itinerary, whose places it takes over."""
    shown: Json = {
        "id": itinerary.get("id") or itinerary_id(itinerary),
        "duration": int(itinerary["duration"]),
        "startTime": itinerary["startTime"],
        "endTime": itinerary["endTime"],
        "transfers": itinerary["transfers"],
    }
    ours = itinerary["legs"]
    rides = [index for index, leg in enumerate(ours) if "tripId" in leg]
    legs = []
    for index, leg in enumerate(ours):
        if index in rides:
            legs.append(_ride(leg, dialect, detail.legs))
        elif rides and rides[0] < index < rides[-1]:
            legs.append(_way(leg, dialect, detail.transfers))
        else:
            legs.append(_way(leg, dialect, detail.legs))
    name_point(legs[0]["from"], "START")
    name_point(legs[-1]["to"], "END")

    if detail.fares and itinerary["fare"]:
        shown["fareTransfers"] = _priced(legs, itinerary["fare"]["tickets"])
    if detail.joins_seated:
        legs = _seated_as_one(legs)
    if dialect.precision != _NO_GEOMETRY["precision"]:
        _rescale(legs, dialect.precision)
    shown["legs"] = legs
    return shown


def name_point(place: Json, name: str) -> None:
    """Apps know a query's own coordinates by these names, and show what the rider typed instead."""
    if "stopId" not in place and place["name"] == f"{place['lat']},{place['lon']}":
        place["name"] = name


def _ride(leg: Leg, dialect: Dialect, is_detailed: bool) -> Json:
    shown = dialect.line(leg)
    shown["from"], shown["to"] = dialect.places([leg["from"], leg["to"]])
    shown["intermediateStops"] = dialect.places(leg["intermediateStops"])
    shown["duration"] = leg["duration"]
    shown["startTime"] = leg["startTime"]
    shown["endTime"] = leg["endTime"]
    shown["scheduledStartTime"] = leg["scheduledStartTime"]
    shown["scheduledEndTime"] = leg["scheduledEndTime"]
    shown["scheduled"] = True
    shown["interlineWithPreviousLeg"] = leg["interlineWithPreviousLeg"]
    shown["legGeometry"] = leg["legGeometry"] if is_detailed else _NO_GEOMETRY
    if "pickupType" in leg or "dropoffType" in leg:
        shown["reservation"] = reservation(leg.get("pickupType"), leg.get("dropoffType"))
    if "alerts" in leg:
        shown["alerts"] = alerts(leg["alerts"])
    return shown


def reservation(*restrictions: str | None) -> str:
    return "COMPULSORY" if "PHONE_AGENCY" in restrictions else "NONE"


def _way(leg: Leg, dialect: Dialect, is_detailed: bool) -> Json:
    origin, destination = dialect.places([leg["from"], leg["to"]])
    shown: Json = {
        "mode": their_mode(leg["mode"], None),
        "from": origin,
        "to": destination,
        "duration": leg["duration"],
        "startTime": leg["startTime"],
        "endTime": leg["endTime"],
        "scheduledStartTime": leg["startTime"],
        "scheduledEndTime": leg["endTime"],
        "realTime": False,
        "scheduled": True,
        "legGeometry": leg["legGeometry"] if is_detailed else _NO_GEOMETRY,
    }
    if leg["distance"] is not None:
        shown["distance"] = leg["distance"]
    if leg["mode"] != "WALK":  # GNOME Maps takes it for a ride
        shown["intermediateStops"] = []
    if is_detailed and "steps" in leg:
        shown["steps"] = _steps(leg)
    return shown


def _steps(leg: Leg) -> list[Json]:
    steps = leg["steps"]
    return [
        {
            "relativeDirection": _TURNS.get(step["relativeDirection"], step["relativeDirection"]),
            "distance": step["distance"],
            "streetName": step["streetName"] or "",
            "polyline": polyline,
            "fromLevel": 0,
            "toLevel": 0,
            "exit": "",
            "stayOn": False,
            "area": False,
        }
        for step, polyline in zip(steps, cut_into_steps(leg["legGeometry"], steps), strict=True)
    ]


def _priced(legs: list[Json], tickets: list[Ticket]) -> list[Json]:
    """Each ticket is a fare transfer of one effective leg, so that an app's sum of them is our fare."""
    transfers = []
    for number, ticket in enumerate(tickets):
        name = ticket.get("name", ticket["fareId"])
        product = {"name": name, "amount": ticket["amount"], "currency": ticket["currency"]}
        transfers.append({"effectiveFareLegProducts": [[[product]]]})
        for index in ticket["legs"]:
            legs[index]["fareTransferIndex"] = number
            legs[index]["effectiveFareLegIndex"] = 0
    return transfers


def _seated_as_one(legs: list[Json]) -> list[Json]:
    kept = legs[:1]
    for leg in legs[1:]:
        if leg.get("interlineWithPreviousLeg") and "tripId" in kept[-1]:
            _extend(kept[-1], leg)
        else:
            kept.append(leg)
    return kept


def _extend(leg: Json, onward: Json) -> None:
    leg["intermediateStops"] += [onward["from"] | leg["to"], *onward["intermediateStops"]]
    for name in ("to", "endTime", "scheduledEndTime"):
        leg[name] = onward[name]
    took = datetime.fromisoformat(leg["endTime"]) - datetime.fromisoformat(leg["startTime"])
    leg["duration"] = int(took.total_seconds())
    leg["realTime"] |= onward["realTime"]
    leg["cancelled"] |= onward["cancelled"]
    if leg["legGeometry"]["length"]:
        leg["legGeometry"] = joined(leg["legGeometry"], onward["legGeometry"])
    for alert in onward.get("alerts", ()):
        if alert not in leg.setdefault("alerts", []):
            leg["alerts"].append(alert)


def _rescale(legs: list[Json], precision: int) -> None:
    for leg in legs:
        leg["legGeometry"] = with_precision(leg["legGeometry"], precision)
        for step in leg.get("steps", ()):
            step["polyline"] = with_precision(step["polyline"], precision)
