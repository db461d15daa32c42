"""Jobs, under real gunicorn."""

import io
import os
import re
import signal
import time
import zipfile
from dataclasses import replace

import pytest

from graph import open_store
from graph.stores.jobs import Job
from service import create_app
from tests.support.feeds import feed, load
from tests.support.processes import eventually, serving
from tests.support.studies import CORRIDOR

TOKEN = {"Authorization": "Bearer open-sesame"}
JOBS = "/api/v1/jobs"
STUDY = [(name, text.encode()) for name, text in CORRIDOR.items()]
ENDLESS = {"kind": "hubs", "example": "true", "set": ["method=search", "effort=10000"]}


def submit(service, files=(), **fields):
    status, job = service.upload(f"{JOBS}/studies", files, TOKEN, **fields)
    assert status == 202, job
    return f"{JOBS}/{job['id']}"


def once(service, address, **wanted):
    def reached():
        job = service.get(address)
        assert job["state"] != "failed" or wanted.get("state") == "failed", job["outcome"]
        return all(str(job[key]).startswith(value) for key, value in wanted.items()) and job

    return eventually(reached)


def process_of(service, address):
    return int(re.findall(rf"Job {address.split('/')[-1]} runs as process (\d+)", service.output())[-1])


def is_gone(process):
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return True
    return False


def test_a_study_is_solved_saved_ridden_and_kept_through_a_restart(address):
    settings = {"MASIR_STORE": address, "MASIR_API_TOKEN": "open-sesame", "MASIR_PROCESSES": "1"}
    with serving("serve", "--workers", "1", **settings) as service:
        study = submit(service, STUDY, kind="lines")
        job = once(service, study, state="done")
        result = service.get(job["result"])
        assert (result["status"], job["outcome"][:13]) == ("optimal", "The plan runs")
        _, saving = service.call("POST", f"{JOBS}/scenarios", {"name": "plan", "job": job["id"]}, TOKEN)
        once(service, f"{JOBS}/{saving['id']}", state="done")
        eventually(lambda: service.call("GET", "/api/v1/networks/plan")[0] == 200)
        trip = {"fromPlace": "A", "toPlace": "D", "time": "2030-05-17T06:00"}
        assert service.get("/api/v1/networks/plan/plan", **trip)["itineraries"]
        _, comparing = service.call(
            "POST", f"{JOBS}/comparisons", {"base": "plan", "scenario": "plan"}, TOKEN
        )
        compared = once(service, f"{JOBS}/{comparing['id']}", state="done")
        assert service.get(compared["result"])["travelTime"]["change"] == 0
    client = (app := create_app(address)).test_client()
    assert client.get(job["result"]).json == result
    assert "proved optimal" in client.get(job["report"]).text
    assert [each["kind"] for each in client.get(JOBS).json["jobs"]] == ["comparison", "scenario", "lines"]
    app.extensions["masir"].close()


def test_jobs_that_die_are_cancelled_or_overrun(tmp_path):
    with open_store(tmp_path) as store:
        store.publish("town", load(feed("bus 1: A 08:00, B 08:10"))[0])
    settings = {"MASIR_STORE": str(tmp_path), "MASIR_API_TOKEN": "open-sesame"}
    with serving("serve", "--workers", "1", **settings) as service:
        job = submit(service, **ENDLESS)
        once(service, job, doing="Searching")
        trip = {"fromPlace": "A", "toPlace": "B", "time": "2024-05-14T07:00"}
        assert all(service.get("/api/v1/networks/town/plan", **trip)["itineraries"] for _ in range(50))
        assert (
            service.call("GET", f"{job}/result")[0]
            == service.call("POST", f"{job}/retry", headers=TOKEN)[0]
            == 409
        )

        os.kill(process_of(service, job), signal.SIGKILL)
        assert "died" in once(service, job, state="interrupted")["outcome"]
        assert service.call("POST", f"{job}/retry", headers=TOKEN)[0] == 202
        once(service, job, attempt="2", doing="Searching")
        assert service.call("POST", f"{job}/cancel", headers=TOKEN)[1]["state"] == "cancelled"
        eventually(lambda: is_gone(process_of(service, job)), 10)

        broken = submit(service, [*STUDY[:1], ("fleet.csv", b"")], kind="lines")
        assert once(service, broken, state="failed")["outcome"].startswith("The study has no links.csv")
        assert service.call("DELETE", broken, headers=TOKEN)[0] == 204
        service.call("POST", f"{job}/retry", headers=TOKEN)
        once(service, job, attempt="3", state="running")
    with serving("serve", "--workers", "1", MASIR_JOB_SECONDS="1", **settings) as service:
        assert service.get(job)["state"] == "interrupted"
        service.call("POST", f"{job}/retry", headers=TOKEN)
        assert "over 1 s" in once(service, job, state="failed")["outcome"]


