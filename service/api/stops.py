"""Finding stops, and what leaves them."""

from flask import Response
from pydantic import Field, RootModel

from routing import Leg
from routing.api.answer import Match, Place, ReasonCode, StopTime
from routing.api.board import MAX_RADIUS, BoardQuery, Events
from routing.api.box import Box
from routing.api.query import listed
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
)
from service.api.parameters import CommaList
from service.api.problems import documented

blueprint = topic("stops", NETWORKS)


class _Listing(Model):
    n: int = Field(10, ge=1, le=500, description="How many at most.")


class _Naming(_Listing):
    language: str | None = Field(
        None, description="For the names, where the feed or the map translates them; like `fa`."
    )
    type: CommaList = Field(
        None, description="Any of `STOP`, `STATION`, `ADDRESS`, `STREET` and `PLACE`, with commas between."
    )


class GeocodeParameters(_Naming):
    text: str = Field(description="What the rider typed.", json_schema_extra=example("univ"))
    place: str | None = Field(None, description=f"Matches near it are preferred. {PLACE}")


class NearbyParameters(_Naming):
    place: str = Field(min_length=1, description=PLACE, json_schema_extra=example("36.033,-19.954"))
    radius: float = Field(500, ge=0, le=100_000, description="Metres.")


class StopTimesParameters(_Listing):
    stop_id: str = Field(
        min_length=1,
        description="A stop or a station; or with `radius`, any place.",
        json_schema_extra=example("central-station"),
    )
    time: str | None = Field(None, description=TIME)
    language: str | None = Field(None, description=LANGUAGE)
    events: Events = Field("departures", description="What to list.")
    earlier: bool = Field(False, description="List those up to `time`, and not those from it.")
    page_cursor: str | None = Field(None, description="From an earlier answer.")
    radius: float | None = Field(None, ge=0, le=MAX_RADIUS, description="Metres in which other stops count.")
    transit_modes: CommaList = Field(None, description="Only these modes, like `BUS,SUBWAY`.")
    with_stops: bool = Field(
        False, description="Add each one's `nextStops`, or an arrival's `previousStops`."
    )


class HopsParameters(Model):
    corner: str = Field(alias="min", description="`lat,lon`.", json_schema_extra=example("36.02,-19.97"))
    opposite: str = Field(
        alias="max", description="The opposite corner.", json_schema_extra=example("36.05,-19.94")
    )
    start_time: str | None = Field(None, description=TIME)
    end_time: str | None = Field(None, description="Default: `startTime`.")
    transit_modes: CommaList = Field(None, description="Only these modes, like `BUS,SUBWAY`.")


class TripParameters(Model):
    trip_id: str = Field(min_length=1, json_schema_extra=example("M1-0"))
    date: str | None = Field(None, description="A leg's `serviceDate`. Default: the next day it runs.")
    time: str | None = Field(
        None, description="Of a trip with frequencies, picks the last run to start by then."
    )
    language: str | None = Field(None, description=LANGUAGE)


class Matches(Model):
    matches: list[Match]
    warnings: list[str] = Field(default_factory=list)


class StopTimes(Model):
    stop_times: list[StopTime]
    place: Place
    previous_page_cursor: str
    next_page_cursor: str
    reason: str | None = Field(None, description="Why there are none, on a date that the timetable lacks.")
    reason_code: ReasonCode | None = None
    warnings: list[str] = Field(default_factory=list)


class Hops(Model):
    hops: list[Leg]
    warnings: list[str] = Field(default_factory=list)


class TripAnswer(RootModel[Leg]):
    pass


@blueprint.get("/<name>/geocode", responses={200: Matches, **documented(400, 404, 503)})
def geocode(path: NetworkPath, query: GeocodeParameters) -> Response:
    """Find stops, addresses, streets and places

    It forgives typos, case, accents, abbreviations and an extra word, and knows the feed's translations.
    Addresses, streets and places are those of the network's map, in any of its languages.
    """
    router = catalog().router(path.name)
    types = listed(query.type or "")
    matches = router.geocode(
        query.text, count=query.n, language=query.language, types=types, near=query.place
    )
    return answer({"matches": matches})


@blueprint.get("/<name>/reverse-geocode", responses={200: Matches, **documented(400, 404, 503)})
def reverse_geocode(path: NetworkPath, query: NearbyParameters) -> Response:
    """Find the stops, addresses, streets and places near a point"""
    router = catalog().router(path.name)
    types = listed(query.type or "")
    matches = router.nearby(
        query.place, radius=query.radius, count=query.n, language=query.language, types=types
    )
    return answer({"matches": matches})


@blueprint.get("/<name>/stoptimes", responses={200: StopTimes, **documented(400, 404, 503)})
def stoptimes(path: NetworkPath, query: StopTimesParameters) -> Response:
    """List a stop's departures or arrivals"""
    router = catalog().router(path.name)
    options = query.model_dump(exclude={"stop_id", "n"}, exclude_none=True)
    board = router.board(BoardQuery(query.stop_id, count=query.n, **options))
    if not board["stopTimes"] and (reason := router.out_of_service(query.time)):
        return answer({**board, "reason": reason, "reasonCode": "outside-service-period"})
    return answer(board)


@blueprint.get("/<name>/hops", responses={200: Hops, **documented(400, 404, 503)})
def hops(path: NetworkPath, query: HopsParameters) -> Response:
    """List the vehicles' ways from one stop to the next, in a box and a period"""
    box = Box.between(query.corner, query.opposite)
    modes = listed(query.transit_modes or "")
    return answer({"hops": catalog().router(path.name).hops(box, query.start_time, query.end_time, modes)})


@blueprint.get("/<name>/trip", responses={200: TripAnswer, **documented(400, 404, 503)})
def trip(path: NetworkPath, query: TripParameters) -> Response:
    """Show one trip's calls and shape, as a leg"""
    router = catalog().router(path.name)
    return answer(router.trip(query.trip_id, query.date, query.time, language=query.language))
