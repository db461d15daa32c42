"""Analyses as jobs. The test does the job worker's part itself."""

import csv
import io

import pytest

from service import assign_demand, create_app
from service.jobs.process import run_job
from tests.support.feeds import DAY, feed, load

TOKEN = {"Authorization": "Bearer open-sesame"}
JOBS = "/api/v1/jobs"
HOUR = {"date": DAY, "from": "8", "to": "09:00"}
COUNTS = b"stop,boardings,alightings\nA,60,0\nB,40,30\nC,0,70\nC,0,0\n"


@pytest.fixture
def client(here, monkeypatch):
    monkeypatch.setenv("MASIR_PROCESSES", "1")
    monkeypatch.setattr("service.jobs.process.begin_as_child", lambda: None)
    monkeypatch.setattr("service.jobs.process.start_logging", lambda: None)
    here.publish("1.10", load(feed("bus =1: A 08:00, B 08:10, C 08:20"))[0])
    app = create_app(here.address, token="open-sesame")
    yield app.test_client()
    app.extensions["masir"].close()


def post(client, route, **fields):
    files = {
        name: (io.BytesIO(value), "../my table.csv") for name, value in fields.items() if type(value) is bytes
    }
    return client.post(f"{JOBS}/{route}", data={"network": "1.10"} | fields | files, headers=TOKEN)


def finished(client, store, route, **fields):
    reply = post(client, route, **fields)
    assert reply.status_code == 202, reply.json
    address = reply.headers["Location"]
    assert client.get(f"{address}/tables/routes.csv").status_code == 409
    run_job(store.address, store.jobs.get(reply.json["id"]))
    return address


def test_an_estimate_is_fetched_and_sent_back_and_is_still_called_estimated(client, here, tmp_path):
    estimate = finished(client, here, "demand", counts=COUNTS, trips="200", meanKm="")
    page = client.get(f"{estimate}/report").text
    assert page.index("Demand is estimated") < page.index("listed again") < page.index("An estimated 200")
    assert "۲۰۰ سفر میان" in client.get(f"{estimate}/report?lang=fa").text
    assert client.get(f"{estimate}/report?lang=xx").status_code == 400
    pairs = client.get(f"{estimate}/tables/pairs.csv")
    assert pairs.content_type == "text/csv; charset=utf-8"

    job = finished(
        client, here, "assignments", demand=pairs.data, transferMinutes="3", capacity="500", **HOUR
    )
    result = client.get(f"{job}/result").json
    assert (result["demand"]["source"], result["trips"]["total"]) == ("counts", pytest.approx(200))
    (tmp_path / "demand.csv").write_bytes(pairs.data)
    options = {"date": DAY, "start": "08:00", "end": "09:00", "transfer_minutes": 3, "capacity": 500}
    assert result == assign_demand(here, "1.10", demand=tmp_path / "demand.csv", **options)

    routes = client.get(f"{job}/tables/routes.csv").data.decode("utf-8-sig")
    assert [row["Route"] for row in csv.DictReader(io.StringIO(routes))] == ["'=1"]
    assert "changes.csv, links.csv" in client.get(f"{job}/tables/link").json["detail"]


def test_a_bad_table_fails_the_job_with_its_row(client, here):
    job = client.get(finished(client, here, "assignments", demand=b"from,to,demand\nA,Z,1", **HOUR)).json
    assert job["state"] == "failed"
    assert job["outcome"].startswith("demand.csv, row 2, column to: 'Z'")


def test_mistakes_in_the_form_are_refused_at_once(client):
    for status, message, fields in (
        (404, "nowhere", {"network": "nowhere"}),
        (400, "is not a time", {"from": "soon"}),
        (400, "'May' is not a date", {"date": "May"}),
        (400, "trips: ", {"trips": "0"}),
        (400, "files: ", {"files": COUNTS}),
        (400, "must be a file", {"demand": "/data/demand.csv"}),
    ):
        reply = post(client, "assignments", **fields)
        assert (reply.status_code, message in reply.json["detail"]) == (status, True), reply.json
    assert client.get(JOBS).json["jobs"] == []
