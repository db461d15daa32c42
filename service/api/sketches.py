"""Sketches, feeds and the layers of a planner's map. Nothing is stored, and the workshop does the work."""

import json
from typing import Any

import orjson
from flask import Response, abort, current_app, request
from pydantic import ConfigDict, Field

from graph import UnknownNetworkError
from service.api.base import NETWORKS, Model, NetworkPath, answer, catalog, example, topic
from service.api.permissions import BEARER
from service.api.problems import documented
from service.api.sketch_answers import AccessLayer, JudgedSketch, LoadsLayer, PopulationLayer
from service.workshop.client import Workshop

blueprint = topic("sketches", NETWORKS)

EDITS = (
    "As in edits.toml, with its keys: `add_lines` (`name`, `stops`, `headway` in seconds; optionally `from`, "
    "`to`, `mode`, `kmh`, `one_way`), `reroutes` (`route`, `stops`: its whole new way, or with `keep_ends` "
    "only the stretch that changes; optionally `one_way`), `speeds` (`route`, and `factor` or `kmh`), "
    "`headways` (`route`, `seconds`; optionally `from`, `to`), `remove_routes`, `close_stops` and `fares`. "
    "Stops and routes are ids or names, and the kerb for each direction is chosen for you."
)
SOME_EDITS = {"add_lines": [{"name": "X", "stops": ["Airport", "Central", "University"], "headway": 600}]}

_MOST_BYTES = 64 << 10
_MOST_WARNINGS = 10
_REFUSALS = documented(400, 403, 404, 429, 503)
_WITH_A_BODY = _REFUSALS | documented(401, 413)
_FEED: dict[Any, Any] = {
    200: {
        "description": "The header `Masir-Warnings` has the first ten warnings, as a JSON list.",
        "content": {"application/zip": {}},
    }
}


class InPeriod(Model):
    date: str | None = Field(None, max_length=100, description="Default: a busy day.")
    start: str | None = Field(
        None, alias="from", max_length=100, description="Like `07:00`. Default: the busiest two hours."
    )
    end: str | None = Field(None, alias="to", max_length=100)
    trips: float | None = Field(None, ge=1, le=1e10, description="Scale the demand to so many in the period.")


class Riding(InPeriod):
    transfer_minutes: float = Field(5, ge=0, le=120, description="The penalty for a change.")


class EditsInAddress(Model):
    edits: str = Field(
        "{}", description=f"A JSON object. {EDITS}", json_schema_extra=example(json.dumps(SOME_EDITS))
    )


class EditsInBody(Model):
    model_config = ConfigDict(extra="forbid")

    edits: dict[str, Any] = Field(description=EDITS, json_schema_extra=example(SOME_EDITS))


class SketchInAddress(Riding, EditsInAddress):
    pass


class SketchInBody(Riding, EditsInBody):
    pass


class AccessParameters(Model):
    to: str | None = Field(None, description="A column of the zones. Default: jobs, or else population.")
    within: float = Field(45, gt=0, le=180, description="Minutes from door to door.")
    date: str | None = Field(None, description="Default: a busy day.")
    time: str | None = Field(None, description="The start of an hour, like `08:00`. Default: a busy one.")


@blueprint.get("/<name>/sketch", responses={200: JudgedSketch, **_REFUSALS})
def judge_sketch(path: NetworkPath, query: SketchInAddress) -> Response:
    """Judge some edits beside today: vehicles, riders, minutes saved, and who gains and loses

    With no edits it gives today's figures, and makes the next sketch quicker.
    """
    return answer(_ask("sketch", path.name, vars(query) | {"edits": _parsed(query.edits)}))


@blueprint.post("/<name>/sketch", responses={200: JudgedSketch, **_WITH_A_BODY}, security=BEARER)
def judge_long_sketch(path: NetworkPath, body: SketchInBody) -> Response:
    """Judge edits that do not fit in an address of 4 kB"""
    return answer(_ask("sketch", path.name, vars(body)))


@blueprint.get("/<name>/gtfs.zip", responses=_FEED | _REFUSALS)
def get_feed(path: NetworkPath, query: EditsInAddress) -> Response:
    """Download a network or a scenario as GTFS, with any edits made"""
    return _feed(path.name, _parsed(query.edits))


@blueprint.post("/<name>/gtfs.zip", responses=_FEED | _WITH_A_BODY, security=BEARER)
def get_feed_of_long_sketch(path: NetworkPath, body: EditsInBody) -> Response:
    """Download GTFS with edits that do not fit in an address of 4 kB"""
    return _feed(path.name, body.edits)


@blueprint.get("/<name>/layers/loads", responses={200: LoadsLayer, **_REFUSALS})
def get_loads(path: NetworkPath, query: Riding) -> Response:
    """Show the riders on each link in a period, as GeoJSON"""
    return answer(_ask("loads", path.name, vars(query)))


@blueprint.get("/<name>/layers/access", responses={200: AccessLayer, **_REFUSALS})
def get_access(path: NetworkPath, query: AccessParameters) -> Response:
    """Show the jobs that each zone reaches, as GeoJSON"""
    return answer(_ask("access", path.name, vars(query)))


@blueprint.get("/<name>/layers/population", responses={200: PopulationLayer, **_REFUSALS})
def get_population(path: NetworkPath) -> Response:
    """Show the people and jobs in each zone, as GeoJSON"""
    return answer(_ask("population", path.name, {}))


@blueprint.before_request
def limit_bodies() -> None:
    request.max_content_length = _MOST_BYTES
    if (request.content_length or 0) > _MOST_BYTES:
        abort(413, f"A sketch may be {_MOST_BYTES >> 10} kB at most. Make a scenario of so many edits.")


def _ask(task: str, name: str, options: dict[str, Any]) -> Any:
    workshop: Workshop = current_app.extensions["workshop"]
    if not workshop.seconds:
        abort(403, "Sketches, layers and feeds are off, since MASIR_SKETCH_SECONDS is 0.")
    known = catalog().reachable_store().networks()
    if name not in known:
        raise UnknownNetworkError(name, known)
    return workshop.ask(task, name, options)


def _parsed(text: str) -> dict[str, Any]:
    try:
        edits = orjson.loads(text)
    except orjson.JSONDecodeError as error:
        abort(400, f"edits is not JSON: {error}.")
    if not isinstance(edits, dict):
        abort(400, 'edits must be a JSON object, like {"remove_routes": ["B2"]}.')
    return edits


def _feed(name: str, edits: dict[str, Any]) -> Response:
    content, warnings = _ask("gtfs", name, {"edits": edits})
    response = Response(content, content_type="application/zip")
    response.headers.set(
        "Content-Disposition", "attachment", filename=f"{name}{'-sketch' if edits else ''}.zip"
    )
    response.headers["Masir-Warnings"] = json.dumps([warning[:200] for warning in warnings[:_MOST_WARNINGS]])
    return response
