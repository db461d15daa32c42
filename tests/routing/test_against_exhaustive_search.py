"""The router's fronts are those of a search that tries everything, and its itineraries can be ridden."""

import math
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import pairwise, product
from random import Random

import pytest

from routing import Colony, Query
from tests.support.exhaustive import Exhaustive, front
from tests.support.feeds import router
from tests.support.random_feeds import random_feed

# An ordinary morning, past midnight, and the nights on which Berlin's clocks change.
OCCASIONS = [
    (date(2024, 5, 14), 8),
    (date(2024, 5, 14), 23.5),
    (date(2024, 5, 13), 47.5),
    (date(2024, 3, 31), 1.5),
    (date(2024, 10, 26), 26.5),
]


PAIRS = [*product("ABC", "EFGH"), *product("AB", "DS"), *product("SD", "GH"), *("AB", "CD", "EB")]


def instant(text):
    return int(datetime.fromisoformat(text).timestamp())


def cents(itinerary):
    return round(itinerary["fare"]["amount"] * 100) if itinerary["fare"] else math.inf


def stretches(journey):
    return [
        (
            stretch.run.trip,
            stretch.run.day,
            stretch.calls[-1].stop,
            stretch.calls[-1].arrival,
            len(stretch.calls) * (not index),
        )
        for ride in journey.rides
        for index, stretch in enumerate(ride)
    ]


def assert_can_be_ridden(itinerary, possible, exhaustive):
    legs = itinerary["legs"]
    assert all(one["to"]["stopId"] == other["from"]["stopId"] for one, other in pairwise(legs))
    times = [instant(leg[end]) for leg in legs for end in ("startTime", "endTime")]
    assert times == sorted(times)
    ridden = [
        (
            leg["tripId"],
            leg["serviceDate"],
            leg["to"]["stopId"],
            instant(leg["endTime"]),
            (len(leg["intermediateStops"]) + 2) * (not leg["interlineWithPreviousLeg"]),
        )
        for leg in legs
        if leg["mode"] != "WALK"
    ]
    same = [journey for journey in possible if stretches(journey) == ridden]
    assert (times[0], times[-1], cents(itinerary)) in [
        (each.departure, each.arrival, exhaustive.fare(each.rides)) for each in same
    ]
    if fare := itinerary["fare"]:
        assert sum(ticket["amount"] for ticket in fare["tickets"]) == pytest.approx(fare["amount"])
        paid_legs = [leg for ticket in fare["tickets"] for leg in ticket["legs"]]
        assert paid_legs == [index for index, leg in enumerate(legs) if leg["mode"] != "WALK"]


@pytest.mark.parametrize("seed", range(300))
def test_random_timetables(seed):
    random = Random(seed)
    day, hour = random.choice(OCCASIONS)
    files = random_feed(random, int(hour * 3600))
    settings = {"walk_radius": random.choice([0, 400, 400]), "change_time": random.choice([0, 120])}
    exhaustive = Exhaustive(files, [day + timedelta(offset) for offset in (-1, 0, 1)], **settings)
    routing = router(files, **settings)
    noon = datetime(day.year, day.month, day.day, 12, tzinfo=exhaustive.zone).timestamp()

    for _ in range(8):
        origin, destination = random.choice(PAIRS)
        start = int(noon + (hour - 12) * 3600) + random.randint(-10, 15) * 60
        limits = {
            "max_transfers": random.choice([0, 1, 2, 3, 3, 3]),
            "max_travel_time": random.choice([3600, 9000, 9000]),
        }
        possible = list(
            exhaustive.journeys(
                origin, destination, start, start + limits["max_travel_time"], limits["max_transfers"]
            )
        )
        query = Query(origin, destination, datetime.fromtimestamp(start, exhaustive.zone), **limits)
        plan = routing.plan(query)

        found = [(instant(each["endTime"]), cents(each), each["transfers"]) for each in plan["itineraries"]]
        assert found == front(
            (each.arrival, exhaustive.fare(each.rides), each.transfers) for each in possible
        )
        for itinerary in plan["itineraries"]:
            assert_can_be_ridden(itinerary, possible, exhaustive)
        for itinerary in routing.plan(replace(query, method="ants", colony=Colony(iterations=5)))[
            "itineraries"
        ]:
            assert_can_be_ridden(itinerary, possible, exhaustive)
