"""Jobs that a planner starts from the map: saving a sketch, and redesigning the network in view."""

import json
from typing import Any

from flask import Response, abort
from pydantic import ConfigDict, Field

from graph.model.period import parse_when
from graph.support.clock import format_clock
from routing.api.query import parse_date
from service.api.base import Model, catalog, example, topic
from service.api.jobs import REFUSALS, JobStatus, limit_uploads, submit
from service.api.permissions import BEARER
from service.api.sketches import EDITS, SOME_EDITS, InPeriod
from service.jobs.context import STUDY
from service.jobs.limits import JobLimits
from service.jobs.uploads import check_time_limit
from service.studies.save import check_scenario_name

blueprint = topic("planning", "/api/v1/jobs")
blueprint.before_request(limit_uploads)

_RESPONSES = {202: JobStatus, **REFUSALS}


class SavedSketch(InPeriod):
    """The period and `trips` are the sketch's. They decide the estimate, where the base has no demand."""

    model_config = ConfigDict(extra="forbid", str_max_length=200)

    name: str = Field(description="The network to store it as.", json_schema_extra=example("sketch"))
    base: str = Field(json_schema_extra=example("example"))
    edits: dict[str, Any] = Field(description=EDITS, json_schema_extra=example(SOME_EDITS))


class NewRedesign(Model):
    """The settings of a redesign's study.toml."""

    model_config = ConfigDict(extra="forbid", str_max_length=200)

    network: str = Field(json_schema_extra=example("example"))
    date: str | None = Field(None, description="Default: a busy day.")
    start: str | None = Field(
        None, alias="from", description="Like `10:00`. Default: the busiest four hours."
    )
    end: str | None = Field(None, alias="to")
    time_limit: float = Field(300, gt=0, description="Seconds.")
    effort: float | None = Field(None, gt=0, le=1_000, description="How long to search. Default: 1.")
    vehicle_hours: float | None = Field(None, gt=0, le=1e7, description="In the period. Default: today's.")
    total_demand: float | None = Field(None, gt=0, le=1e10, description="Trips in the period.")
    capacity: float | None = Field(None, ge=1, le=1e5, description="Riders in a vehicle.")
    max_headway_minutes: float | None = Field(None, ge=2)
    max_changed_lines: int | None = Field(None, ge=0, le=10**6)
    keep: list[str] | None = Field(None, max_length=2_000, description="Routes that run exactly as today.")
    seed: int | None = Field(None, ge=0, lt=2**31)


@blueprint.post("/sketches", responses=_RESPONSES, security=BEARER)
def save_sketch(body: SavedSketch) -> Response:
    """Save a sketch as a scenario, on which `masir assign` gives the sketch's figures"""
    store = catalog().reachable_store()
    check_scenario_name(store, body.name, body.base)
    store.current(body.base)
    if not any(body.edits.values()):
        abort(400, "The sketch has no edits, so there is nothing to save.")
    trial = _period(body) | {"trips": body.trips}
    options = {"name": body.name, "base": body.base, "edits": body.edits, "trial": trial}
    return submit("scenario", f"Scenario {body.name}", options, {})


@blueprint.post("/redesigns", responses=_RESPONSES, security=BEARER)
def submit_redesign(body: NewRedesign) -> Response:
    """Redesign a stored timetable. The job's `trend` shows the best design so far beside today."""
    if catalog().reachable_store().current(body.network).kind != "timetable":
        abort(
            400, f"{body.network} is a link network, with no service of today's to improve on. Send a study."
        )
    settings = vars(body) | _period(body)
    settings["from"] = settings.pop("start")
    settings["to"] = settings.pop("end")
    lines = [
        f"{key} = {json.dumps(value, ensure_ascii=False)}"
        for key, value in settings.items()
        if value is not None
    ]
    study = "\n".join(lines).encode()
    check_time_limit({"study.toml": study}, [], JobLimits().seconds)
    return submit("redesign", f"Redesign: {body.network}", {"set": []}, {STUDY + "study.toml": study})


def _period(body: InPeriod | NewRedesign) -> dict[str, str | None]:
    """Checked, so that a mistake in it is refused at once."""
    if body.date:
        parse_date(body.date)
    times = {"start": body.start, "end": body.end}
    clock = {name: format_clock(parse_when(time)) if time else None for name, time in times.items()}
    return {"date": body.date or None, **clock}
