"""Sketches, feeds and layers over HTTP, with one workshop for all. The test does the job worker's part."""

import json
from urllib.parse import urlencode

import pytest

from graph import open_store
from loaders import load_network
from service import assign_demand, create_app, judge_sketch, measure_access
from service.api.jobs import JobWithTrend
from service.api.sketch_answers import AccessLayer, JudgedSketch, LoadsLayer, PopulationLayer
from service.example import city as example
from service.example.zones import write_zones
from service.jobs.process import run_job
from service.workshop import client as workshop_client
from tests.support.feeds import DAY, load
from tests.support.scenarios import LINKS, TOWN
from tests.support.studies import write_study
from tests.support.towns import STRAIGHT_ON, demand, town

TOKEN = {"Authorization": "Bearer open-sesame"}
NETWORKS = "/api/v1/networks"
MORNING = {"date": DAY, "from": "08:00", "to": "10:00"}
DIRECT = {"add_lines": [{"name": "X", "stops": ["A", "D"], "headway": 600}]}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sketches")
    with open_store(folder / "store") as opened:
        opened.publish("town", load(TOWN)[0])
        opened.publish("cross", town().with_tables({"demand": demand(STRAIGHT_ON)}))
        opened.publish("web", load_network([write_study(folder / "web", {"links.csv": LINKS})])[0])
        opened.publish("example", load_network([example.write_feed(folder)], zones=write_zones(folder))[0])
        yield opened


@pytest.fixture(scope="module")
def client(store):
    app = create_app(store.address, token="open-sesame")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workshop_client, "PATIENCE_SECONDS", 900)  # kernels may have to be compiled
        patch.setattr(app.extensions["workshop"], "seconds", 900)
        patch.setattr("service.jobs.process.begin_as_child", lambda: None)
        patch.setattr("service.jobs.process.start_logging", lambda: None)
        patch.setenv("MASIR_PROCESSES", "1")
        yield app.test_client()
    app.extensions["workshop"].close()
    app.extensions["masir"].close()


def sketch(client, name, edits, **period):
    return client.get(f"{NETWORKS}/{name}/sketch?" + urlencode({"edits": json.dumps(edits)} | period))


def finished(client, store, route, body):
    reply = client.post(f"/api/v1/jobs/{route}", json=body, headers=TOKEN)
    assert reply.status_code == 202, reply.json
    run_job(store.address, store.jobs.get(reply.json["id"]))
    job = client.get(reply.headers["Location"]).json
    assert job["state"] == "done", job
    return job


EVERY_KIND = {
    "add_lines": [{"name": "X", "stops": ["Airport", "Harbour", "University"], "headway": 600}],
    "reroutes": [{"route": "M2", "stops": ["Harbour", "Central", "University"]}],
    "speeds": [{"route": "M1", "factor": 1.2}],
    "headways": [{"route": "X", "seconds": 300, "from": "08:00", "to": "09:00"}],
    "remove_routes": ["B2"],
    "close_stops": ["Old Town"],
}


@pytest.mark.parametrize(
    ("base", "edits", "day", "source"),
    [
        ("example", EVERY_KIND, "2030-05-17", "zones"),
        ("town", DIRECT, DAY, "service"),
        ("cross", {"add_lines": [{"name": "X", "stops": ["W+", "E+"], "headway": 300}]}, DAY, "matrix"),
    ],
)
def test_a_sketch_agrees_with_assigning_its_saved_scenario(client, store, base, edits, day, source):
    period = MORNING | {"date": day}
    stored = store.networks()
    judged = sketch(client, base, edits, **period).json
    JudgedSketch.model_validate(judged)
    assert store.networks() == stored
    assert (judged["demand"]["source"], judged["demand"]["estimated"]) == (source, source != "matrix")

    finished(client, store, "sketches", {"name": "saved", "base": base, "edits": edits} | period)
    assert store.current("saved").base.network == base
    for side, name in (("before", base), ("after", "saved")):
        assigned = assign_demand(store, name, date=day, start="08:00", end="10:00")
        assert assigned["demand"]["source"] == source
        for figure, value in judged[side].items():
            assert value == pytest.approx(assigned[figure]), figure
        routes = {route["routeId"]: route for route in assigned["routes"]}
        for line in (feature["properties"] for feature in judged["lines"]["features"]):
            assert (line[side] is not None) == (line["routeId"] in routes)
            for figure in (line[side] or {}).keys() - {"minutes"}:
                assert line[side][figure] == pytest.approx(routes[line["routeId"]][figure]), figure
    assert judged["after"] != judged["before"]


def test_those_who_gain_and_those_who_are_cut_off_are_placed_on_the_map(client, store):
    judged = sketch(client, "town", DIRECT, **MORNING).json
    assert judged == judge_sketch(store, "town", DIRECT, date=DAY, start="08:00", end="10:00")
    assert judged["shares"]["gain"] > 0 == judged["shares"]["lose"]
    assert sum(judged["shares"].values()) == pytest.approx(1)
    places = [feature["properties"] for feature in judged["places"]["features"]]
    assert sum(place["minutesSaved"] for place in places) == pytest.approx(2 * judged["minutesSaved"])
    assert max(places, key=lambda place: place["minutesSaved"])["id"] in "AD"

    cut = sketch(client, "town", {"remove_routes": ["2"]}, **MORNING).json
    shares = {each["properties"]["id"]: each["properties"]["cutOff"] for each in cut["places"]["features"]}
    assert shares["D"] == pytest.approx(1)
    assert cut["minutesSaved"] == 0
    (removed,) = cut["lines"]["features"]
    assert (removed["properties"]["changes"], len(removed["geometry"]["coordinates"])) == (["removed"], 2)


