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
from tests.support.random_feeds import PLATFORMS, random_feed
from tests.support.random_live import random_live
from tests.support.size import seeds

# An ordinary morning, past midnight, and the nights on which Berlin's clocks change.
OCCASIONS = [
    (date(2024, 5, 14), 8),
    (date(2024, 5, 14), 23.5),
    (date(2024, 5, 13), 47.5),
    (date(2024, 3, 31), 1.5),
    (date(2024, 10, 26), 26.5),
]
PAIRS = [*product("ABC", "EFGH"), *product("AB", "DS"), *product("SD", "GH"), *("AB", "CD", "EB")]
SEEDS = seeds(100)


def instant(text):
    return int(datetime.fromisoformat(text).timestamp())


def cents(itinerary):
    return round(itinerary["fare"]["amount"] * 100) if itinerary["fare"] else math.inf


class Trial:
    """One random feed, in the router and in the exhaustive search."""

    def __init__(self, seed, fares_v2=False, live=False, extra_trips=False, **extras):
        random = Random(seed)
        self.random = random
        day, hour = random.choice(OCCASIONS[:3] if fares_v2 else OCCASIONS)
        files = random_feed(random, int(hour * 3600), fares_v2, **extras)
        settings = {"walk_radius": random.choice([0, 400, 400]), "change_time": random.choice([0, 120])}
        settings["max_layover"] = 200 if seed % 4 == 0 else 1800
        self.all = Exhaustive(files, [day + timedelta(offset) for offset in (-1, 0, 1)], **settings)
        self.router = router(files, **settings)
        self.time = int(
            datetime(day.year, day.month, day.day, 12, tzinfo=self.all.zone).timestamp() + (hour - 12) * 3600
        )
        if live:
            self.router = self.router.with_live(random_live(random, self.all, day, self.time, extra_trips))

    def query(self, minutes_later=0, **options):
        random = self.random
        time = datetime.fromtimestamp(
            self.time + (minutes_later + random.randint(-10, 15)) * 60, self.all.zone
        )
        limits = {
            "max_transfers": random.choice([0, 1, 2, 3, 3, 3]),
            "max_travel_time": random.choice([3600, 9000, 9000]),
        }
        return Query(*random.choice(PAIRS), time, **limits, **options)

    def check(self, query):
        possible = [journey for journey in self.journeys(query) if self.is_allowed(journey, query)]
        itineraries = self.router.plan(query)["itineraries"]
        counted = "modeChanges" if query.changes == "modes" else "transfers"
        found = [
            (-instant(each["startTime"]), instant(each["endTime"]), cents(each), each[counted])
            for each in itineraries
        ]
        assert sorted(found) == self.expected(query, possible)
        for itinerary in itineraries:
            self.assert_can_be_ridden(itinerary, possible)
        return possible

    def journeys(self, query):
        time = int(query.time.timestamp())
        self.all.use_wheelchair(query.wheelchair)
        width = query.search_window or 0
        limit = query.max_travel_time
        start, end = (time - width - limit, time) if query.arrive_by else (time, time + width + limit)
        for journey in self.all.journeys(query.from_place, query.to_place, start, end, query.max_transfers):
            if not journey.rides and query.arrive_by:
                journey = journey._replace(departure=time - (journey.arrival - start), arrival=time)
            if journey.arrival - journey.departure <= limit:
                yield journey

    def is_allowed(self, journey, query):
        trips = self.all.trips
        stretches = journey.stretches
        ends = [call.stop for ride in journey.rides for call in (ride[0].calls[0], ride[-1].calls[-1])]
        modes = {
            {"1": "SUBWAY", "3": "BUS"}[self.all.routes[each.run.route]["route_type"]] for each in stretches
        }
        barriers = [trips[each.run.trip]["wheelchair_accessible"] for each in stretches] + [
            self.all.stops[stop]["wheelchair_boarding"] for stop in ends
        ]
        return (
            (not query.via or query.via in (call.stop for each in stretches for call in each.calls))
            and (not query.transit_modes or modes <= set(query.transit_modes))
            and not any(each.run.route in query.banned_routes for each in stretches)
            and not (query.wheelchair and "2" in barriers)
            and (query.max_fare is None or self.all.fare(journey.rides) <= query.max_fare * 100)
        )

    def expected(self, query, possible):
        """Points of minus the departure, the arrival, the fare and the changes."""
        points = {
            (-each.departure, each.arrival, self.all.fare(each.rides), self.changes(each, query))
            for each in possible
        }
        if query.search_window:
            time = query.time.timestamp()
            walks = [each for each in possible if not each.rides]
            on_foot = [(-each.departure, each.arrival, 0, 0) for each in walks]
            ridden = front(
                point for point in points if all(point[0] + point[1] < walk[0] + walk[1] for walk in on_foot)
            )
            if query.arrive_by:
                inside = [point for point in ridden if point[1] > time - query.search_window]
            else:
                inside = [point for point in ridden if -point[0] < time + query.search_window]
            return sorted([*inside, *on_foot])
        # The end that is no criterion breaks ties: leave as late, or arrive as early, as possible.
        main = 0 if query.arrive_by else 1
        return sorted(
            min(point for point in points if (point[main], *point[2:]) == best)
            for best in front((point[main], *point[2:]) for point in points)
        )

    def changes(self, journey, query):
        modes = [self.all.routes[ride[0].run.route]["route_type"] for ride in journey.rides]
        return sum(one != other or query.changes == "vehicles" for one, other in pairwise(modes))

    def assert_can_be_ridden(self, itinerary, possible):
        legs = itinerary["legs"]
        assert all(one["to"]["stopId"] == other["from"]["stopId"] for one, other in pairwise(legs))
        times = [instant(leg[end]) for leg in legs for end in ("startTime", "endTime")]
        assert times == sorted(times)
        ridden = [
            (leg["tripId"], leg["serviceDate"], leg["to"]["stopId"], instant(leg["endTime"]))
            for leg in legs
            if leg["mode"] != "WALK"
        ]
        assert (times[0], times[-1], cents(itinerary), itinerary["transfers"]) in [
            (journey.departure, journey.arrival, self.all.fare(journey.rides), journey.transfers)
            for journey in possible
            if ridden
            == [
                (each.run.trip, each.run.day, each.calls[-1].stop, each.calls[-1].arrival)
                for each in journey.stretches
            ]
        ]
        if fare := itinerary["fare"]:
            assert sum(ticket["amount"] for ticket in fare["tickets"]) == pytest.approx(fare["amount"])
            paid_legs = [leg for ticket in fare["tickets"] for leg in ticket["legs"]]
            assert paid_legs == [index for index, leg in enumerate(legs) if leg["mode"] != "WALK"]

    def any_query(self, **options):
        arrive_by = self.random.random() < 0.4
        return self.query(
            100 if arrive_by else 0,
            arrive_by=arrive_by,
            search_window=self.random.choice([None, None, 900, 2400]),
            **options,
        )


