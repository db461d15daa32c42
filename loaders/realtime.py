"""GTFS Realtime messages to live state."""

import codecs
import gzip
import hashlib
import io
import json
import math
import time
import zlib
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from graph.model.live import (
    UNSET,
    Alert,
    Entry,
    RealtimeFeed,
    TripStatus,
    TripUpdate,
    VehiclePosition,
    new_entry,
)
from loaders.gtfs.fields import clock
from loaders.report import LoadError

if TYPE_CHECKING:
    from loaders.wire import Messages

MAX_MESSAGE_BYTES = 64 << 20
DEFAULT_LIFETIME = 600  # seconds for which a message is believed, unless a newer one comes

_LAST_TIME = 2**37  # a timestamp in milliseconds is past it
_LAST_SHOWN = 2**35  # every time zone can write it as a date
_GZIP = b"\x1f\x8b"
_NO_MESSAGE = "This is not a GTFS Realtime message, which is a protocol buffer, in binary or as JSON."
_TRIP_STATUSES: dict[str, TripStatus] = {
    "SCHEDULED": "scheduled",
    "UNSCHEDULED": "scheduled",
    "CANCELED": "cancelled",
    "DELETED": "deleted",
    "DUPLICATED": "duplicated",
    "REPLACEMENT": "replacement",
}
_STOP_STATUSES = {"SKIPPED": "skipped", "NO_DATA": "no-data"}


def read_realtime(
    data: bytes,
    source: str,
    lifetime: int = DEFAULT_LIFETIME,
    feed: str | None = None,
    ignore_no_service: bool = False,
) -> tuple[RealtimeFeed, list[Entry]]:
    """The message's header, and its updates, alerts and vehicles. `feed` is the prefix of its ids, if any."""
    data = _unpacked(data)
    message = _parse(data)
    reader = _Reader(source, f"{feed}:" if feed else "")
    now = int(time.time())
    header = RealtimeFeed(
        source=source,
        timestamp=message.header.timestamp or now,
        expires=now + lifetime,
        received=now,
        digest=hashlib.sha256(data).hexdigest()[:16],
    )
    entities = [entity for entity in message.entity if not entity.is_deleted]
    updates = [entity.trip_update for entity in entities if entity.HasField("trip_update")]
    entries: list[Entry] = list(reader.trip_updates(updates))
    for entity in entities:
        if entity.HasField("alert"):
            entries.append(reader.alert(_text(entity.id), entity.alert, ignore_no_service))
        if entity.HasField("vehicle"):
            entries.append(reader.vehicle(_text(entity.id), entity.vehicle, header.timestamp))
    return header, entries


def _unpacked(data: bytes) -> bytes:
    if data.startswith(_GZIP):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_MESSAGE_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise LoadError(f"The realtime message is a damaged gzip file: {error}") from error
    if len(data) > MAX_MESSAGE_BYTES:
        raise LoadError(f"The realtime message is over the limit of {MAX_MESSAGE_BYTES >> 20} MiB.")
    return data


def _parse(data: bytes) -> Any:
    from google.protobuf import json_format
    from google.protobuf.message import DecodeError
    from google.transit import gtfs_realtime_pb2

    message = gtfs_realtime_pb2.FeedMessage()
    try:
        if document := _as_json(data):
            json_format.ParseDict(document, message, ignore_unknown_fields=True)
        else:
            message.ParseFromString(data)
    except (json_format.ParseError, TypeError) as error:
        raise LoadError(f"This JSON is not a GTFS Realtime message. {str(error)[:300]}") from error
    except (DecodeError, UnicodeDecodeError) as error:
        raise LoadError(_NO_MESSAGE) from error
    if not message.header.HasField("gtfs_realtime_version"):
        raise LoadError(_NO_MESSAGE)
    if message.header.incrementality == message.header.DIFFERENTIAL:
        raise LoadError("GTFS Realtime leaves DIFFERENTIAL messages undefined. Send the FULL_DATASET.")
    if message.header.timestamp > _LAST_TIME:
        raise LoadError(f"The message's timestamp, {message.header.timestamp}, is not in seconds since 1970.")
    return message


