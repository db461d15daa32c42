"""Studies, comparisons and scenarios, as jobs."""

import json
import secrets
import time
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, Literal

from flask import Response, abort, request, url_for
from flask_openapi3.models.file import FileStorage
from pydantic import ConfigDict, Field

from graph.stores.jobs import Job, JobLog, State
from routing.api.query import checked_time
from service.api.base import Model, answer, catalog, example, topic
from service.api.permissions import BEARER
from service.api.problems import CONTENT_TYPE, documented
from service.jobs import uploads
from service.jobs.context import REPORT, RESULT, STUDY, TABLES_OUT
from service.jobs.limits import JobLimits
from service.jobs.trend import trend_of
from service.languages import language_codes
from service.studies.register import KINDS
from service.studies.save import check_scenario_name

blueprint = topic("jobs", "/api/v1/jobs")

REFUSALS = documented(400, 401, 403, 404, 409, 413, 429, 503)
_UNFINISHED = ("queued", "running")


class NewStudy(Model):
    kind: Literal[*KINDS]  # type: ignore[valid-type]
    files: list[FileStorage] = Field([], description="study.toml and its tables, or a zip of them.")
    example: bool = Field(False, description="Take the example of this kind, in place of files.")
    set: list[str] = Field([], max_length=100, description="Settings over study.toml, like `time_limit=60`.")
    frontier: bool = False
    value_of_information: bool = Field(False, description="For hubs.")


class _Strict(Model):
    model_config = ConfigDict(extra="forbid", str_max_length=200)


class NewComparison(_Strict):
    model_config = ConfigDict(json_schema_extra=example({"base": "example", "scenario": "example"}))

    base: str
    scenario: str
    time: str | None = Field(None, description="The window's start. Default: 08:00 on a busy day.")
    window: int = Field(3600, ge=1, le=86_400)
    every: int = Field(60, ge=1, le=86_400, description="Seconds between the departures that are tried.")
    max_travel_time: int = Field(7200, ge=0, le=604_800)
    origins: int = Field(200, ge=1, le=10**6, description="With no demand or zones, the most to sample.")
    seed: int = Field(0, ge=0, le=2**31)
    between: Literal["stops", "zones"] | None = Field(
        None, description="Default: as the demand is; else zones."
    )


class NewScenario(_Strict):
    name: str = Field(description="The network to store it as.")
    job: str | None = Field(None, description="A finished study.")
    base: str | None = None
    edits: dict[str, Any] | None = Field(None, description="As in a file of edits.")
    start: str | None = Field(None, description="When new lines open, like `06:00`.")
    headway: int | None = Field(None, description="Of a hub plan's lines.")
    mode: str | None = None
    route: str | None = Field(None, description="The one that a headway plan is for.")
    keep_routes: bool = False
    timezone: str | None = Field(None, description="Of a timetable with no base.")


class JobStatus(Model):
    id: str
    kind: str
    title: str
    state: State
    attempt: int
    created: datetime
    started: datetime | None
    finished: datetime | None
    doing: str | None
    share: float = Field(description="Of the work or, in a search, of its time limit.")
    outcome: str | None = Field(description="In a sentence: what was decided, or what went wrong.")
    result: str | None = Field(description="Its address, once the job is done.")
    report: str | None


class TrendPoint(Model):
    seconds: float = Field(description="Since the job started.")
    share: float = Field(description="Of the search, from 0 to 1.")
    stage: Literal["routes", "timetable"]
    minutes: float = Field(description="The mean trip on the best design so far.")
    minutes_today: float = Field(description="Today's, as this stage estimates it.")
    gain: float = Field(description="The share of today's minutes that it saves.")
    keeps_limits: bool = Field(description="Whether that design keeps the study's limits yet.")


class Trend(Model):
    estimated: Literal[True]
    note: str = Field(description="What the estimate is, to show beside it.")
    points: list[TrendPoint]


class JobWithTrend(JobStatus):
    trend: Trend | None = Field(description="Of a redesign: its best design so far, beside today.")


class Jobs(Model):
    jobs: list[JobStatus]


class JobPath(Model):
    id: str


class TablePath(JobPath):
    table: str = Field(description="Like `routes.csv`, as `--out` names it.")


class ReportQuery(Model):
    lang: Literal[*language_codes()] = Field("en", description="The language.")  # type: ignore[valid-type]


