"""Schemathesis against the OpenAPI document, with real ids mixed in so that it gets past the 404s."""

import subprocess
import sys
from pathlib import Path

from graph import open_store
from loaders import load_network
from service.example import city as example
from tests.support.processes import serving
from tests.support.size import FULL_SIZE, tries

_CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,"
_CHECKS += "response_schema_conformance,response_headers_conformance"
_KNOWN = {
    "fromPlace": "Airport",
    "toPlace": "University",
    "one": "Central",
    "stopId": "central-station",
    "timeout": 0.2,
}


def test_no_request_gives_a_500_or_an_answer_that_the_document_does_not_describe(tmp_path):
    with open_store(tmp_path / "store") as store:
        store.publish("example", load_network([example.write_feed(tmp_path)])[0])
    known = "".join(f'"query.{name}" = {value!r}\n' for name, value in _KNOWN.items())
    (tmp_path / "schemathesis.toml").write_text(f'[parameters]\n"path.name" = "example"\n{known}')
    settings = {
        "MASIR_STORE": str(tmp_path / "store"),
        "MASIR_API_TOKEN": "open-sesame",
        "MASIR_JOB_QUEUE": "10000",
    }
    with serving("serve", "--workers", "1", "--jobs", "0", MASIR_ACCESS_LOG="0", **settings) as service:
        command = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"{service.url}/openapi.json",
            "--checks",
            _CHECKS,
        ]
        command += ["--header", "Authorization: Bearer open-sesame", "--max-examples", str(tries(30))]
        command += ["--seed", "1"]
        command += [
            "--phases",
            "examples,coverage,fuzzing" if FULL_SIZE else "examples,fuzzing",
            "--max-redirects",
            "0",
            "--suppress-health-check",
            "all",
            "--no-color",
        ]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, env={"NO_PROXY": "*"})
        assert done.returncode == 0, done.stdout[-9000:] + service.output()[-4000:]
