"""The application under gunicorn."""

import logging
import os
import socket
from collections.abc import Callable
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication
from gunicorn.util import parse_address

from graph import MasirError
from service.app import create_app

THREADS = 4  # kernels release the GIL, so one slow search does not hold up a worker's other requests


class Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, store: str | None, options: dict[str, Any]) -> None:
        self._store, self._options = store, options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            if name in self.cfg.settings:
                self.cfg.set(name, value)

    def load(self) -> Flask:
        """Runs in each worker, after the fork."""
        return create_app(self._store)


def serve(store: str | None, bind: str, workers: int | None, announce: Callable[[], None]) -> None:
    _check_address(bind)
    logging.basicConfig(
        format="[%(asctime)s] [%(process)d] [%(levelname)s] %(message)s", datefmt="%Y-%m-%d %H:%M:%S %z"
    )
    logging.getLogger("service").setLevel(logging.INFO)
    options = {
        "bind": bind,
        "workers": workers or min(os.cpu_count() or 1, 4),
        "worker_class": "gthread",
        "threads": THREADS,
        "timeout": 120,
        "proc_name": "masir",
        "control_socket_disable": True,  # it has one fixed path, which two servers would fight over
        "when_ready": lambda _: announce(),
    }
    Server(store, options).run()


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
