"""Analyses of a stored network, as jobs. Each is a form, since it may bring tables."""

from typing import Any, Literal

from flask import Response, abort, request
from flask_openapi3.models.file import FileStorage
from pydantic import ConfigDict, Field, model_validator

from graph.model.period import parse_when
from loaders.tables.encoding import check_encoding
from routing.api.query import checked_time, parse_date
from service.api.base import Model, catalog, example, topic
from service.api.jobs import REFUSALS, JobStatus, limit_uploads, submit
from service.api.permissions import BEARER
from service.jobs.context import TABLES_IN
from service.jobs.uploads import table_name

blueprint = topic("analyses", "/api/v1/jobs")
blueprint.before_request(limit_uploads)

_RESPONSES = {202: JobStatus, **REFUSALS}


def _table(description: str) -> Any:
    """An optional file. Its type must be a plain `FileStorage`, or flask-openapi3 takes it for text."""
    return Field(default_factory=lambda: None, description=description)


class _Analysis(Model):
    """Fields have the names of the Python function's options."""

    model_config = ConfigDict(extra="forbid", str_max_length=200)

    network: str = Field(json_schema_extra=example("example"))
    encoding: str | None = Field(None, description="The code page of files that are not Unicode.")

    @model_validator(mode="before")
    @classmethod
    def _as_typed(cls, fields: dict[str, Any]) -> dict[str, Any]:
        """flask-openapi3 reads text as JSON where it can, which would make a network "1.10" a number."""
        typed = {name: text for name, text in request.form.items() if not isinstance(fields.get(name), list)}
        return {name: value for name, value in (fields | typed).items() if value != ""}


class _OnADate(_Analysis):
    date: str | None = Field(None, description="Default: a busy day.")


class _Rider(_Analysis):
    max_fare: float | None = Field(None, ge=0, le=1e15, description="The most to pay.")
    max_transfers: int | None = Field(None, ge=0, le=10**6)
    max_walk_time: int | None = Field(
        None, ge=0, le=7200, description="Seconds, at either end. Default: 900."
    )
    walk_speed: float | None = Field(None, ge=0.1, le=10, description="Metres a second. Default: 1.25.")
    transit_modes: str | None = Field(None, description="Only these, like `bus,subway`.")
    banned_routes: str | None = Field(None, description="Ids or short names, with commas between.")
    wheelchair: bool = False
    rider_category: str | None = None
    fare_media: str | None = None
    every: int | None = Field(None, ge=1, le=86_400, description="Seconds between departures. Default: 60.")
    zones: FileStorage = _table("A table or GeoJSON of zones. Default: the network's.")


class NewAccess(_OnADate, _Rider):
    to: str | None = Field(None, description="A column of the zones. Default: jobs, or else population.")
    within: float = Field(45, gt=0, le=1440, description="Minutes from door to door.")
    time: str | None = Field(None, description="The window's start, like `08:00`. Default: a busy hour.")
    window: int = Field(3600, ge=1, le=86_400, description="Seconds over which people set out.")
    percentile: float = Field(50, gt=0, le=100, description="Of the departures that must get there in time.")


class NewMatrix(_Rider):
    origins: FileStorage = _table("A table with `id`, and for points `lat` and `lon`. Default: all.")
    destinations: FileStorage = _table("Likewise.")
    between: Literal["stops", "zones", "points"] | None = Field(None, description="What the ids stand for.")
    time: str | None = Field(None, description="Like `2030-05-17T08:30`. Default: now.")
    window: int | None = Field(None, ge=1, le=86_400, description="Seconds over which people set out.")
    percentiles: str | None = Field(None, description="Over the window, like `25,50,75`. Default: 50.")
    max_travel_time: int | None = Field(None, ge=0, le=604_800, description="Default: 7200 on a timetable.")
    fares: bool = Field(False, description="Also the least fare of each pair.")


class NewDemand(_OnADate):
    counts: FileStorage = _table("A table of stop, boardings, alightings.")
    zones: FileStorage = _table("A table or GeoJSON of zones. Default: the network's.")
    trips: float | None = Field(None, gt=0, description="In all. Default: the counts', or a guess.")
    mean_km: float | None = Field(None, gt=0, description="The mean trip as the crow flies.")
    between: Literal["stops", "zones"] = "stops"
    start: str | None = Field(None, alias="from", description="Like `07:00`. Default: the whole day.")
    end: str | None = Field(None, alias="to")


class NewAssignment(_OnADate):
    demand: FileStorage = _table("Trips between stops or zones. Default: the network's, or an estimate.")
    zones: FileStorage = _table("A table or GeoJSON of zones. Default: the network's.")
    trips: float | None = Field(None, gt=0, description="Scale the demand to so many trips in the period.")
    transfer_minutes: float = Field(5, ge=0, le=120, description="The penalty for a change.")
    capacity: str | None = Field(None, description="Places in a vehicle, like `80` or `bus=80,rail=900`.")
    save: bool = Field(False, description="Store places, connectors and loads, as a new version.")
    start: str | None = Field(None, alias="from", description="Like `07:00`. Default: the busiest two hours.")
    end: str | None = Field(None, alias="to")


@blueprint.post("/demand", responses=_RESPONSES, security=BEARER)
def submit_demand(form: NewDemand) -> Response:
    """Estimate who wants to go where, from counts, from zones, or from the timetable alone"""
    return _submit("demand", f"Demand on {form.network}", form)


@blueprint.post("/assignments", responses=_RESPONSES, security=BEARER)
def submit_assignment(form: NewAssignment) -> Response:
    """Put the demand on a period's service: times, loads, changes, and who is not served"""
    return _submit("assignment", f"Riders on {form.network}", form)


@blueprint.post("/access", responses=_RESPONSES, security=BEARER)
def submit_access(form: NewAccess) -> Response:
    """Count the jobs or other opportunities that each zone reaches, and how evenly they are spread"""
    return _submit("access", f"Access on {form.network}", form)


@blueprint.post("/matrices", responses=_RESPONSES, security=BEARER)
def submit_matrix(form: NewMatrix) -> Response:
    """Find the travel times between stops, zones or points"""
    checked_time(form.time)
    return _submit("matrix", f"Travel times on {form.network}", form)


def _submit(kind: str, title: str, form: _Analysis) -> Response:
    """What can be checked without reading the network or the tables is refused at once."""
    catalog().reachable_store().current(form.network)
    check_encoding(form.encoding)
    tables = {name for name, field in type(form).model_fields.items() if field.annotation is FileStorage}
    options = form.model_dump(mode="json", exclude=tables)
    if options.get("date"):
        parse_date(options["date"])
    for name in ("start", "end"):
        if options.get(name):
            parse_when(options[name])

    files = {}
    for name in tables:
        file = getattr(form, name)
        if isinstance(file, str):
            abort(400, f"{name} must be a file, as in `-F {name}=@{name}.csv`.")
        if len(request.files.getlist(name)) > 1:
            abort(400, f"Send one file as {name}.")
        if file:
            files[TABLES_IN + table_name(name, file.filename)] = file.read()
    return submit(kind, title, options, files)
