"""What is happening on a network now. It belongs to the network's name, and so outlives its versions.

Entries are flat, so that each is a node's properties as it stands. Times are Unix seconds.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cached_property
from itertools import zip_longest
from typing import Any, Literal, NamedTuple, Self, TypeVar

DisruptionType = Literal["stop-closed", "link-closed", "route-suspended", "trip-cancelled", "trip-delayed"]
TripStatus = Literal["scheduled", "cancelled", "deleted", "added", "duplicated", "replacement"]

UNSET = -(2**31)  # in a list of numbers, which Neo4j does not let hold a null


@dataclass(frozen=True, kw_only=True)
class Disruption:
    """In force from `start` until just before `end`; either may be open."""

    id: str
    type: DisruptionType
    stop_id: str | None = None
    from_stop_id: str | None = None
    to_stop_id: str | None = None
    both_ways: bool = False
    route_id: str | None = None
    trip_id: str | None = None
    delay: int | None = None
    start: int | None = None
    end: int | None = None
    description: str | None = None

    def holds_at(self, time: float) -> bool:
        return (self.start is None or self.start <= time) and (self.end is None or time < self.end)


@dataclass(frozen=True, kw_only=True)
class RealtimeFeed:
    """The last message from one source. Its updates and alerts are dropped once it expires."""

    source: str
    timestamp: int
    expires: int
    received: int | None = None
    digest: str | None = None  # of the message, to tell when it comes again


@dataclass(frozen=True, kw_only=True)
class AboutTrip:
    """Names a run as GTFS Realtime did: ids are matched to a version only when it is routed on."""

    source: str
    trip_id: str | None = None
    route_id: str | None = None
    direction: int | None = None
    start_date: str | None = None  # ISO 8601
    start_time: int | None = None  # on the service day's clock


@dataclass(frozen=True, kw_only=True)
class TripUpdate(AboutTrip):
    """Of a duplicated trip, `trip_id` is the original's, and the date and time are the copy's."""

    status: TripStatus
    copy_id: str | None = None
    headsign: str | None = None
    short_name: str | None = None
    delay: int | None = None
    # One entry in each for every stop that the update speaks of.
    sequences: Sequence[int] = ()
    stop_ids: Sequence[str] = ()
    stop_statuses: Sequence[str] = ()  # scheduled, skipped or no-data
    arrival_times: Sequence[int] = ()
    arrival_delays: Sequence[int] = ()
    departure_times: Sequence[int] = ()
    departure_delays: Sequence[int] = ()
    # Likewise, or empty where no stop has one.
    scheduled_arrivals: Sequence[int] = ()
    scheduled_departures: Sequence[int] = ()
    assigned_stop_ids: Sequence[str] = ()
    stop_headsigns: Sequence[str] = ()
    pickups: Sequence[int] = ()
    drop_offs: Sequence[int] = ()
    occupancies: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class VehiclePosition(AboutTrip):
    id: str
    timestamp: int
    label: str | None = None
    lat: float | None = None
    lon: float | None = None
    bearing: float | None = None
    speed: float | None = None
    stop_id: str | None = None
    status: str | None = None  # towards that stop, or at it
    occupancy: str | None = None
    occupancy_percentage: int | None = None


class Selector(NamedTuple):
    """What an alert is about. It matches where all that it names do."""

    agency_id: str = ""
    route_type: int = UNSET
    route_id: str = ""
    trip_id: str = ""
    stop_id: str = ""
    direction: int = UNSET
    start_date: str = ""
    start_time: int = UNSET


@dataclass(frozen=True, kw_only=True)
class Alert:
    """A notice to riders from a GTFS Realtime feed."""

    source: str
    id: str
    header: str
    description: str | None = None
    url: str | None = None
    cause: str
    effect: str
    starts: Sequence[int] = ()  # of its periods; with none, it always holds
    ends: Sequence[int] = ()
    # One entry in each for every selector, which matches where all that it names do. Blank names nothing.
    agency_ids: Sequence[str] = ()
    route_types: Sequence[int] = ()
    route_ids: Sequence[str] = ()
    trip_ids: Sequence[str] = ()
    stop_ids: Sequence[str] = ()
    directions: Sequence[int] = ()
    start_dates: Sequence[str] = ()
    start_times: Sequence[int] = ()
    # One entry in each for every language. A blank language is the feed's own, and a blank text is none.
    languages: Sequence[str] = ()
    headers: Sequence[str] = ()
    descriptions: Sequence[str] = ()
    urls: Sequence[str] = ()
    closes: bool = False  # whether what it selects is not routed

    @cached_property
    def selectors(self) -> list[Selector]:
        """Those that name anything. An alert stored in format 1 has no directions, dates or times."""
        rows: Iterable[tuple[Any, ...]] = zip_longest(
            self.agency_ids,
            self.route_types,
            self.route_ids,
            self.trip_ids,
            self.stop_ids,
            self.directions,
            self.start_dates,
            self.start_times,
        )
        selectors = [Selector(*[value for value in row if value is not None]) for row in rows]
        return [selector for selector in selectors if selector != Selector()]

    def overlaps(self, first: float, last: float) -> bool:
        """Whether it holds at any time from `first` to `last`."""
        periods = list(zip(self.starts, self.ends, strict=True))
        if not periods:
            return True
        return any(start <= last and (end == UNSET or first < end) for start, end in periods)


Entry = Disruption | RealtimeFeed | TripUpdate | Alert | VehiclePosition
KINDS: dict[str, type[Entry]] = {
    kind.__name__: kind for kind in (Disruption, RealtimeFeed, TripUpdate, Alert, VehiclePosition)
}
_FIELDS: dict[type, frozenset[str]] = {
    kind: frozenset(each.name for each in fields(kind)) for kind in KINDS.values()
}
_DEFAULTS: dict[type, dict[str, Any]] = {
    kind: {each.name: each.default for each in fields(kind) if each.default is not MISSING}
    for kind in KINDS.values()
}
Kind = TypeVar("Kind", bound=Entry)


def new_entry(kind: type[Kind], values: Mapping[str, Any]) -> Kind:
    """As `kind(**values)`, which for a frozen class is slow enough to count in a message of thousands."""
    filled = {**_DEFAULTS[kind], **values}
    if filled.keys() != _FIELDS[kind]:
        return kind(**values)  # to say what is wrong
    entry = object.__new__(kind)
    object.__setattr__(entry, "__dict__", filled)
    return entry


def to_record(entry: Entry) -> dict[str, Any]:
    """The entry's kind and the fields that are set, as a store keeps them."""
    known = _FIELDS[type(entry)]
    record = {name: value for name, value in vars(entry).items() if value is not None and name in known}
    record["kind"] = type(entry).__name__
    return record


