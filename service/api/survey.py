"""The network as a planner sees it."""

import time

from flask import Response
from pydantic import Field, RootModel

from graph import Selection
from graph.model.subgraph import parse_box
from routing.api.query import listed
from routing.survey.features import FeatureCollection, Layer
from routing.survey.health import Health
from service.api.base import NETWORKS, Model, NetworkPath, answer, catalog, topic
from service.api.live import StoredDisruption
from service.api.parameters import CommaList
from service.api.problems import documented
from service.networks.live import health_report

blueprint = topic("survey", NETWORKS)


class SelectionParameters(Model):
    bbox: str | None = Field(None, description="`west,south,east,north`")
    mode: CommaList = Field(None, description="Modes, with commas between.")
    route: CommaList = Field(None, description="Ids or short names, with commas between.")

    def selection(self) -> Selection:
        return Selection(
            modes=listed(self.mode or ""), routes=listed(self.route or ""), bbox=parse_box(self.bbox)
        )


class LayerParameters(SelectionParameters):
    date: str | None = Field(None, description="Adds the `departures` or `trips` scheduled that day.")
    offset: int = Field(0, ge=0, le=10**9, description="The last page's `nextOffset`.")
    limit: int = Field(1000, ge=1, le=50_000)
    language: str | None = Field(None, description="Adds the `translatedName` of stops that have one.")


class Features(RootModel[FeatureCollection]):
    pass


class _HealthReport(Health):
    activeDisruptions: list[StoredDisruption]  # noqa: N815


class HealthReport(RootModel[_HealthReport]):
    pass


_LAYER_RESPONSES = {200: Features, **documented(400, 404, 503)}


@blueprint.get("/<name>/stops", responses=_LAYER_RESPONSES)
def list_stops(path: NetworkPath, query: LayerParameters) -> Response:
    """Page through the stops, as GeoJSON"""
    return _layer(path.name, "stops", query)


@blueprint.get("/<name>/links", responses=_LAYER_RESPONSES)
def list_links(path: NetworkPath, query: LayerParameters) -> Response:
    """Page through the links between consecutive stops, as GeoJSON"""
    return _layer(path.name, "links", query)


@blueprint.get("/<name>/routes", responses=_LAYER_RESPONSES)
def list_routes(path: NetworkPath, query: LayerParameters) -> Response:
    """Page through the routes with their shapes, as GeoJSON"""
    return _layer(path.name, "routes", query)


@blueprint.get("/<name>/vehicles", responses=_LAYER_RESPONSES)
def list_vehicles(path: NetworkPath, query: SelectionParameters) -> Response:
    """Show where the vehicles last were and how full, as GeoJSON"""
    return answer(catalog().router(path.name).vehicles(query.selection()))


@blueprint.get("/<name>/health", responses={200: HealthReport, **documented(400, 404, 503)})
def get_health(path: NetworkPath) -> Response:
    """Report the network's size, its weak points and its active disruptions"""
    return answer(health_report(catalog().router(path.name), time.time()))


def _layer(name: str, layer: Layer, query: LayerParameters) -> Response:
    router = catalog().router(name)
    return answer(
        router.features(
            layer,
            query.selection(),
            day=query.date,
            offset=query.offset,
            limit=query.limit,
            language=query.language,
        )
    )
