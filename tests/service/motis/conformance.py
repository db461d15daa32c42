"""The long run, on three real cities: `make conformance`."""

import random
from collections import Counter
from datetime import datetime, timedelta

import pytest

from graph import open_store
from loaders import load_network
from tests.service.motis.client import Client, outline, price
from tests.service.motis.document import fuzz
from tests.support.processes import reference, serving

CITIES = {
    "nyc": ["gtfs/nyc-subway.zip"],
    "kaunas": ["gtfs/kaunas.zip"],
    "poa": ["streets/poa/poa_eptc.zip", "streets/poa/poa_trensurb.zip", "streets/poa/poa_osm.pbf"],
}
PAIRS = 36


class City(Client):
    def __init__(self, url, name):
        super().__init__(url, f"/motis/{name}")
        self.name = name
        self.day = "2019-05-13" if name == "poa" else self.raw(f"/api/v1/networks/{name}").json()["busyDate"]
        self.stops = self.get("map/stops", min="-90,-180", max="90,180")
        self.time = f"{self.day}T13:00"


@pytest.fixture(scope="module", params=CITIES)
def city(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    with open_store(folder) as store:
        store.publish(
            request.param, load_network([reference(f"data/{path}") for path in CITIES[request.param]])[0]
        )
    with serving("serve", "--workers", "1", MASIR_STORE=str(folder), MASIR_ACCESS_LOG="0") as service:
        yield City(service.url, request.param)
        assert "Traceback" not in service.output()


def test_answers_fit_the_document_and_are_our_own_journeys(city):
    choose = random.Random(1)
    seen = Counter()
    for number in range(PAIRS):
        version = 1 + number % 6
        first, second = choose.sample(city.stops, 2)
        point = f"{first['lat'] + 0.001},{first['lon']}"
        query = {
            "fromPlace": point,
            "toPlace": second["stopId"],
            "time": city.time,
            "arriveBy": number % 5 == 0,
        }
        theirs = city.get("plan", version, **query, withFares=True, joinInterlinedLegs=False)
        theirs = theirs["itineraries"] + theirs["direct"]
        ours = city.ours(city.name, "plan", **query, searchWindow=900, minItineraries=5, maxDirectTime=1800)
        fares = {str(outline(each)): each["fare"] for each in ours["itineraries"]}
        assert sorted(str(outline(each)) for each in theirs) == sorted(fares)
        for itinerary in theirs:
            if fare := fares[str(outline(itinerary))]:
                assert price(itinerary) == fare["amount"]
            again = city.get("refresh-itinerary", itineraryId=itinerary["id"], joinInterlinedLegs=False)
            assert outline(again) == outline(itinerary)
            assert not any(leg.get("cancelled") for leg in again["legs"])
            seen.update(journeys=1, priced=bool(fare))
        for leg in theirs[0]["legs"] if theirs else ():
            if "tripId" in leg:
                (whole,) = city.get("trip", version, tripId=leg["tripId"])["legs"]
                assert leg["startTime"] in [
                    stop["departure"] for stop in (whole["from"], *whole["intermediateStops"])
                ]
                seen.update(trips=1)

        board = {"stopId": first["stopId"], "time": city.time, "radius": 300, "arriveBy": number % 2 == 0}
        seen.update(calls=len(city.get("stoptimes", version, **board, n=20, fetchStops=True)["stopTimes"]))
        seen.update(
            matches=len(
                city.get("geocode", 1, text=first["name"]) + city.get("reverse-geocode", 1, place=point)
            )
        )
        seen.update(
            reached=len(city.get("one-to-all", version, one=point, time=city.time, maxTravelTime=20)["all"])
        )
        box = {"min": f"{first['lat'] - 0.01},{first['lon'] - 0.01}", "max": point}
        end = datetime.fromisoformat(city.time) + timedelta(minutes=5)
        seen.update(
            hops=len(city.get("map/trips", version, **box, zoom=14, startTime=city.time, endTime=end))
        )
        seen.update(stops=len(city.get("map/stops", version, **box, grouped=True)))
    city.get("map/initial", 1)
    print(f"\n{city.name}: {dict(seen)}")
    assert all(count for name, count in seen.items() if name != "priced")


def test_schemathesis_finds_no_500(city, tmp_path):
    first, second = (stop["stopId"] for stop in random.Random(2).sample(city.stops, 2))
    known = {"fromPlace": first, "toPlace": second, "one": first, "stopId": first, "time": city.time}
    leaving = city.get("stoptimes", stopId=first, time=city.time, n=1)["stopTimes"]
    known |= {"tripId": leaving[0]["tripId"], "min": "-90,-180", "max": "90,180", "timeout": 1}
    report = fuzz(city.url, tmp_path, known, "--phases", "coverage,fuzzing", "--max-examples", "30")
    print(f"\n{city.name}:", report[report.index("Test cases:") :])
