"""What a rider asks."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import UTC, date, datetime, tzinfo
from functools import lru_cache
from typing import Literal, get_args

from graph import MasirError
from graph.support.moments import When, depends_on_today, read_date, read_time

MAX_TRANSFERS = 30  # on a timetable; a higher limit means this one
MAX_TRAVEL_TIME = 7 * 86_400  # on a timetable
MAX_LABELS = 1 << 24
MAX_CRITERIA = 4
MAX_SEARCH_WINDOW = 86_400
MAX_ITINERARIES = 100
MAX_WALK_TIME = 7_200
MAX_DIRECT_TIME = 86_400
WALK_SPEED = 1.25  # metres a second along streets, which is one a second as the crow flies
YEARS = range(1970, 9001)

CRITERIA = ("time", "fare", "changes")
_SYNONYMS = {"cost": "fare", "transfers": "changes"}

Location = str | tuple[float, float]
"""A stop's or station's id, name or code; or a latitude and longitude, as a pair or as text."""

STRETCH_MODES = ("WALK", "BIKE", "CAR_PARKING", "TAXI")
"""For a first or last stretch."""
DIRECT_MODES = (*STRETCH_MODES, "CAR")
ON_FOOT = ("WALK",)

Method = Literal["exact", "ants", "epsilon"]
_METHODS = get_args(Method)
_MODES_OF = {
    "pre_transit_modes": STRETCH_MODES,
    "post_transit_modes": STRETCH_MODES,
    "direct_modes": DIRECT_MODES,
}
_COLONY_RANGES = {
    "ants": (1, 1_000),
    "iterations": (1, 1e7),
    "alpha": (0, 20),
    "beta": (0, 20),
    "rho": (0, 1),
    "seed": (0, 2**63 - 1),
}
_RANGES = {
    "max_transfers": (0, 1e6),
    "max_travel_time": (0, 1e9),
    "max_fare": (0, 1e15),
    "timeout": (0, 86_400),
    "max_labels": (1, 1 << 30),
    "search_window": (1, MAX_SEARCH_WINDOW),
    "num_itineraries": (1, MAX_ITINERARIES),
    "min_itineraries": (0, MAX_ITINERARIES),
    "min_transfer_time": (0, MAX_SEARCH_WINDOW),
    "additional_transfer_time": (0, MAX_SEARCH_WINDOW),
    "max_walk_time": (0, MAX_WALK_TIME),
    "walk_speed": (0.1, 10),
    "max_pre_transit_time": (0, MAX_WALK_TIME),
    "max_post_transit_time": (0, MAX_WALK_TIME),
    "max_direct_time": (0, MAX_DIRECT_TIME),
}


class QueryError(MasirError):
    """The query cannot be answered as it is put."""


class UnknownPlaceError(QueryError):
    """No stop, or no trip, has this id or name."""


def _check(owner: object, ranges: Mapping[str, tuple[float, float]]) -> None:
    values = vars(owner)
    for name, (least, most) in ranges.items():
        value = values[name]
        if value is not None and not least <= value <= most:
            label = name.replace("_", " ").capitalize()
            raise QueryError(f"{label} must be {least} to {most:,.0f}, not {value}.")


@dataclass(frozen=True, kw_only=True)
class Colony:
    """The ant colony's parameters. The same ones, with the same seed, give the same answer."""

    ants: int = 40
    iterations: int | None = None
    """By default 1,000 on a link network, and 100 on a timetable."""
    alpha: float = 1.0
    """How much pheromone counts."""
    beta: float = 1.0
    """How much visibility counts."""
    rho: float = 0.05
    """How fast pheromone changes."""
    seed: int = 0

    def __post_init__(self) -> None:
        _check(self, _COLONY_RANGES)


_USUAL_COLONY = Colony()


