"""Writes: who may make them, who sees them, and what happens when the store is down."""

import http.server
import json
import threading

import pytest

from graph import open_store
from service import create_app
from tests.support.feeds import DAY, feed, load
from tests.support.processes import eventually, masir, serving
from tests.support.realtime import message, update

CITY = "/api/v1/networks/city"
QUERY = {"fromPlace": "A", "toPlace": "C", "time": f"{DAY}T07:00"}
TOKEN = {"Authorization": "Bearer secret"}
CLOSE_B = {"type": "stop-closed", "stopId": "B"}
LATE = update(extra="delay: 60", trip='trip_id: "t2"')


def publish(address):
    with open_store(address) as store:
        store.publish(
            "city", load(feed("bus 1: A 08:00, B 08:10\nbus 2: B 08:15, C 08:20\nbus 3: A 08:00, C 09:00"))[0]
        )


@pytest.fixture
def open_client(tmp_path):
    publish(tmp_path)
    apps = []

    def make(**options):
        apps.append(create_app(tmp_path, **options))
        return apps[-1].test_client()

    yield make
    for app in apps:
        app.extensions["masir"].close()


def arrival(client):
    return client.get(f"{CITY}/plan", query_string=QUERY).json["itineraries"][0]["endTime"][11:16]


def test_every_write_needs_the_token_and_is_off_without_one(open_client):
    guarded = open_client(token="secret")
    closed = open_client()
    writes = [
        (method, rule.rule)
        for rule in guarded.application.url_map.iter_rules()
        for method in rule.methods - {"GET", "HEAD", "OPTIONS"}
    ]
    assert len(writes) >= 4
    for method, rule in writes:
        path = rule.replace("<name>", "city")
        for headers in ({}, {"Authorization": "Bearer sécret"}, {"Authorization": "Basic secret"}):
            assert guarded.open(path, method=method, headers=headers).status_code == 401
        assert closed.open(path, method=method, headers={"Authorization": "Bearer "}).status_code == 403


def test_a_disruption_from_posting_to_lifting(open_client):
    client = open_client(token="secret")
    reply = client.post(f"{CITY}/disruptions", json=CLOSE_B | {"start": f"{DAY}T08:00"}, headers=TOKEN)
    assert (reply.status_code, reply.json["start"], reply.json["active"]) == (
        201,
        f"{DAY}T08:00:00+02:00",
        True,
    )
    assert arrival(client) == "09:00"
    assert arrival(open_client()) == "09:00"
    assert client.get(reply.location).json == reply.json
    assert (
        client.get(f"{CITY}/disruptions").json["disruptions"]
        == client.get(f"{CITY}/health").json["activeDisruptions"]
        == [reply.json]
    )
    assert [client.delete(reply.location, headers=TOKEN).status_code for _ in range(2)] == [204, 404]
    assert arrival(client) == "08:20"


@pytest.mark.parametrize(
    ("body", "detail"),
    [
        ({"type": "stop-closed"}, "needs stopId"),
        ({"type": "stop-closed", "stopId": "Z"}, "No stop has the id 'Z'"),
        (CLOSE_B | {"delay": 5}, "takes no delay"),
        (CLOSE_B | {"until": "noon"}, "until"),
        (CLOSE_B | {"start": f"{DAY}T09:00", "end": f"{DAY}T08:00"}, "end after it starts"),
        ({"type": "link-closed", "fromStopId": "B", "toStopId": "A"}, "No link leads straight"),
        ({"type": "trip-delayed", "tripId": "t1", "delay": -60}, "A delay is"),
        ({"type": "flood"}, "type"),
        ([], "body"),
    ],
)
def test_a_disruption_that_would_do_nothing_is_refused(open_client, body, detail):
    reply = open_client(token="secret").post(f"{CITY}/disruptions", json=body, headers=TOKEN)
    assert (reply.status_code, detail in reply.json["detail"]) == (400, True), reply.json


def test_an_older_message_is_ignored_and_a_stale_one_expires(open_client):
    client = open_client(token="secret")

    def post(data, **query):
        return client.post(f"{CITY}/realtime", data=data, query_string=query, headers=TOKEN).json

    assert post(message(LATE))["trips"]["updated"] == 1
    assert post(message(at="07:59"))["accepted"] is False
    assert arrival(client) == "08:21"
    assert post(message(LATE, at="08:01"), lifetime=1)["accepted"]
    eventually(lambda: arrival(client) == "08:20")
    assert client.get(f"{CITY}/realtime").json == {"sources": [], "alerts": []}


