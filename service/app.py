"""The Flask application."""

import os
from importlib.metadata import version

from flask_openapi3.models.info import Info
from flask_openapi3.openapi import OpenAPI

from graph import open_store
from service.api import docs, health, journeys, networks, problems
from service.catalog import Catalog


def create_app(store: str | os.PathLike[str] | None = None) -> OpenAPI:
    """The WSGI application on a store, by default `MASIR_STORE`. It starts threads, so fork first."""
    app = OpenAPI(
        __name__,
        info=Info(
            title="Masir",
            version=version("masir"),
            description="Every public transport journey worth choosing over time, fare and changes. "
            "Durations are seconds, and times are ISO 8601 with their offset.",
        ),
        doc_ui=False,
        validation_error_status=400,
        validation_error_model=problems.Problem,
        validation_error_callback=problems.invalid_request,
    )
    problems.register(app)
    for topic in (networks, journeys, health):
        app.register_api(topic.blueprint)
    app.register_blueprint(docs.blueprint)
    app.extensions["masir"] = Catalog(open_store(store))
    return app
