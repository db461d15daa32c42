"""Times as the clocks show them at each stop, where a network spans time zones."""

from datetime import datetime
from zoneinfo import ZoneInfo

from routing.api.answer import Leg, Place


def to_local_clocks(leg: Leg) -> None:
    """The instants stay the same."""
    start = leg["from"]
    end = leg["to"]
    for place in (start, *leg.get("intermediateStops", ()), end):
        for name in ("arrival", "departure", "scheduledArrival", "scheduledDeparture"):
            if name in place:
                place[name] = _at(place, place[name])
    leg["startTime"] = _at(start, leg["startTime"])
    leg["endTime"] = _at(end, leg["endTime"])
    if "scheduledStartTime" in leg:
        leg["scheduledStartTime"] = _at(start, leg["scheduledStartTime"])
        leg["scheduledEndTime"] = _at(end, leg["scheduledEndTime"])


def _at(place: Place, time: str) -> str:
    return datetime.fromisoformat(time).astimezone(ZoneInfo(place["tz"])).isoformat()