def _as_json(data: bytes) -> Any:
    """None unless it is a JSON object. A binary message can begin like one too."""
    if not data.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{"):
        return None
    try:
        return json.loads(data)
    except (ValueError, RecursionError):
        return None


class _StopColumns:
    """What the updates say of their stops: one list for all of them under each name in `TripUpdate`."""

    def __init__(self, updates: "Messages", as_id: Callable[[bytes], str]) -> None:
        offsets, stops = updates.repeated("stop_time_update")
        self._offsets: list[int] = offsets.tolist()
        self._always: dict[str, tuple[Any, ...]] = {
            "sequences": _numbers(stops, "stop_sequence"),
            "stop_ids": tuple(stops.texts("stop_id", as_id)),
            "stop_statuses": tuple(stops.names("schedule_relationship", _stop_status)),
        }
        self._if_given: dict[str, tuple[Any, ...]] = {}
        if stops.has("departure_occupancy_status").any():
            self._if_given["occupancies"] = tuple(stops.names("departure_occupancy_status", _known_occupancy))
        for name in ("arrival", "departure"):
            events = stops.inner(name)
            self._always[f"{name}_times"] = _numbers(events, "time")
            self._always[f"{name}_delays"] = _numbers(events, "delay")
            if events.has("scheduled_time").any():
                self._if_given[f"scheduled_{name}s"] = _numbers(events, "scheduled_time")
        if stops.has("stop_time_properties").any():
            properties = stops.inner("stop_time_properties")
            self._if_given["assigned_stop_ids"] = tuple(properties.texts("assigned_stop_id", as_id))
            self._if_given["stop_headsigns"] = tuple(properties.texts("stop_headsign", _text))
            self._if_given["pickups"] = _numbers(properties, "pickup_type")
            self._if_given["drop_offs"] = _numbers(properties, "drop_off_type")

    def of_update(self, number: int) -> dict[str, Any]:
        own = slice(self._offsets[number], self._offsets[number + 1])
        columns = {name: column[own] for name, column in self._always.items()}
        for name, column in self._if_given.items():
            columns[name] = _if_any(column[own])
        return columns


def _numbers(messages: "Messages", field: str) -> tuple[int, ...]:
    return tuple(messages.numbers(field, UNSET).clip(UNSET, _LAST_TIME).tolist())


def _stop_status(name: str) -> str:
    return _STOP_STATUSES.get(name, "scheduled")


class _Trip(NamedTuple):
    """What one update says of its trip as a whole."""

    relationship: str
    trip_id: str
    route_id: str
    direction: int | None
    start_date: str
    start_time: int | None
    delay: int | None
    headsign: str
    short_name: str
    copy_id: str
    copy_date: str
    copy_time: int | None


def _trips(updates: "Messages", as_id: Callable[[bytes], str]) -> list[_Trip]:
    trips = updates.inner("trip")
    properties = updates.inner("trip_properties")
    return list(
        map(
            _Trip,
            trips.names("schedule_relationship", lambda name: name or "SCHEDULED"),
            trips.texts("trip_id", as_id),
            trips.texts("route_id", as_id),
            trips.optional("direction_id"),
            trips.texts("start_date", _iso_date),
            trips.texts("start_time", _start_time),
            updates.optional("delay"),
            properties.texts("trip_headsign", _text),
            properties.texts("trip_short_name", _text),
            properties.texts("trip_id", as_id),
            properties.texts("start_date", _iso_date),
            properties.texts("start_time", _start_time),
        )
    )


def _superseded(trips: list[_Trip]) -> set[str]:
    """A feed that is leaving ADDED behind gives such a trip twice: also as NEW or as DUPLICATED."""
    ids: set[str] = set()
    for trip in trips:
        if trip.relationship in ("NEW", "DUPLICATED"):
            ids.update(filter(None, (trip.trip_id, trip.copy_id)))
    return ids


class _Reader:
    def __init__(self, source: str, prefix: str) -> None:
        self._source = source
        self._prefix = prefix

    def trip_updates(self, updates: list[Any]) -> Iterator[TripUpdate]:
        if not updates:
            return
        from loaders.wire import Messages  # Numba is slow to import

        messages = Messages.of(updates[0].DESCRIPTOR, updates)
        trips = _trips(messages, self._id)
        stops = _StopColumns(messages, self._id)
        superseded = _superseded(trips)
        for number, trip in enumerate(trips):
            if trip.relationship != "ADDED" or trip.trip_id not in superseded:
                yield self._trip_update(trip, stops.of_update(number))

    def _trip_update(self, trip: _Trip, stops: dict[str, Any]) -> TripUpdate:
        status = _TRIP_STATUSES.get(trip.relationship, "added")
        details: dict[str, Any] = {
            "source": self._source,
            "status": status,
            "trip_id": trip.trip_id or None,
            "route_id": trip.route_id or None,
            "direction": trip.direction,
            "start_date": trip.start_date or None,
            "start_time": trip.start_time,
        }
        if status in ("cancelled", "deleted"):
            return new_entry(TripUpdate, details)

        if status == "duplicated":
            details["copy_id"] = trip.copy_id or None
            details["start_date"] = trip.copy_date or None
            details["start_time"] = trip.copy_time
        details["headsign"] = trip.headsign or None
        details["short_name"] = trip.short_name or None
        details["delay"] = trip.delay
        return new_entry(TripUpdate, details | stops)

    def _about(self, trip: Any) -> dict[str, Any]:
        return {
            "source": self._source,
            "trip_id": self._id(trip.trip_id) or None,
            "route_id": self._id(trip.route_id) or None,
            "direction": _optional(trip, "direction_id"),
            "start_date": _iso_date(trip.start_date) or None,
            "start_time": _start_time(trip.start_time),
        }

    def alert(self, alert_id: str, alert: Any, ignore_no_service: bool) -> Alert:
        selectors = [each for each in alert.informed_entity if not _contradicts_itself(each)]
        start_times = [_start_time(selector.trip.start_time) for selector in selectors]
        periods = alert.impact_period or alert.active_period or alert.communication_period
        headers = _by_language(alert.header_text)
        descriptions = _by_language(alert.description_text)
        urls = _by_language(alert.url)
        languages = tuple(headers | descriptions | urls)
        effect = _name(alert, "effect")
        return Alert(
            source=self._source,
            id=alert_id,
            header=_plainest(headers) or "",
            description=_plainest(descriptions),
            url=_plainest(urls),
            cause=_name(alert, "cause"),
            effect=effect,
            starts=tuple(_number(period, "start") for period in periods),
            ends=tuple(_number(period, "end") if period.end else UNSET for period in periods),
            agency_ids=tuple(self._id(selector.agency_id) for selector in selectors),
            route_types=tuple(_number(selector, "route_type") for selector in selectors),
            route_ids=tuple(self._id(selector.route_id or selector.trip.route_id) for selector in selectors),
            trip_ids=tuple(self._id(selector.trip.trip_id) for selector in selectors),
            stop_ids=tuple(self._id(selector.stop_id) for selector in selectors),
            directions=tuple(map(_direction, selectors)),
            start_dates=tuple(_iso_date(selector.trip.start_date) for selector in selectors),
            start_times=tuple(UNSET if start is None else start for start in start_times),
            languages=languages,
            headers=tuple(headers.get(language, "") for language in languages),
            descriptions=tuple(descriptions.get(language, "") for language in languages),
            urls=tuple(urls.get(language, "") for language in languages),
            closes=effect == "NO_SERVICE" and not ignore_no_service,
        )

    def vehicle(self, entity_id: str, vehicle: Any, message_time: int) -> VehiclePosition:
        has_stop = vehicle.stop_id or vehicle.HasField("current_stop_sequence")
        return VehiclePosition(
            id=self._id(vehicle.vehicle.id or entity_id),
            timestamp=vehicle.timestamp if 0 < vehicle.timestamp < _LAST_SHOWN else message_time,
            label=_text(vehicle.vehicle.label) or None,
            stop_id=self._id(vehicle.stop_id) or None,
            status=_name(vehicle, "current_status") if has_stop else None,
            occupancy=_occupancy(vehicle, "occupancy_status") or None,
            occupancy_percentage=_optional(vehicle, "occupancy_percentage"),
            **_position(vehicle.position),
            **self._about(vehicle.trip),
        )

    def _id(self, value: str | bytes) -> str:
        return self._prefix + _text(value) if value else ""


def _position(position: Any) -> dict[str, Any]:
    """Nothing if it is not on the globe, or is the 0,0 of a receiver with no fix."""
    lat = position.latitude
    lon = position.longitude
    if not (abs(lat) <= 90 and abs(lon) <= 180) or lat == lon == 0:
        return {}
    known = {"lat": round(lat, 6), "lon": round(lon, 6)}
    for name in ("bearing", "speed"):
        if position.HasField(name) and math.isfinite(getattr(position, name)):
            known[name] = round(getattr(position, name), 2)
    return known


def _contradicts_itself(selector: Any) -> bool:
    """A selector and its trip can each name a route and a direction."""
    return any(
        selector.HasField(name)
        and selector.trip.HasField(name)
        and getattr(selector, name) != getattr(selector.trip, name)
        for name in ("route_id", "direction_id")
    )


def _direction(selector: Any) -> int:
    return _number(selector if selector.HasField("direction_id") else selector.trip, "direction_id")


def _occupancy(message: Any, field: str) -> str:
    return _known_occupancy(_name(message, field)) if message.HasField(field) else ""


def _known_occupancy(name: str) -> str:
    return "" if name == "NO_DATA_AVAILABLE" else name


def _if_any(column: tuple[Any, ...]) -> tuple[Any, ...]:
    """Empty if none is set, as in most updates."""
    return () if set(column) <= {"", UNSET} else column


def _optional(message: Any, field: str) -> int | None:
    return int(getattr(message, field)) if message.HasField(field) else None


def _text(value: str | bytes) -> str:
    """protobuf hands over a string that is not UTF-8 as bytes."""
    return (value if isinstance(value, str) else value.decode(errors="replace")).strip()


def _number(message: Any, field: str) -> int:
    if not message.HasField(field):
        return UNSET
    return max(UNSET, min(int(getattr(message, field)), _LAST_TIME))


def _name(message: Any, field: str) -> str:
    """Of the value that an enumerated field has."""
    enumeration = message.DESCRIPTOR.fields_by_name[field].enum_type
    return str(enumeration.values_by_number[getattr(message, field)].name)


def _iso_date(value: str | bytes) -> str:
    day = _text(value).replace("-", "")
    return f"{day[:4]}-{day[4:6]}-{day[6:]}" if day else ""


def _start_time(value: str | bytes) -> int | None:
    if not value:
        return None
    try:
        return clock(_text(value))
    except ValueError:
        return None


def _by_language(text: Any) -> dict[str, str]:
    texts: dict[str, str] = {}
    for translation in text.translation:
        texts.setdefault(_text(translation.language), _text(translation.text))
    return texts


def _plainest(texts: dict[str, str]) -> str | None:
    """The translation with no language, which is the feed's own; else the first."""
    return texts.get("", next(iter(texts.values()), None))
