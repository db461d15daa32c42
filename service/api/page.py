"""The web page, and what it needs to know of the service. Leaflet is served from its Python package."""

import os
import re
from urllib.parse import urlsplit

from flask import Blueprint, Flask, Response, current_app
from pydantic import Field
from xstatic.pkg import leaflet

from graph import MasirError
from service.api.base import Model, answer, topic
from service.studies.register import KINDS

blueprint = topic("page", "/api/v1")

_POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
_POLICY += "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; img-src 'self' data:"


class StudyKind(Model):
    name: str
    title: str


class PageSettings(Model):
    map_tiles: str | None = Field(description="A template like `https://tiles.example/{z}/{x}/{y}.png`.")
    map_attribution: str | None
    writes: bool = Field(description="Whether the service has a token, and so takes writes.")
    study_kinds: list[StudyKind]


@blueprint.get("/settings", responses={200: PageSettings})
def get_settings() -> Response:
    """Show how the service is set up for its clients"""
    return answer(current_app.config["MASIR_PAGE"])


def register(app: Flask, writes: bool) -> None:
    """Serve the page at /, with a policy that lets it load only its own files and the map's tiles."""
    tiles = os.environ.get("MASIR_MAP_TILES", "").strip() or None
    app.config["MASIR_PAGE"] = {
        "mapTiles": tiles,
        "mapAttribution": os.environ.get("MASIR_MAP_ATTRIBUTION", "").strip() or None,
        "writes": writes,
        "studyKinds": [{"name": name, "title": entry.title} for name, entry in KINDS.items()],
    }
    policy = f"{_POLICY} {_origin(tiles)}" if tiles else _POLICY
    files = Blueprint("files", __name__, static_folder=leaflet.BASE_DIR, static_url_path="/static/leaflet")

    @files.get("/")
    def page() -> Response:
        response = app.send_static_file("page/index.html")
        response.headers.update({"Content-Security-Policy": policy, "X-Content-Type-Options": "nosniff"})
        return response

    app.register_blueprint(files)


def _origin(template: str) -> str:
    parts = urlsplit(template.replace("{s}", "*"))
    if parts.scheme not in ("http", "https") or not re.fullmatch(r"[\w.*:\[\]-]+", parts.netloc):
        raise MasirError("MASIR_MAP_TILES must be like https://tiles.example/{z}/{x}/{y}.png.")
    return f"{parts.scheme}://{parts.netloc}"
