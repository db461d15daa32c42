"""Which networks there are."""

from datetime import date, datetime

from flask import Response
from pydantic import Field

from graph.model.network import Kind
from service.api.base import NETWORKS, Model, NetworkPath, answer, catalog, topic
from service.api.problems import documented
from service.networks.summary import summarise

blueprint = topic("networks", NETWORKS)


class BaseVersion(Model):
    name: str
    version: str


class Summary(Model):
    name: str
    kind: Kind
    version: str
    created: datetime
    sources: list[str]
    scenario: bool = Field(description="Whether it was made from a plan or edits.")
    base: BaseVersion | None = Field(description="What a scenario was made from.")
    first_date: date | None = Field(description="The first day on which a trip runs.")
    last_date: date | None
    counts: dict[str, int] = Field(description="Rows by table: stops, routes, trips and so on.")
    walk_radius: int = Field(description="Metres.")
    change_time: int
    ignore_blocks: bool
    max_layover: int = Field(description="The most seconds that riders stay seated between trips of a block.")


class Summaries(Model):
    networks: list[Summary]


class FareChoice(Model):
    id: str
    name: str | None
    default: bool = Field(description="Whether it is used when a query names none.")


class Details(Summary):
    timezone: str | None
    busy_date: date | None = Field(description="A day with the most trips.")
    modes: list[str]
    currencies: list[str]
    criteria: list[str] = Field(description="What `plan` can compare journeys on.")
    rider_categories: list[FareChoice]
    fare_media: list[FareChoice]
    street_modes: list[str] = Field(description="What `direct`, and a first or last stretch, can be by.")
    bbox: list[float] | None = Field(description="West, south, east and north.")


@blueprint.get("", responses={200: Summaries, **documented(503)})
def list_networks() -> Response:
    """List the stored networks"""
    return answer({"networks": [summarise(version) for version in catalog().versions().values()]})


@blueprint.get("/<name>", responses={200: Details, **documented(400, 404, 503)})
def get_network(path: NetworkPath) -> Response:
    """Describe one network"""
    router = catalog().router(path.name)
    assert router.version
    return answer(summarise(router.version) | router.describe())