class JobListing(Model):
    n: int = Field(100, ge=1, le=10_000, description="How many of the newest.")


@blueprint.post("/studies", responses={202: JobStatus, **REFUSALS}, security=BEARER)
def submit_study(form: NewStudy) -> Response:
    """Solve a planning study"""
    limits = JobLimits()
    sent = [(file.filename or "", file.read()) for file in form.files]
    if form.example and sent:
        abort(400, "Send files or ask for the example, not both.")
    if form.example:
        files = uploads.example_files(form.kind)
        origin = "the example"
    else:
        files = uploads.study_files(sent, limits.upload_bytes)
        origin = "an uploaded study"
    uploads.check_time_limit(files, form.set, limits.seconds)
    options = {"set": form.set, "frontier": form.frontier, "value_of_information": form.value_of_information}
    title = f"{form.kind.capitalize()}: {origin}"
    return submit(form.kind, title, options, {STUDY + name: content for name, content in files.items()})


@blueprint.post("/comparisons", responses={202: JobStatus, **REFUSALS}, security=BEARER)
def submit_comparison(body: NewComparison) -> Response:
    """Compare a scenario with its base, or any two networks"""
    checked_time(body.time)
    for name in (body.base, body.scenario):
        catalog().reachable_store().current(name)
    return submit("comparison", f"{body.scenario} beside {body.base}", vars(body), {})


@blueprint.post("/scenarios", responses={202: JobStatus, **REFUSALS}, security=BEARER)
def submit_scenario(body: NewScenario) -> Response:
    """Save a finished study, or edits, as a network that can be ridden"""
    store = catalog().reachable_store()
    check_scenario_name(store, body.name, body.base)
    if body.base:
        store.current(body.base)
    if body.job:
        study = _stored(body.job)
        if study.state != "done" or study.kind not in KINDS:
            abort(409, f"Job {body.job} is not a finished study.")
    return submit("scenario", f"Scenario {body.name}", vars(body), {})


@blueprint.get("", responses={200: Jobs, **documented(400, 503)})
def list_jobs(query: JobListing) -> Response:
    """List the jobs, the newest first"""
    return answer({"jobs": list(map(_status, _jobs().all()[: query.n]))})


# Clients that were generated from an earlier document expect plain JSON among these routes' refusals.
_BAD_REQUEST = documented(400)
_BAD_REQUEST[400]["content"]["application/json"] = _BAD_REQUEST[400]["content"][CONTENT_TYPE]


@blueprint.get("/<id>", responses={200: JobWithTrend, **_BAD_REQUEST, **documented(404, 503)})
def get_job(path: JobPath, query: ReportQuery) -> Response:
    """Show a job's state and progress

    `lang` is for the `outcome` of a job that has a report.
    """
    job = _stored(path.id)
    status = _status(job) | {"trend": trend_of(_jobs(), job)}
    if query.lang != "en" and status["report"]:
        status["outcome"] = _translated_outcome(job.id, query.lang)
    return answer(status)


@lru_cache(maxsize=64)
def _translated_outcome(job_id: str, language: str) -> str:
    from service.outputs import describe

    return str(describe(json.loads(_file(job_id, RESULT)), language).decision)


@blueprint.get(
    "/<id>/result",
    responses={200: {"description": "OK", "content": {"application/json": {}}}, **documented(404, 409, 503)},
)
def get_result(path: JobPath) -> Response:
    """Get a finished job's result, as `--json` prints it"""
    return Response(_file(path.id, RESULT), content_type="application/json")


@blueprint.get(
    "/<id>/report",
    responses={
        200: {"description": "OK", "content": {"text/html": {}}},
        **_BAD_REQUEST,
        **documented(404, 409, 503),
    },
)
def get_report(path: JobPath, query: ReportQuery) -> Response:
    """Get a finished job's report, as one page"""
    policy = "sandbox; default-src 'none'; img-src data:; style-src 'unsafe-inline'"
    page = _file(path.id, REPORT)
    if query.lang != "en":
        page = _translated_report(path.id, query.lang)
    return Response(page, headers={"Content-Security-Policy": policy}, mimetype="text/html")


@lru_cache(maxsize=8)
def _translated_report(job_id: str, language: str) -> bytes:
    """Drawn from the result when it is first asked for. A finished job's result never changes."""
    from service.outputs import report_page

    return report_page(json.loads(_file(job_id, RESULT)), language).encode()


