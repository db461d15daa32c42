"""The Flask application."""

import os
from collections.abc import Sequence
from importlib.metadata import version

from flask_openapi3.models.info import Info
from flask_openapi3.openapi import OpenAPI

from graph import open_store
from loaders.realtime import MAX_MESSAGE_BYTES
from routing.api.query import listed
from service.api import (
    analyses,
    docs,
    jobs,
    journeys,
    live,
    monitoring,
    networks,
    page,
    parameters,
    permissions,
    planning_jobs,
    probes,
    problems,
    sketches,
    stops,
    survey,
    tiles,
)
from service.motis import routes as motis
from service.networks.catalog import Catalog
from service.workshop.client import Workshop


def create_app(
    store: str | os.PathLike[str] | None = None,
    *,
    token: str | None = None,
    cors_origins: Sequence[str] | None = None,
    motis_network: str | None = None,
) -> OpenAPI:
    """The WSGI application. It starts threads, so fork first.

    The arguments default to `MASIR_STORE`, `MASIR_API_TOKEN`, `MASIR_CORS_ORIGINS` and
    `MASIR_MOTIS_NETWORK`.
    """
    app = OpenAPI(
        "service",  # whose folder holds static/
        info=Info(
            title="Masir",
            version=version("masir"),
            description="Every public transport journey worth choosing over time, fare and changes. "
            "Durations are seconds, and times are ISO 8601 with their offset.",
        ),
        security_schemes={"bearer": {"type": "http", "scheme": "bearer"}},
        doc_ui=False,
        validation_error_status=400,
        validation_error_model=problems.Problem,
        validation_error_callback=problems.invalid_request,
    )
    problems.register(app)
    monitoring.register(app)
    origins = os.environ.get("MASIR_CORS_ORIGINS", "") if cors_origins is None else cors_origins
    token = (token or os.environ.get("MASIR_API_TOKEN", "")).strip()
    permissions.register(app, token, list(listed(origins)))
    parameters.register(app)
    page.register(app, bool(token))
    app.config["MAX_CONTENT_LENGTH"] = MAX_MESSAGE_BYTES
    planning = (sketches, jobs, analyses, planning_jobs)
    for topic in (networks, journeys, stops, live, survey, tiles, *planning, page, probes):
        app.register_api(topic.blueprint)
    app.register_blueprint(docs.blueprint)
    motis.register(app, motis_network or os.environ.get("MASIR_MOTIS_NETWORK"))
    opened = open_store(store)
    app.extensions["workshop"] = Workshop(opened.address)
    app.extensions["masir"] = Catalog(opened)
    return app
