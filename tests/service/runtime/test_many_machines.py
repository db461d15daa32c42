"""The same work in this process, in local processes, and on a real Dask cluster on loopback."""

import json
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from graph import MasirError, open_store
from graph.stores.jobs import Job
from loaders import load_network
from planning import plan_headways, plan_hubs, plan_stations
from service import assign_demand, compare_networks, create_scenario
from service.example import city as example
from service.jobs.uploads import example_files
from service.runtime.executors import open_executor
from tests.support.hubs import random_study
from tests.support.processes import MASIR, ROOT, eventually, free_port, masir
from tests.support.studies import SHUTTLE, study

DASK = str(Path(sys.executable).with_name("dask"))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """Its address, and its two workers' processes."""
    port = free_port()
    folder = tmp_path_factory.mktemp("dask")
    address = f"tcp://127.0.0.1:{port}"
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [DASK, "worker", address, "--nthreads", "1", "--no-nanny", "--local-directory", folder, *quiet]
    with ExitStack() as stack:
        log = stack.enter_context((folder / "log").open("w"))
        processes = []
        for command in ([DASK, "scheduler", "--port", str(port), *quiet], worker, worker):
            processes.append(
                stack.enter_context(subprocess.Popen(command, stdout=log, stderr=log, cwd=folder))
            )
            stack.callback(processes[-1].kill)
        eventually(lambda: (folder / "log").read_text().count("Registered to") == 2)
        yield address, processes[1:]


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    folder = tmp_path_factory.mktemp("city")
    with open_store(folder / "store") as store:
        store.publish("city", load_network([example.write_feed(folder)])[0])
        create_scenario(store, "less", base="city", edits={"remove_routes": ["M1"]})
        yield store


def everything(city, folder, executor):
    return [
        plan_hubs(
            random_study(4, 5, 1, frontier_points=4),
            frontier=True,
            value_of_information=True,
            executor=executor,
        ),
        plan_stations(
            study("stations", ROOT / "examples/stations", None, "frontier_points=5"),
            frontier=True,
            executor=executor,
        ),
        plan_headways(study("headways", folder / "shuttle", SHUTTLE, "replicates=4"), executor=executor),
        compare_networks(
            city, "city", "less", window=600, every=300, max_travel_time=1500, executor=executor
        ),
        assign_demand(city, "city", capacity=80, executor=executor),
    ]


def test_results_are_the_same_wherever_they_are_worked_out(city, cluster, monkeypatch, tmp_path):
    monkeypatch.setattr(
        "planning.riders.assignment._EDGES_A_TASK", 200_000
    )  # several lots, as in a large city
    alone = everything(city, tmp_path, None)
    matrix = ("matrix", "city", "--time", "2030-05-17T08:00", "--max-travel-time", 1500)
    matrix += ("--store", city.address, "--out")
    assert masir(*matrix, tmp_path / "alone.csv", MASIR_PROCESSES="1").returncode == 0
    for name, value in (("MASIR_PROCESSES", "2"), ("MASIR_DASK_ADDRESS", cluster[0])):
        monkeypatch.setenv(name, value)
        with open_executor() as executor:
            assert everything(city, tmp_path, executor) == alone
        assert masir(*matrix, tmp_path / "spread.csv").returncode == 0
        assert (tmp_path / "spread.csv").read_bytes() == (tmp_path / "alone.csv").read_bytes()


def test_a_frontier_is_traced_on_the_cluster(cluster, monkeypatch):
    """It needs no kernels, so it is quick enough for `make test-lowest`."""
    stations = study("stations", ROOT / "examples/stations", None, "frontier_points=3")
    monkeypatch.setenv("MASIR_DASK_ADDRESS", cluster[0])
    with open_executor() as executor:
        spread = plan_stations(stations, frontier=True, executor=executor)
    assert spread == plan_stations(stations, frontier=True)


def test_a_job_on_the_cluster_outlives_a_worker(city, cluster, monkeypatch):
    address, workers = cluster
    options = {"set": ["replicates=60"]}
    files = {f"study/{name}": content for name, content in example_files("headways").items()}
    city.jobs.add(Job(id="far", kind="headways", title="", options=json.dumps(options), created=1), files)
    monkeypatch.setenv("MASIR_DASK_ADDRESS", address)
    with subprocess.Popen([MASIR, "worker", "--store", city.address]) as taker:
        try:
            eventually(
                lambda: (
                    "Simulating the design" in (doing := city.jobs.get("far").doing or "")
                    and "(0 of" not in doing
                )
            )
            workers[0].kill()
            eventually(lambda: city.jobs.get("far").state != "running")
        finally:
            taker.terminate()
    assert city.jobs.get("far").state == "done", city.jobs.get("far").outcome
    alone = plan_headways(study("headways", ROOT / "examples/headways", None, *options["set"]))
    result = json.loads(city.jobs.files("far", "result.json")["result.json"])
    assert result.pop("understood")
    assert result == alone | {"warnings": []}


def test_a_scheduler_that_is_not_there_is_named(monkeypatch):
    monkeypatch.setattr("service.runtime.executors._CONNECT_SECONDS", 0.3)
    monkeypatch.setenv("MASIR_DASK_ADDRESS", f"tcp://127.0.0.1:{free_port()}")
    with pytest.raises(MasirError, match="Cannot reach a Dask scheduler"), open_executor():
        pass
