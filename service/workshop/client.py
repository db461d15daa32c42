"""A web worker's way to the workshop. A server's workers share one, which the first to ask starts."""

import fcntl
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import weakref
from contextlib import suppress
from multiprocessing.connection import Client, Connection
from pathlib import Path
from typing import Any

from graph import MasirError
from service.networks.catalog import NotReadyError
from service.runtime.environment import whole_number

PATIENCE_SECONDS = 30
_MOST_WAITING = 2  # of a web worker's four threads. The rest are for riders.
_NICENESS = 5  # after riders' queries, and before jobs
_PROGRAM = f"import os; os.nice({_NICENESS}); from service.workshop.process import main; main()"


class BusyError(MasirError):
    """Too many requests are waiting already."""


class Workshop:
    def __init__(self, store_address: str) -> None:
        self.seconds = whole_number("MASIR_SKETCH_SECONDS", 120)
        self.folder: Path | None = None  # a private one for its socket; by default, one for this worker alone
        self._store_address = store_address
        self._waiting = threading.Semaphore(_MOST_WAITING)
        self._connecting = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, task: str, network: str, options: dict[str, Any]) -> Any:
        if not self._waiting.acquire(blocking=False):
            raise BusyError("Other sketches or layers are being worked out. Try again in a few seconds.")
        try:
            outcome, answer = self._exchange((task, network, options))
        finally:
            self._waiting.release()
        if outcome == "refused":
            raise MasirError(answer)
        if outcome == "unavailable":
            raise NotReadyError(answer)
        if outcome == "fault":
            raise RuntimeError(f"The workshop failed at {task}. Its traceback is in the log, before this.")
        return answer

    def close(self) -> None:
        """Ends the process, if this worker started it."""
        if self._process:
            self._process.kill()
            self._process.communicate()
            self._process = None

    def _exchange(self, request: tuple[str, str, dict[str, Any]]) -> Any:
        try:
            with self._connect() as connection:
                connection.send(request)
                if not connection.poll(PATIENCE_SECONDS):
                    raise NotReadyError("That is still being worked out. Ask again in a few seconds.")
                return connection.recv()
        except (EOFError, ConnectionError):
            raise NotReadyError(
                f"It was stopped: this work, or that before it, took over {self.seconds} s or too much "
                "memory. If that happens again, run it as a job."
            ) from None

    def _connect(self) -> Connection:
        with self._connecting:
            if self.folder is None:
                self.folder = Path(tempfile.mkdtemp(prefix="masir-workshop-"))
                weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
            path = self.folder / "socket"
            with (self.folder / "lock").open("w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                with suppress(FileNotFoundError, ConnectionRefusedError):
                    return Client(os.fspath(path), "AF_UNIX")
                self._start(path)
                return Client(os.fspath(path), "AF_UNIX")

    def _start(self, path: Path) -> None:
        """Requests queue at the socket while it starts. It leaves when its input closes, as we do."""
        self.close()
        path.unlink(missing_ok=True)
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(os.fspath(path))
            listener.listen(socket.SOMAXCONN)
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _PROGRAM, str(listener.fileno()), str(self.seconds)],
                bufsize=0,
                stdin=subprocess.PIPE,
                pass_fds=[listener.fileno()],
                start_new_session=True,  # Ctrl-C is for the server
            )
        if self._process.stdin:
            self._process.stdin.write(f"{self._store_address}\n".encode())