def from_record(record: Mapping[str, Any]) -> Entry:
    """The reverse of `to_record`. What a store has added to the record is ignored."""
    kind = KINDS[record["kind"]]
    known = _FIELDS[kind]
    values = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in record.items()
        if name in known
    }
    return new_entry(kind, values)


@dataclass(frozen=True)
class LiveState:
    """The disruptions and realtime data of one network."""

    revision: str = ""
    """Changes with every write."""
    disruptions: tuple[Disruption, ...] = ()
    feeds: tuple[RealtimeFeed, ...] = ()
    updates: tuple[TripUpdate, ...] = ()
    alerts: tuple[Alert, ...] = ()
    vehicles: tuple[VehiclePosition, ...] = ()
    expired: tuple[RealtimeFeed, ...] = field(default=(), compare=False)
    """The feeds that `as_of` has dropped."""

    @classmethod
    def of(cls, entries: Iterable[Entry], revision: str = "") -> Self:
        """The entries sorted into their kinds."""
        by_kind: dict[type, list[Any]] = {kind: [] for kind in KINDS.values()}
        for entry in entries:
            by_kind[type(entry)].append(entry)
        return cls(
            revision,
            disruptions=tuple(by_kind[Disruption]),
            feeds=tuple(by_kind[RealtimeFeed]),
            updates=tuple(by_kind[TripUpdate]),
            alerts=tuple(by_kind[Alert]),
            vehicles=tuple(by_kind[VehiclePosition]),
        )

    @property
    def entries(self) -> list[Entry]:
        return [*self.disruptions, *self.feeds, *self.updates, *self.alerts, *self.vehicles]

    def as_of(self, time: float) -> Self:
        """Without what came from feeds that have gone stale."""
        stale = {feed.source for feed in self.feeds if feed.expires <= time}
        if not stale:
            return self
        kept = [entry for entry in self.entries if isinstance(entry, Disruption) or entry.source not in stale]
        expired = (*self.expired, *(feed for feed in self.feeds if feed.source in stale))
        return replace(self.of(kept, self.revision), expired=expired)
