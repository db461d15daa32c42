"""Whether a disruption makes sense on a network. One that does not would otherwise do nothing, in silence."""

import numpy as np

from graph import Disruption
from routing.api.query import QueryError
from routing.survey.inventory import Inventory

MAX_DELAY = 4 * 3_600  # a window holds the runs that were due up to so long before it

# The fields that each type needs, and those it may have.
_FIELDS = {
    "stop-closed": ({"stop_id"}, set()),
    "link-closed": ({"from_stop_id", "to_stop_id"}, {"route_id", "both_ways"}),
    "route-suspended": ({"route_id"}, set()),
    "trip-cancelled": ({"trip_id"}, set()),
    "trip-delayed": ({"trip_id", "delay"}, set()),
}
_ALL_FIELDS = {name for needed, optional in _FIELDS.values() for name in needed | optional}


def check_disruption(disruption: Disruption, inventory: Inventory) -> None:
    _check_fields(disruption)
    places = inventory.places
    links = inventory.links
    for stop_id in filter(None, (disruption.stop_id, disruption.from_stop_id, disruption.to_stop_id)):
        if not places.stops_of(stop_id):
            raise QueryError(f"No stop has the id {stop_id!r}.")
    routes = [
        row for row, route in enumerate(inventory.routes) if disruption.route_id in (None, route["routeId"])
    ]
    if not routes:
        raise QueryError(f"No route has the id {disruption.route_id!r}.")
    timetable = inventory.timetable
    if disruption.trip_id and (timetable is None or disruption.trip_id not in timetable.trip_rows):
        raise QueryError(f"No trip has the id {disruption.trip_id!r}.")
    if disruption.type == "link-closed":
        first = places.platforms_of(disruption.from_stop_id)
        second = places.platforms_of(disruption.to_stop_id)
        joins = np.isin(links.origin, first) & np.isin(links.target, second)
        if not (joins & np.isin(links.route, routes)).any():
            raise QueryError(
                f"No link leads straight from {disruption.from_stop_id!r} to {disruption.to_stop_id!r}."
            )


def _check_fields(disruption: Disruption) -> None:
    needed, optional = _FIELDS[disruption.type]
    given = {name for name in _ALL_FIELDS if getattr(disruption, name)}
    if missing := needed - given:
        raise QueryError(f"A {disruption.type} disruption needs {_camel_case(min(missing))}.")
    if extra := given - needed - optional:
        raise QueryError(f"A {disruption.type} disruption takes no {_camel_case(min(extra))}.")
    if not 0 <= (disruption.delay or 0) <= MAX_DELAY:
        raise QueryError(f"A delay is 1 to {MAX_DELAY} s.")
    if disruption.start is not None and disruption.end is not None and disruption.end <= disruption.start:
        raise QueryError("A disruption must end after it starts.")


def _camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.title() for word in rest)
