"""GTFS Realtime messages to live state."""

import time
from typing import Any, Literal

from graph.model.live import UNSET, Alert, Entry, RealtimeFeed, TripUpdate
from loaders.gtfs.fields import clock
from loaders.report import LoadError

MAX_MESSAGE_BYTES = 64 << 20
DEFAULT_LIFETIME = 600  # seconds for which a message is believed, unless a newer one comes

_LAST_TIME = 2**37  # a timestamp in milliseconds is past it
_TRIP_STATUSES: dict[str, Literal["scheduled", "cancelled", "added"]] = {
    "SCHEDULED": "scheduled",
    "UNSCHEDULED": "scheduled",
    "CANCELED": "cancelled",
    "DELETED": "cancelled",
}
_STOP_STATUSES = {"SKIPPED": "skipped", "NO_DATA": "no-data"}


def read_realtime(
    data: bytes, source: str, lifetime: int = DEFAULT_LIFETIME, feed: str | None = None
) -> tuple[RealtimeFeed, list[Entry]]:
    """The message's header, and its trip updates and alerts. `feed` is the prefix of its ids, if any."""
    message = _parse(data)
    reader = _Reader(source, f"{feed}:" if feed else "")
    now = int(time.time())
    entries: list[Entry] = []
    for entity in message.entity:
        if entity.is_deleted:
            continue
        if entity.HasField("trip_update"):
            entries += reader.trip_updates(entity.trip_update)
        if entity.HasField("alert"):
            entries.append(reader.alert(_text(entity.id), entity.alert))
    header = RealtimeFeed(source=source, timestamp=message.header.timestamp or now, expires=now + lifetime)
    return header, entries


def _parse(data: bytes) -> Any:
    from google.protobuf.message import DecodeError
    from google.transit import gtfs_realtime_pb2

    if len(data) > MAX_MESSAGE_BYTES:
        raise LoadError(f"The realtime message is over the limit of {MAX_MESSAGE_BYTES >> 20} MiB.")
    message = gtfs_realtime_pb2.FeedMessage()
    try:
        message.ParseFromString(data)
        if not message.header.HasField("gtfs_realtime_version"):
            raise DecodeError
    except (DecodeError, UnicodeDecodeError) as error:
        raise LoadError("This is not a GTFS Realtime message, which is a binary protocol buffer.") from error
    if message.header.incrementality == message.header.DIFFERENTIAL:
        raise LoadError("GTFS Realtime leaves DIFFERENTIAL messages undefined. Send the FULL_DATASET.")
    if message.header.timestamp > _LAST_TIME:
        raise LoadError(f"The message's timestamp, {message.header.timestamp}, is not in seconds since 1970.")
    return message


class _Reader:
    def __init__(self, source: str, prefix: str) -> None:
        self._source = source
        self._prefix = prefix

    def trip_updates(self, update: Any) -> list[TripUpdate]:
        """A replaced trip is two things: one that does not run, and one that is added."""
        trip = update.trip
        stops = update.stop_time_update
        relation = _name(trip, "schedule_relationship")
        day = _text(trip.start_date)
        details: dict[str, Any] = {
            "source": self._source,
            "trip_id": self._id(trip.trip_id) or None,
            "route_id": self._id(trip.route_id) or None,
            "direction": trip.direction_id if trip.HasField("direction_id") else None,
            "start_date": f"{day[:4]}-{day[4:6]}-{day[6:]}" if day else None,
            "start_time": _start_time(_text(trip.start_time)),
        }
        if relation == "REPLACEMENT":
            return [TripUpdate(status="cancelled", **details), TripUpdate(status="added", **details)]
        status = _TRIP_STATUSES.get(relation, "added")
        if status != "scheduled":
            return [TripUpdate(status=status, **details)]

        for event in ("arrival", "departure"):
            for field in ("time", "delay"):
                details[f"{event}_{field}s"] = tuple(_number(getattr(stop, event), field) for stop in stops)
        return [
            TripUpdate(
                status="scheduled",
                delay=update.delay if update.HasField("delay") else None,
                sequences=tuple(_number(stop, "stop_sequence") for stop in stops),
                stop_ids=tuple(self._id(stop.stop_id) for stop in stops),
                stop_statuses=tuple(
                    _STOP_STATUSES.get(_name(stop, "schedule_relationship"), "scheduled") for stop in stops
                ),
                **details,
            )
        ]

    def alert(self, alert_id: str, alert: Any) -> Alert:
        selectors = alert.informed_entity
        return Alert(
            source=self._source,
            id=alert_id,
            header=_translated(alert.header_text) or "",
            description=_translated(alert.description_text),
            url=_translated(alert.url),
            cause=_name(alert, "cause"),
            effect=_name(alert, "effect"),
            starts=tuple(_number(period, "start") for period in alert.active_period),
            ends=tuple(_number(period, "end") if period.end else UNSET for period in alert.active_period),
            agency_ids=tuple(self._id(selector.agency_id) for selector in selectors),
            route_types=tuple(_number(selector, "route_type") for selector in selectors),
            route_ids=tuple(self._id(selector.route_id or selector.trip.route_id) for selector in selectors),
            trip_ids=tuple(self._id(selector.trip.trip_id) for selector in selectors),
            stop_ids=tuple(self._id(selector.stop_id) for selector in selectors),
        )

    def _id(self, value: str | bytes) -> str:
        return self._prefix + _text(value) if value else ""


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


def _start_time(text: str) -> int | None:
    try:
        return clock(text)
    except ValueError:
        return None


def _translated(text: Any) -> str | None:
    """The translation with no language, which is the feed's own; else the first."""
    for translation in text.translation:
        if not translation.language:
            return _text(translation.text)
    return _text(text.translation[0].text) if text.translation else None
