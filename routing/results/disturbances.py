"""The disruptions that concern an answer: at its ends, on its rides, or on those it would have offered."""

from collections.abc import Sequence
from datetime import datetime, tzinfo
from itertools import pairwise
from typing import Any, cast

from graph import Disruption, LiveState
from routing.api.answer import Disturbance, Leg, Place, Plan
from routing.api.query import Query
from routing.places.stops import Places
from routing.results.reasons import time_in_words


class Disturbances:
    def __init__(self, live: LiveState, places: Places, routes: list[dict[str, Any]], zone: tzinfo) -> None:
        self._live = live
        self._places = places
        self._routes = routes
        self._zone = zone

    def add_to(self, plan: Plan, usual: Plan, query: Query, instant: float) -> None:
        """`usual` is the answer with nothing closed, and `instant` the query's time."""
        plans = (plan, usual)
        rides = [leg for each in plans for journey in each["itineraries"] for leg in journey["legs"]]
        rides = [leg for leg in rides if "routeId" in leg]
        named = filter(None, (query.from_place, query.to_place, query.via))
        ends = {stop for place in named for stop in self._places.resolve(place).platforms}

        at_ends = []
        on_the_way = []
        for each in self._live.disruptions:
            is_at_an_end = not ends.isdisjoint(self._places.platforms_of(each.stop_id))
            touches = any(self._touches(each, leg, instant) for leg in rides)
            if is_at_an_end and (touches or each.holds_at(instant)):
                at_ends.append(self._describe(each, rides))
            elif touches:
                on_the_way.append(self._describe(each, rides))
        closing = {alert.id for alert in self._live.alerts if alert.closes}
        alerts = {
            each["id"]: each for leg in rides for each in leg.get("alerts", ()) if each["id"] in closing
        }

        if at_ends or on_the_way:
            plan["disruptions"] = at_ends + on_the_way
        if alerts:
            plan["alerts"] = list(alerts.values())
        if plan["reasonCode"] == "no-connection":
            causes = [_sentence(each["summary"], each["description"]) for each in at_ends + on_the_way]
            causes += [_sentence(each["headerText"], each["descriptionText"]) for each in alerts.values()]
            plan["reason"] = " ".join([*dict.fromkeys(filter(None, causes)), plan["reason"] or ""])

    def _touches(self, disruption: Disruption, leg: Leg, instant: float) -> bool:
        if disruption.route_id not in (None, leg["routeId"]):
            return False
        if disruption.trip_id not in (None, leg.get("tripId")):
            return False
        calls = [leg["from"], *leg.get("intermediateStops", ()), leg["to"]]
        if disruption.type == "stop-closed":
            runs_through = "tripId" in leg or leg.get("routeShortName")  # a link with no line does not
            used = [calls[0], calls[-1]] if runs_through else calls
            closed = self._ids(disruption.stop_id)
            spans = [(call, call) for call in used if call["stopId"] in closed]
        elif disruption.type == "link-closed":
            first = self._ids(disruption.from_stop_id)
            second = self._ids(disruption.to_stop_id)
            ways = [(first, second), (second, first)] if disruption.both_ways else [(first, second)]
            spans = [
                (here, there)
                for here, there in pairwise(calls)
                if any(here["stopId"] in starts and there["stopId"] in stops for starts, stops in ways)
            ]
        else:
            spans = [(calls[0], calls[-1])]
        return any(_overlaps(disruption, _time(one, instant), _time(other, instant)) for one, other in spans)

    def _ids(self, stop_id: str | None) -> set[str]:
        return {self._places.ids[stop] for stop in self._places.platforms_of(stop_id)}

    def _describe(self, disruption: Disruption, rides: Sequence[Leg]) -> Disturbance:
        ids = {
            "stopId": disruption.stop_id,
            "fromStopId": disruption.from_stop_id,
            "toStopId": disruption.to_stop_id,
            "routeId": disruption.route_id,
            "tripId": disruption.trip_id,
        }
        described = {
            "id": disruption.id,
            "type": disruption.type,
            "summary": self._summary(disruption, rides),
            "description": disruption.description,
            "start": self._iso(disruption.start),
            "end": self._iso(disruption.end),
        }
        return cast(Disturbance, described | {name: value for name, value in ids.items() if value})

    def _summary(self, disruption: Disruption, rides: Sequence[Leg]) -> str:
        if disruption.type == "stop-closed":
            return f"{self._name(disruption.stop_id)} is closed"
        if disruption.type == "route-suspended":
            return f"Line {self._line(disruption.route_id)} is suspended"
        if disruption.type == "link-closed":
            what = f"Line {self._line(disruption.route_id)} does not run" if disruption.route_id else ""
            first = self._name(disruption.from_stop_id)
            second = self._name(disruption.to_stop_id)
            where = f"between {first} and {second}" if disruption.both_ways else f"from {first} to {second}"
            return f"{what or 'Nothing runs'} {where}"
        ride = next(leg for leg in rides if leg.get("tripId") == disruption.trip_id)
        trip = f"A trip of line {self._line(ride['routeId'])} to {ride['headsign']}"
        if disruption.type == "trip-cancelled":
            return f"{trip} is cancelled"
        return f"{trip} is {time_in_words(disruption.delay or 0)} late"

    def _name(self, stop_id: str | None) -> str:
        return self._places.names[self._places.stops_of(stop_id or "")[0]]

    def _line(self, route_id: str | None) -> str:
        route = next(route for route in self._routes if route["routeId"] == route_id)
        return str(route["routeShortName"] or route.get("routeLongName") or route_id)

    def _iso(self, instant: int | None) -> str | None:
        return None if instant is None else datetime.fromtimestamp(instant, self._zone).isoformat()


def _time(call: Place, default: float) -> float:
    """A link network has no clock, so there all happens at the query's time."""
    time = call.get("departure") or call.get("arrival")
    return datetime.fromisoformat(time).timestamp() if time else default


def _overlaps(disruption: Disruption, first: float, last: float) -> bool:
    has_begun = disruption.start is None or disruption.start <= last
    return has_begun and (disruption.end is None or first < disruption.end)


def _sentence(summary: str, description: str | None) -> str:
    text = ": ".join(part.strip().rstrip(".") for part in (summary, description) if part)
    return text if not text or text[-1] in "!?؟。" else f"{text}."
