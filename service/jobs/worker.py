"""Taking jobs from the store's queue, and watching over the processes that do them."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from contextlib import suppress
from multiprocessing.process import BaseProcess

from graph import Store, StoreError
from graph.stores.jobs import Job
from service.jobs.limits import JobLimits
from service.jobs.process import finish, run_job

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

    while not stopping.is_set():
        if follows_parent and os.getppid() != parent:
            break
        time.sleep(0.1)
    stopping.set()
    for thread in threads:
        thread.join()


def _take_jobs(store: Store, limits: JobLimits, stopping: threading.Event) -> None:
    fault = None
    while not stopping.wait(_POLL_SECONDS):
        try:
            if job := _claim_oldest(store):
                _watch(store, job, limits, stopping)
            fault = None
        except (StoreError, OSError) as error:
            if str(error) != fault:
                fault = str(error)
                log.warning("%s", fault)


def _claim_oldest(store: Store) -> Job | None:
    """Of the queued jobs that no other worker claims first."""
    for queued in reversed(store.jobs.all("queued")):
        now = time.time()
        if job := store.jobs.change(queued, state="running", started=now, heartbeat=now, doing="Starting"):
            return job
    return None


def _watch(store: Store, job: Job, limits: JobLimits, stopping: threading.Event) -> None:
    process = multiprocessing.get_context("spawn").Process(target=run_job, args=(store.address, job))
    process.start()
    log.info("Job %s runs as process %s", job.id, process.pid)
    state, outcome = _wait_for(process, store, job, limits, stopping)
    if state != "failed" and not stopping.is_set():
        process.join(_POLL_SECONDS)  # time to leave by itself
    process.kill()
    process.join()
    finish(store, job, state, outcome)


def _wait_for(
    process: BaseProcess, store: Store, job: Job, limits: JobLimits, stopping: threading.Event
) -> tuple[str, str]:
    """Keeps up the job's heartbeat. Returns its state and outcome, should it have recorded none itself."""
    deadline = time.monotonic() + limits.seconds
    while process.is_alive():
        if stopping.is_set():
            return "interrupted", "Its worker was stopped."
        if time.monotonic() > deadline:
            return "failed", f"It ran for over {limits.seconds:,} s, the limit for a job here."
        with suppress(StoreError):
            if not store.jobs.change(job, heartbeat=time.time()):  # it has finished, or was cancelled
                break
        process.join(_POLL_SECONDS)
    return "interrupted", "Its process died, perhaps for lack of memory."
