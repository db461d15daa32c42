"""With bicycles, car parks and taxis, the front is still that of a search that tries everything.

The random feeds lie along one meridian, and so does the one road here, so each stretch is a subtraction.
"""

import math
from datetime import date, datetime, timedelta
from itertools import pairwise, product
from random import Random
from typing import NamedTuple

import pytest

from routing import Query
from tests.routing.timetable.search.test_against_exhaustive_search import cents, instant
from tests.support.exhaustive import Exhaustive, front
from tests.support.feeds import latitude
from tests.support.maps import mapped
from tests.support.random_feeds import random_feed
from tests.support.size import seeds

DAY = date(2024, 5, 14)
ROAD = " ".join(f"0,{north}" for north in range(-3000, 22000, 1000))
MODES = ("WALK", "BIKE", "CAR_PARKING", "TAXI")
TAXI = {"base": 0.5, "per_km": 1, "per_minute": 0.6, "minimum": 2, "wait_minutes": 2}


class Stretch(NamedTuple):
    seconds: int
    price: int = 0
    rides: int = 0


class Point(NamedTuple):
    departure: int
    arrival: int
    fare: float
    changes: int
    street_price: int


def whole(seconds):
    return math.ceil(round(seconds, 3))


class OnOneRoad(Exhaustive):
    def north(self, stop):
        return round(6_371_000 * math.radians(float(self.stops[stop]["stop_lat"]) - 50))

    def walk(self, origin, destination):
        return 0  # so that it lists every chain of rides, for the stretches to be added to

    def distance(self, first, second):
        metres = abs(self.north(first) - self.north(second))
        is_one_station = self.stops[first]["parent_station"] == self.stops[second]["parent_station"] != ""
        return metres if is_one_station else whole(0.8 * metres)