def test_no_edits_give_today_and_a_line_outside_the_period_is_named(client):
    today = client.get(f"{NETWORKS}/town/sketch").json
    assert (today["after"], today["places"]["features"]) == (today["before"], [])
    late = {"add_lines": [DIRECT["add_lines"][0] | {"from": "20:00"}]}
    assert (
        "Line X has no run from 08:00 to 10:00" in sketch(client, "town", late, **MORNING).json["warnings"][0]
    )


def test_a_body_needs_the_token_and_gives_the_same(client):
    address = f"{NETWORKS}/town/sketch"
    body = {"edits": DIRECT} | MORNING
    assert client.post(address, json=body).status_code == 401
    assert (
        client.post(address, json=body, headers=TOKEN).json == sketch(client, "town", DIRECT, **MORNING).json
    )
    assert (
        client.post(address, json={"edits": {"close_stops": ["A"] * 20_000}}, headers=TOKEN).status_code
        == 413
    )


@pytest.mark.parametrize(
    ("name", "edits", "status", "message"),
    [
        ("nowhere", {}, 404, "no network named"),
        ("web", {"remove_routes": ["red"]}, 400, "needs a timetable"),
        ("town", [], 400, "must be a JSON object"),
        ("town", {"addLines": []}, 400, "Did you mean 'add_lines'?"),
        ("town", {"close_stops": ["A"] * 101}, 400, "up to 100 edits"),
    ],
)
def test_mistakes_are_explained(client, name, edits, status, message):
    reply = sketch(client, name, edits)
    assert (reply.status_code, message in reply.json["detail"]) == (status, True), reply.json


def test_the_feed_of_a_sketch_loads_with_its_line(client, tmp_path):
    for edits, routes in ((DIRECT, ["1", "2", "X"]), ({}, ["1", "2"])):
        reply = client.get(f"{NETWORKS}/town/gtfs.zip", query_string={"edits": json.dumps(edits)})
        assert reply.headers["Content-Disposition"].startswith("attachment; filename=town")
        (tmp_path / "feed.zip").write_bytes(reply.data)
        network, findings = load_network([tmp_path / "feed.zip"])
        assert (network["routes"]["short_name"].to_pylist(), findings) == (routes, [])


def test_the_example_has_all_three_layers(client, store):
    loads, access, people = (
        client.get(f"{NETWORKS}/example/layers/{name}").json for name in ("loads", "access", "population")
    )
    for model, layer in ((LoadsLayer, loads), (AccessLayer, access), (PopulationLayer, people)):
        model.model_validate(layer)
        assert layer["features"]
        assert all(feature["geometry"] for feature in layer["features"])

    def column(layer, name):
        return [feature["properties"][name] for feature in layer["features"]]

    links = assign_demand(store, "example")["links"]
    assert sum(column(loads, "riders")) == pytest.approx(sum(link["riders"] for link in links))
    assert loads["demand"]["estimated"]
    measured = measure_access(store, "example")
    assert (access["to"], column(access, "reached")) == (
        "jobs",
        [zone["reached"] for zone in measured["zones"]],
    )
    assert sum(column(people, "population")) == pytest.approx(measured["residents"])


@pytest.mark.parametrize(
    ("layer", "code"),
    [
        ("town/layers/population", "no-zones"),
        ("town/layers/access", "no-zones"),
        ("web/layers/loads", "no-timetable"),
    ],
)
def test_a_layer_says_what_it_lacks(client, layer, code):
    reply = client.get(f"{NETWORKS}/{layer}").json
    assert (reply["features"], reply["reasonCode"]) == ([], code)


def test_a_redesign_of_a_stored_network_shows_its_way_from_today(client, store):
    body = {"network": "cross", "date": DAY, "from": "10", "to": "14:00", "effort": 0.05}
    job = finished(client, store, "redesigns", body)
    JobWithTrend.model_validate(job)
    points = job["trend"]["points"]
    shares = [point["share"] for point in points]
    assert (shares, points[0]["stage"], points[-1]["stage"]) == (sorted(shares), "routes", "timetable")
    assert points[-1]["keepsLimits"]
    assert points[-1]["gain"] > max(0, points[0]["gain"])
    assert not client.get(job["result"]).json["isToday"]

    for wrong, message in (({"network": "web"}, "link network"), ({"timeLimit": 1e6}, "may run for")):
        assert (
            message in client.post("/api/v1/jobs/redesigns", json=body | wrong, headers=TOKEN).json["detail"]
        )


def test_the_operator_can_turn_it_all_off(client, monkeypatch):
    monkeypatch.setattr(client.application.extensions["workshop"], "seconds", 0)
    for route in ("sketch", "gtfs.zip", "layers/loads"):
        assert client.get(f"{NETWORKS}/town/{route}").status_code == 403
