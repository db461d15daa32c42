"""What a rider is told. These dicts are the HTTP answer as they stand, and its OpenAPI schema."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

Restriction = Literal["PHONE_AGENCY", "COORDINATE_WITH_DRIVER"]
ReasonCode = Literal["outside-service-period", "no-stop-in-range", "no-connection", "same-place", "cut-short"]


class Place(TypedDict):
    """A stop, or with a null `stopId`, the point that the query gave."""

    stopId: str | None
    name: str
    lat: float | None
    lon: float | None
    x: NotRequired[float]
    y: NotRequired[float]
    parentId: NotRequired[str]
    track: NotRequired[str]
    arrival: NotRequired[str]
    departure: NotRequired[str]


class Geometry(TypedDict):
    """An encoded polyline of `length` points with `precision` decimals."""

    points: str
    precision: int
    length: int


# `from` is a keyword, which only this spelling allows as a key.
_Ends = TypedDict("_Ends", {"from": Place, "to": Place})


class Leg(_Ends):
    """A walk, or a ride on one trip or line. Durations are seconds and distances metres."""

    mode: str
    duration: float
    startTime: NotRequired[str]
    endTime: NotRequired[str]
    legGeometry: Geometry
    cost: NotRequired[float]
    distance: NotRequired[int | None]
    intermediateStops: NotRequired[list[Place]]
    routeId: NotRequired[str]
    routeShortName: NotRequired[str | None]
    routeLongName: NotRequired[str | None]
    routeType: NotRequired[int | None]
    routeColor: NotRequired[str | None]
    routeTextColor: NotRequired[str | None]
    agencyId: NotRequired[str]
    agencyName: NotRequired[str]
    tripId: NotRequired[str]
    tripShortName: NotRequired[str | None]
    serviceDate: NotRequired[str]
    headsign: NotRequired[str]
    estimated: NotRequired[bool]
    interlineWithPreviousLeg: NotRequired[bool]
    pickupType: NotRequired[Restriction]
    dropoffType: NotRequired[Restriction]


class Ticket(TypedDict):
    """One purchase, and the indices of the legs it pays for."""

    fareId: str
    amount: float
    currency: str
    legs: list[int]


class Fare(TypedDict):
    amount: float
    currency: str | None
    tickets: list[Ticket]


class Itinerary(TypedDict):
    """`fare` is null where the network does not price the journey. `totals` has a link network's measures."""

    startTime: NotRequired[str]
    endTime: NotRequired[str]
    duration: float
    transfers: int
    modeChanges: int
    fare: Fare | None
    totals: NotRequired[dict[str, float]]
    tags: list[str]
    legs: list[Leg]


class Plan(TypedDict):
    """One itinerary for each point that no other beats, by arrival; or none, and the reason.

    `complete` says that the search ran to its end, and `exact` that this is therefore the whole front.
    """

    itineraries: list[Itinerary]
    complete: bool
    exact: bool
    reason: str | None
    reasonCode: ReasonCode | None
    version: str | None


def _plan(itineraries: list[Itinerary], complete: bool, code: ReasonCode | None, reason: str | None) -> Plan:
    return {
        "itineraries": itineraries,
        "complete": complete,
        "exact": complete,
        "reason": reason,
        "reasonCode": code,
        "version": None,
    }


def no_journey(code: ReasonCode, reason: str) -> Plan:
    return _plan([], True, code, reason)


def same_place() -> Plan:
    return no_journey("same-place", "The origin and the destination are the same place.")


def no_stop_in_range(place: str, metres: int) -> Plan:
    return no_journey("no-stop-in-range", f"No stop is in range: none is within {metres} m of {place}.")


def cut_short() -> Plan:
    return _plan([], False, "cut-short", "The search was cut short before it found a journey.")


def choices(itineraries: list[Itinerary], complete: bool) -> Plan:
    """The answer for a front that is sorted by time. Of several that tie, the faster gets the tag."""
    itineraries[0]["tags"].append("fastest")
    if priced := [(fare, each) for each in itineraries if (fare := each["fare"])]:
        currencies = {fare["currency"] for fare, _ in priced if fare["amount"]}
        least, cheapest = min(priced, key=lambda pair: pair[0]["amount"])
        if len(currencies) <= 1 or not least["amount"]:
            cheapest["tags"].append("cheapest")
    min(itineraries, key=lambda each: each["transfers"])["tags"].append("fewest-changes")
    return _plan(itineraries, complete, None, None)
