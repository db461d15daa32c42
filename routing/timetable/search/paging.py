"""Earlier and later journeys. A cursor names a search window, and means nothing to a client."""

from dataclasses import replace
from datetime import UTC, datetime

from routing.api.query import Query, QueryError
from routing.timetable.search.front import Journey

DEFAULT_WINDOW = 3_600


def paged(query: Query) -> Query:
    """The query for the window that its cursor names."""
    if not query.page_cursor:
        return query
    try:
        instant, width = (int(part, 16) for part in query.page_cursor.split("."))
        return replace(query, time=datetime.fromtimestamp(instant, UTC), search_window=width)
    except (ValueError, OverflowError, OSError, QueryError):
        raise QueryError("The page cursor is not one that this service gave out.") from None


def cursors(query: Query, instant: int, origin: int, journeys: list[Journey]) -> tuple[str, str]:
    """For the windows before and after this answer. `origin` is the Unix time of the journeys' second 0."""
    width = query.search_window or DEFAULT_WINDOW
    ridden = [each for each in journeys if len(each.rides)]
    earlier = instant - width
    later = instant + width
    # With no window, the next one in the query's direction starts just past the first journey that way.
    if query.search_window is None and query.arrive_by:
        earlier = max((origin + each.arrival for each in ridden), default=instant + 1) - 1
    elif query.search_window is None:
        later = min((origin + each.departure for each in ridden), default=instant - 1) + 1
    return f"{earlier:x}.{width:x}", f"{later:x}.{width:x}"