@pytest.mark.parametrize("seed", seeds(300))
def test_leaving_at_a_time(seed):
    trial = Trial(seed)
    for _ in range(8):
        query = trial.query()
        possible = trial.check(query)
        by_ants = trial.router.plan(replace(query, method="ants", colony=Colony(iterations=5)))
        for itinerary in by_ants["itineraries"]:
            trial.assert_can_be_ridden(itinerary, possible)


@pytest.mark.parametrize("seed", SEEDS)
def test_arriving_by_a_time_and_windows(seed):
    trial = Trial(1000 + seed)
    for _ in range(8):
        trial.check(trial.any_query())


@pytest.mark.parametrize("seed", SEEDS)
def test_filters_via_stops_and_changes_of_mode(seed):
    trial = Trial(2000 + seed)
    choices = [
        {"transit_modes": ["BUS"]},
        {"banned_routes": ["r1", "r4"]},
        {"wheelchair": True},
        {"max_fare": 2},
        {"changes": "modes"},
        {},
    ]
    for _ in range(8):
        query = trial.any_query(**trial.random.choice(choices) | trial.random.choice(choices))
        elsewhere = set(PLATFORMS) - {
            *trial.all.platforms(query.from_place),
            *trial.all.platforms(query.to_place),
        }
        if trial.random.random() < 0.3:
            query = replace(query, via=trial.random.choice(sorted(elsewhere)))
        trial.check(query)


