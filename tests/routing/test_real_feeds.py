"""Real cities, where the reference data is at hand."""

import json
from contextlib import suppress
from datetime import datetime
from itertools import pairwise
from random import Random

import pytest

from graph import Settings
from loaders import load_network
from routing import Query, QueryError, Router
from tests.support.processes import reference

GOOD_DATES = {
    "vilnius": "2015-09-15",
    "mexico-city": "2024-12-17",
    "nyc-subway": "2018-07-11",
    "kaunas": "2018-07-10",
    "tampa-hart": "2018-07-18",
    "bart-2019": "2019-02-26",
    "caltrain-2023": "2023-10-10",
    "seattle-sound-transit": "2025-01-21",
    "porto-alegre": "2019-04-30",
    "cairns": "2014-06-10",
}


@pytest.mark.parametrize(("city", "day"), GOOD_DATES.items())
def test_every_feed_loads_and_routes(city, day):
    network, _ = load_network([reference(f"data/gtfs/{city}.zip")])
    router = Router.of(network)
    random = Random(1)
    served = sorted(set(network["calls"]["stop_id"].to_pylist()))
    plans = [
        router.plan(Query(*random.sample(served, 2), datetime.fromisoformat(f"{day}T12:30")))
        for _ in range(30)
    ]
    assert all(plan["complete"] for plan in plans)
    assert sum(bool(plan["itineraries"]) for plan in plans) >= 10

    # The first suggestion for a name means the same stops as the name, and so gives the same journeys.
    names = sorted(set(network["stops"]["name"].to_pylist()))
    suggested = {}
    for name in random.sample(names, min(60, len(names))):
        with suppress(QueryError):  # namesakes far apart, of which the rider must choose one
            suggested[name] = (router.platforms(name), router.geocode(name, count=1)[0]["id"])
    assert len(suggested) >= 20
    for platforms, first in suggested.values():
        assert router.platforms(first) == platforms
    time = datetime.fromisoformat(f"{day}T12:30")
    for origin, destination in pairwise(list(suggested)[:10]):
        by_name = router.plan(Query(origin, destination, time))
        by_id = router.plan(Query(suggested[origin][1], suggested[destination][1], time))
        assert by_id["itineraries"] == by_name["itineraries"]


@pytest.mark.parametrize("city", list(GOOD_DATES)[:7])
def test_fronts_are_the_known_ones(city):
    known = json.loads(reference(f"cases/journeys/{city}.json").read_text())
    router = Router.of(
        load_network([reference(f"data/gtfs/{known['feed']}")], Settings(ignore_blocks=True))[0]
    )
    for case in known["cases"]:
        origin, destination, time, transfers, travel_time = case["query"].values()
        query = Query(
            origin,
            destination,
            datetime.fromisoformat(time),
            max_transfers=transfers,
            max_travel_time=travel_time,
        )
        found = [
            [each["endTime"], each["fare"] and each["fare"]["amount"], each["transfers"]]
            for each in router.plan(query)["itineraries"]
        ]
        assert sorted(found, key=str) == sorted(case["front"], key=str)


def test_ants_find_most_of_a_citys_fronts():
    known = json.loads(reference("cases/journeys/kaunas.json").read_text())
    router = Router.of(load_network([reference("data/gtfs/kaunas.zip")], Settings(ignore_blocks=True))[0])
    hits = 0
    for case in known["cases"]:
        origin, destination, time, transfers, travel_time = case["query"].values()
        limits = {"max_transfers": transfers, "max_travel_time": travel_time}
        plan = router.plan(
            Query(origin, destination, datetime.fromisoformat(time), method="ants", timeout=600, **limits)
        )
        found = [
            [each["endTime"], each["fare"] and each["fare"]["amount"], each["transfers"]]
            for each in plan["itineraries"]
        ]
        hits += sum(point in case["front"] for point in found)
        assert not plan["exact"]
    assert hits >= 0.8 * sum(len(case["front"]) for case in known["cases"])
