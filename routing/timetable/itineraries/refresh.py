"""An itinerary's id, and the itinerary again as it runs now. The id holds it all, so nothing is stored."""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
import orjson

from graph.model.columns import ints
from routing.api.answer import Itinerary, Leg, Place
from routing.api.query import (
    DIRECT_MODES,
    MAX_DIRECT_TIME,
    Query,
    QueryError,
    UnknownPlaceError,
    parse_date,
    parse_time,
)
from routing.places.stops import Places, Spot
from routing.streets.guide import check_modes
from routing.streets.legs import StreetLegs
from routing.streets.stretches import new_stretches
from routing.timetable.compile.timetable import Timetable
from routing.timetable.itineraries.builder import ItineraryBuilder, itinerary_of
from routing.timetable.itineraries.trips import Working, find_working
from routing.timetable.live.operation import Operation

_MOST_LEGS = 70


class _Ride(NamedTuple):
    trip_id: str
    day: str
    trip_start: str
    origin: str
    destination: str
    start: str  # as scheduled, which tells a loop's two calls at a stop apart
    end: str
    is_seated: bool


class _Way(NamedTuple):
    mode: str
    origin: str
    origin_name: str
    destination: str
    destination_name: str
    start: str
    seconds: int


_BY_TYPES = {tuple(kind.__annotations__.values()): kind for kind in (_Ride, _Way)}


def itinerary_id(itinerary: Itinerary) -> str:
    """For an itinerary on a timetable."""
    return urlsafe_b64encode(orjson.dumps(list(map(_row, itinerary["legs"])))).rstrip(b"=").decode()


def _row(leg: Leg) -> tuple[object, ...]:
    """The fields of a `_Ride` or a `_Way`."""
    if "tripId" not in leg:
        return (leg["mode"], *_end(leg["from"]), *_end(leg["to"]), leg["startTime"], int(leg["duration"]))
    return (
        leg["tripId"],
        leg["serviceDate"],
        leg["tripStartTime"],
        leg["from"]["stopId"],
        leg["to"]["stopId"],
        leg["scheduledStartTime"],
        leg["scheduledEndTime"],
        leg["interlineWithPreviousLeg"],
    )


def _end(place: Place) -> tuple[str, str]:
    if place["stopId"]:
        return place["stopId"], ""
    point = f"{place['lat']},{place['lon']}"
    return point, "" if place["name"] == point else place["name"]


def _read(text: str) -> list[_Ride | _Way]:
    try:
        rows = orjson.loads(urlsafe_b64decode(text + "=="))
        parts: list[_Ride | _Way] = [_BY_TYPES[tuple(map(type, row))](*row) for row in rows]
    except (ValueError, TypeError, KeyError):
        parts = []
    ways = [part for part in parts if isinstance(part, _Way)]
    are_sound = all(way.mode in DIRECT_MODES and 0 <= way.seconds <= MAX_DIRECT_TIME for way in ways)
    if not are_sound or not 0 < len(parts) <= _MOST_LEGS:
        raise QueryError("The itinerary's id is not one that this service gave out.")
    return parts


def refreshed(operation: Operation, builder: ItineraryBuilder, text: str, like: Query) -> Itinerary:
    """Ways on the streets take as long as they did, and move with the rides."""
    timetable = operation.timetable
    builder = builder.in_language(like.language)
    parts = _read(text)
    rides = {
        index: _ride(operation, builder, part) for index, part in enumerate(parts) if isinstance(part, _Ride)
    }
    zone = timetable.timezones[0]
    streets = StreetLegs(
        timetable.places, timetable.guide(like), lambda time: datetime.fromtimestamp(time, zone).isoformat()
    )
    time = _unix(parts[0].start)
    if rides:
        before = [part.seconds for part in parts[: min(rides)] if isinstance(part, _Way)]
        time = _unix(rides[min(rides)]["startTime"]) - sum(before)

    legs = []
    for index, part in enumerate(parts):
        if isinstance(part, _Way):
            if index - 1 in rides:  # its platform may have changed
                part = part._replace(origin=rides[index - 1]["to"]["stopId"] or "")
            if index + 1 in rides:
                part = part._replace(destination=rides[index + 1]["from"]["stopId"] or "")
            legs.append(_way(timetable, streets, part, time))
        else:
            legs.append(rides[index])
            if _unix(rides[index]["startTime"]) < time and not part.is_seated:  # the connection is lost
                rides[index]["cancelled"] = True
        time = _unix(legs[-1]["endTime"])
    builder.localize(legs)
    return itinerary_of(legs, time - _unix(legs[0]["startTime"]), None) | {"id": text}


def _ride(operation: Operation, builder: ItineraryBuilder, ride: _Ride) -> Leg:
    timetable = operation.timetable
    working = find_working(operation, ride.trip_id, parse_date(ride.day), parse_time(ride.trip_start))
    last = len(working.shut) - 1
    board = 0 if ride.is_seated else _position(timetable, working, ride.origin, ride.start, range(last))
    alight = _position(timetable, working, ride.destination, ride.end, range(board + 1, last + 1))
    leg = working.ride(builder, board, alight, ride.is_seated)

    # A run that is cut between the two stops serves both, but in different parts.
    window = working.window
    lines = window.lines
    firsts = lines.pattern_calls[window.schedule.lane_pattern[window.schedule.run_lane[working.runs]]]
    boards = lines.call_boards[firsts + board] | (ride.is_seated and not working.shut[board])
    alights = lines.call_alights[firsts + alight] | (alight == last and not working.shut[alight])
    leg["cancelled"] = working.is_cancelled or not (boards & alights).any()
    return leg


def _position(timetable: Timetable, working: Working, stop_id: str, time: str, among: range) -> int:
    """Of the trip's calls at that stop's place, the one due nearest to that time."""
    places = timetable.places
    stops = timetable.details.arrays.call_stop[timetable.calls_of(working.trip)]
    mains = places.main_stops[places.stops_of(stop_id)]
    positions = [position for position in among if places.main_stops[stops[position]] in mains]
    if not positions:
        raise UnknownPlaceError(f"A trip of the itinerary no longer calls at {stop_id!r}.")
    start = working.window.origin + working.window.run_scheduled_start.item(working.runs[0])
    gaps = np.abs(timetable.times_of(working.trip) + start - _unix(time)).min(axis=1)
    return min(positions, key=lambda position: (gaps[position], places.ids[stops.item(position)] != stop_id))


def _way(timetable: Timetable, streets: StreetLegs, way: _Way, time: int) -> Leg:
    check_modes(timetable.streets, [way.mode])
    mode = way.mode if way.mode in ("WALK", "BIKE") else "CAR"  # which has no price to work out
    stretch = new_stretches(DIRECT_MODES.index(mode), ints([0]), ints([way.seconds]))[0]
    start = (_spot(timetable.places, way.origin, way.origin_name), time)
    end = (_spot(timetable.places, way.destination, way.destination_name), time + way.seconds)
    return streets.of_stretch(stretch, start, end)[0] | {"mode": way.mode}


def _spot(places: Places, place: str, name: str) -> Spot:
    spot = places.outside(places.resolve(place))
    if not spot.point and not spot.platforms:
        raise UnknownPlaceError(f"{place!r} has no platform.")
    return spot._replace(name=name or None)


def _unix(text: str) -> int:
    return int(parse_time(text).astimezone(UTC).timestamp())
