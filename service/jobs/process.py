"""Doing one job, in a process of its own or on a Dask worker."""

import json
import logging
import tempfile
import time
from concurrent.futures import Executor
from contextlib import suppress
from pathlib import Path
from typing import Any

import orjson

from graph import MasirError, Store, StoreError, StoreUnavailableError, open_store
from graph.stores.jobs import Job
from graph.support.progress import Progress
from service.runtime.executors import dask_address, dask_client, follow_parent, open_executor
from service.runtime.logs import start_logging

STUDY = "study/"
RESULT = "result.json"
REPORT = "report.html"
_REPORT_EVERY = 0.5  # seconds
_STORE_PATIENCE = 300  # seconds for which a finished job waits for the store to come back

log = logging.getLogger(__name__)


class _WithdrawnError(Exception):
    """The job was cancelled, or given up for dead."""


def work(address: str, job: Job) -> None:
    """The whole life of a job's process."""
    follow_parent()
    start_logging()
    try:
        if scheduler := dask_address():
            with dask_client(scheduler) as client:
                client.submit(_work_on_dask, address, job, pure=False).result()
        else:
            with open_executor() as executor:
                _work_with(executor, address, job)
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
    """Unless it has ended in some other way meanwhile."""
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


def _work_on_dask(address: str, job: Job) -> None:
    import distributed

    with distributed.worker_client() as client:  # which gives up this worker's slot to the job's own pieces
        _work_with(client.get_executor(pure=False), address, job)


def _work_with(executor: Executor | None, address: str, job: Job) -> None:
    with open_store(address) as store:
        do = {"comparison": _compare, "scenario": _save_scenario}.get(job.kind, _solve)
        outcome, result, report = do(store, job, json.loads(job.options), _reporter(store, job), executor)
        finish(
            store,
            job,
            "done",
            outcome,
            {RESULT: orjson.dumps(result)} | ({REPORT: report.encode()} if report else {}),
        )


def _reporter(store: Store, job: Job) -> Progress:
    due = 0.0

    def report(doing: str, share: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            with suppress(StoreError):  # the work goes on while the store is away
                if not store.jobs.change(job, doing=doing, share=float(share)):
                    raise _WithdrawnError
            due = time.monotonic() + _REPORT_EVERY

    return report


Done = tuple[str, Any, str | None]
"""A sentence, the result, and any report."""


def _solve(
    store: Store, job: Job, options: dict[str, Any], progress: Progress, executor: Executor | None
) -> Done:
    from service.studies.read import read_study
    from service.studies.solve import solve_study

    with tempfile.TemporaryDirectory() as folder:
        for name, content in store.jobs.files(job.id, STUDY).items():
            Path(folder, name.removeprefix(STUDY)).write_bytes(content)
        try:
            study, findings = read_study(job.kind, folder, options.pop("set"), store=store.address)
        except MasirError as error:
            raise MasirError(str(error).replace(f"{folder}/", "").replace(folder, "The study")) from error
    result = solve_study(study, progress=progress, executor=executor, **options)
    return _reported(result | {"warnings": list(map(str, findings))}, progress)


def _compare(
    store: Store, _: Job, options: dict[str, Any], progress: Progress, executor: Executor | None
) -> Done:
    from service.analysis.comparison.ride import compare_networks
    from service.networks.queries import time_from

    options["time"] = time_from(options["time"])
    return _reported(compare_networks(store, progress=progress, executor=executor, **options), progress)


def _save_scenario(
    store: Store, _: Job, options: dict[str, Any], progress: Progress, __: Executor | None
) -> Done:
    from service.networks.summary import summarise
    from service.studies.save import create_scenario

    plan = None
    if planned := options.pop("job"):
        if not (result := store.jobs.files(planned, RESULT)):
            raise MasirError(f"Job {planned} has no result any more.")
        plan = orjson.loads(result[RESULT])
    version, warnings = create_scenario(store, plan=plan, progress=progress, **options)
    return (
        " ".join([f"Saved as {version.network}.", *warnings]),
        summarise(version) | {"warnings": warnings},
        None,
    )


def _reported(result: dict[str, Any], progress: Progress) -> Done:
    from service.outputs import describe
    from service.reports.page import render_page

    progress("Drawing the report", 1)
    report = describe(result)
    return report.decision, result, render_page(report)
