"""What MOTIS's routes share: where they answer, for which network, and how they warn and refuse."""

import re
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, TypeVar, get_type_hints
from weakref import WeakKeyDictionary
from wsgiref.types import StartResponse, WSGIEnvironment

import orjson
from flask import Blueprint, Flask, Response, abort, current_app, request
from pydantic import ValidationError

from graph import LiveState
from routing import QueryError, Router
from routing.api.query import listed
from service.api.base import Model, catalog
from service.api.parameters import CommaList, parameter_warnings
from service.api.problems import CONTENT_TYPE, invalid_request
from service.motis.dialect import Dialect

ROOT_NETWORK = "MOTIS_NETWORK"  # in the application's config
WARNING_HEADER = "X-Masir-Warning"

_MOST_WARNINGS = 12
_THEIR_PATH = re.compile(
    r"(/+motis/+[^/]+)?/+api/+(experimental/|debug/|v\d+/+"
    r"(plan|geocode|reverse-geocode|stop|trip|map/|one-to-|refresh-itinerary|rentals|health))"
)
_FACTS = WeakKeyDictionary[Router, dict[str, Any]]()
_AS_SCHEDULED = WeakKeyDictionary[Router, Router]()

blueprint = Blueprint("motis", __name__)


class Parameters(Model):
    """Any that a route's model lacks is warned of by name, as in our own API."""

    language: CommaList = None


class Call:
    """One request, for one network, in one version of the API."""

    def __init__(self, network: str, version: int, languages: tuple[str, ...]) -> None:
        self.router = catalog().router(network)
        self.version = version
        self.language = languages[0] if languages else None
        self.warnings = list(parameter_warnings())
        if self.router not in _FACTS:
            _FACTS[self.router] = self.router.describe()
        self.facts = _FACTS[self.router]
        if not self.facts["timezone"]:
            raise QueryError(f"MOTIS's API is for timetables, and {network!r} has none.")
        names: dict[str, str] = {}
        for language in reversed(languages[:5]):
            names |= self.router.directory.names_in(language)
        self.dialect = Dialect(version, network, names)

    def router_in(self, realtime_mode: str) -> Router:
        if realtime_mode == "REALTIME":
            return self.router
        if realtime_mode != "OFF":
            raise QueryError(f"Masir cannot honour realtimeMode={realtime_mode}. Give REALTIME or OFF.")
        if self.router not in _AS_SCHEDULED:
            _AS_SCHEDULED[self.router] = self.router.with_live(LiveState())
        return _AS_SCHEDULED[self.router]


View = TypeVar("View", bound=Callable[[Call, Any], object])


def route(path: str, stage: str = "v<int(min=1, max=6):version>") -> Callable[[View], View]:
    """At the root, and under each network's prefix. The view gives the document."""

    def register(view: View) -> View:
        parameters: type[Parameters] = get_type_hints(view)["query"]

        @wraps(view)
        def answer(version: int = 6, network: str | None = None) -> Response:
            try:
                query = parameters.model_validate(request.args.to_dict())
            except ValidationError as error:
                return invalid_request(error)
            call = Call(network or _root_network(), version, listed(query.language or ()))
            return _response(view(call, query), call.warnings[:_MOST_WARNINGS])

        for prefix in ("", "/motis/<network>"):
            blueprint.add_url_rule(f"{prefix}/api/{stage}/{path}", view_func=answer)
        return view

    return register


def _root_network() -> str:
    if named := current_app.config[ROOT_NETWORK]:
        return str(named)
    names = list(catalog().versions())
    if not names:
        abort(404, "No network is loaded yet.")
    if len(names) > 1:
        abort(
            404,
            f"There are several networks: {', '.join(sorted(names))}. Ask under /motis/NAME/api, "
            "or choose the one for the root with `masir serve --motis NAME`.",
        )
    return names[0]


def _response(document: object, warnings: list[str]) -> Response:
    """A bare array has no room for warnings, so they are headers too."""
    if warnings and isinstance(document, dict):
        document["warnings"] = warnings
    response = Response(orjson.dumps(document), content_type="application/json")
    for warning in warnings:
        response.headers.add(WARNING_HEADER, warning[:300].encode("unicode_escape").decode())
    return response


def speak_motis(app: Flask, root_network: str | None) -> None:
    app.config[ROOT_NETWORK] = root_network
    app.register_blueprint(blueprint)
    app.after_request(_as_their_error)
    inner = app.wsgi_app

    def with_single_slashes(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        """Flask would redirect, which not every app follows."""
        path = environ.get("PATH_INFO", "")
        if "//" in path and _THEIR_PATH.match(path):
            environ["PATH_INFO"] = re.sub("/+", "/", path)
        return inner(environ, start)

    app.wsgi_app = with_single_slashes  # type: ignore[method-assign,assignment]


def _as_their_error(response: Response) -> Response:
    if response.status_code >= 400 and response.mimetype == CONTENT_TYPE and _THEIR_PATH.match(request.path):
        response.set_data(orjson.dumps({"error": orjson.loads(response.get_data())["detail"]}))
        response.content_type = "application/json"
    return response
