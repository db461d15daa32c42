"""The routes, through Flask's test client."""

import pytest
from pydantic import TypeAdapter

from graph import open_store
from loaders import load_network
from routing import Plan
from service import create_app
from service.example import city as example
from tests.support.processes import eventually

PLAN = "/api/v1/networks/example/plan?fromPlace=Airport&toPlace=University"


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("http")
    open_store(folder / "store").publish("example", load_network([example.write_feed(folder)])[0])
    app = create_app(folder / "store")
    eventually(lambda: app.test_client().get("/readyz").status_code == 200, 300)
    yield app.test_client()
    app.extensions["masir"].close()


@pytest.mark.parametrize(
    "time", ["1999-12-31T23:50", "2030-05-17T08:30", "2030-05-19T03:00:00+03:30", "2222-02-02T14:00Z"]
)
def test_the_example_has_real_choices_at_any_time(client, time):
    plan = TypeAdapter(Plan).validate_python(client.get(f"{PLAN}&time={time}").json, extra="forbid")
    assert plan["complete"]
    assert len({each["fare"]["amount"] for each in plan["itineraries"]}) >= 2


def test_times_points_and_digits_are_taken_as_typed(client):
    def get(route, **parameters):
        reply = client.get(f"/api/v1/networks/example/{route}", query_string=parameters)
        assert reply.status_code == 200, reply.json
        return reply.json

    def plan(**parameters):
        return get("plan", **{"toPlace": "University"} | parameters)

    usual = plan(fromPlace="36.033,-19.954", time="2030-05-17T08:30", maxFare=1.5, maxTransfers=1)
    assert usual["itineraries"]
    assert plan(fromPlace="(36.033 -19.954)", time="2030/5/17 8:30am", maxFare=1.5, maxTransfers=1) == usual
    assert plan(fromPlace="۳۶٫۰۳۳، -۱۹٫۹۵۴", time="۱۴۰۹/۲/۲۷ ۸:۳۰", maxFare="۱٫۵", maxTransfers="۱") == usual
    assert "did you mean 36.033,-19.954" in plan(fromPlace="-19.954,36.033")["reason"]
    assert len(get("stoptimes", stopId="Central", time="tomorrow 9am", n="۳")["stopTimes"]) == 3
    assert get("trip", tripId="M1-۰", date="۱۴۰۹/۰۲/۲۷")["serviceDate"] == "2030-05-17"
    assert get("stops", date="1409-02-27", limit="۲") == get("stops", date="2030-05-17", limit=2)


def test_networks_are_listed_and_described(client):
    (listed,) = client.get("/api/v1/networks").json["networks"]
    described = client.get("/api/v1/networks/example").json
    assert listed.items() <= described.items()
    assert 200 < listed["counts"]["stops"] < 1000
    assert (described["modes"], described["currencies"]) == (["BUS", "SUBWAY"], ["EUR"])
    assert client.get(PLAN).json["version"] == listed["version"]


@pytest.mark.parametrize(
    ("path", "status", "detail"),
    [
        ("/api/v1/networks/nowhere/plan?fromPlace=a&toPlace=b", 404, "The store has: example"),
        (PLAN.replace("Airport", "Airprot"), 404, "Did you mean Airport"),
        (PLAN.replace("fromPlace", "from"), 400, "fromPlace: Field required"),
        (PLAN + "&time=soon", 400, "'soon' is not a time"),
        (PLAN + "&time=0001-01-01T00:00", 400, "years"),
        (PLAN + "&maxTransfers=-1", 400, "maxTransfers"),
        (PLAN + "&criteria=comfort", 400, "criteria"),
        (PLAN.replace("Airport", "91,0"), 400, "latitude"),
        ("/api/v2", 404, "not found"),
    ],
)
def test_errors_are_problem_documents(client, path, status, detail):
    reply = client.get(path)
    assert (reply.status_code, reply.json["status"], reply.content_type) == (
        status,
        status,
        "application/problem+json",
    )
    assert detail in reply.json["detail"]


def test_no_journey_is_a_200_with_a_reason(client):
    plan = client.get(PLAN + "&maxTravelTime=60").json
    assert (plan["itineraries"], plan["complete"], plan["reasonCode"]) == ([], True, "no-connection")


def test_openapi_describes_every_route_and_resolves(client):
    reply = client.get("/openapi.json")
    routes = {
        rule.rule.replace("<", "{").replace(">", "}").replace("{path:", "{")
        for rule in client.application.url_map.iter_rules()
        if not rule.endpoint.startswith("motis.")  # MOTIS's own document describes those
    }
    assert {route for route in routes if route.startswith("/api") or route.endswith("z")} == set(
        reply.json["paths"]
    )
    mentioned = {part.split('"')[0] for part in reply.text.split("#/components/schemas/")[1:]}
    assert mentioned <= set(reply.json["components"]["schemas"])


def test_the_pages_map_library_is_served(client):
    with client.get("/static/leaflet/leaflet-src.esm.js") as reply:
        assert "Leaflet 1.9" in reply.text


def test_the_docs_page_needs_nothing_from_outside(client):
    with client.get("/docs") as page:
        sources = [
            part.split('"')[0]
            for mark in ('src="', 'stylesheet" href="')
            for part in page.text.split(mark)[1:]
        ]
    assert len(sources) == 3
    for source in sources:
        with client.get(f"/{source}") as reply:
            assert reply.status_code == 200
