"""The OpenAPI document, and Swagger UI on it, served from its Python package."""

from importlib.resources import files
from typing import cast

from flask import Blueprint, Response, current_app
from flask_openapi3.openapi import OpenAPI

from service.api.base import answer

blueprint = Blueprint(
    "docs",
    __name__,
    static_folder=str(files("flask_openapi3_swagger") / "templates" / "swagger"),
    static_url_path="/docs/swagger",
)


@blueprint.get("/openapi.json")
def openapi() -> Response:
    return answer(cast(OpenAPI, current_app).api_doc)


@blueprint.get("/docs")
def docs() -> Response:
    return current_app.send_static_file("docs.html")
