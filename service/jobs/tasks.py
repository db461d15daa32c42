"""What each kind of job does. A task imports what it needs when it runs: the web workers read this too."""

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from graph import MasirError, Store
from graph.support.progress import Progress
from service.jobs.analyses import is_analysis, run_analysis
from service.jobs.context import REPORT, RESULT, STUDY, TABLES_OUT, Context, Options
from service.jobs.trend import Trend
from service.studies.register import KINDS


class Done(NamedTuple):
    outcome: str  # in a sentence
    result: dict[str, Any]
    files: dict[str, bytes]  # its report and tables


def task_for(kind: str) -> Callable[[Context, Options], Done]:
    if kind in KINDS:
        return _solve
    return _analyse if is_analysis(kind) else _TASKS[kind]


def _analyse(context: Context, options: Options) -> Done:
    return _reported(run_analysis(context, options), context.progress)


def _solve(context: Context, options: Options) -> Done:
    from service.studies.read import read_study
    from service.studies.solve import solve_study

    store, job, progress, executor = context
    with tempfile.TemporaryDirectory() as folder:
        for name, content in store.jobs.files(job.id, STUDY).items():
            Path(folder, name.removeprefix(STUDY)).write_bytes(content)
        try:
            study, findings = read_study(job.kind, folder, options.pop("set"), store=store.address)
        except MasirError as error:
            raise MasirError(str(error).replace(f"{folder}/", "").replace(folder, "The study")) from error
    if job.kind == "redesign":
        options["watch"] = Trend(store.jobs, job).add
    result = solve_study(study, progress=progress, executor=executor, **options)
    result["warnings"] = [*map(str, findings), *result.get("warnings", ())]
    result["understood"] = findings.understood_as_json()
    return _reported(result, progress)


def _compare(context: Context, options: Options) -> Done:
    from service.analysis.comparison.ride import compare_networks

    result = compare_networks(context.store, progress=context.progress, executor=context.executor, **options)
    return _reported(result, context.progress)


def _save_scenario(context: Context, options: Options) -> Done:
    from service.analysis.sketch.drawing_board import Trial
    from service.analysis.sketch.save import save_sketch
    from service.networks.summary import summarise
    from service.studies.save import check_scenario_name, create_scenario

    store, _, progress, _ = context
    if "trial" in options:
        check_scenario_name(store, options["name"], options["base"])
        version, warnings = save_sketch(
            store, trial=Trial(**options.pop("trial")), progress=progress, **options
        )
    else:
        study_id = options.pop("job")
        plan = _result_of(store, study_id) if study_id else None
        version, warnings = create_scenario(store, plan=plan, progress=progress, **options)
    outcome = " ".join([f"Saved as {version.network}.", *warnings])
    return Done(outcome, summarise(version) | {"warnings": warnings}, {})


_TASKS = {"comparison": _compare, "scenario": _save_scenario}


def _result_of(store: Store, job_id: str) -> Any:
    files = store.jobs.files(job_id, RESULT)
    if not files:
        raise MasirError(f"Job {job_id} has no result any more.")
    return orjson.loads(files[RESULT])


def _reported(result: dict[str, Any], progress: Progress) -> Done:
    from loaders.export import csv_bytes
    from service.outputs import describe, sheet_rows
    from service.reports.page import render_page

    progress("Drawing the report", 1)
    report = describe(result)
    files = {REPORT: render_page(report).encode()}
    for sheet in report.sheets:
        files[f"{TABLES_OUT}{sheet.name}.csv"] = csv_bytes(sheet.headings, sheet_rows(sheet))
    return Done(report.decision, result, files)
