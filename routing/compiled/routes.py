"""Routes as a leg shows them, and as a query narrows them."""

from typing import Any

from graph import Network
from graph.model.schema import MODES
from graph.support.persian import latin
from routing.api.query import Query, QueryError
from routing.compiled.bundle import Bundle


def describe_routes(network: Network) -> list[dict[str, Any]]:
    """The fields that each route gives a leg. A link network's routes have no agency, and fewer fields."""
    agencies = {agency["id"]: agency["name"] for agency in network["agencies"].to_pylist()}
    described = []
    for route in network["routes"].to_pylist():
        fields = {"mode": route["mode"], "routeId": route["id"], "routeShortName": route["short_name"]}
        if route["agency_id"]:
            fields |= {
                "routeLongName": route["long_name"],
                "routeType": route["route_type"],
                "routeColor": route["color"],
                "routeTextColor": route["text_color"],
                "agencyId": route["agency_id"],
                "agencyName": agencies[route["agency_id"]],
            }
        described.append(fields)
    return described


def route_rows(bundle: Bundle) -> dict[str, int]:
    return {route["routeId"]: row for row, route in enumerate(bundle.facts["routes"])}


def excluded_routes(routes: list[dict[str, Any]], query: Query) -> tuple[int, ...]:
    """Those of a mode that the rider did not choose, and those they banned by id or else by short name."""
    if not query.transit_modes and not query.banned_routes:
        return ()
    modes = {mode.upper() for mode in query.transit_modes}
    present = {route["mode"] for route in routes}
    types = {mode for mode in modes if mode.isdecimal()}
    if unknown := sorted(modes - types - present - MODES - {"TRANSIT"}):
        raise QueryError(f"There is no mode {unknown[0]!r}. The network has {', '.join(sorted(present))}.")

    excluded: set[int] = set()
    if modes and "TRANSIT" not in modes:
        for row, route in enumerate(routes):
            if route["mode"] not in modes and str(route.get("routeType")) not in types:
                excluded.add(row)
    for name in query.banned_routes:
        named = _routes_with(routes, "routeId", name) or _routes_with(routes, "routeShortName", name)
        if not named:
            raise QueryError(f"No route has the id or short name {name!r}.")
        excluded.update(named)
    return tuple(sorted(excluded))


def _routes_with(routes: list[dict[str, Any]], key: str, name: str) -> list[int]:
    """As it is spelt, or else in other digits."""
    exact = [row for row, route in enumerate(routes) if route[key] == name]
    return exact or [row for row, route in enumerate(routes) if latin(route[key] or "") == latin(name)]
