"""Every release's list still holds, and the comparison can tell when it does not."""

from dataclasses import dataclass
from types import SimpleNamespace
from typing import Annotated, Literal

import pytest
import typer
from pydantic import create_model

import graph
from tests.released.commands import command_offer
from tests.released.offer import offered
from tests.released.promises import FOLDER, as_text, broken, from_text
from tests.released.python import package_offer
from tests.released.schemas import input_offer, routes_offer


@pytest.fixture(scope="module")
def current():
    return offered()


def released(name):
    return from_text((FOLDER / f"{name}.txt").read_text("utf-8"))


@pytest.mark.parametrize("release", sorted(path.stem for path in FOLDER.glob("*.txt")))
def test_all_that_a_release_offered_is_still_offered(release, current):
    faults = broken(released(release), current)
    assert not faults, "\n".join(faults)


def test_a_list_reads_back_as_it_was_written(current):
    assert from_text(as_text(current)) == current


def test_taking_away_part_of_the_real_api_is_noticed(current, monkeypatch):
    monkeypatch.setattr(graph, "__all__", [name for name in graph.__all__ if name != "open_store"])
    monkeypatch.delattr(graph.Subgraph, "to_networkx")
    others = {subject: members for subject, members in current.items() if not subject.startswith("graph.")}
    assert broken(released("8afd2a9"), others | package_offer(graph)) == [
        "graph.__all__: open_store is gone",
        "graph.Subgraph: to_networkx is gone",
        "graph.Subgraph.to_networkx() is gone",
        "graph.open_store() is gone",
    ]


def package(**names):
    return package_offer(SimpleNamespace(__name__="p", __all__=list(names), **names))


@pytest.mark.parametrize(
    ("changed", "faults"),
    [
        (lambda a, b=1, d=1, *, c=1, e=1: 0, []),
        (lambda a=1, b=1, c=1: 0, []),
        (lambda a, b=1: 0, ["c is gone"]),
        (lambda a, b, *, c=1: 0, ["b has lost 'optional'"]),
        (lambda a, d=1, b=1, *, c=1: 0, ["b has lost 'position 2'"]),
        (lambda a, *, b=1, c=1: 0, ["b has lost 'position 2'"]),
        (lambda a, /, b=1, *, c=1: 0, ["a has lost 'by keyword'"]),
        (lambda a, b=1, *, c=1, d: 0, ["d is new and required"]),
    ],
)
def test_a_function_may_only_gain_optional_parameters(changed, faults):
    before = package(f=lambda a, b=1, *, c=1: 0)
    assert broken(before, package(f=changed, g=lambda new: 0)) == [f"p.f(): {fault}" for fault in faults]


def test_a_class_must_keep_the_order_of_its_fields():
    @dataclass
    class Before:
        a: int
        b: int

    @dataclass
    class After:
        b: int
        a: int

    assert broken(package(C=Before), package(C=After)) == [
        "p.C(): a has lost 'position 1'",
        "p.C(): b has lost 'position 2'",
    ]


def test_a_command_must_keep_its_flags():
    def offer(function):
        app = typer.Typer(add_completion=False)
        app.command()(function)
        return command_offer("load", typer.main.get_command(app))

    def before(feed: str, name: Annotated[str, typer.Option("--name", "-n")] = "", quiet: bool = False): ...

    def after(feed: str, zones: str, name: str = "", fast: bool = False): ...

    assert broken(offer(before), offer(after)) == [
        "load: --name has lost 'also -n'",
        "load: --quiet is gone",
        "load: ZONES is new and required",
    ]


def test_a_route_must_keep_its_parameters_and_the_fields_of_its_answer():
    def offer(parameters, leg):
        plan = {"properties": {"legs": {"items": {"$ref": "#/leg"}}}}
        answer = {"content": {"json": {"schema": plan}}}
        operation = {"parameters": parameters, "responses": {"200": answer}}
        return routes_offer({"paths": {"/plan": {"get": operation}}, "leg": leg})

    time = {"name": "time", "in": "query"}
    before = offer([time], {"properties": {"mode": {}, "fare": {}}, "required": ["mode"]})
    after = offer([time | {"required": True}], {"properties": {"mode": {}, "co2": {}}, "required": ["co2"]})
    assert broken(before, after) == [
        "GET /plan: time has lost 'optional'",
        "GET /plan answers 200 json: legs.mode has lost 'always'",
        "GET /plan answers 200 json: legs.fare is gone",
    ]


def test_a_study_file_may_gain_an_optional_table_but_no_required_key():
    def offer(**fields):
        schema = create_model("Settings", **fields).model_json_schema()
        return input_offer("study.toml", schema, schema)

    table = create_model("Table", lines=(int, ...))
    before = offer(method=(Literal["exact", "search"], "exact"))
    after = offer(method=(Literal["exact"], "exact"), hub=(table | None, None), budget=(float, ...))
    assert broken(before, after) == [
        "study.toml: method has lost 'accepts search'",
        "study.toml: budget is new and required",
    ]
