"""Finding stops, and what leaves them."""

from flask import Response
from pydantic import Field, RootModel

from routing import Leg
from routing.api.answer import Match, ReasonCode, StopTime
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
        min_length=1, description="A stop or a station.", json_schema_extra=example("central-station")
    )
    time: str | None = Field(None, description=TIME)
    language: str | None = Field(None, description=LANGUAGE)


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
    reason: str | None = Field(None, description="Why there are none, on a date that the timetable lacks.")
    reason_code: ReasonCode | None = None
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
    """List a stop's next departures"""
    router = catalog().router(path.name)
    departures = router.stop_times(query.stop_id, query.time, count=query.n, language=query.language)
    if not departures and (reason := router.out_of_service(query.time)):
        return answer({"stopTimes": [], "reason": reason, "reasonCode": "outside-service-period"})
    return answer({"stopTimes": departures})


@blueprint.get("/<name>/trip", responses={200: TripAnswer, **documented(400, 404, 503)})
def trip(path: NetworkPath, query: TripParameters) -> Response:
    """Show one trip's calls and shape, as a leg"""
    router = catalog().router(path.name)
    return answer(router.trip(query.trip_id, query.date, query.time, language=query.language))
