"""Where independent work runs: in processes on this machine, or on the Dask cluster at MASIR_DASK_ADDRESS."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from graph import MasirError
from graph.support.cores import usable_cores
from service.runtime.environment import whole_number
from service.runtime.lean import collect_seldom

_CONNECT_SECONDS = 10


def dask_address() -> str | None:
    return os.environ.get("MASIR_DASK_ADDRESS") or None


@contextmanager
def open_executor() -> Iterator[Executor | None]:
    """None stands for this process alone. Work that is still running at the end is abandoned."""
    if address := dask_address():
        with dask_client(address) as client:
            yield client.get_executor(pure=False)
        return
    count = whole_number("MASIR_PROCESSES", usable_cores())
    if count <= 1:
        yield None
    else:
        with _processes(count) as pool:
            yield pool


@contextmanager
def dask_client(address: str) -> Iterator[Any]:
    """A client of a scheduler that has at least one worker."""
    try:
        import distributed
    except ImportError:
        raise MasirError(
            "MASIR_DASK_ADDRESS is set, and Dask is not installed. Install masir[dask]."
        ) from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise MasirError(f"Cannot reach a Dask scheduler at MASIR_DASK_ADDRESS ({address}).") from error
    with client:
        try:
            client.wait_for_workers(1, _CONNECT_SECONDS)
        except TimeoutError:
            raise MasirError(f"The Dask scheduler at {address} has no workers.") from None
        try:
            yield client
        except distributed.KilledWorker as error:
            raise MasirError(
                "Every Dask worker that took one piece of the work died, perhaps for lack of memory."
            ) from error


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    """None is started until there is work for it."""
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), begin_as_child)
    try:
        yield pool
    except BrokenExecutor as error:
        raise MasirError("A process that had part of the work died, perhaps for lack of memory.") from error
    finally:
        for child in set(multiprocessing.active_children()) - others:
            child.kill()
        pool.shutdown()


def begin_as_child() -> None:
    """Leave Ctrl-C to the parent process, and do not outlive it."""

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    collect_seldom()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
