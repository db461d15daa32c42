"""All that Masir offers now. Inner modules move, so none is named here."""

import importlib
import os
import re
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from unittest import mock

import typer
from pydantic import BaseModel

import planning
import service.cli
from graph import MasirError, open_store
from tests.released.commands import command_offer
from tests.released.python import PACKAGES, package_offer
from tests.released.schemas import input_offer, routes_offer

_ROOT = Path(service.__file__).parents[1]


def offered():
    subjects = {}
    for name in PACKAGES:
        subjects |= package_offer(importlib.import_module(name))
    subjects |= command_offer("masir", typer.main.get_command(service.cli.app))

    with tempfile.TemporaryDirectory() as store:
        with mock.patch.object(os.environ, "get", wraps=os.environ.get) as get:
            app = service.create_app(store)
        with closing(app.extensions["masir"]):  # its threads
            subjects["settings"] = _settings(asked_for={call.args[0] for call in get.call_args_list})
            subjects["routes"] = _routes(app)
            subjects |= routes_offer(app.test_client().get("/openapi.json").json)
        subjects |= _study_files()
        subjects |= _scenario_inputs(store)
    return subjects


def _settings(asked_for):
    """The variables that the manual names, and that the code spells out or the application asked for."""
    documented = set()
    for page in _ROOT.glob("docs/*.md"):
        documented.update(re.findall(r"MASIR_\w+", page.read_text("utf-8")))
    read = set(asked_for)
    for package in PACKAGES:
        for file in (_ROOT / package).rglob("*.py"):
            read.update(re.findall(r'"(MASIR_\w+)"', file.read_text("utf-8")))
    return {name: set() for name in sorted(documented & read)}


def _routes(app):
    """With those that the OpenAPI document leaves out, such as the page and the metrics."""
    methods = {}
    for rule in sorted(app.url_map.iter_rules(), key=str):
        methods.setdefault(str(rule), set()).update(rule.methods - {"HEAD", "OPTIONS"})
    return methods


def _study_files():
    subjects = {}
    for name in planning.__all__:
        if name.endswith("Settings"):
            subjects |= _keys(f"study.toml of planning.{name}", getattr(planning, name))
    return subjects


def _scenario_inputs(address):
    """Their models have no public name, so each is known by one of its keys."""
    with open_store(address) as store, suppress(MasirError):
        service.create_scenario(store, "any", edits={"unknown": 1})  # refused, but it imports the models
    edits = _keys("edits.toml", _model_with("close_stops"))
    choices = _keys("service.create_scenario(**)", _model_with("keep_routes"))
    return edits | choices


def _model_with(key):
    waiting = [BaseModel]
    while waiting:
        model = waiting.pop()
        if model.__module__.startswith("planning.") and key in model.model_fields:
            return model
        waiting += model.__subclasses__()
    raise LookupError(f"No model in planning has the key {key}")


def _keys(subject, model):
    schema = model.model_json_schema()
    return input_offer(subject, schema, schema)
