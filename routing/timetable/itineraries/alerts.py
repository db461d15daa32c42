"""Which alerts a leg should show."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from graph.model.live import UNSET, Alert
from routing.api.answer import Notice


def notice(alert: Alert) -> Notice:
    """An alert as an answer shows it."""
    return {
        "id": alert.id,
        "headerText": alert.header,
        "descriptionText": alert.description,
        "url": alert.url,
        "cause": alert.cause,
        "effect": alert.effect,
    }


def alerts_for(
    alerts: Sequence[Alert], leg: Mapping[str, Any], stop_ids: Collection[str], first: int, last: int
) -> list[Notice]:
    """Those in force between two Unix times that have a selector all of whose fields fit the leg."""

    def fits(agency: str, route_type: int, route: str, trip: str, stop: str) -> bool:
        return (
            bool(agency or route or trip or stop or route_type != UNSET)
            and agency in ("", leg["agencyId"])
            and route_type in (UNSET, leg["routeType"])
            and route in ("", leg["routeId"])
            and trip in ("", leg["tripId"])
            and (not stop or stop in stop_ids)
        )

    def concerns_leg(alert: Alert) -> bool:
        selectors = (alert.agency_ids, alert.route_types, alert.route_ids, alert.trip_ids, alert.stop_ids)
        return any(map(fits, *selectors))

    return [notice(alert) for alert in alerts if concerns_leg(alert) and alert.overlaps(first, last)]
