"""What a rider is told. These dicts are the HTTP answer as they stand, and its OpenAPI schema."""

from typing import Literal, NotRequired

from typing_extensions import TypedDict

Restriction = Literal["PHONE_AGENCY", "COORDINATE_WITH_DRIVER"]
ReasonCode = Literal["outside-service-period", "no-stop-in-range", "no-connection", "same-place", "cut-short"]


class Place(TypedDict):
    """A stop, or with a null `stopId`, the point that the query gave. Its times are in `tz`."""

    stopId: str | None
    name: str
    lat: float | None
    lon: float | None
    x: NotRequired[float]
    y: NotRequired[float]
    parentId: NotRequired[str]
    stopCode: NotRequired[str]
    tz: NotRequired[str]
    track: NotRequired[str]
    scheduledStopId: NotRequired[str]
    scheduledTrack: NotRequired[str]
    arrival: NotRequired[str]
    departure: NotRequired[str]
    scheduledArrival: NotRequired[str]
    scheduledDeparture: NotRequired[str]
    cancelled: NotRequired[bool]


class Geometry(TypedDict):
    """An encoded polyline of `length` points with `precision` decimals."""

    points: str
    precision: int
    length: int


class Wording(TypedDict, total=False):
    """What an alert says in one language."""

    headerText: str
    descriptionText: str
    url: str


class Notice(TypedDict):
    """A service alert. `translations` has it in every language that it came in."""

    id: str
    headerText: str
    descriptionText: str | None
    url: str | None
    cause: str
    effect: str
    translations: NotRequired[dict[str, Wording]]


class Vehicle(TypedDict):
    """As it last reported. `bearing` is in degrees from north, and `speed` in metres a second."""

    id: str
    timestamp: str
    label: NotRequired[str]
    lat: NotRequired[float]
    lon: NotRequired[float]
    bearing: NotRequired[float]
    speed: NotRequired[float]
    stopId: NotRequired[str]
    status: NotRequired[str]
    occupancy: NotRequired[str]
    occupancyPercentage: NotRequired[int]


Turn = Literal[
    "DEPART",
    "CONTINUE",
    "SLIGHTLY_LEFT",
    "LEFT",
    "HARD_LEFT",
    "SLIGHTLY_RIGHT",
    "RIGHT",
    "HARD_RIGHT",
    "UTURN_LEFT",
    "UTURN_RIGHT",
    "CIRCLE_CLOCKWISE",
    "CIRCLE_COUNTERCLOCKWISE",
    "STAIRS",
    "ELEVATOR",
]


class Step(TypedDict):
    """One instruction. It begins at `lat` and `lon`, which is point number `point` of the leg's geometry.

    `streetKind` is the map's, like `residential`, `sidewalk` or `steps`. `heading` is in degrees from north.
    """

    relativeDirection: Turn
    heading: int
    streetName: str | None
    streetKind: str
    distance: int
    lat: float
    lon: float
    point: int
    pushed: NotRequired[bool]


class Meter(TypedDict):
    """What a taxi's price is for: the seconds and metres from kerb to kerb."""

    duration: int
    distance: int


# `from` is a keyword, which only this spelling allows as a key.
_Ends = TypedDict("_Ends", {"from": Place, "to": Place})


class Leg(_Ends):
    """A ride on one trip or line, or a way along the streets. Durations are seconds and distances metres.

    On a network with a map, `straightLine` marks a walk that the map says nothing of.
    """

    mode: str
    duration: float
    startTime: NotRequired[str]
    endTime: NotRequired[str]
    scheduledStartTime: NotRequired[str]
    scheduledEndTime: NotRequired[str]
    realTime: NotRequired[bool]
    cancelled: NotRequired[bool]
    alerts: NotRequired[list[Notice]]
    vehicle: NotRequired[Vehicle]
    occupancy: NotRequired[str]
    legGeometry: Geometry
    cost: NotRequired[float]
    currency: NotRequired[str]
    distance: NotRequired[int | None]
    steps: NotRequired[list[Step]]
    straightLine: NotRequired[bool]
    meter: NotRequired[Meter]
    bikesAllowed: NotRequired[bool]
    intermediateStops: NotRequired[list[Place]]
    routeId: NotRequired[str]
    routeShortName: NotRequired[str | None]
    routeLongName: NotRequired[str | None]
    routeType: NotRequired[int | None]
    routeColor: NotRequired[str | None]
    routeTextColor: NotRequired[str | None]
    agencyId: NotRequired[str]
    agencyName: NotRequired[str]
    agencyUrl: NotRequired[str]
    tripId: NotRequired[str]
    tripShortName: NotRequired[str | None]
    serviceDate: NotRequired[str]
    tripStartTime: NotRequired[str]
    headsign: NotRequired[str]
    estimated: NotRequired[bool]
    interlineWithPreviousLeg: NotRequired[bool]
    pickupType: NotRequired[Restriction]
    dropoffType: NotRequired[Restriction]


