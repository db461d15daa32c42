"""Journey planning."""

from typing import Annotated, Literal

from flask import Response
from pydantic import Field, RootModel

from routing import Itinerary, Plan
from routing.api.answer import Reach
from routing.api.query import (
    MAX_DIRECT_TIME,
    MAX_ITINERARIES,
    MAX_LABELS,
    MAX_SEARCH_WINDOW,
    MAX_WALK_TIME,
    Method,
)
from routing.timetable.itineraries.refresh import itinerary_id
from service.api.base import (
    LANGUAGE,
    NETWORKS,
    PLACE,
    TIME,
    Model,
    NetworkPath,
    answer,
    catalog,
    example,
    topic,
    validated_directly,
)
from service.api.parameters import JOINED, CommaList
from service.api.problems import documented
from service.networks.queries import query_from

blueprint = topic("journeys", NETWORKS)


class RiderParameters(Model):
    time: str | None = Field(None, description=TIME, json_schema_extra=example("2030-05-17T08:30"))
    max_transfers: int | None = Field(
        None, ge=0, description="Rides less one. Default: 7, and none on a link network."
    )
    max_fare: float | None = Field(None, ge=0, description="A journey with no price is over any limit.")
    transit_modes: CommaList = Field(None, description="Only these modes, like `BUS,SUBWAY`.")
    banned_routes: CommaList = Field(None, description="Ids or short names, with commas between.")
    min_transfer_time: int = Field(
        0, ge=0, le=MAX_SEARCH_WINDOW, description="On a timetable, the least seconds for a change."
    )
    additional_transfer_time: int = Field(
        0, ge=0, le=MAX_SEARCH_WINDOW, description="Seconds to spare at each change, on top of that."
    )
    wheelchair: bool = Field(
        False, description="Leave out trips and stops that are marked as not accessible."
    )
    max_walk_time: int = Field(
        900, ge=0, le=MAX_WALK_TIME, description="Seconds to or from a `lat,lon` place."
    )
    walk_speed: float = Field(1.25, ge=0.1, le=10, description="Metres a second, on those walks.")
    rider_category: str | None = Field(None, description="In Fares v2; the network lists them.")
    fare_media: CommaList = Field(
        None, description="In Fares v2: what the rider can pay with, with commas between."
    )
    timeout: float = Field(10, ge=0, le=30, description="Seconds after which `complete` is false.")
    max_labels: int | None = Field(None, ge=1, le=MAX_LABELS, description="Likewise, partial journeys held.")


class _OnStreets(Model):
    prefer: Literal["fastest", "quiet"] = Field("fastest", description="Which streets a bicycle takes.")
    max_direct_time: int | None = Field(
        None,
        ge=0,
        le=MAX_DIRECT_TIME,
        description="Seconds for the whole way on the streets. In `plan`, by default two hours on wheels; "
        "and on foot `maxWalkTime`, or on a map four times that.",
    )


class _Places(Model):
    from_place: str = Field(min_length=1, description=PLACE, json_schema_extra=example("Airport"))
    to_place: str = Field(min_length=1, description=PLACE, json_schema_extra=example("University"))


