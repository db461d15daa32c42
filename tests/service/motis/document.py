"""MOTIS's OpenAPI document, which is among the reference data."""

import json
import subprocess
import sys
from functools import cache
from pathlib import Path

import jsonschema_rs
import yaml

from tests.support.processes import ROOT, reference

_FILE = "data/spec/motis-openapi.yaml"
_CHECKS = "not_a_server_error,content_type_conformance,response_schema_conformance"
ROUTES = [
    "plan",
    "geocode",
    "reverse-geocode",
    "stoptimes",
    "trip",
    "one-to-all",
    "refresh-itinerary",
    "map/stops",
    "map/initial",
    "map/trips",
    "map/levels",
    "rentals",
    "health",
]


@cache
def _document():
    """With only our routes, and without the public servers that it names."""
    document = yaml.load(reference(_FILE).read_text(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    del document["servers"], document["externalDocs"]
    modes = document["components"]["schemas"]["RealtimeMode"]
    modes["enum"] = [mode or "OFF" for mode in modes["enum"]]  # YAML 1.1 reads it as false
    paths = document["paths"].items()
    document["paths"] = {path: {"get": item["get"]} for path, item in paths if _route(path) in ROUTES}
    return document


def _route(path):
    return path.split("/", 3)[3]


@cache
def _validator(route):
    document = _document()
    (item,) = (item for path, item in document["paths"].items() if _route(path) == route)
    schema = item["get"]["responses"]["200"]["content"]["application/json"]["schema"]
    whole = schema | {"components": document["components"]}
    return jsonschema_rs.Draft202012Validator(whole, validate_formats=True)


def check(route, answer):
    """That it has no null; and that it fits the document, where that is at hand."""
    assert ": null" not in json.dumps(answer)
    if (ROOT.parent / "shared" / _FILE).exists():
        _validator(route).validate(answer)


def fuzz(url, folder, known, *options):
    """Schemathesis's report. `known` are real values for parameters, so that it gets past the 404s."""
    assert url.startswith("http://127.0.0.1:")
    (folder / "motis.json").write_text(json.dumps(_document()))
    lines = [f'"query.{name}" = {json.dumps(value)}' for name, value in known.items()]
    (folder / "schemathesis.toml").write_text("\n".join(["[parameters]", *lines]))
    command = [Path(sys.executable).with_name("schemathesis"), "run", "motis.json", "--url", url, *options]
    command += ["--checks", _CHECKS, "--seed", "1", "--max-redirects", "0"]
    command += ["--suppress-health-check", "all", "--no-color"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, env={"NO_PROXY": "*"})
    assert done.returncode == 0, done.stdout[-9000:] + done.stderr[-2000:]
    return done.stdout