def test_a_json_message_and_its_alert_in_the_language_asked_for(open_client):
    client = open_client(token="secret")
    texts = [{"text": "Works", "language": "en"}, {"text": "Travaux", "language": "fr"}]
    alert = {
        "informedEntity": [{"routeId": "1"}],
        "headerText": {"translation": texts},
        "effect": "NO_SERVICE",
    }
    document = {"header": {"gtfsRealtimeVersion": "2.0"}, "entity": [{"id": "1", "alert": alert}]}
    assert client.post(f"{CITY}/realtime", json=document, headers=TOKEN).json["alerts"] == 1
    assert arrival(client) == "09:00"
    client.post(f"{CITY}/realtime?ignoreNoService=true", json=document | {"again": 1}, headers=TOKEN)
    assert arrival(client) == "08:20"
    asked = {
        "plan": QUERY,
        "stoptimes": {"stopId": "A", "time": QUERY["time"]},
        "trip": {"tripId": "t1"},
        "realtime": {},
    }
    for route, query in asked.items():
        assert (
            '"headerText":"Travaux","descriptionText"'
            in client.get(f"{CITY}/{route}", query_string=query | {"language": "fr"}).text
        )


def test_realtime_from_a_file_and_from_a_url(open_client, tmp_path):
    class Feed(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.headers["x-api-key"] == "key" else 403)
            self.end_headers()
            self.wfile.write(message(LATE.replace("60", "120"), at="08:05"))

    client = open_client()
    (tmp_path / "updates.pb").write_bytes(message(LATE))
    assert "1 updated" in masir("realtime", "city", tmp_path / "updates.pb", "--store", tmp_path).stdout
    eventually(lambda: arrival(client) == "08:21")
    with http.server.HTTPServer(("127.0.0.1", 0), Feed) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        command = (
            "realtime",
            "city",
            f"http://127.0.0.1:{server.server_port}/?key=hidden",
            "--store",
            tmp_path,
            "--json",
        )
        refused = masir(*command, no_proxy="*")
        taken = masir(*command, "--header", "x-api-key: key", no_proxy="*")
        server.shutdown()
    assert ("403" in refused.stderr, "hidden" in refused.stderr, json.loads(taken.stdout)["accepted"]) == (
        True,
        False,
        True,
    )
    eventually(lambda: arrival(client) == "08:22")


def test_cors_is_for_the_origins_named(open_client):
    def allowed(client, origin):
        headers = {"Origin": origin, "Access-Control-Request-Method": "POST"}
        return client.options(f"{CITY}/disruptions", headers=headers).headers.get(
            "Access-Control-Allow-Origin"
        )

    named = open_client(cors_origins=["https://app.example"])
    assert allowed(named, "https://app.example") == "https://app.example"
    assert allowed(named, "https://app.example.org") is allowed(open_client(), "https://app.example") is None


def test_another_origin_can_read_the_warnings_and_when_to_retry(open_client):
    reply = open_client(cors_origins=["*"]).get(CITY, headers={"Origin": "https://app.example"})
    readable = set(reply.headers["Access-Control-Expose-Headers"].split(", "))
    assert {"Location", "Retry-After", "X-Request-ID", "X-Masir-Warning", "Masir-Warnings"} <= readable


@pytest.mark.restarts_neo4j
def test_two_servers_share_one_neo4j_and_outlast_it(neo4j_server, neo4j_address):
    def arrivals(service):
        return {service.get(f"{CITY}/plan", **QUERY)["itineraries"][0]["endTime"][11:16] for _ in range(20)}

    publish(neo4j_address)
    settings = {"MASIR_STORE": neo4j_address, "MASIR_API_TOKEN": "secret"}
    with (
        serving("serve", "--workers", "1", **settings) as first,
        serving("serve", "--workers", "2", **settings) as second,
    ):
        assert arrivals(second) == {"08:20"}
        status, closure = first.call("POST", f"{CITY}/disruptions", CLOSE_B, TOKEN)
        assert status == 201
        eventually(lambda: arrivals(second) == {"09:00"})

        lift = ("DELETE", f"{CITY}/disruptions/{closure['id']}", None, TOKEN)
        neo4j_server.stop()
        try:
            assert first.call(*lift)[0] == 503
            eventually(lambda: first.get("/readyz")["store"] == "down")
            assert arrivals(first) == arrivals(second) == {"09:00"}
            assert first.call("POST", f"{CITY}/disruptions", CLOSE_B, TOKEN)[0] == 503
        finally:
            neo4j_server.start(heap="1g")
        eventually(lambda: second.call(*lift)[0] == 204)
        eventually(lambda: arrivals(first) == {"08:20"})
