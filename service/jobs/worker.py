"""Taking jobs from the store's queue, and watching over the processes that do them."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from contextlib import suppress

from graph import Store, StoreError
from graph.stores.jobs import Job
from service.jobs.limits import JobLimits
from service.jobs.process import finish, work

_POLL_SECONDS = 0.5
_NICENESS = 10  # riders' queries come first

log = logging.getLogger(__name__)


def run_worker(store: Store, slots: int, follows_parent: bool) -> None:
    """Until SIGTERM or Ctrl-C. Any number of workers may share a store."""
    stopping = threading.Event()
    parent = os.getppid()
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stopping.set())
    os.nice(_NICENESS)
    threads = [threading.Thread(target=_take_jobs, args=(store, JobLimits(), stopping)) for _ in range(slots)]
    for thread in threads:
        thread.start()
    while not stopping.is_set() and not (follows_parent and os.getppid() != parent):
        time.sleep(0.1)
    stopping.set()
    for thread in threads:
        thread.join()


def _take_jobs(store: Store, limits: JobLimits, stopping: threading.Event) -> None:
    fault = None
    while not stopping.wait(_POLL_SECONDS):
        try:
            for queued in reversed(store.jobs.all("queued")):
                if job := store.jobs.change(
                    queued, state="running", started=time.time(), heartbeat=time.time(), doing="Starting"
                ):
                    _watch(store, job, limits, stopping)
                    break
            fault = None
        except (StoreError, OSError) as error:
            if str(error) != fault:
                log.warning("%s", fault := str(error))


def _watch(store: Store, job: Job, limits: JobLimits, stopping: threading.Event) -> None:
    process = multiprocessing.get_context("spawn").Process(target=work, args=(store.address, job))
    process.start()
    log.info("Job %s runs as process %s", job.id, process.pid)
    deadline = time.monotonic() + limits.seconds
    ending = ("interrupted", "Its process died, perhaps for lack of memory.")
    while process.is_alive():
        if stopping.is_set():
            ending = "interrupted", "Its worker was stopped."
            break
        if time.monotonic() > deadline:
            ending = "failed", f"It ran for over {limits.seconds:,} s, the limit for a job here."
            break
        with suppress(StoreError):
            if not store.jobs.change(job, heartbeat=time.time()):  # it has finished, or was cancelled
                break
        process.join(_POLL_SECONDS)
    process.join(0 if ending[0] == "failed" or stopping.is_set() else _POLL_SECONDS)
    process.kill()
    process.join()
    finish(store, job, *ending)