@dataclass(frozen=True)
class Query:
    from_place: Location
    to_place: Location = ""
    time: When | None = None
    """The earliest departure: now if None, and local time if naive. A link network has no use for it.

    Text becomes a datetime, unless it is like `8:30` or `tomorrow 9am`, which wait for the network's zone.
    """
    _: KW_ONLY
    arrive_by: bool = False
    """Whether `time` is instead the latest arrival."""
    search_window: int | None = None
    """Seconds after `time` (or before it, to arrive by) within which leaving later is a criterion too."""
    page_cursor: str | None = None
    """From an earlier answer; it stands for `time` and `search_window`."""
    via: str | None = None
    """A stop at which the journey must call."""
    transit_modes: Sequence[str] = ()
    """Like BUS; or GTFS route types, like 109."""
    banned_routes: Sequence[str] = ()
    wheelchair: bool = False
    max_walk_time: int = 900
    """Seconds between a stop and a place given as coordinates."""
    walk_speed: float = WALK_SPEED
    """Metres a second, on those walks."""
    rider_category: str | None = None
    fare_media: Sequence[str] = ()
    changes: Literal["vehicles", "modes"] = "vehicles"
    """Which changes the criterion counts."""
    weights: Mapping[str, float] = field(default_factory=dict)
    """By criterion. With any, the answer is ranked by them instead of by time."""
    max_transfers: int | None = None
    max_travel_time: int | None = None
    """Seconds from `time` to the latest arrival that counts."""
    max_fare: float | None = None
    """In the network's currency. A journey with no price is over any limit."""
    criteria: Sequence[str] = CRITERIA
    """Up to four of time, fare (or cost), changes, and the additive columns of a link network."""
    method: Method = "exact"
    colony: Colony = _USUAL_COLONY
    timeout: float = 10.0
    """Seconds after which the search returns what it has, marked as not complete."""
    max_labels: int = MAX_LABELS
    """Likewise, the most partial journeys that it may hold."""
    language: str | None = None
    """For alerts, like `fa`. By default the agency's."""
    num_itineraries: int | None = None
    """So many: a large front is thinned, and a small one filled from the times beyond. By default all."""
    pre_transit_modes: Sequence[str] = ON_FOOT
    """For the first stretch, any of WALK, BIKE, CAR_PARKING and TAXI. All but the first need a map."""
    post_transit_modes: Sequence[str] = ON_FOOT
    """For the last. A bicycle at both ends comes aboard; at only one, it stands at the stop."""
    direct_modes: Sequence[str] = ON_FOOT
    """For the whole way: those, and CAR."""
    max_pre_transit_time: int | None = None
    """Seconds, in any mode. By default `max_walk_time` on foot, and 1,200 on wheels."""
    max_post_transit_time: int | None = None
    max_direct_time: int | None = None
    """By default two hours on wheels; and on foot `max_walk_time`, or on a map four times that."""
    require_bike_transport: bool = False
    """Whether to ride only the trips that take bicycles."""
    prefer: Literal["fastest", "quiet"] = "fastest"
    """Which streets a bicycle takes."""
    min_itineraries: int = 0
    """On a timetable, a page with fewer journeys that ride is filled from the times beyond."""
    min_transfer_time: int = 0
    """On a timetable, the least seconds for any change of vehicle, the walk included."""
    additional_transfer_time: int = 0
    """And the seconds to spare on top of that."""

    def __post_init__(self) -> None:
        values = vars(self)  # it is frozen only to others
        values["time"] = checked_time(self.time)
        values["from_place"] = place_text(self.from_place)
        values["to_place"] = place_text(self.to_place)
        if self.via is not None:
            values["via"] = place_text(self.via)
        _check(self, _RANGES)
        if self.method not in _METHODS:
            raise QueryError(f"The method must be one of {', '.join(_METHODS)}, not {self.method!r}.")
        if self.changes not in ("vehicles", "modes"):
            raise QueryError(f"The changes that count are vehicles or modes, not {self.changes!r}.")
        for name in ("transit_modes", "banned_routes", "fare_media"):
            values[name] = listed(values[name]) if values[name] else ()
        for name, known in _MODES_OF.items():
            if values[name] is not ON_FOOT:
                values[name] = _street_modes(values[name], known)
        if self.prefer not in ("fastest", "quiet"):
            raise QueryError(f"A cyclist may prefer fastest or quiet, not {self.prefer!r}.")
        hashable = self.criteria if isinstance(self.criteria, str) else tuple(self.criteria)
        values["criteria"] = _criteria(hashable)
        if self.weights:
            values["weights"] = {_criterion(name): weight for name, weight in self.weights.items()}
            if not all(name in self.criteria and 0 <= weight <= 1e9 for name, weight in self.weights.items()):
                raise QueryError(
                    f"Weights must be numbers from 0 up, for the criteria {', '.join(self.criteria)}."
                )

    @property
    def pace(self) -> float:
        """How many times as long as the usual rider this one takes on foot."""
        return WALK_SPEED / self.walk_speed

    @property
    def has_wheels(self) -> bool:
        """Whether a first or last stretch may be by anything but walking."""
        return any(mode != "WALK" for mode in (*self.pre_transit_modes, *self.post_transit_modes))


def _street_modes(names: Sequence[str], known: tuple[str, ...]) -> tuple[str, ...]:
    modes = [name.upper() for name in listed(names)]
    if unknown := [mode for mode in modes if mode not in known]:
        raise QueryError(f"{unknown[0]!r} is none of the modes {', '.join(known)}.")
    return tuple(mode for mode in known if mode in modes)


@lru_cache(64)
def _criteria(names: str | tuple[str, ...]) -> tuple[str, ...]:
    criteria = tuple(dict.fromkeys(map(_criterion, listed(names))))
    if not 1 <= len(criteria) <= MAX_CRITERIA:
        raise QueryError(f"Give 1 to {MAX_CRITERIA} criteria, not {len(criteria)}.")
    return criteria


def _criterion(name: str) -> str:
    return _SYNONYMS.get(name.lower(), name.lower())


def listed(names: Sequence[str]) -> tuple[str, ...]:
    """Names as a sequence, or as one text with commas."""
    if isinstance(names, str):
        names = names.replace("،", ",").split(",")
    stripped = (name.strip() for name in names)
    return tuple(name for name in stripped if name)


def place_text(place: Location) -> str:
    """A pair becomes `lat,lon`. A whole number is an id, as it comes out of a DataFrame."""
    if isinstance(place, str):
        return place
    if hasattr(place, "__index__") and not hasattr(place, "__len__"):
        return str(place)
    try:
        lat, lon = map(float, place)
    except (TypeError, ValueError):
        raise QueryError(f"{place!r} is not a place. Give an id, a name or a (lat, lon) pair.") from None
    return f"{lat},{lon}"


def checked_time(when: When | None) -> When | None:
    """A datetime, if it is the same one in every zone and on every day; or else as it was given."""
    if when is None or when == "":
        return None
    moment = parse_time(when)
    return when if moment is not when and depends_on_today(when) else moment


def parse_time(when: When, zone: tzinfo = UTC) -> datetime:
    """Naive, unless it names an instant. The zone says which day today is."""
    try:
        moment = read_time(when, zone)
    except ValueError as cause:
        raise QueryError(f"{when!r} {cause}.") from None
    if moment.year not in YEARS:
        raise QueryError(f"The time must be in the years {YEARS[0]} to {YEARS[-1]}.")
    return moment


def parse_date(when: date | str, zone: tzinfo = UTC) -> date:
    try:
        return read_date(when, zone)
    except ValueError as cause:
        raise QueryError(f"{when!r} {cause}.") from None
