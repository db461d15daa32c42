"""A matrix's origins or destinations: stops, zones or points."""

from typing import NamedTuple

import pyarrow as pa

from graph import MasirError
from loaders.links.stops import Listed
from routing import QueryError, Router
from routing.places.stops import Where
from service.analysis.access.reach import zone_points

BETWEEN = ("stops", "zones", "points")


class Ends(NamedTuple):
    kind: str  # one of BETWEEN
    ids: list[str]
    places: list[Where]

    def part(self, first: int, count: int) -> "Ends":
        return Ends(self.kind, self.ids[first : first + count], self.places[first : first + count])


def stops_or_points(router: Router, listed: Listed, between: str | None) -> Ends:
    """Unless `between` says which, a table with coordinates is of points if any of its ids is no stop's."""
    if listed.points and between == "points":
        return Ends("points", listed.ids, list(listed.points))
    try:
        from_the_map = [stop for stop in listed.ids if router.is_from_the_map(stop)]
    except QueryError:
        if between == "stops" or not listed.points:
            raise
        return Ends("points", listed.ids, list(listed.points))
    if from_the_map and listed.points and between != "stops":
        return Ends("points", listed.ids, list(listed.points))
    ids = listed.ids or router.stop_ids(platforms_only=True)
    return Ends("stops", ids, list(ids))


def among_zones(zones: pa.Table, listed: Listed) -> Ends:
    if not len(zones):
        raise MasirError("The network has no zones. Give --zones, here or when you load it.")
    points = dict(zip(zones["id"].to_pylist(), zone_points(zones), strict=True))
    if unknown := [zone for zone in listed.ids if zone not in points]:
        raise MasirError(f"No zone has the id {unknown[0]!r}.")
    ids = listed.ids or list(points)
    return Ends("zones", ids, [points[zone] for zone in ids])
