"""Journey planning."""

from flask import Response
from pydantic import Field, RootModel

from routing import Plan, Query
from routing.query import MAX_TRANSFERS, MAX_TRAVEL_TIME, parse_time
from service.api.base import NETWORKS, Model, NetworkPath, answer, catalog, topic
from service.api.problems import documented

blueprint = topic("journeys", NETWORKS)

_PLACE = "A stop's or station's id, its name, or `lat,lon`."


class PlanParameters(Model):
    from_place: str = Field(min_length=1, description=_PLACE, json_schema_extra={"example": "Airport"})
    to_place: str = Field(min_length=1, description=_PLACE, json_schema_extra={"example": "University"})
    time: str | None = Field(
        None,
        description="The earliest departure, in ISO 8601. With no offset it is local time. Default: now.",
        json_schema_extra={"example": "2030-05-17T08:30"},
    )
    max_transfers: int | None = Field(None, ge=0, le=MAX_TRANSFERS, description="Rides less one. Default: 7.")
    max_travel_time: int | None = Field(
        None,
        ge=0,
        le=MAX_TRAVEL_TIME,
        description="Seconds from `time` to the latest arrival. Default: twice the fastest journey's, "
        "or two hours more than it if that is longer, within one day.",
    )
    criteria: str = Field("time,fare,changes", description="What the journeys are compared on.")
    timeout: float = Field(10, ge=0, le=30, description="Seconds after which `complete` is false.")


class PlanAnswer(RootModel[Plan]):
    pass


@blueprint.get("/<name>/plan", responses={200: PlanAnswer, **documented(400, 404, 503)})
def plan(path: NetworkPath, query: PlanParameters) -> Response:
    """Find every journey worth choosing

    One itinerary for each arrival, fare and number of transfers that no journey beats on all three.
    No journey is a 200 with an empty list and a `reason`.
    """
    asked = Query(
        query.from_place,
        query.to_place,
        parse_time(query.time) if query.time else None,
        max_transfers=query.max_transfers,
        max_travel_time=query.max_travel_time,
        criteria=tuple(query.criteria.replace(",", " ").split()),
        timeout=query.timeout,
    )
    return answer(catalog().router(path.name).plan(asked))
