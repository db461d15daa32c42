"""What is happening on a network now. It belongs to the network's name, and so outlives its versions.

Entries are flat, so that each is a node's properties as it stands. Times are Unix seconds.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from typing import Any, Literal, Self

DisruptionType = Literal["stop-closed", "link-closed", "route-suspended", "trip-cancelled", "trip-delayed"]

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


@dataclass(frozen=True, kw_only=True)
class TripUpdate:
    """As GTFS Realtime gave it: ids are matched to a version only when it is routed on."""

    source: str
    status: Literal["scheduled", "cancelled", "added"]
    trip_id: str | None = None
    route_id: str | None = None
    direction: int | None = None
    start_date: str | None = None  # ISO 8601
    start_time: int | None = None  # on the service day's clock
    delay: int | None = None
    # One entry in each for every stop that the update speaks of.
    sequences: Sequence[int] = ()
    stop_ids: Sequence[str] = ()
    stop_statuses: Sequence[str] = ()  # scheduled, skipped or no-data
    arrival_times: Sequence[int] = ()
    arrival_delays: Sequence[int] = ()
    departure_times: Sequence[int] = ()
    departure_delays: Sequence[int] = ()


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

    def overlaps(self, first: float, last: float) -> bool:
        """Whether it holds at any time from `first` to `last`."""
        periods = list(zip(self.starts, self.ends, strict=True))
        if not periods:
            return True
        return any(start <= last and (end == UNSET or first < end) for start, end in periods)


Entry = Disruption | RealtimeFeed | TripUpdate | Alert
KINDS: dict[str, type[Entry]] = {
    kind.__name__: kind for kind in (Disruption, RealtimeFeed, TripUpdate, Alert)
}


def to_record(entry: Entry) -> dict[str, Any]:
    """The entry's kind and the fields that are set, as a store keeps them."""
    filled = {name: value for name, value in asdict(entry).items() if value is not None}
    return {"kind": type(entry).__name__} | filled


def from_record(record: Mapping[str, Any]) -> Entry:
    """The reverse of `to_record`. What a store has added to the record is ignored."""
    kind = KINDS[record["kind"]]
    values: dict[str, Any] = {}
    for field in fields(kind):
        if field.name in record:
            value = record[field.name]
            values[field.name] = tuple(value) if isinstance(value, list) else value
    return kind(**values)


@dataclass(frozen=True)
class LiveState:
    """The disruptions and realtime data of one network."""

    revision: str = ""
    """Changes with every write."""
    disruptions: tuple[Disruption, ...] = ()
    feeds: tuple[RealtimeFeed, ...] = ()
    updates: tuple[TripUpdate, ...] = ()
    alerts: tuple[Alert, ...] = ()

    @classmethod
    def of(cls, entries: Iterable[Entry], revision: str = "") -> Self:
        """The entries sorted into their kinds."""
        listed = list(entries)
        return cls(
            revision,
            disruptions=tuple(entry for entry in listed if isinstance(entry, Disruption)),
            feeds=tuple(entry for entry in listed if isinstance(entry, RealtimeFeed)),
            updates=tuple(entry for entry in listed if isinstance(entry, TripUpdate)),
            alerts=tuple(entry for entry in listed if isinstance(entry, Alert)),
        )

    @property
    def entries(self) -> list[Entry]:
        return [*self.disruptions, *self.feeds, *self.updates, *self.alerts]

    def as_of(self, time: float) -> Self:
        """Without what came from feeds that have gone stale."""
        stale = {feed.source for feed in self.feeds if feed.expires <= time}
        if not stale:
            return self
        kept = [entry for entry in self.entries if isinstance(entry, Disruption) or entry.source not in stale]
        return self.of(kept, self.revision)
