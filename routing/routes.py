"""Routes as a leg shows them."""

from typing import Any

from graph import Network


def describe_routes(network: Network) -> list[dict[str, Any]]:
    agencies = {agency["id"]: agency["name"] for agency in network["agencies"].to_pylist()}
    return [
        {"mode": route["mode"], "routeId": route["id"], "routeShortName": route["short_name"]}
        | (
            {
                "routeLongName": route["long_name"],
                "routeType": route["route_type"],
                "routeColor": route["color"],
                "routeTextColor": route["text_color"],
                "agencyId": route["agency_id"],
                "agencyName": agencies[route["agency_id"]],
            }
            if route["agency_id"]
            else {}
        )
        for route in network["routes"].to_pylist()
    ]
