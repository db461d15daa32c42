"""What the manual shows is run."""

import re

import pytest

from graph import open_store
from loaders import load_network
from service import example
from tests.support.processes import ROOT


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


@pytest.fixture
def example_city(tmp_path):
    return load_network([example.write_feed(tmp_path)])[0]


def test_the_cypher_examples_find_something(example_city, neo4j_address, cypher):
    with open_store(neo4j_address) as store:
        store.publish("example", example_city)
        store.publish("example", example_city)  # the examples must not count the previous version too
    near, busiest, calls, slowest, path, fares = map(cypher, blocks("docs/graph.md", "cypher"))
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


def test_the_readmes_python_runs(example_city, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("MASIR_STORE", str(tmp_path / "store"))
    open_store().publish("example", example_city)
    exec(blocks("README.md", "python")[0])
    assert len(capsys.readouterr().out.splitlines()) >= 2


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
