"""Disruptions and GTFS Realtime."""

import secrets
import time
from typing import Any

from flask import Response, abort, request, url_for
from pydantic import ConfigDict, Field

from graph import Disruption
from graph.model.live import DisruptionType
from loaders.realtime import DEFAULT_LIFETIME
from routing.api.answer import Notice
from service.api.base import LANGUAGE, NETWORKS, Model, NetworkPath, answer, catalog, example, topic
from service.api.permissions import BEARER
from service.api.problems import documented
from service.networks import live

blueprint = topic("live", NETWORKS)

_BINARY = {"schema": {"type": "string", "format": "binary"}}
_MESSAGE_TYPES = {
    "application/x-protobuf": _BINARY,
    "application/octet-stream": _BINARY,
    "application/json": {"schema": {"type": "object"}},
}
_WRITE_ERRORS = documented(400, 401, 403, 404, 503)


class NewDisruption(Model):
    model_config = ConfigDict(
        extra="forbid",
        str_max_length=2000,
        json_schema_extra=example({"type": "stop-closed", "stopId": "central-station"}),
    )

    type: DisruptionType
    stop_id: str | None = Field(None, description="For `stop-closed`: a stop or a station.")
    from_stop_id: str | None = Field(
        None, description="For `link-closed`, with `toStopId`: consecutive stops."
    )
    to_stop_id: str | None = None
    both_ways: bool = Field(False, description="For `link-closed`.")
    route_id: str | None = Field(
        None, description="For `route-suspended`, or to close a link to one route only."
    )
    trip_id: str | None = Field(None, description="For `trip-cancelled` and `trip-delayed`.")
    delay: int | None = Field(None, description="For `trip-delayed`: seconds, up to four hours.")
    start: str | None = Field(None, description="ISO 8601. Default: it has always held.")
    end: str | None = Field(None, description="Default: until it is deleted.")
    description: str | None = None


class StoredDisruption(NewDisruption):
    id: str
    active: bool = Field(description="Whether it holds now.")


class Disruptions(Model):
    disruptions: list[StoredDisruption]


class DisruptionPath(NetworkPath):
    id: str


class SourceParameters(Model):
    source: str = Field(
        "default", pattern=live.SOURCE_NAME, description="A message replaces its source's last."
    )


class RealtimeParameters(SourceParameters):
    lifetime: int = Field(
        DEFAULT_LIFETIME, ge=1, le=live.MAX_LIFETIME, description="Seconds for which it is believed."
    )
    feed: str | None = Field(
        None, description="In a network of several feeds, the one that its ids belong to."
    )
    ignore_no_service: bool = Field(
        False, description="Show `NO_SERVICE` alerts, but still route what they name."
    )


class AlertParameters(Model):
    language: str | None = Field(None, description=LANGUAGE)


class RealtimeSource(Model):
    source: str
    timestamp: str
    expires: str
    age: int = Field(description="Seconds since its timestamp.")
    trips: dict[str, int] = Field(description="How many were updated, cancelled, added, unknown or unusable.")
    unused: dict[str, int] = Field(
        description="By reason: added trips, calls and platforms that are not routed."
    )
    alerts: int
    vehicles: int


class Receipt(RealtimeSource):
    accepted: bool = Field(
        description="False if the source already had this message or a newer, which then stands."
    )
    warning: str | None = Field(None, description="If its timestamp is far from the clock.")


class Realtime(Model):
    sources: list[RealtimeSource]
    alerts: list[Notice]


@blueprint.get("/<name>/disruptions", responses={200: Disruptions, **documented(400, 404, 503)})
def list_disruptions(path: NetworkPath) -> Response:
    """List the disruptions: past, present and planned"""
    router = catalog().router(path.name)
    return answer(
        {"disruptions": [live.describe_disruption(router, each) for each in router.live.disruptions]}
    )


@blueprint.post("/<name>/disruptions", responses={201: StoredDisruption, **_WRITE_ERRORS}, security=BEARER)
def add_disruption(path: NetworkPath, body: NewDisruption) -> Response:
    """Close a stop or a link, suspend a route, or cancel or delay a trip"""
    router = catalog().router(path.name)
    period = {"start": live.instant(router, body.start), "end": live.instant(router, body.end)}
    fields: dict[str, Any] = vars(body) | period
    disruption = Disruption(id=_new_id(), **fields)
    router.check(disruption)
    with catalog().writing(path.name) as store:
        store.write_live(path.name, live.disruption_key(disruption.id), [disruption])
    response = answer(live.describe_disruption(router, disruption), 201)
    response.headers["Location"] = url_for(".get_disruption", name=path.name, id=disruption.id)
    return response


@blueprint.get("/<name>/disruptions/<id>", responses={200: StoredDisruption, **documented(400, 404, 503)})
def get_disruption(path: DisruptionPath) -> Response:
    """Show one disruption"""
    router = catalog().router(path.name)
    found = [each for each in router.live.disruptions if each.id == path.id]
    if not found:
        abort(404, f"There is no disruption {path.id!r}.")
    return answer(live.describe_disruption(router, found[0]))


@blueprint.delete("/<name>/disruptions/<id>", responses={204: None, **_WRITE_ERRORS}, security=BEARER)
def lift_disruption(path: DisruptionPath) -> Response:
    """Lift a disruption"""
    return _delete(path.name, live.disruption_key(path.id), f"There is no disruption {path.id!r}.")


@blueprint.get("/<name>/realtime", responses={200: Realtime, **documented(400, 404, 503)})
def get_realtime(path: NetworkPath, query: AlertParameters) -> Response:
    """Show how each realtime source matched the timetable, and all alerts"""
    router = catalog().router(path.name)
    return answer(
        {"sources": live.describe_sources(router), "alerts": router.alerts(language=query.language)}
    )


@blueprint.post(
    "/<name>/realtime",
    responses={200: Receipt, **_WRITE_ERRORS, **documented(413)},
    security=BEARER,
    openapi_extensions={"requestBody": {"required": True, "content": _MESSAGE_TYPES}},
)
def add_realtime(path: NetworkPath, query: RealtimeParameters) -> Response:
    """Take a GTFS Realtime message of trip updates, alerts and vehicles, in binary or as JSON"""
    router = catalog().router(path.name)
    with catalog().writing(path.name) as store:
        taken = live.store_message(store, router, request.get_data(), **vars(query))
    return answer(live.receipt(catalog().router(path.name), taken))


@blueprint.delete("/<name>/realtime", responses={204: None, **_WRITE_ERRORS}, security=BEARER)
def drop_realtime(path: NetworkPath, query: SourceParameters) -> Response:
    """Forget a source's message"""
    return _delete(path.name, live.source_key(query.source), f"There is no realtime source {query.source!r}.")


def _new_id() -> str:
    """Ids sort by age."""
    milliseconds = time.time_ns() // 10**6
    return f"{milliseconds:x}{secrets.token_hex(3)}"


def _delete(name: str, key: str, otherwise: str) -> Response:
    with catalog().writing(name) as store:
        if not store.write_live(name, key, []):
            abort(404, otherwise)
    return Response(status=204)
