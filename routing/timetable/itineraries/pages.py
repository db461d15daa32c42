"""One page of an answer, from as many searches as it takes."""

import time as clock
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from routing.api.answer import Itinerary, Plan
from routing.api.query import Query
from routing.results.choices import choices
from routing.results.variety import thin
from routing.timetable.search.front import Journey
from routing.timetable.search.paging import (
    Cursor,
    Mark,
    Page,
    first_page,
    mark_of,
    position_of,
    turn,
    write_cursor,
)
from routing.timetable.search.strategies import front_of


class Front(NamedTuple):
    """What one search found."""

    journeys: list[Journey]
    origin: int  # the Unix time of their second 0
    complete: bool
    describe: Callable[[Journey], Itinerary]


def merged(one: Front, other: Front, query: Query) -> Front:
    """Of two searches at one time, on different runs."""
    others = [journey for journey in other.journeys if len(journey.rides)]  # the rest are the same in both

    def describe(journey: Journey) -> Itinerary:
        is_other = any(journey is each for each in others)
        return other.describe(journey) if is_other else one.describe(journey)

    return Front(
        front_of(one.journeys + others, query), one.origin, one.complete and other.complete, describe
    )


_Found = tuple[Journey, Front]


class Pages:
    """For one query. A plan is None where it would have no journey."""

    def __init__(self, query: Query, search: Callable[[Query, int], Front]) -> None:
        """`search` takes a query and its Unix time."""
        self.complete = True
        self._query = query
        self._search = search
        self._deadline = clock.monotonic() + query.timeout
        self._rides: dict[Mark, _Found] = {}
        self._page: Page

    def first(self, instant: int) -> Plan | None:
        """The only page that offers a walk, since that is the same at any time."""
        query = self._query
        front = self._search(query, instant)
        self.complete = front.complete
        found = [(journey, front) for journey in front.journeys]
        self._page = first_page(query, instant, self._remember(front), is_whole=True)

        missing = max((query.num_itineraries or 0) - len(found), query.min_itineraries - len(self._rides))
        if missing > 0 and query.method != "ants":
            more = turn(self._page.onward, missing, self._between)
            self._page = self._page._replace(onward=more.onward)
            found += [self._rides[mark] for mark in more.marks]
        if not found:
            return None

        itineraries = _described(found)
        plan = choices(itineraries, self.complete, query)
        thin(plan, query.num_itineraries)
        if "omitted" in plan:
            kept = set(map(id, plan["itineraries"]))
            shown = [
                journey for (journey, _), each in zip(found, itineraries, strict=True) if id(each) in kept
            ]
            marks = self._remember(front._replace(journeys=shown))
            self._page = first_page(query, instant, marks, is_whole=False)
        return plan

    def beyond(self, cursor: Cursor) -> Plan | None:
        self._page = turn(cursor, self._query.num_itineraries, self._between)
        missing = self._query.min_itineraries - len(self._page.marks)
        if missing > 0:
            self._widen(missing, cursor.is_onward)
        found = [self._rides[mark] for mark in self._page.marks]
        return choices(_described(found), self.complete, self._query) if found else None

    def _widen(self, count: int, is_onward: bool) -> None:
        page = self._page
        if is_onward:
            more = turn(page.onward, count, self._between)
            self._page = Page(page.marks + more.marks, page.back, more.onward)
        else:
            more = turn(page.back, count, self._between)
            self._page = Page(page.marks + more.marks, more.back, page.onward)

    def cursors(self) -> tuple[str, str]:
        """For the journeys earlier than the page, and later."""
        back = write_cursor(self._page.back, self._query)
        onward = write_cursor(self._page.onward, self._query)
        return (onward, back) if self._query.arrive_by else (back, onward)

    def _between(self, start: int, end: int) -> list[Mark]:
        if not self.complete:
            return []
        time_left = max(0, self._deadline - clock.monotonic())
        query = replace(self._query, search_window=end - start, timeout=time_left)
        front = self._search(query, position_of(start, query))
        self.complete = front.complete
        return self._remember(front)

    def _remember(self, front: Front) -> list[Mark]:
        rides = {
            mark_of(journey, front.origin, self._query): (journey, front)
            for journey in front.journeys
            if len(journey.rides)
        }
        self._rides |= rides
        return list(rides)


def _described(found: list[_Found]) -> list[Itinerary]:
    """By arrival. It sorts `found` likewise."""

    def order(each: _Found) -> tuple[int, ...]:
        journey, front = each
        return front.origin + journey.arrival, journey.fare, journey.changes, front.origin + journey.departure

    found.sort(key=order)
    return [front.describe(journey) for journey, front in found]
