"""The installed command, run as a user would."""

import io
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.parse
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

ROOT = Path(__file__).parents[2]
MASIR = str(Path(sys.executable).with_name("masir"))
_HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def reference(path):
    """A file of the reference data, which is not ours to ship."""
    found = ROOT.parent / "shared" / path
    if not found.exists():
        pytest.skip(f"needs the reference data in ../shared/{path}")
    return found


def installed(*names):
    """The first of these programs on the PATH. CI installs them all, so there a missing one is a failure."""
    for name in names:
        if program := shutil.which(name):
            return program
    if os.environ.get("CI"):
        pytest.fail(f"needs {names[0]} on the PATH")
    pytest.skip(f"needs {names[0]} on the PATH")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def masir(*words, **environment):
    command = [MASIR, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, input="")


def eventually(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "the condition never came to hold"
        time.sleep(0.05)
    return outcome


class Service:
    def __init__(self, url, process, log):
        self.url = url
        self.process = process
        self._log = log

    def call(self, method, path, /, body=None, headers=None, **query):
        """The status and the JSON document, if there is one."""
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        headers = {"Content-Type": "application/json", **(headers or {})}
        request = urllib.request.Request(
            f"{self.url}{path}?{urllib.parse.urlencode(query)}", data, headers, method=method
        )
        try:
            with _HTTP.open(request, timeout=120) as reply:
                return reply.status, json.loads(reply.read() or "null")
        except urllib.error.HTTPError as error:
            with error:
                return error.code, json.load(error)

    def upload(self, path, files=(), headers=None, **fields):
        """As a form. `files` are names and contents."""
        fields["files"] = [FileStorage(io.BytesIO(content), name) for name, content in files]
        boundary, body = encode_multipart(fields)
        kind = {"Content-Type": f"multipart/form-data; boundary={boundary}"}
        return self.call("POST", path, body, kind | (headers or {}))

    def get(self, path, **query):
        status, document = self.call("GET", path, **query)
        assert status == 200, document
        return document

    def text(self, path):
        with _HTTP.open(self.url + path, timeout=120) as reply:
            return reply.read().decode()

    def output(self):
        return Path(self._log.name).read_text()

    def is_ready(self):
        assert self.process.poll() is None, self.output()
        with suppress(OSError):
            return self.call("GET", "/readyz")[0] == 200
        return False


@contextmanager
def serving(*words, program=MASIR, cwd=None, **environment):
    """`masir serve`, or the command given, under real gunicorn on a port of its own."""
    bind = f"127.0.0.1:{free_port()}"
    command = [program, *(words or ["serve"]), "--bind", bind]
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, cwd=cwd, env=os.environ | environment)
        try:
            service = Service(f"http://{bind}", process, log)
            eventually(service.is_ready, 300)
            yield service
        finally:
            process.terminate()
            process.wait(60)
