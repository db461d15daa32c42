"""A network's map, as vector tiles."""

import gzip
from typing import Any
from urllib.parse import quote

from flask import Response, request
from pydantic import BaseModel, Field

from routing import Router
from routing.cache import compiled_name
from routing.tiles.tiles import MAX_ZOOM
from service.api.base import NETWORKS, Model, NetworkPath, answer, catalog, example, topic
from service.api.problems import documented

CONTENT_TYPE = "application/vnd.mapbox-vector-tile"

_A_YEAR = 365 * 86_400
_TILE_RESPONSES: dict[Any, Any] = {
    200: {
        "description": "A Mapbox Vector Tile.",
        "content": {CONTENT_TYPE: {"schema": {"type": "string", "format": "binary"}}},
    },
    204: {"description": "There is nothing to draw there."},
    304: {"description": "It is as `If-None-Match` says."},
    **documented(400, 404, 503),
}

blueprint = topic("tiles", NETWORKS)


class TilePath(NetworkPath):
    z: int = Field(ge=0, le=MAX_ZOOM, description="The zoom.", json_schema_extra=example(0))
    x: int = Field(ge=0, lt=2**MAX_ZOOM, description="From the west.", json_schema_extra=example(0))
    y: int = Field(ge=0, lt=2**MAX_ZOOM, description="From the north.", json_schema_extra=example(0))


class TileParameters(Model):
    v: str | None = Field(
        None, description="From `tiles.json`. While it is current, the tile may be kept for good."
    )


class VectorLayer(BaseModel):
    id: str
    fields: dict[str, str]
    minzoom: int
    maxzoom: int


class TileJson(BaseModel):
    """TileJSON 3.0.0. A map that shows the tiles must show `attribution` too."""

    tilejson: str
    tiles: list[str]
    attribution: str
    minzoom: int
    maxzoom: int
    bounds: list[float]
    center: list[float]
    vector_layers: list[VectorLayer]


@blueprint.get("/<name>/tiles.json", responses={200: TileJson, **documented(400, 404, 503)})
def get_tilejson(path: NetworkPath) -> Response:
    """Describe the map's tiles, as TileJSON"""
    router = catalog().router(path.name)
    folder = f"{request.root_url.rstrip('/')}{NETWORKS}/{quote(path.name)}/tiles"
    response = answer(router.tiles().tilejson(f"{folder}/{{z}}/{{x}}/{{y}}.pbf?v={_edition(router)}"))
    response.cache_control.no_cache = True
    return response


@blueprint.get("/<name>/tiles/<z>/<x>/<y>.pbf", responses=_TILE_RESPONSES)
def get_tile(path: TilePath, query: TileParameters) -> Response:
    """Get a vector tile of the map's streets, water and parks"""
    router = catalog().router(path.name)
    tiles = router.tiles()
    edition = _edition(router)
    if request.if_none_match.contains_weak(edition):
        response = Response(status=304)
    else:
        response = _tile_response(tiles.gzipped(path.z, path.x, path.y))
    response.set_etag(edition, weak=True)  # the same with and without gzip
    response.vary.add("Accept-Encoding")
    response.headers["Cache-Control"] = f"max-age={_A_YEAR}, immutable" if query.v == edition else "no-cache"
    return response


def _tile_response(gzipped: bytes) -> Response:
    if not gzipped:
        return Response(status=204, content_type=CONTENT_TYPE)
    if request.accept_encodings["gzip"]:
        return Response(gzipped, content_type=CONTENT_TYPE, headers={"Content-Encoding": "gzip"})
    return Response(gzip.decompress(gzipped), content_type=CONTENT_TYPE)


def _edition(router: Router) -> str:
    """Tiles change with the network's version, and may with the release."""
    assert router.version
    return compiled_name(router.version)
