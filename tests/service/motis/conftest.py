"""One server, with a town at its root and three other networks."""

import time

import pytest

from graph import open_store
from loaders import load_network
from tests.service.motis.client import Client
from tests.support.feeds import FARES, RULES, feed, load
from tests.support.maps import load_with_map
from tests.support.processes import serving
from tests.support.realtime import message
from tests.support.scenarios import LINKS
from tests.support.studies import write_study

TOWN = feed(
    """
    rail S: A 08:00, B 08:10/08:11, C 08:20
    bus 1: A 08:02, C 08:40
    bus 2: C 08:25, D 08:35
    bus 2: C 08:45, D 08:55
    tram 3: E 08:00, F 08:10 | block_id=7 bikes_allowed=1
    tram 4: F 08:12, G 08:20 | block_id=7 bikes_allowed=1
    subway M: H 06:00, I 06:10 | trip_id=often
    rail R: J 08:00, K 08:10 | wheelchair_accessible=2
    rail Mono: J 08:01, K 08:11
    rail Lift: J 08:02, K 08:12
    rail Cab: J 08:03, K 08:13
    bus 1: Near 08:05, K 09:00
    """,
    {"A": 0, "Near": 200},
    routes="route_id,route_short_name,route_long_name,route_type\n"
    "S,S,,109\n1,1,,3\n2,,Harbour Line,3\n3,3,,0\n4,4,,0\nM,M,,1\nR,R,,2\n"
    "Mono,Mono,,12\nLift,Lift,,6\nCab,Cab,,1500\n",
    frequencies="trip_id,start_time,end_time,headway_secs,exact_times\noften,06:00:00,12:00:00,600,1\n",
    fare_attributes=FARES + "dear,3.00,EUR,0,\ncheap,1.00,EUR,0,\n",
    fare_rules=RULES + "dear,S,,,\ncheap,1,,,\ncheap,2,,,\n",
    translations="table_name,field_name,language,translation,record_id\nstops,stop_name,fa,الف,A\n",
)
PRICES = {"currency": "EUR", "taxi": {"base": 2, "per_km": 1}}
ROADS = """
    0,-3000 0,0 0,30000 | highway=primary name=High_Road
    0,0 300,0 | highway=residential name=Side_Street
"""


@pytest.fixture(scope="package")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("motis")
    metro = feed("subway M: Metro 08:15, Square 08:34", {"Metro": 400, "Square": 20_000})
    with open_store(folder / "store") as store:
        store.publish("town", load(TOWN)[0])
        store.publish("live", load(TOWN)[0])
        store.publish("streets", load_with_map(ROADS, metro, prices=PRICES)[0])
        store.publish("web", load_network([write_study(folder / "web", {"links.csv": LINKS})])[0])
    settings = {"MASIR_STORE": str(folder / "store"), "MASIR_API_TOKEN": "secret", "MASIR_ACCESS_LOG": "0"}
    with serving("serve", "--workers", "1", "--jobs", "0", "--motis", "town", **settings) as running:
        yield running


@pytest.fixture(scope="package")
def town(service):
    return Client(service.url)


@pytest.fixture(scope="package")
def streets(service):
    return Client(service.url, "/motis/streets")


@pytest.fixture
def live(service):
    """A copy of the town, whose `news` replaces all that was said of it before."""

    def send(body):
        headers = {"Authorization": "Bearer secret", "Content-Type": "application/x-protobuf"}
        status, receipt = service.call("POST", "/api/v1/networks/live/realtime", body, headers)
        assert status == 200, receipt

    client = Client(service.url, "/motis/live")
    client.news = lambda *entities: send(message(*entities, stamp=int(time.time())))
    client.news()
    return client