class PlanParameters(_OnStreets, RiderParameters, _Places):
    arrive_by: bool = Field(
        False, description="Whether `time` is the latest arrival, and not the earliest departure."
    )
    search_window: int | None = Field(
        None,
        ge=1,
        le=MAX_SEARCH_WINDOW,
        description="Seconds from `time` in which leaving later is a criterion too.",
    )
    page_cursor: str | None = Field(
        None, description="From an earlier answer, with the other parameters unchanged."
    )
    num_itineraries: int | None = Field(
        None,
        ge=1,
        le=MAX_ITINERARIES,
        description="So many: a large front is thinned to its tagged and most different journeys, "
        "and a small one is filled from the times beyond. Default: the whole front.",
    )
    min_itineraries: int = Field(
        0, ge=0, le=MAX_ITINERARIES, description="A page with fewer is filled from the times beyond."
    )
    with_ids: bool = Field(False, description="Give each itinerary on a timetable an `id`, for `refresh`.")
    language: str | None = Field(None, description=LANGUAGE)
    via: str | None = Field(None, description="A stop at which the journey must call.")
    max_travel_time: int | None = Field(
        None,
        ge=0,
        description="Seconds from `time`; in a window, from each departure. "
        "Default: twice the fastest journey's, or two hours more than it if that is longer, within one day; "
        "and none on a link network.",
    )
    pre_transit_modes: CommaList = Field(
        None,
        description="For the first stretch, any of `WALK`, `BIKE`, `CAR_PARKING` and `TAXI`. "
        "Default: `WALK`. The network's `streetModes` are those that it has.",
    )
    post_transit_modes: CommaList = Field(
        None,
        description="For the last. A bicycle at both ends comes aboard; at one, it stands at the stop.",
    )
    direct_modes: CommaList = Field(None, description="For the whole way: those, and `CAR`.")
    max_pre_transit_time: int | None = Field(
        None,
        ge=0,
        le=MAX_WALK_TIME,
        description="Seconds, in any mode. Default: `maxWalkTime` on foot, and 1200 on wheels.",
    )
    max_post_transit_time: int | None = Field(None, ge=0, le=MAX_WALK_TIME, description="Likewise.")
    require_bike_transport: bool = Field(False, description="Ride only the trips that take bicycles.")
    criteria: Annotated[str, JOINED] = Field(
        "time,fare,changes",
        description="Up to four of `time`, `fare` (or `cost`), `changes`, and a link network's own columns.",
    )
    changes: Literal["vehicles", "modes"] = Field(
        "vehicles", description="Which changes the criterion counts."
    )
    weights: CommaList = Field(
        None, description="Rank the answer by taste, like `time:1,fare:3,changes:0.5`."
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


class DirectParameters(_OnStreets, _Places):
    direct_modes: CommaList = Field(
        None,
        alias="mode",
        description="Any of `WALK`, `BIKE`, `CAR`, `TAXI` and `CAR_PARKING`. Default: `WALK`.",
    )
    time: str | None = Field(None, description=TIME)
    arrive_by: bool = Field(False, description="Whether `time` is the arrival.")
    wheelchair: bool = Field(False, description="Avoid steps, and whatever the map marks as not accessible.")
    walk_speed: float = Field(1.25, ge=0.1, le=10, description="Metres a second.")


class _One(Model):
    from_place: str = Field(
        alias="one", min_length=1, description=PLACE, json_schema_extra=example("Central")
    )


class ReachParameters(RiderParameters, _One):
    max_travel_time: int = Field(3600, ge=0, description="Seconds from `time`.")
    with_fares: bool = Field(False, description="Also give each stop's least fare, as `maxFare` does.")


class RefreshParameters(Model):
    id: str = Field(min_length=1, description="From `plan`, with `withIds`.")
    wheelchair: bool = Field(False, description="As it was planned, for the ways on the streets.")
    language: str | None = Field(None, description=LANGUAGE)


class ItineraryAnswer(RootModel[Itinerary]):
    pass


class PlanAnswer(RootModel[Plan]):
    pass


class ReachAnswer(RootModel[Reach]):
    pass


@blueprint.get("/<name>/plan", responses={200: PlanAnswer, **documented(400, 404, 503)})
@validated_directly
def plan(path: NetworkPath, query: PlanParameters) -> Response:
    """Find every journey worth choosing

    One itinerary for each arrival, fare and number of transfers that no journey beats on all three.
    No journey is a 200 with an empty list and a `reason`.
    """
    router = catalog().router(path.name)
    given = {name: getattr(query, name) for name in query.model_fields_set}
    found = router.plan(query_from(given))
    if query.with_ids:
        for itinerary in found["itineraries"]:
            if "startTime" in itinerary:
                itinerary["id"] = itinerary_id(itinerary)
    return answer(found)


@blueprint.get("/<name>/refresh", responses={200: ItineraryAnswer, **documented(400, 404, 503)})
def refresh(path: NetworkPath, query: RefreshParameters) -> Response:
    """Show an itinerary as it runs now

    It has the same rides, with any that can no longer be taken marked `cancelled`. It is not priced again.
    """
    return answer(catalog().router(path.name).refresh(query.id, query_from(vars(query) | {"from_place": ""})))


@blueprint.get("/<name>/direct", responses={200: PlanAnswer, **documented(400, 404, 503)})
@validated_directly
def direct(path: NetworkPath, query: DirectParameters) -> Response:
    """Find the way on the streets alone

    One itinerary for each mode, with its geometry and turn-by-turn steps.
    """
    return answer(catalog().router(path.name).direct(query_from(vars(query))))


@blueprint.get("/<name>/one-to-all", responses={200: ReachAnswer, **documented(400, 404, 503)})
def one_to_all(path: NetworkPath, query: ReachParameters) -> Response:
    """Find every stop that can be reached in time, and within a fare budget"""
    router = catalog().router(path.name)
    return answer(router.one_to_all(query_from(vars(query)), with_fares=query.with_fares))
