"""The application under gunicorn."""

import logging
import math
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.arbiter import Arbiter
from gunicorn.util import parse_address

from graph import MasirError
from service.runtime.logs import JsonFormatter, start_logging
from service.serving.app import create_app

# Kernels release the GIL, so with threads one slow search does not hold up a worker's other requests.
WORKER_OPTIONS = {"worker_class": "gthread", "threads": 4}
_RESTART_SECONDS = 5
_SHED_EVERY = 50  # requests

log = logging.getLogger(__name__)


class Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, store: str | None, jobs: int, options: dict[str, Any]) -> None:
        self._store = store
        self._jobs = jobs
        self._options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            if name in self.cfg.settings:
                self.cfg.set(name, value)

    def load(self) -> Flask:
        """Runs in each worker, after the fork."""
        return create_app(self._store)

    def run(self) -> None:
        _Arbiter(self, self._store, self._jobs).run()


class _Arbiter(Arbiter):  # type: ignore[misc]
    """It keeps a job worker alive beside the web workers."""

    def __init__(self, server: Server, store: str | None, jobs: int) -> None:
        super().__init__(server)
        for handler in self.log.error_log.handlers:
            handler.setFormatter(JsonFormatter())
        self._job_worker: subprocess.Popen[bytes] | None = None
        self._command = [sys.executable, "-P", "-c", "from service.cli import main; main()", "worker"]
        self._command += ["--follow-parent", f"--jobs={jobs}"]
        if store:
            self._command.append(f"--store={store}")
        self._next_start = 0 if jobs else math.inf

    def manage_workers(self) -> None:
        super().manage_workers()
        if time.monotonic() < self._next_start:
            return
        if not self._job_worker or self._job_worker.poll() is not None:
            self._job_worker = subprocess.Popen(self._command)
            self._next_start = time.monotonic() + _RESTART_SECONDS

    def stop(self, graceful: bool = True) -> None:
        if self._job_worker:
            self._job_worker.terminate()
        super().stop(graceful)
        if self._job_worker:
            with suppress(subprocess.TimeoutExpired):
                self._job_worker.wait(_RESTART_SECONDS)


def serve(store: str | None, bind: str, workers: int | None, jobs: int, announce: Callable[[], None]) -> None:
    """Until it is stopped. `announce` is called once it listens."""
    _check_address(bind)
    start_logging()
    options = {
        "bind": bind,
        "workers": workers or min(os.cpu_count() or 1, 4),
        **WORKER_OPTIONS,
        "pre_request": _shed_connections,
        "timeout": 120,
        "proc_name": "masir",
        "control_socket_disable": True,  # it has one fixed path, which two servers would fight over
        "when_ready": lambda _: announce(),
    }
    master = os.getpid()
    counts = tempfile.mkdtemp(prefix="masir-metrics-")
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = counts
    if not os.environ.get("MASIR_API_TOKEN", "").strip():
        jobs = 0  # with no token nobody can submit one here
    try:
        Server(store, jobs, options).run()
    finally:
        if os.getpid() == master:  # workers leave through here too
            shutil.rmtree(counts, ignore_errors=True)


def _shed_connections(worker: Any, request: Any) -> None:
    """Kept-alive connections can all land on one worker. One with a queue lets some go, to the others."""
    busy = worker.nr_conns - len(worker.keepalived_conns)
    if worker.nr % _SHED_EVERY == 0 and busy > worker.cfg.threads:
        request.force_close()


def _check_address(bind: str) -> None:
    """gunicorn would retry for five seconds, and then give no advice."""
    try:
        address = parse_address(bind)
        if isinstance(address, tuple):
            family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
            socket.create_server(address, family=family).close()
    except (OSError, RuntimeError, OverflowError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (")[0]
        raise MasirError(
            f"Cannot listen on {bind}: {cause}. Choose another with --bind HOST:PORT."
        ) from error