def test_a_job_changes_only_from_the_state_that_was_seen(store):
    queued = Job(id="one", kind="lines", title="", options="{}", created=1.0)
    assert (store.jobs.all(), store.jobs.get("one")) == ([], None)
    store.jobs.add(queued, {"study/a": b"\0\xff"})
    running = store.jobs.change(queued, state="running", heartbeat=time.time())
    assert store.jobs.change(queued, {"late": b""}, state="running") is None
    assert (store.jobs.all("queued"), store.jobs.all(), running.as_seen_now()) == ([], [running], running)
    assert replace(running, heartbeat=time.time() - 60).as_seen_now().state == "interrupted"
    assert store.jobs.change(running, {"result": b"1"}, state="done", heartbeat=None).heartbeat is None
    assert (store.jobs.files("one", "study/"), len(store.jobs.files("one", ""))) == (
        {"study/a": b"\0\xff"},
        2,
    )
    store.jobs.delete("one")
    assert (store.jobs.all(), store.jobs.files("one", "")) == ([], {})


@pytest.fixture
def post(tmp_path, monkeypatch):
    """To a service with no job worker, so that jobs stay queued."""
    monkeypatch.setenv("MASIR_JOB_UPLOAD_MB", "1")
    monkeypatch.setenv("MASIR_JOB_QUEUE", "2")
    app = create_app(tmp_path / "store", token="open-sesame")

    def post(files, headers=TOKEN, **fields):
        data = {"kind": "lines", "files": [(io.BytesIO(content), name) for name, content in files], **fields}
        return app.test_client().post(f"{JOBS}/studies", data=data, headers=headers)

    yield post
    app.extensions["masir"].close()


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return [("study.zip", data.getvalue())]


def test_refusals_are_clear(post):
    for status, message, reply in (
        (401, "needs the header", post(STUDY, {})),
        (400, "must include study.toml", post(STUDY[1:])),
        (400, "study.toml: Expected", post([("study.toml", b"a b")])),
        (400, "may run for 3,600 s", post(STUDY, set="time_limit=9999")),
        (400, "sent twice", post([*STUDY, ("a/LINKS.csv", b"")])),
        (400, "not a zip", post([("study.zip", b"PK")])),
        (413, "1 MB at most", post([*STUDY, ("big.csv", bytes(2 << 20))])),
        (413, "1 MB, unzipped", post(zipped([*STUDY, ("big.csv", bytes(2 << 20))]))),
    ):
        assert (reply.status_code, message in reply.json["detail"]) == (status, True), reply.json
    assert [post(STUDY).status_code for _ in range(3)] == [202, 202, 429]


def test_a_study_keeps_only_the_bare_names_of_its_files(post, tmp_path):
    for files in (
        [(f"../../{name}", content) for name, content in STUDY],
        zipped([(f"/etc/{name}", content) for name, content in STUDY]),
    ):
        reply = post(files)
        assert reply.headers["Location"] == f"{JOBS}/{reply.json['id']}"
        with open_store(tmp_path / "store") as store:
            assert store.jobs.files(reply.json["id"], "") == {
                f"study/{name}": content for name, content in STUDY
            }
