"""The web page, and what it needs to know of the service. Leaflet is served from its Python package."""

import os
import re
from typing import Any, Literal
from urllib.parse import urlsplit

from flask import Blueprint, Flask, Response, abort, current_app
from pydantic import Field
from xstatic.pkg import leaflet

from graph import MasirError
from service.api.base import Model, answer, example, topic
from service.api.problems import documented
from service.languages import language_codes, load_language
from service.studies.register import KINDS

blueprint = topic("page", "/api/v1")

_POLICY = "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
_POLICY += "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; img-src 'self' data:"


class StudyKind(Model):
    name: str
    title: str


class LanguageName(Model):
    code: str
    name: str = Field(description="In itself.")


class LanguagePath(Model):
    code: str = Field(description="One of the settings' `languages`.", json_schema_extra=example("fa"))


class PageLanguage(LanguageName):
    direction: Literal["ltr", "rtl"]
    digits: str
    signs: dict[str, str] = Field(description="For those in a number.")
    comma: str
    calendar: str = Field(description="As Unicode names it.")
    months: list[str]
    weekdays: list[str] = Field(description="From Monday.")
    currencies: dict[str, dict[str, Any]] = Field(description="By ISO code, the unit that people count in.")
    messages: dict[str, str | dict[str, str]] = Field(description="The page's, by their English.")


class PageSettings(Model):
    map_tiles: str | None = Field(description="A template like `https://tiles.example/{z}/{x}/{y}.png`.")
    map_attribution: str | None
    writes: bool = Field(description="Whether the service has a token, and so takes writes.")
    study_kinds: list[StudyKind]
    languages: list[LanguageName]


@blueprint.get("/settings", responses={200: PageSettings})
def get_settings() -> Response:
    """Show how the service is set up for its clients"""
    return answer(current_app.config["MASIR_PAGE"])


@blueprint.get("/languages/<code>", responses={200: PageLanguage, **documented(400, 404)})
def get_language(path: LanguagePath) -> Response:
    """Get the page's messages in a language, and how that language writes numbers and dates"""
    if path.code not in language_codes():
        abort(404, f"There is no language {path.code!r}. Choose from {', '.join(language_codes())}.")
    language = load_language(path.code)
    customs = {name: getattr(language, name) for name in PageLanguage.model_fields if name != "messages"}
    return answer(customs | {"messages": language.page})


def register(app: Flask, writes: bool) -> None:
    """Serve the page at /, with a policy that lets it load only its own files and the map's tiles."""
    tiles = os.environ.get("MASIR_MAP_TILES", "").strip() or None
    app.config["MASIR_PAGE"] = {
        "mapTiles": tiles,
        "mapAttribution": os.environ.get("MASIR_MAP_ATTRIBUTION", "").strip() or None,
        "writes": writes,
        "studyKinds": [{"name": name, "title": entry.title} for name, entry in KINDS.items()],
        "languages": [{"code": code, "name": load_language(code).name} for code in language_codes()],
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
