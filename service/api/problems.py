"""Every error is an RFC 9457 problem document."""

from http import HTTPStatus
from typing import Any

import orjson
from flask import Flask, Response
from pydantic import BaseModel, ValidationError
from werkzeug.exceptions import HTTPException

from graph import MasirError, StoreError, UnknownNetworkError
from routing import UnknownPlaceError
from routing.tiles.tiles import NoMapError
from service.jobs.uploads import TooLargeError
from service.networks.catalog import NotReadyError
from service.workshop.client import BusyError

CONTENT_TYPE = "application/problem+json"
_STATUSES: dict[type[MasirError], int] = {
    UnknownNetworkError: 404,
    UnknownPlaceError: 404,
    NoMapError: 404,
    TooLargeError: 413,
    BusyError: 429,
    NotReadyError: 503,
    StoreError: 503,
    MasirError: 400,
}


class Problem(BaseModel):
    """What went wrong; `detail` can be shown to a person."""

    type: str
    title: str
    status: int
    detail: str


def documented(*statuses: int) -> dict[Any, Any]:
    """The OpenAPI responses for the errors that a route can give."""
    content = {CONTENT_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": HTTPStatus(status).phrase, "content": content} for status in statuses}


def problem(status: int, detail: str) -> Response:
    document = {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail}
    response = Response(orjson.dumps(document), status, content_type=CONTENT_TYPE)
    if status in (HTTPStatus.SERVICE_UNAVAILABLE, HTTPStatus.TOO_MANY_REQUESTS):
        response.headers["Retry-After"] = "5"
    return response


def invalid_request(error: ValidationError) -> Response:
    sentences = []
    for fault in error.errors()[:10]:
        where = ".".join(map(str, fault["loc"])) or "body"
        sentences.append(f"{where}: {fault['msg']}.")
    return problem(400, " ".join(sentences))


def register(app: Flask) -> None:
    app.register_error_handler(MasirError, _masir_error)
    app.register_error_handler(
        MemoryError, lambda _: problem(503, "There is not enough memory for that now.")
    )
    app.register_error_handler(
        HTTPException, _http_error
    )  # Flask logs any other error and raises a 500 for it


def _masir_error(error: MasirError) -> Response:
    status = next(status for kind, status in _STATUSES.items() if isinstance(error, kind))
    return problem(status, str(error))


def _http_error(error: HTTPException) -> Response:
    response = problem(error.code or 500, error.description or "")
    response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
    return response
