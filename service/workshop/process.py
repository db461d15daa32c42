"""The workshop's process. It takes one request at a time from a socket that it is handed."""

import logging
import os
import signal
import socket
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from graph import MasirError, StoreError, open_store
from service.runtime.logs import start_logging
from service.workshop.tasks import Tasks

_IDLE_SECONDS = 1_800  # after which it gives its memory back

log = logging.getLogger(__name__)


def main() -> None:
    """Its arguments are the socket's descriptor and the seconds for a task. The store is on its input."""
    descriptor, seconds = map(int, sys.argv[1:])
    address = sys.stdin.readline().removesuffix("\n")
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    start_logging()
    with socket.socket(fileno=descriptor) as listener, open_store(address) as store, suppress(TimeoutError):
        listener.settimeout(_IDLE_SECONDS)
        tasks = Tasks(store)
        while True:
            accepted, _ = listener.accept()
            with Connection(accepted.detach()) as client, suppress(EOFError, OSError):
                _serve(client, tasks, seconds)
    os._exit(0)  # the other thread holds the input, which a tidy exit would wait for


def _serve(client: Connection, tasks: Tasks, seconds: int) -> None:
    signal.alarm(seconds)  # which ends the process, also within a kernel
    try:
        request = client.recv()
        has_left = client.poll()
        if not has_left:
            client.send(_outcome(tasks, request))
    finally:
        signal.alarm(0)


def _outcome(tasks: Tasks, request: tuple[str, str, dict[str, Any]]) -> tuple[str, Any]:
    try:
        return "done", tasks.do(*request)
    except StoreError as error:
        return "unavailable", str(error)
    except MemoryError:
        return "unavailable", "There is not enough memory for that now."
    except MasirError as error:
        return "refused", str(error)
    except Exception:
        log.exception("The workshop failed at %s on %s", *request[:2])
        return "fault", None


def _exit_with_parent() -> None:
    sys.stdin.read()
    os._exit(0)