@blueprint.get(
    "/<id>/tables/<table>",
    responses={200: {"description": "OK", "content": {"text/csv": {}}}, **documented(404, 409, 503)},
)
def get_table(path: TablePath) -> Response:
    """Get one of a finished job's tables, as CSV"""
    _require_done(path.id, "tables")
    name = TABLES_OUT + path.table
    content = _jobs().files(path.id, name).get(name)
    if not content:
        names = sorted(each.removeprefix(TABLES_OUT) for each in _jobs().files(path.id, TABLES_OUT))
        abort(404, f"The job has no table {path.table!r}. It has {', '.join(names) or 'none'}.")
    return Response(content, mimetype="text/csv")


@blueprint.post("/<id>/cancel", responses={200: JobStatus, **REFUSALS}, security=BEARER)
def cancel_job(path: JobPath) -> Response:
    """Stop a job that is queued or running"""
    while True:  # a job that starts meanwhile is stopped in its new state
        job = _stored(path.id)
        if job.state not in _UNFINISHED:
            abort(409, f"The job is {job.state} already.")
        if cancelled := _jobs().change(job, state="cancelled", finished=time.time(), doing=None):
            return answer(_status(cancelled))


@blueprint.post("/<id>/retry", responses={202: JobStatus, **REFUSALS}, security=BEARER)
def retry_job(path: JobPath) -> Response:
    """Run a job again that was interrupted, cancelled or failed"""
    job = _stored(path.id)
    _check_queue()
    again = None
    if job.as_seen_now().state not in (*_UNFINISHED, "done"):
        cleared = dict.fromkeys(("started", "finished", "doing", "outcome"))
        again = _jobs().change(job, state="queued", attempt=job.attempt + 1, share=0, **cleared)
    if not again:
        abort(409, "Only a job that was interrupted, cancelled or failed can be run again.")
    return _accepted(again)


@blueprint.delete("/<id>", responses={204: None, **REFUSALS}, security=BEARER)
def delete_job(path: JobPath) -> Response:
    """Remove a job with its files, stopping it if it runs"""
    _jobs().delete(_stored(path.id).id)
    return Response(status=204)


@blueprint.before_request
def limit_uploads() -> None:
    most = JobLimits().upload_bytes
    request.max_content_length = most
    if (request.content_length or 0) > most:
        abort(413, f"An upload may be {most >> 20} MB at most.")


def _jobs() -> JobLog:
    return catalog().reachable_store().jobs


def _stored(job_id: str) -> Job:
    job = _jobs().get(job_id)
    if not job:
        abort(404, f"There is no job {job_id!r}.")
    return job


def _require_done(job_id: str, wanted: str) -> None:
    state = _stored(job_id).as_seen_now().state
    if state != "done":
        abort(409, f"The job is {state}, so it has no {wanted}.")


def _file(job_id: str, name: str) -> bytes:
    _require_done(job_id, name)
    content = _jobs().files(job_id, name).get(name)
    if not content:
        abort(404, f"This kind of job has no {name}.")
    return content


def _check_queue() -> None:
    most = JobLimits().queue
    if len(_jobs().all("queued")) >= most:
        abort(429, f"The queue is full, with {most} jobs waiting. Try again later, or cancel one.")


def submit(kind: str, title: str, options: dict[str, Any], files: dict[str, bytes]) -> Response:
    _check_queue()
    job = Job(
        id=secrets.token_hex(8), kind=kind, title=title, options=json.dumps(options), created=time.time()
    )
    _jobs().add(job, files)
    return _accepted(job)


def _accepted(job: Job) -> Response:
    response = answer(_status(job), 202)
    response.headers["Location"] = url_for("jobs.get_job", id=job.id)
    return response


def _status(job: Job) -> dict[str, Any]:
    record = job.as_seen_now().to_record()
    for name in ("created", "started", "finished"):
        if record[name]:
            record[name] = datetime.fromtimestamp(round(record[name]), UTC)
    has_result = job.state == "done"
    has_report = has_result and job.kind != "scenario"
    record["result"] = url_for("jobs.get_result", id=job.id) if has_result else None
    record["report"] = url_for("jobs.get_report", id=job.id) if has_report else None
    return {name: record[name] for name in JobStatus.model_fields}
