"""What the manual shows is run."""

import json
import os
import re
import shutil
import subprocess

import pytest

from graph import open_store
from service import assign_demand
from service.example.load import load_example
from tests.support.processes import ROOT, serving


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.fixture
def example_city():
    return load_example()


def test_the_cypher_examples_find_something(example_city, neo4j_address, cypher):
    with open_store(neo4j_address) as store:
        store.publish("example", example_city)
        # A second version, so the examples must not count the previous one too.
        assigned = assign_demand(store, "example", save=True)
    answers = map(cypher, blocks("docs/graph.md", "cypher"))
    near, busiest, calls, slowest, path, fares, fullest, changes, walks, bridges = answers
    assert {"Rope Bridge", "Mill Bridge"} <= {bridge["name"] for bridge in bridges}
    most_aboard = max(route["peakLoadPerVehicle"] for route in assigned["routes"])
    assert fullest[0]["aboard"] == round(most_aboard, 1)
    assert (changes[0]["name"], changes[0]["changes"]) == (
        "Central",
        round(assigned["changes"][0]["changes"]),
    )
    assert "central-metro" in [walk["id"] for walk in walks if walk["minutes"] < 7]
    assert near[0]["name"] == "Central"
    assert len(busiest[0]["lines"]) >= 5
    assert [call["name"] for call in calls if call["name"] in ("Airport", "Central")] == [
        "Airport",
        "Central",
    ]
    assert 10 < slowest[0]["kmh"] < 25
    assert [(row["stops"][0], row["stops"][-1]) for row in path] == [("Airport", "University")]
    assert {"fare": "metro", "price": 2.2, "routes": ["M1", "M2"]} in [
        row | {"routes": sorted(row["routes"])} for row in fares
    ]


@pytest.mark.parametrize("page", ["README.md", "docs/planners.md", "docs/riders.md"])
def test_the_python_examples_run(page, example_city, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("MASIR_STORE", str(tmp_path / "store"))
    open_store().publish("example", example_city)
    exec(blocks(page, "python")[0])
    assert re.match(r"[1-9]\d", capsys.readouterr().out)


def test_the_notebook_prints_what_it_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    cells = blocks("docs/notebook.md", "python")
    variables = {}
    for cell, shown in zip(cells, blocks("docs/notebook.md", "text"), strict=True):
        exec(cell, variables)
        assert capsys.readouterr().out.split() == shown.split()


def test_the_python_example_of_a_study_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec(blocks("docs/studies.md", "python")[0])
    assert capsys.readouterr().out.startswith("['")


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for target, _, heading in (link.partition("#") for link in re.findall(r"\]\((.+?)\)", page.read_text())):
        linked = page.parent / target if target else page
        assert linked.exists()
        if heading:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert heading in [each.lower().replace(" ", "-") for each in headings]


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_app_guides_requests_give_what_it_shows(example_city, tmp_path):
    def contains(actual, shown):
        if isinstance(shown, dict):
            return all(contains(actual[name], value) for name, value in shown.items())
        if isinstance(shown, list):
            return len(actual) >= len(shown) and all(map(contains, actual, shown))
        return actual == shown

    open_store(tmp_path / "store").publish("example", example_city)
    steps = re.findall(
        r"```sh\n(curl.*?)```\n\n```json\n(.*?)```", (ROOT / "docs/apps.md").read_text(), re.DOTALL
    )
    assert len(steps) == 7
    with serving(
        "serve", "--workers", "1", MASIR_STORE=str(tmp_path / "store"), MASIR_API_TOKEN="secret"
    ) as service:
        variables = os.environ | {
            "API": f"{service.url}/api/v1/networks/example",
            "TOKEN": "secret",
            "no_proxy": "*",
        }
        for command, shown in steps:
            reply = subprocess.run(command, shell=True, env=variables, capture_output=True, check=True).stdout
            assert contains(json.loads(reply), json.loads(shown)), (command, reply[:1500])


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/*.md")), ids=lambda page: page.name)
def test_the_source_files_that_a_page_names_exist(page):
    named = re.findall(
        r"`((?:graph|loaders|planning|routing|service|tests|benchmarks)/[\w/.]*)`", page.read_text()
    )
    assert [path for path in named if not (ROOT / path).exists()] == []
