"""What legs, boards and maps share, as one version of the API spells it."""

from collections.abc import Iterable, Mapping
from typing import Any

from routing.api.answer import Notice
from service.motis.modes import their_mode
from service.motis.trip_ids import dated_id

Json = dict[str, Any]


class Dialect:
    def __init__(self, version: int, source: str, names: Mapping[str, str]) -> None:
        """`source` is the network's name, and `names` are its stops' in the rider's language, by id."""
        self.version = version
        self.precision = 7 if version == 1 else 6
        self._source = source
        self._names = names

    def place(self, place: Any) -> Json:
        return self.places([place])[0]

    def places(self, places: list[Any]) -> list[Json]:
        """They are changed where they are: an answer has hundreds, and copies would slow it by a tenth."""
        has_level = self.version < 6
        names = self._names
        for place in places:
            if "arrival" in place and "scheduledArrival" not in place:
                place["scheduledArrival"] = place["arrival"]
            if "departure" in place and "scheduledDeparture" not in place:
                place["scheduledDeparture"] = place["departure"]
            if "track" in place and "scheduledStopId" not in place:
                place["scheduledTrack"] = place["track"]
            if place["stopId"] is None:
                del place["stopId"]
                place["vertexType"] = "NORMAL"
            else:
                place["vertexType"] = "TRANSIT"
                if names:
                    place["name"] = names.get(place["stopId"], place["name"])
            if place["lat"] is None:  # MOTIS has no way to say that it is not known
                place["lat"] = 0.0
                place["lon"] = 0.0
            if has_level:
                place["level"] = 0.0
        return places

    def line(self, ride: Mapping[str, Any]) -> Json:
        """What a leg or a stop time says of its route and trip."""
        short_name = ride["routeShortName"] or ""
        display_name = short_name or ride["tripShortName"] or ride["routeLongName"] or ride["routeId"]
        line = {
            "mode": their_mode(ride["mode"], ride["routeType"], self.version),
            "realTime": ride["realTime"],
            "headsign": ride["headsign"],
            "tripId": dated_id(ride),
            "tripShortName": ride["tripShortName"] or "",
            "routeId": ride["routeId"],
            "routeShortName": display_name if self.version < 4 else short_name,
            "routeLongName": ride["routeLongName"] or "",
            "displayName": display_name,
            "agencyId": ride["agencyId"],
            "agencyName": ride["agencyName"],
            "agencyUrl": ride.get("agencyUrl", ""),
            "cancelled": ride.get("cancelled", False),
            "bikesAllowed": ride.get("bikesAllowed", False),
            "source": self._source,
        }
        for name in ("routeType", "routeColor", "routeTextColor"):
            if ride[name] is not None:
                line[name] = ride[name]
        return line


def alerts(notices: Iterable[Notice]) -> list[Json]:
    shown = []
    for notice in notices:
        alert = {
            "headerText": notice["headerText"],
            "descriptionText": notice["descriptionText"] or "",
            "cause": notice["cause"],
            "effect": notice["effect"],
            "url": notice["url"],
        }
        shown.append({name: value for name, value in alert.items() if value is not None})
    return shown
