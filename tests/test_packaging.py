"""The wheel, outside the checkout, running the commands of the Dockerfile and the compose file."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest
import yaml
from gunicorn.config import Config

from tests.support.processes import ROOT, eventually, serving


def instruction(name):
    """The last one of that name that is written as a list."""
    return json.loads(
        re.findall(rf"^{name} [^\[\n]*(\[.*\])$", (ROOT / "Dockerfile").read_text(), re.MULTILINE)[-1]
    )


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The package as built from only the files that Docker is sent."""
    context = tmp_path_factory.mktemp("context")
    target = tmp_path_factory.mktemp("installed")
    for name in re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, context / name)
    options = ["--quiet", "--no-deps", "--no-build-isolation", "--target", target]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, context], check=True)
    return target


def test_the_wheel_has_every_file_of_the_packages(installed):
    for package in ("graph", "loaders", "planning", "routing", "service"):
        files = [path for path in (ROOT / package).rglob("*.*") if path.suffix != ".pyc"]
        assert [path for path in files if not (installed / path.relative_to(ROOT)).exists()] == []


def test_the_images_commands_serve_from_neo4j(installed, neo4j_server, neo4j_address):
    variables = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]["masir"]["environment"]
    here = {"bolt://neo4j:7687": neo4j_address, "${MASIR_NEO4J_PASSWORD}": neo4j_server.password()}
    here["${MASIR_API_TOKEN:-}"] = "the-token"
    environment = {name: here.get(value, value) for name, value in variables.items()}
    environment |= {"PYTHONPATH": str(installed), "MASIR_NEO4J_HOME": str(installed / "no-password-here")}
    (program,) = (installed / "bin" / name for name in instruction("ENTRYPOINT"))
    subprocess.run([program, *instruction("RUN")[1:]], check=True, env=os.environ | environment)

    with serving("demo", "--workers", "1", program=program, cwd=installed, **environment):
        pass
    # `serving` adds a later --bind, on loopback, which wins.
    with serving(*instruction("CMD"), program=program, cwd=installed, **environment) as service:
        assert service.get("/api/v1/networks/example/plan", fromPlace="Airport", toPlace="Bazaar")[
            "itineraries"
        ]
        closure = {"type": "stop-closed", "stopId": "central"}
        path = "/api/v1/networks/example/disruptions"
        assert service.call("POST", path, closure, {"Authorization": "Bearer the-token"})[0] == 201
        _, *probe = instruction("HEALTHCHECK")
        probe = [sys.executable, *(word.replace("http://127.0.0.1:8000", service.url) for word in probe)]
        # It may reach a worker that is ready a moment after the first.
        eventually(lambda: subprocess.run(probe, env=os.environ | {"no_proxy": "*"}).returncode == 0)
    assert subprocess.run(probe, env=os.environ | {"no_proxy": "*"}, capture_output=True).returncode == 1


def test_compose_waits_for_requests_under_way():
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
    assert int(services["masir"]["stop_grace_period"].removesuffix("s")) > Config().graceful_timeout


def test_the_images_kernels_are_not_keyed_on_the_processor_that_built_them():
    variables = dict(re.findall(r"^ENV (\w+)=(.*)", (ROOT / "Dockerfile").read_text(), re.MULTILINE))
    key = (
        "from numba.core.registry import cpu_target as t; print(t.target_context.codegen().magic_tuple()[1:])"
    )
    done = subprocess.run(
        [sys.executable, "-c", key], env=os.environ | variables, capture_output=True, text=True
    )
    assert done.stdout.strip() == "('generic', '')"
