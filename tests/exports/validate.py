"""MobilityData's validator finds no error in an export. Only `make test-exports` runs this."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from graph import open_store
from loaders import load_network, write_gtfs
from service import create_scenario
from service.example import city
from service.example.zones import write_zones
from service.studies.solve import solve_study
from tests.support.exports import two_zones, untidy
from tests.support.processes import ROOT, installed, reference
from tests.support.studies import CORRIDOR, study

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def jars(tmp_path_factory):
    folder = tmp_path_factory.mktemp("validator")
    shutil.copy(HERE / "pom.xml", folder)
    fetch = ["--batch-mode", "--quiet", "dependency:copy-dependencies", "-DoutputDirectory=jars"]
    subprocess.run([installed("mvn"), *fetch], cwd=folder, check=True)
    return folder / "jars"


@pytest.fixture
def errors(jars, tmp_path):
    def in_export_of(network):
        write_gtfs(network, tmp_path / "export.zip")
        command = [installed("java"), "-Xmx2g", "-cp", jars / "*", HERE / "Validate.java"]
        subprocess.run([*command, tmp_path / "export.zip", tmp_path / "report"], check=True, timeout=600)
        report = json.loads((tmp_path / "report/report.json").read_text())
        assert report["summary"]["counts"]["Trips"] >= len(network["trips"])
        notices = [notice for notice in report["notices"] if notice["severity"] == "ERROR"]
        return {notice["code"]: notice["sampleNotices"][0] for notice in notices}

    return in_export_of


def example(folder):
    return load_network([city.write_feed(folder)], zones=write_zones(folder))[0]


def test_the_validator_does_find_errors(errors):
    network = untidy()
    assert "foreign_key_violation" in errors(network.with_tables({"stops": network["stops"][1:]}))


def test_the_example(errors, tmp_path):
    assert errors(example(tmp_path)) == {}


def test_fares_v2(errors):
    assert errors(untidy()) == {}


def test_seattle(errors):
    assert errors(load_network([reference("data/gtfs/seattle-sound-transit.zip")])[0]) == {}


@pytest.mark.parametrize("zone", ["America/New_York", "Asia/Tehran"])
def test_two_time_zones(errors, tmp_path, zone):
    assert errors(two_zones(tmp_path, zone)) == {}


@pytest.mark.parametrize("case", ["export-validity", "export-two-timezones"])
def test_the_reference_cases(errors, case):
    assert errors(load_network(sorted(reference(f"cases/faults/{case}").iterdir()))[0]) == {}


def test_a_line_plan_with_no_coordinates(errors, tmp_path):
    with open_store(tmp_path / "store") as store:
        plan = solve_study(study("lines", tmp_path / "study", CORRIDOR))
        version, _ = create_scenario(store, "plan", plan=plan)
        assert errors(store.read(version)) == {}


def test_the_example_redesign(errors, tmp_path):
    files = {"study.toml": (ROOT / "service/studies/redesign/example/study.toml").read_text()}
    with open_store(tmp_path / "store") as store:
        today = example(tmp_path)
        store.publish("example", today)
        plan = solve_study(study("redesign", tmp_path / "study", files, store=store.address))
        version, _ = create_scenario(store, "new", plan=plan, base="example")
        assert store.read(version)["trips"] != today["trips"]
        assert errors(store.read(version)) == {}