class Trial:
    def __init__(self, seed):
        self.random = random = Random(seed)
        files = random_feed(random, 8 * 3600, False)
        self.all = OnOneRoad(files, [DAY + timedelta(days) for days in (-1, 0, 1)], 320, 120)
        # Off the round numbers, where the centimetres that a map rounds away would tip a second.
        self.car_parks = {random.randrange(3, 9000, 10): random.choice([0, 40, 90]) for _ in range(5)}
        parks = "".join(f"\n0,{north}' | amenity=parking name=P{north}" for north in self.car_parks)
        parking = {"car_parks": {f"P{north}": price / 100 for north, price in self.car_parks.items()}}
        self.router = mapped(
            ROAD + parks, files, prices={"taxi": TAXI, "parking": parking, "currency": "EUR"}
        )

    def stretches(self, modes, place, stop, most=None):
        """Between two spots on the road. With `most`, it is the whole way."""
        metres = abs(place - stop)
        found = []
        if "WALK" in modes and whole(0.8 * metres) <= (3600 if most else 900):
            found.append(Stretch(whole(0.8 * metres)))
        wheels = []
        if "BIKE" in modes:
            wheels.append(Stretch(whole(0.2 * metres) + (0 if most else 60)))
        if "TAXI" in modes:
            price = max(200, 50 + metres // 10 + round(0.18 * metres))
            wheels.append(Stretch(120 + whole(0.18 * metres), price, 1))
        for park, price in self.car_parks.items() if "CAR_PARKING" in modes else ():
            if (walk := whole(0.8 * abs(park - stop))) <= 900:
                wheels.append(Stretch(whole(0.18 * abs(place - park)) + 120 + walk, price))
        return found + [each for each in wheels if each.seconds <= (most or 1200)]

    def points(self, query, origin, destination):
        time = int(query.time.timestamp())
        span = query.max_travel_time + (query.search_window or 0)
        start, end = (time - span, time) if query.arrive_by else (time, time + span)
        points = set()
        for chain in self.all.journeys("", "", start, end, query.max_transfers):
            if not chain.rides:
                continue
            boarded = self.all.north(chain.stretches[0].calls[0].stop)
            left = self.all.north(chain.stretches[-1].calls[-1].stop)
            firsts = self.stretches(query.pre_transit_modes, origin, boarded)
            for first, last in product(firsts, self.stretches(query.post_transit_modes, destination, left)):
                paid = first.price + last.price
                changes = chain.transfers + first.rides + last.rides
                times = (chain.departure - first.seconds, chain.arrival + last.seconds)
                is_in_time = start <= times[0] and times[1] <= min(end, times[0] + query.max_travel_time)
                if is_in_time and changes <= query.max_transfers:
                    points.add(Point(*times, self.all.fare(chain.rides) + paid, changes, paid))
        directs = set()
        for each in self.stretches(query.direct_modes, origin, destination, query.max_travel_time):
            leaves = time - each.seconds if query.arrive_by else time
            directs.add(Point(leaves, leaves + each.seconds, each.price, 0, each.price))
        return points, directs

    def check(self):
        query, origin, destination = self.any_query()
        itineraries = self.router.plan(query)["itineraries"]
        found = [point_of(each) for each in itineraries]
        ridden, directs = self.points(query, origin, destination)
        assert set(found) <= ridden | directs
        if query.search_window:
            self.check_window(query, [each for each in found if each not in directs], ridden, directs)
        else:
            self.check_front(query, found, ridden | directs)
        for itinerary in itineraries:
            times = [instant(leg[end]) for leg in itinerary["legs"] for end in ("startTime", "endTime")]
            assert times == sorted(times)
            assert all(
                one["to"]["name"] == other["from"]["name"] for one, other in pairwise(itinerary["legs"])
            )
            if fare := itinerary["fare"]:
                assert sum(ticket["amount"] for ticket in fare["tickets"]) == pytest.approx(fare["amount"])

    def any_query(self):
        """With its two ends, in metres north."""
        random = self.random
        origin = random.randrange(-2000, 3000, 10)
        destination = origin + random.randrange(3000, 9000, 10)
        arrive_by = random.random() < 0.3
        time = datetime(2024, 5, 14, 9 if arrive_by else 7, random.randint(40, 59), tzinfo=self.all.zone)
        first = random.sample(MODES, random.randint(2, 4))
        # A bicycle at both ends would need trips that take it.
        last = [
            mode for mode in random.sample(MODES, random.randint(2, 4)) if mode != "BIKE" or mode not in first
        ]
        query = Query(
            *((latitude(north), 10) for north in (origin, destination)),
            time,
            arrive_by=arrive_by,
            search_window=random.choice([None, None, 1800]),
            pre_transit_modes=first,
            post_transit_modes=last,
            direct_modes=random.choice([[], [], ["WALK"], ["WALK", "TAXI", "CAR_PARKING"]]),
            max_transfers=random.choice([1, 2]),
            max_travel_time=7200,
        )
        return query, origin, destination

    def check_front(self, query, found, possible):
        def merits(point, price):
            return -point.departure if query.arrive_by else point.arrival, price, point.changes

        priced = front(merits(each, each.fare) for each in possible if each.fare < math.inf)
        assert sorted(merits(each, each.fare) for each in found if each.fare < math.inf) == priced
        # One with no price stands if nothing beats it on what is known of its price.
        by_known_price = set(front(merits(each, each.street_price) for each in possible))
        taken = {merits(each, each.street_price) for each in possible if each.fare < math.inf}
        unpriced = {merits(each, each.street_price) for each in found if each.fare == math.inf}
        assert by_known_price - taken <= unpriced <= by_known_price

    def check_window(self, query, found, ridden, directs):
        def is_offered(leaves, arrival, fare, _):
            time = query.time.timestamp()
            is_inside = (
                arrival > time - query.search_window
                if query.arrive_by
                else -leaves < time + query.search_window
            )
            rivals = (each for each in directs if each.arrival - each.departure <= arrival + leaves)
            return is_inside and not any(each.fare <= fare for each in rivals)

        def priced(points):
            return [
                (-each.departure, each.arrival, each.fare, each.changes)
                for each in points
                if each.fare < math.inf
            ]

        assert sorted(priced(found)) == [point for point in front(priced(ridden)) if is_offered(*point)]


def point_of(itinerary):
    paid = round(100 * sum(leg.get("cost", 0) for leg in itinerary["legs"]))
    times = (instant(itinerary["startTime"]), instant(itinerary["endTime"]))
    return Point(*times, cents(itinerary), itinerary["transfers"], paid)


@pytest.mark.parametrize("seed", seeds(24))
def test_fronts(seed):
    trial = Trial(seed)
    for _ in range(6):
        trial.check()


def test_the_trials_take_every_mode_at_both_ends():
    ends = set()
    for seed in range(10):
        trial = Trial(seed)
        plans = [trial.router.plan(trial.any_query()[0]) for _ in range(6)]
        for itinerary in (each for plan in plans for each in plan["itineraries"]):
            if any("tripId" in leg for leg in itinerary["legs"]):
                ends |= {(end, itinerary["legs"][end]["mode"]) for end in (0, -1)}
    assert ends >= set(product((0, -1), ("WALK", "BIKE", "CAR", "TAXI")))
