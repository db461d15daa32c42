"""On random feeds, paging either way gives each journey of the exhaustive search exactly once."""

from dataclasses import replace
from datetime import UTC, timedelta

import pytest

from tests.routing.timetable.search.test_against_exhaustive_search import Trial, cents, instant
from tests.support.size import seeds

SPAN = 3 * 3600  # on each side of the query's time, which holds all of a random feed's day


def rides(plan):
    return [
        (-instant(each["startTime"]), instant(each["endTime"]), cents(each), each["transfers"])
        for each in plan["itineraries"]
        if any("tripId" in leg for leg in each["legs"])
    ]


def turned(router, query, plan, way, times):
    """The journeys of the pages that way."""
    found = []
    for _ in range(times):
        plan = router.plan(replace(query, page_cursor=plan[f"{way}PageCursor"]))
        assert len(rides(plan)) == len(plan["itineraries"]) <= (query.num_itineraries or 1000)
        found += rides(plan)
    return found


@pytest.mark.parametrize("seed", seeds(40))
def test_each_journey_is_on_one_page(seed):
    trial = Trial(seed)
    random = trial.random
    for arrive_by in (False, True):
        options = {"search_window": random.choice([None, None, 1800]), "arrive_by": arrive_by}
        query = trial.query(60 if arrive_by else 20, num_itineraries=random.choice([None, 2, 5]), **options)
        time = int(query.time.timestamp())
        edge = query.time.astimezone(UTC) + timedelta(seconds=SPAN if arrive_by else -SPAN)
        whole = replace(query, time=edge, search_window=2 * SPAN, num_itineraries=None)
        trial.check(whole)
        expected = sorted(rides(trial.router.plan(whole)))

        def near(points, time=time, arrive_by=arrive_by):
            return sorted(each for each in points if abs((each[1] if arrive_by else -each[0]) - time) < SPAN)

        pages = 7 + len(expected) // (query.num_itineraries or 1000)
        first = trial.router.plan(query)
        earlier = turned(trial.router, query, first, "previous", pages)
        later = turned(trial.router, query, first, "next", pages)
        assert near(earlier + rides(first) + later) == near(expected)

        # Likewise for a rider who goes one page on, and then turns back.
        onward, back = ("previous", "next") if arrive_by else ("next", "previous")
        second = trial.router.plan(replace(query, page_cursor=first[f"{onward}PageCursor"]))
        behind = turned(trial.router, query, second, back, pages + 1)
        ahead = turned(trial.router, query, second, onward, pages)
        assert near(behind + rides(second) + ahead) == near(expected)
