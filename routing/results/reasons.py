"""Why there is no journey, in a rider's words."""

from collections.abc import Sequence
from datetime import date

from routing.api.answer import Plan
from routing.api.query import Location, Query
from routing.results.choices import no_journey

_UNITS = (("hour", 3_600), ("minute", 60), ("second", 1))


def outside_period(day: date, period: Sequence[date]) -> str:
    dates = " to ".join(map(str, period)) or "no date"
    return f"{day} is outside the service period. The timetable covers {dates}."


def no_stop_in_range(place: Location, seconds: int) -> Plan:
    walk = time_in_words(seconds)
    return no_journey("no-stop-in-range", f"No stop is in range: none is within {walk} on foot of {place}.")


def no_connection(query: Query, seconds: int, transfers: int) -> Plan:
    """On a timetable. It names only the limits that the rider set, and how far ahead it looked."""
    words = ["The ants found no connection" if query.method == "ants" else "There is no connection"]
    if query.page_cursor:
        words.append("at these times")
    elif query.search_window is not None:
        verb = "arrives in the last" if query.arrive_by else "leaves in the next"
        words.append(f"that {verb} {time_in_words(query.search_window)}")
    if query.max_travel_time is not None or len(words) == 1:
        words.append(f"within {time_in_words(seconds)}")
    if query.max_transfers is not None:
        words.append(f"with at most {_counted(transfers, 'change')}" if transfers else "without a change")
    choices = {
        "the fare limit": query.max_fare is not None,
        "the modes chosen": query.transit_modes,
        "the lines left out": query.banned_routes,
        "wheelchair access": query.wheelchair,
        f"the call at {query.via}": query.via,
    }
    made = " and ".join(name for name, is_made in choices.items() if is_made)
    return no_journey("no-connection", " ".join(words) + (f", given {made}." if made else "."))


def time_in_words(seconds: int) -> str:
    """Like "1 hour 30 minutes"."""
    parts = []
    for unit, size in _UNITS:
        count, seconds = divmod(seconds, size)
        if count:
            parts.append(_counted(count, unit))
    return " ".join(parts) or "0 minutes"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
