"""Doing one job, in a process of its own or on a Dask worker."""

import json
import logging
import time
from concurrent.futures import Executor
from contextlib import suppress

import orjson

from graph import MasirError, Store, StoreError, StoreUnavailableError, open_store
from graph.stores.jobs import Job
from graph.support.progress import Progress
from service.jobs.context import RESULT, Context
from service.jobs.tasks import task_for
from service.runtime.executors import begin_as_child, dask_address, dask_client, open_executor
from service.runtime.logs import start_logging

_PROGRESS_EVERY = 0.5  # seconds
_STORE_PATIENCE = 300  # seconds for which a finished job waits for the store to come back

log = logging.getLogger(__name__)


class _WithdrawnError(Exception):
    """The job was cancelled, or given up for dead."""


def run_job(address: str, job: Job) -> None:
    """The whole life of a job's process."""
    begin_as_child()
    start_logging()
    try:
        if scheduler := dask_address():
            with dask_client(scheduler) as client:
                client.submit(_run_on_dask, address, job, pure=False).result()
        else:
            with open_executor() as executor:
                _run_with(executor, address, job)
    except _WithdrawnError:
        pass
    except (MasirError, MemoryError) as error:
        with open_store(address) as store:
            finish(store, job, "failed", str(error) or "There is not enough memory for it.")
    except Exception:
        log.exception("Job %s failed", job.id)
        with open_store(address) as store:
            finish(store, job, "failed", "It met a fault in Masir. The job worker's log has the details.")


def finish(store: Store, job: Job, state: str, outcome: str, files: dict[str, bytes] | None = None) -> None:
    """Record how the job ended, unless it has ended in some other way meanwhile."""
    deadline = time.monotonic() + _STORE_PATIENCE
    share = {"share": 1} if state == "done" else {}
    while True:
        try:
            store.jobs.change(
                job, files, state=state, outcome=outcome, finished=time.time(), doing=None, **share
            )
            return
        except StoreUnavailableError:
            if not files or time.monotonic() > deadline:
                raise
            time.sleep(1)


def _run_on_dask(address: str, job: Job) -> None:
    import distributed

    with distributed.worker_client() as client:  # which gives up this worker's slot to the job's own pieces
        _run_with(client.get_executor(pure=False), address, job)


def _run_with(executor: Executor | None, address: str, job: Job) -> None:
    with open_store(address) as store:
        task = task_for(job.kind)
        done = task(Context(store, job, _stored_progress(store, job), executor), json.loads(job.options))
        files = {RESULT: orjson.dumps(done.result), **done.files}
        finish(store, job, "done", done.outcome, files)


def _stored_progress(store: Store, job: Job) -> Progress:
    due = 0.0

    def report(doing: str, share: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            with suppress(StoreError):  # the work goes on while the store is away
                if not store.jobs.change(job, doing=doing, share=float(share)):
                    raise _WithdrawnError
            due = time.monotonic() + _PROGRESS_EVERY

    return report
