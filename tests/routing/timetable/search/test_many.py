"""One search over a window gives what a search at each of its departures does."""

from dataclasses import replace
from datetime import UTC, timedelta

import numpy as np
import pytest

from routing import QueryError
from tests.routing.timetable.search.test_against_exhaustive_search import Trial, instant
from tests.support.feeds import latitude
from tests.support.random_feeds import PLATFORMS
from tests.support.size import seeds


def limits(trial):
    random = trial.random
    options = random.choice([{}, {}, {"wheelchair": True}, {"banned_routes": ["r2"]}, {"walk_speed": 0.9}])
    query = trial.query(-20, **options)
    return replace(query, time=query.time.astimezone(UTC), max_travel_time=random.choice([1500, 3600, 9000]))


def departures(trial):
    return sorted(trial.random.sample(range(0, 4800, 20), 16))


def leaving(query, offset, **changes):
    return replace(query, time=query.time + timedelta(seconds=offset), **changes)


@pytest.mark.parametrize("seed", seeds(60))
def test_every_departure_reaches_the_stops_as_its_own_search_does(seed):
    trial = Trial(seed, fares_v2=seed % 5 == 0, live=seed % 3 == 0)
    query = replace(limits(trial), max_fare=2 if seed % 4 == 0 else None)
    offsets = departures(trial)
    stops = trial.router.stop_ids()
    platforms = [stop if stop in PLATFORMS else None for stop in stops]
    origins = ["A", "B", "S", f"{latitude(900)},10"]
    found = trial.router.reach_many(query, origins, platforms, offsets, with_fares=True)
    for origin, times in zip(origins, found, strict=True):
        for row, offset in enumerate(offsets):
            reached = trial.router.reach(leaving(query, offset, from_place=origin), with_fares=True)
            expected = np.full((3, len(stops)), np.nan)
            expected[:, reached.stops] = reached.durations, reached.transfers, reached.fares
            np.testing.assert_array_equal(np.array(times)[:, row], expected)


@pytest.mark.parametrize("seed", seeds(20))
def test_points_and_stations_are_reached_as_a_plan_reaches_them(seed):
    trial = Trial(seed)
    query = replace(limits(trial), criteria=("time", "changes"))
    offsets = departures(trial)[::3]
    points = [(float(latitude(trial.random.randint(0, 8000))), 10.002) for _ in range(4)]
    origins = [min(points), "A", "S"]
    destinations = [*points, "S", "G"]
    found = trial.router.reach_many(query, origins, destinations, offsets)
    for origin, times in zip(origins, found, strict=True):
        for row, offset in enumerate(offsets):
            planned = [
                fastest(trial.router, leaving(query, offset), origin, destination)
                for destination in destinations
            ]
            np.testing.assert_array_equal(np.array(times[:2])[:, row].T, planned)


def fastest(routing, query, origin, destination):
    if origin == destination:
        return 0, 0
    start, end = (
        place if isinstance(place, str) else "{},{}".format(*place) for place in (origin, destination)
    )
    itineraries = routing.plan(replace(query, from_place=start, to_place=end))["itineraries"]
    journeys = [
        (instant(each["endTime"]) - query.time.timestamp(), each["transfers"]) for each in itineraries
    ]
    return min(journeys, default=(np.nan, np.nan))


def test_departures_out_of_order_are_refused():
    trial = Trial(0)
    with pytest.raises(QueryError, match="later than the one before"):
        trial.router.reach_many(trial.query(), ["A"], ["B"], [60, 0])
