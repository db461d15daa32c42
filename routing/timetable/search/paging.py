"""Earlier and later journeys, each on exactly one page.

Journeys stand in a row by their `position`: when they leave, or to arrive by a time, when they arrive with
the sign turned. A page lies between two cuts in that row, and a cursor is a cut with a direction.
"""

import zlib
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from routing.api.query import MAX_SEARCH_WINDOW, MAX_TRAVEL_TIME, YEARS, Query, QueryError
from routing.timetable.search.front import Journey

DEFAULT_WINDOW = 3_600
_USUAL_GAP = 300  # seconds between journeys, in a city
_FURTHEST_MARK = MAX_TRAVEL_TIME + MAX_SEARCH_WINDOW


class Mark(NamedTuple):
    """A journey, as a cursor remembers it."""

    position: int
    digest: int


class Cut(NamedTuple):
    """Behind it is all before `position`, and also the `passed`: a first answer picks from hours ahead."""

    position: int
    passed: frozenset[Mark] = frozenset()


class Cursor(NamedTuple):
    cut: Cut
    is_onward: bool  # in the query's own direction, which to arrive by a time is earlier
    width: int  # of a usual page, in seconds
    lead: int = 0  # seconds more on this page, for the wait until the first journey


class Page(NamedTuple):
    marks: list[Mark]
    back: Cursor
    onward: Cursor


Finder = Callable[[int, int], list[Mark]]
"""The journeys from one position until just before another."""


def position_of(instant: int, query: Query) -> int:
    """It turns a position back into a Unix time too."""
    return -instant if query.arrive_by else instant


def mark_of(journey: Journey, origin: int, query: Query) -> Mark:
    """`origin` is the Unix time of the journey's second 0. Journeys that tie on everything are one."""
    time = origin + (journey.arrival if query.arrive_by else journey.departure)
    point = (journey.arrival - journey.departure, journey.fare, journey.currency, journey.changes)
    return Mark(position_of(time, query), zlib.crc32(" ".join(map(str, point)).encode()))


def first_page(query: Query, instant: int, shown: Sequence[Mark], is_whole: bool) -> Page:
    """What a query with no cursor showed. What it passed over is left for the pages onward."""
    start = position_of(instant, query)
    width = query.search_window or DEFAULT_WINDOW
    back = Cursor(Cut(start), False, width)
    if query.search_window is not None and is_whole:
        return Page(list(shown), back, Cursor(Cut(start + width), True, width))
    lead = 0
    if query.search_window is None and shown:
        lead = min(min(shown).position + 1 - start, MAX_SEARCH_WINDOW - width)
    return Page(list(shown), back, Cursor(Cut(start, frozenset(shown)), True, width, lead))


def turn(cursor: Cursor, count: int | None, find: Finder) -> Page:
    """The page beyond the cursor: its window, or else the nearest `count` journeys within a day."""
    if cursor.is_onward:
        marks, cut = _onward(cursor, count, find)
        return Page(marks, Cursor(cursor.cut, False, cursor.width), Cursor(cut, True, cursor.width))
    marks, cut = _back(cursor, count, find)
    return Page(marks, Cursor(cut, False, cursor.width), Cursor(cursor.cut, True, cursor.width))


def _onward(cursor: Cursor, count: int | None, find: Finder) -> tuple[list[Mark], Cut]:
    start, passed = cursor.cut
    end = start
    found: list[Mark] = []
    for reach in _reaches(cursor, count):
        found += sorted(set(find(end, start + reach)) - passed)
        end = start + reach
        if count is None or len(found) >= count:
            break
    taken = found[:count]
    if len(taken) < len(found):
        end = found[len(taken)].position
    return taken, Cut(end, frozenset(mark for mark in (*passed, *taken) if mark.position >= end))


def _back(cursor: Cursor, count: int | None, find: Finder) -> tuple[list[Mark], Cut]:
    end, passed = cursor.cut
    found: list[Mark] = []
    for position in sorted({mark.position for mark in passed}, reverse=True):
        found += sorted(passed.intersection(find(position, position + 1)), reverse=True)
    start = end
    for reach in _reaches(cursor, count):
        found += sorted(find(end - reach, start), reverse=True)
        start = end - reach
        if count is None or len(found) >= count:
            break
    taken = found[:count]
    left = found[len(taken) :]
    if left:
        start = min(end, taken[-1].position)
    return taken, Cut(start, frozenset(mark for mark in left if mark.position >= start))


def _reaches(cursor: Cursor, count: int | None) -> list[int]:
    """The page's own seconds, or fewer for a few journeys; and then twice as many each time, up to a day."""
    width = cursor.width if count is None else min(cursor.width, count * _USUAL_GAP)
    reaches = [width + cursor.lead]
    while reaches[-1] < MAX_SEARCH_WINDOW:
        reaches.append(min(2 * reaches[-1], MAX_SEARCH_WINDOW))
    return reaches


def write_cursor(cursor: Cursor, query: Query) -> str:
    """It means nothing to a client."""
    start, passed = cursor.cut
    numbers = [position_of(start, query), cursor.width, cursor.is_onward, cursor.lead]
    for mark in sorted(passed):
        numbers += (mark.position - start, mark.digest)
    return ".".join([f"{number:x}" for number in numbers])


def read_cursor(text: str, query: Query) -> Cursor:
    """One of only a time and a width is the window that starts there."""
    try:
        instant, width, *rest = (int(part, 16) for part in text.split("."))
        is_onward, lead, *pairs = rest or (1, 0)
        marks = list(zip(pairs[::2], pairs[1::2], strict=True))
        is_sound = (
            datetime.fromtimestamp(instant, UTC).year in YEARS
            and 0 < width <= width + lead <= MAX_SEARCH_WINDOW
            and all(0 <= offset <= _FURTHEST_MARK for offset, _ in marks)
        )
    except (ValueError, OverflowError, OSError):
        is_sound = False
    if not is_sound:
        raise QueryError("The page cursor is not one that this service gave out.")
    start = position_of(instant, query)
    passed = frozenset(Mark(start + offset, digest) for offset, digest in marks)
    return Cursor(Cut(start, passed), bool(is_onward), width, lead)