class Ticket(TypedDict):
    """One purchase, and the indices of the legs it pays for."""

    fareId: str
    name: NotRequired[str]
    amount: float
    currency: str
    legs: list[int]


class Fare(TypedDict):
    amount: float
    currency: str | None
    tickets: list[Ticket]


class Itinerary(TypedDict):
    """`fare` is null where the network does not price the journey. `totals` has a link network's measures."""

    id: NotRequired[str]
    startTime: NotRequired[str]
    endTime: NotRequired[str]
    duration: float
    transfers: int
    modeChanges: int
    fare: Fare | None
    totals: NotRequired[dict[str, float]]
    score: NotRequired[float]
    tags: list[str]
    legs: list[Leg]


class Disturbance(TypedDict):
    """A disruption that concerns an answer. `summary` is for a rider, and `description` the operator's."""

    id: str
    type: str
    summary: str
    description: str | None
    start: str | None
    end: str | None
    stopId: NotRequired[str]
    fromStopId: NotRequired[str]
    toStopId: NotRequired[str]
    routeId: NotRequired[str]
    tripId: NotRequired[str]


class Plan(TypedDict):
    """One itinerary for each point that no other beats, by arrival; or none, and the reason.

    `complete` says that the search ran to its end, and `exact` that this is therefore the whole front.
    `omitted` counts the journeys of that front which `numItineraries` left out.
    """

    itineraries: list[Itinerary]
    complete: bool
    exact: bool
    reason: str | None
    reasonCode: ReasonCode | None
    version: str | None
    previousPageCursor: NotRequired[str]
    nextPageCursor: NotRequired[str]
    omitted: NotRequired[int]
    attribution: NotRequired[str]
    disruptions: NotRequired[list[Disturbance]]
    alerts: NotRequired[list[Notice]]
    warnings: NotRequired[list[str]]


class StopTime(TypedDict):
    """One departure or arrival. Its expected and scheduled times are in `place`."""

    place: Place
    mode: str
    headsign: str
    routeId: str
    routeShortName: str | None
    routeLongName: str | None
    routeColor: str | None
    routeTextColor: str | None
    agencyName: str
    tripId: str
    tripShortName: str | None
    serviceDate: str
    estimated: bool
    realTime: bool
    cancelled: bool
    pickupType: NotRequired[Restriction]
    alerts: NotRequired[list[Notice]]
    vehicle: NotRequired[Vehicle]
    occupancy: NotRequired[str]
    routeType: int | None
    agencyId: str
    agencyUrl: NotRequired[str]
    directionId: int
    tripStartTime: str
    tripFrom: Place
    tripTo: Place
    tripCancelled: bool
    bikesAllowed: NotRequired[bool]
    wheelchairAccessible: NotRequired[bool]
    previousStops: NotRequired[list[Place]]
    nextStops: NotRequired[list[Place]]


class Board(TypedDict):
    """One page of a place's departures or arrivals, by expected time."""

    place: Place
    stopTimes: list[StopTime]
    previousPageCursor: str
    nextPageCursor: str


class Line(TypedDict):
    """A route that calls at a place."""

    routeId: str
    mode: str
    routeShortName: str | None
    routeLongName: NotRequired[str | None]
    routeColor: NotRequired[str | None]
    routeType: NotRequired[int | None]


MatchType = Literal["STOP", "STATION", "ADDRESS", "STREET", "PLACE"]


class Match(TypedDict):
    """A stop, a station, the namesakes in `stopIds`, or something on the map. Any query takes its `id`.

    `distance` is in metres. `near` is a street beside it, where it has a namesake in its locality.
    """

    id: str
    name: str
    type: MatchType
    lat: float | None
    lon: float | None
    stopIds: NotRequired[list[str]]
    stopCode: NotRequired[str]
    stopCodes: NotRequired[list[str]]
    tz: NotRequired[str]
    modes: list[str]
    routes: list[Line]
    category: NotRequired[str]
    street: NotRequired[str]
    houseNumber: NotRequired[str]
    postcode: NotRequired[str]
    locality: NotRequired[str]
    near: NotRequired[str]
    score: NotRequired[float]
    distance: NotRequired[int]


class Reachable(TypedDict):
    """`duration` and `transfers` are the fastest journey's. `fare` is the least of any within the limits."""

    place: Place
    duration: float
    transfers: int
    fare: NotRequired[float | None]
    onFoot: NotRequired[bool]


class Reach(TypedDict):
    all: list[Reachable]
    currency: str | None
    complete: bool
    reason: NotRequired[str]
    reasonCode: NotRequired[ReasonCode]
    warnings: NotRequired[list[str]]
