"""A layer that a network cannot give is empty, and says why."""

from graph import Network, Version
from service.analysis.access.reach import are_on_the_globe
from service.analysis.geojson import Json, collection


def layer(version: Version, features: list[Json], /, **about: object) -> Json:
    source = {"network": version.network, "version": version.id, "reason": None, "reasonCode": None}
    return collection(features) | source | about


def without_timetable(version: Version) -> Json | None:
    if version.kind == "timetable":
        return None
    return _empty(version, "no-timetable", "is a link network. It has no trips, and so no service to ride.")


def without_zones(version: Version, network: Network) -> Json | None:
    if not len(network["zones"]):
        advice = "Load it with --zones and a table of id, lat, lon, population and jobs."
        return _empty(version, "no-zones", f"has no zones. {advice}")
    if not are_on_the_globe(network["zones"]):
        return _empty(version, "no-coordinates", "has zones with no lat and lon.")
    return None


def _empty(version: Version, code: str, cause: str) -> Json:
    return layer(version, [], reason=f"{version.network} {cause}", reasonCode=code)
