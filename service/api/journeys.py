"""Journey planning."""

from flask import Response
from pydantic import Field, RootModel

from routing import Plan
from routing.query import MAX_LABELS, Method
from service.api.base import NETWORKS, Model, NetworkPath, answer, catalog, topic
from service.api.problems import documented
from service.queries import query_from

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
    max_transfers: int | None = Field(
        None, ge=0, description="Rides less one. Default: 7, and none on a link network."
    )
    max_travel_time: int | None = Field(
        None,
        ge=0,
        description="Seconds from `time` to the latest arrival. Default: twice the fastest journey's, "
        "or two hours more than it if that is longer, within one day; and none on a link network.",
    )
    max_fare: float | None = Field(None, ge=0, description="A journey with no price is over any limit.")
    criteria: str = Field(
        "time,fare,changes",
        description="Up to four of `time`, `fare` (or `cost`), `changes`, and a link network's own columns.",
    )
    method: Method = Field(
        "exact", description="`ants` is a heuristic. `epsilon` is for small link networks."
    )
    ants: int | None = Field(None, ge=1, le=1000, description="The size of the colony. Default: 40.")
    iterations: int | None = Field(None, ge=1, description="Default: 1000 on links, and 100 on a timetable.")
    alpha: float | None = Field(None, ge=0, le=20, description="How much pheromone counts. Default: 1.")
    beta: float | None = Field(None, ge=0, le=20, description="How much visibility counts. Default: 1.")
    rho: float | None = Field(None, ge=0, le=1, description="How fast pheromone changes. Default: 0.05.")
    seed: int | None = Field(None, ge=0, description="The same seed gives the same ants. Default: 0.")
    timeout: float = Field(10, ge=0, le=30, description="Seconds after which `complete` is false.")
    max_labels: int | None = Field(None, ge=1, le=MAX_LABELS, description="Likewise, partial journeys held.")


class PlanAnswer(RootModel[Plan]):
    pass


@blueprint.get("/<name>/plan", responses={200: PlanAnswer, **documented(400, 404, 503)})
def plan(path: NetworkPath, query: PlanParameters) -> Response:
    """Find every journey worth choosing

    One itinerary for each arrival, fare and number of transfers that no journey beats on all three.
    No journey is a 200 with an empty list and a `reason`.
    """
    return answer(catalog().router(path.name).plan(query_from(vars(query))))
