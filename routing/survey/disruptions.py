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


def check_disruption(disruption: Disruption, inventory: Inventory) -> None:
    _check_fields(disruption)
    places = inventory.places
    links = inventory.links
    for stop_id in filter(None, (disruption.stop_id, disruption.from_stop_id, disruption.to_stop_id)):
        if stop_id not in places.rows:
            raise QueryError(f"No stop has the id {stop_id!r}.")
    routes = [
        row for row, route in enumerate(inventory.routes) if disruption.route_id in (None, route["routeId"])
    ]
    if not routes:
        raise QueryError(f"No route has the id {disruption.route_id!r}.")
    if disruption.trip_id and not (
        inventory.timetable and disruption.trip_id in inventory.timetable.trip_rows
    ):
        raise QueryError(f"No trip has the id {disruption.trip_id!r}.")
    if disruption.type == "link-closed":
        first = places.platforms_of(disruption.from_stop_id)
        second = places.platforms_of(disruption.to_stop_id)
        if not (
            np.isin(links.origin, first) & np.isin(links.target, second) & np.isin(links.route, routes)
        ).any():
            raise QueryError(
                f"No link leads straight from {disruption.from_stop_id!r} to {disruption.to_stop_id!r}."
            )


def _check_fields(disruption: Disruption) -> None:
    needed, optional = _FIELDS[disruption.type]
    given = {name for needs, mays in _FIELDS.values() for name in needs | mays if getattr(disruption, name)}
    for names, verdict in ((needed - given, "needs"), (given - needed - optional, "takes no")):
        if names:
            first, *rest = min(names).split("_")
            raise QueryError(
                f"A {disruption.type} disruption {verdict} {first}{''.join(map(str.title, rest))}."
            )
    if not 0 <= (disruption.delay or 0) <= MAX_DELAY:
        raise QueryError(f"A delay is 1 to {MAX_DELAY} s.")
    if disruption.start is not None and disruption.end is not None and disruption.end <= disruption.start:
        raise QueryError("A disruption must end after it starts.")