@pytest.mark.parametrize("seed", SEEDS)
def test_disruptions_and_delays(seed):
    trial = Trial(3000 + seed, live=True)
    for _ in range(8):
        trial.check(trial.any_query())


@pytest.mark.parametrize("seed", seeds(120))
def test_added_trips_and_platform_changes(seed):
    trial = Trial(
        8000 + seed,
        fares_v2=seed % 4 == 0,
        live=True,
        extra_trips=True,
        joins=seed % 8 == 0,
        pathways=seed % 3 == 0,
    )
    assert trial.router.realtime_unused() == {"test": {}}
    for _ in range(6):
        trial.check(
            trial.any_query(**trial.random.choice([{}, {}, {"wheelchair": True}, {"changes": "modes"}]))
        )


@pytest.mark.parametrize("seed", seeds(200))
def test_fares_v2(seed):
    trial = Trial(4000 + seed, fares_v2=True, live=seed % 5 == 0)
    rider = trial.random.choice([{}, {}, {"rider_category": "child"}, {"fare_media": ["cash"]}])
    trial.all.v2.categories.add(rider.get("rider_category"))
    if "fare_media" in rider:
        trial.all.v2.media -= {"card"}
    for _ in range(6):
        trial.check(trial.any_query(**rider))


@pytest.mark.parametrize("seed", SEEDS)
def test_joined_legs(seed):
    trial = Trial(6000 + seed, fares_v2=True, live=seed % 5 == 0, joins=True)
    for _ in range(6):
        trial.check(trial.any_query())


@pytest.mark.parametrize("seed", SEEDS)
def test_pathways(seed):
    trial = Trial(7000 + seed, fares_v2=seed % 6 == 0, live=seed % 5 == 0, pathways=True)
    entrances = list(filter(trial.all.pathways.is_entrance, trial.all.stops))
    for _ in range(6):
        query = trial.any_query(wheelchair=trial.random.random() < 0.4)
        if entrances and trial.random.random() < 0.3:
            end = trial.random.choice(["from_place", "to_place"])
            query = replace(query, **{end: trial.random.choice(entrances)})
        trial.check(query)


@pytest.mark.parametrize("seed", seeds(60))
def test_one_to_all(seed):
    has_pathways = seed >= 40
    trial = Trial(5000 + seed, fares_v2=seed % 3 == 0, live=seed % 4 == 0, pathways=has_pathways)
    query = trial.query(max_fare=trial.random.choice([None, 2]), wheelchair=has_pathways and seed % 2 == 0)
    expected = {}
    for stop in set(PLATFORMS) - set(trial.all.platforms(query.from_place)):
        journeys = trial.journeys(replace(query, to_place=stop))
        possible = [each for each in journeys if trial.is_allowed(each, query)]
        if possible:
            fare = min(trial.all.fare(each.rides) for each in possible)
            expected[stop] = (
                *min((each.arrival - query.time.timestamp(), each.transfers) for each in possible),
                None if fare == math.inf else fare / 100,
            )
    reached = trial.router.one_to_all(query, with_fares=True)["all"]
    assert {
        each["place"]["stopId"]: (each["duration"], each["transfers"], each["fare"])
        for each in reached
        if each["duration"]
    } == expected
