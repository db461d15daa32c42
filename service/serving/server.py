"""The application under gunicorn."""

import logging
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.arbiter import Arbiter
from gunicorn.util import parse_address

from graph import MasirError
from graph.support.cores import usable_cores
from service.api.monitoring import POLLED_SOURCES
from service.networks.polling import read_feeds
from service.runtime.lean import keep_pandas_out
from service.runtime.logs import JsonFormatter, start_logging
from service.serving.addresses import accept_raw_utf8
from service.serving.app import create_app

# Kernels release the GIL, so with threads one slow search does not hold up a worker's other requests.
WORKER_OPTIONS = {"worker_class": "gthread", "threads": 4}
_RESTART_SECONDS = 5
_SHED_EVERY = 50  # requests

log = logging.getLogger(__name__)


class Server(BaseApplication):  # type: ignore[misc]
    def __init__(
        self,
        store: str | None,
        jobs: int,
        options: dict[str, Any],
        realtime: Path | None = None,
    ) -> None:
        self._store = store
        self._options = options
        self._workshop = Path(tempfile.mkdtemp(prefix="masir-workshop-"))
        self._companions = []
        self._polled = []
        if jobs:
            self._companions.append(_Companion(store, "worker", f"--jobs={jobs}"))
        if realtime:
            self._polled = [(feed.network, feed.source) for feed in read_feeds(realtime)]
            self._companions.append(_Companion(store, "poll", str(realtime.absolute())))
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            if name in self.cfg.settings:
                self.cfg.set(name, value)

    def load(self) -> Flask:
        """Runs in each worker, after the fork."""
        keep_pandas_out()
        accept_raw_utf8()
        app = create_app(self._store)
        app.config[POLLED_SOURCES] = self._polled
        app.extensions["workshop"].folder = self._workshop
        return app

    def run(self) -> None:
        master = os.getpid()
        try:
            _Arbiter(self, self._companions).run()
        finally:
            if os.getpid() == master:  # workers leave through here too
                shutil.rmtree(self._workshop, ignore_errors=True)


class _Companion:
    """A command of ours that runs once beside the web workers, however many they are."""

    def __init__(self, store: str | None, *words: str) -> None:
        self._command = [sys.executable, "-P", "-c", "from service.cli import main; main()"]
        self._command += [*words, "--follow-parent"]
        if store:
            self._command.append(f"--store={store}")
        self._process: subprocess.Popen[bytes] | None = None
        self._next_start = 0.0

    def keep_alive(self) -> None:
        if time.monotonic() < self._next_start:
            return
        if not self._process or self._process.poll() is not None:
            self._process = subprocess.Popen(self._command)
            self._next_start = time.monotonic() + _RESTART_SECONDS

    def terminate(self) -> None:
        if self._process:
            self._process.terminate()

    def wait(self) -> None:
        if self._process:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_RESTART_SECONDS)


class _Arbiter(Arbiter):  # type: ignore[misc]
    """It keeps the job worker and the realtime poller alive too."""

    def __init__(self, server: Server, companions: list[_Companion]) -> None:
        super().__init__(server)
        for handler in self.log.error_log.handlers:
            handler.setFormatter(JsonFormatter())
        self._companions = companions

    def manage_workers(self) -> None:
        super().manage_workers()
        for companion in self._companions:
            companion.keep_alive()

    def stop(self, graceful: bool = True) -> None:
        for companion in self._companions:
            companion.terminate()
        super().stop(graceful)
        for companion in self._companions:
            companion.wait()


def serve(
    store: str | None,
    bind: str,
    workers: int | None,
    jobs: int,
    announce: Callable[[], None],
    realtime: Path | None = None,
) -> None:
    """Until it is stopped. `announce` is called once it listens, and `realtime` lists the feeds to poll."""
    _check_address(bind)
    start_logging()
    options = {
        "bind": bind,
        "workers": workers or min(usable_cores(), 4),
        **WORKER_OPTIONS,
        "pre_request": _shed_connections,
        "http_parser": "python",  # the optional one in C refuses raw UTF-8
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
        Server(store, jobs, options, realtime).run()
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
