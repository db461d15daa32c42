"""Matrices, exports and the health report, from the command line."""

import csv

import networkx as nx
import pyarrow.parquet as pq
import pytest

from graph import open_store
from loaders import load_network
from tests.support.feeds import DAY, FARES, RULES, feed, load
from tests.support.processes import masir

FORMULA = "=1+1"


@pytest.fixture
def run(tmp_path):
    files = feed(
        f"subway M: A 08:00, {FORMULA} 08:05, C1 08:10\nbus 1: A 08:00, C2 08:40",
        stations={"C": "C1 C2"},
        fare_attributes=FARES + "subway,2.50,EUR\nbus,1.00,EUR",
        fare_rules=RULES + "subway,M\nbus,1",
    )
    open_store(tmp_path / "store").publish("city", load(files)[0])

    def run(command, *words):
        done = masir(command, "city", *words, "--store", tmp_path / "store")
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_a_matrix_has_the_fastest_time_and_the_least_fare(run, tmp_path):
    (tmp_path / "places.csv").write_text(f"id\nC\n{FORMULA}")
    run(
        "matrix",
        "--time",
        f"{DAY}T07:55",
        "--out",
        tmp_path / "m.csv",
        "--origins",
        "A",
        "--destinations",
        tmp_path / "places.csv",
    )
    assert list(csv.reader((tmp_path / "m.csv").read_text().splitlines())) == [
        ["from", "to", "duration", "transfers", "fare"],
        ["A", "C", "900", "0", "1"],
        ["A", f"'{FORMULA}", "600", "0", "2.5"],
    ]
    run(
        "matrix",
        "--time",
        f"{DAY}T07:55",
        "--out",
        tmp_path / "m.parquet",
        "--no-fares",
        "--max-travel-time",
        900,
    )
    rows = pq.read_table(tmp_path / "m.parquet").to_pylist()
    assert [row for row in rows if row["duration"]] == [
        {"from": origin, "to": destination, "duration": duration, "transfers": 0}
        for origin, destination, duration in (("A", FORMULA, 600), ("A", "C1", 900), (FORMULA, "C1", 900))
    ]


def test_an_export_holds_no_live_formula_and_loads_again(run, tmp_path):
    run(
        "export", "--modes", "subway", "--graphml", tmp_path / "city.graphml", "--tables", tmp_path / "tables"
    )
    graph = nx.read_graphml(tmp_path / "city.graphml")
    assert [(origin, target, link["time"]) for origin, target, link in graph.edges(data=True)] == [
        ("A", FORMULA, 300),
        (FORMULA, "C1", 300),
    ]
    cells = [
        cell
        for path in (tmp_path / "tables").iterdir()
        for row in csv.reader(path.read_text().splitlines())
        for cell in row
    ]
    assert not any(cell.startswith("=") for cell in cells)
    links = load_network([tmp_path / "tables"])[0]["links"].to_pylist()
    assert [(link["to_stop_id"], link["line"], link["time"]) for link in links] == [
        (FORMULA, "M", 300),
        ("C1", "M", 300),
    ]


def test_the_health_report_reads_as_text(run):
    report = run("health")
    assert "SUBWAY  1       3      2" in report
    assert "Active disruptions: none" in report
