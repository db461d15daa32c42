"""A stop's departures and arrivals, a page at a time."""

from bisect import bisect_left
from datetime import UTC, datetime
from typing import Any, NamedTuple, cast

import numpy as np

from graph.model.columns import spans
from graph.model.schema import Accessible
from graph.support.clock import DAY
from graph.support.jit import Flags, Longs
from graph.support.names import name_key
from routing.api.answer import Board, Leg, Place, StopTime
from routing.api.board import MAX_STOP_TIMES, BoardQuery, Events
from routing.api.query import YEARS, Query, QueryError, checked_time
from routing.compiled.routes import excluded_routes
from routing.places.stops import Places
from routing.timetable.arrays import Lines
from routing.timetable.compile.timetable import Timetable
from routing.timetable.itineraries.builder import ItineraryBuilder
from routing.timetable.live.operation import Operation
from routing.timetable.live.window import Window

_COPIES = 4  # of one call at most: in two feeds, and in both parts of a run that is cut
_COPIES_APART = 1_800  # seconds by which a copy with live news may differ from one without


class _Cut(NamedTuple):
    """Before it are the calls before that Unix time, and so many of those at it."""

    time: int
    passed: int = 0


class _Call(NamedTuple):
    time: int  # Unix
    is_usable: bool
    run: int
    position: int
    is_arrival: bool


def board(operation: Operation, builder: ItineraryBuilder, query: BoardQuery) -> Board:
    """The nearest calls within a day, by expected time. Those that cannot be used are marked."""
    timetable = operation.timetable
    place = timetable.places.summary(query.place)
    platforms = _platforms(timetable.places, query, place)
    cut, is_earlier = _start(timetable, query)
    first = cut.time - DAY if is_earlier else cut.time
    window = operation.window(first, first + DAY)
    calls = _each_once(timetable, window, _calls_near(timetable, window, platforms, query, cut, is_earlier))

    times = [call.time for call in calls]
    here = min(bisect_left(times, cut.time) + cut.passed, bisect_left(times, cut.time + 1))
    if is_earlier:
        begin = max(0, here - query.count)
        if query.window:
            begin = min(begin, bisect_left(times, cut.time - query.window - 1))
        shown = calls[begin:here]
        cuts = (_cut_at(times, begin, 0) if shown else cut, cut)
    else:
        end = min(len(calls), here + query.count)
        if query.window:
            end = max(end, bisect_left(times, cut.time + query.window + 1))
        shown = calls[here:end]
        cuts = (cut, _cut_at(times, end - 1, 1) if shown else cut)
    if query.window and len(shown) > MAX_STOP_TIMES:
        raise QueryError(f"That board has over {MAX_STOP_TIMES:,} calls. Ask for a shorter window.")
    return {
        "place": place,
        "stopTimes": [_stop_time(timetable, window, builder, call, query) for call in shown],
        "previousPageCursor": f"earlier.{cuts[0].time}.{cuts[0].passed}",
        "nextPageCursor": f"later.{cuts[1].time}.{cuts[1].passed}",
    }


def _cut_at(times: list[int], index: int, beyond: int) -> _Cut:
    return _Cut(times[index], index - bisect_left(times, times[index]) + beyond)


def _start(timetable: Timetable, query: BoardQuery) -> tuple[_Cut, bool]:
    """Where the page begins, and whether it goes back from there."""
    if not query.page_cursor:
        instant = int(timetable.local(checked_time(query.time)).timestamp())
        return _Cut(instant + 1 if query.earlier else instant), query.earlier
    try:
        direction, time, passed = query.page_cursor.split(".")
        cut = _Cut(int(time), int(passed))
        is_sound = datetime.fromtimestamp(cut.time, UTC).year in YEARS and 0 <= cut.passed <= MAX_STOP_TIMES
        if is_sound and direction in ("earlier", "later"):
            return cut, direction == "earlier"
    except (ValueError, OverflowError, OSError):
        pass
    raise QueryError("The page cursor is not one that this service gave out.")


def _platforms(places: Places, query: BoardQuery, place: Place) -> list[int]:
    platforms = list(places.resolve(query.place).platforms)
    if query.radius is None and not platforms:
        raise QueryError("Departures are for a stop or a station, not for coordinates without a radius.")
    if query.radius and place["lat"] is not None and place["lon"] is not None:
        is_near = places.distances(place["lat"], place["lon"]) <= query.radius
        platforms += np.flatnonzero(is_near & places.arrays.is_platform).tolist()
    if query.whole_place:
        return list(np.flatnonzero(np.isin(places.main_stops, places.main_stops[platforms])).tolist())
    return platforms


def _calls_near(
    timetable: Timetable, window: Window, platforms: list[int], query: BoardQuery, cut: _Cut, is_earlier: bool
) -> list[_Call]:
    """By time: those on one side of the cut, and enough of them for the page."""
    lines = window.lines
    schedule = window.schedule
    visits = np.flatnonzero(np.isin(lines.node_stop[lines.call_node], platforms))
    if query.transit_modes:
        excluded = excluded_routes(timetable.details.routes, Query("", transit_modes=query.transit_modes))
        visits = visits[~np.isin(lines.pattern_route[lines.call_pattern[visits]], excluded)]
    patterns = lines.call_pattern[visits]
    first_runs = schedule.lane_runs[schedule.pattern_lanes[patterns]]
    counts = schedule.lane_runs[schedule.pattern_lanes[patterns + 1]] - first_runs
    runs = spans(first_runs, counts)
    calls = np.repeat(visits, counts)
    positions = calls - lines.pattern_calls[lines.call_pattern[calls]]
    trips = window.run_trip[runs]

    planned = timetable.lines.pattern_calls[timetable.trips.pattern[trips]] + positions
    is_listed = _usable(timetable.lines, planned, query.events)
    is_arrival = ~timetable.lines.call_boards[planned] | (query.events == "arrivals")
    rows = schedule.run_profile[runs] + positions
    offsets = np.where(is_arrival, schedule.arrivals[rows], schedule.departures[rows])
    times = offsets.astype(np.int64) + schedule.run_start[runs] + window.origin

    away = cut.time - times if is_earlier else times - cut.time
    is_listed &= (away >= 0) & (away <= DAY)
    enough = np.sort(away[is_listed])[: _COPIES * (query.count + cut.passed + 1)]
    is_listed &= away <= max(enough.max(initial=0), query.window) + _COPIES_APART

    # A run that is cut in two is there twice, and can be used if either part can.
    columns = (times, _usable(lines, calls, query.events), runs, positions, is_arrival)
    found: dict[tuple[int, ...], _Call] = {}
    for call in map(_Call._make, zip(*(column[is_listed].tolist() for column in columns), strict=True)):
        start = window.run_scheduled_start.item(call.run)
        key = (call.time, window.run_trip.item(call.run), start, call.position)
        found[key] = max(found.get(key, call), call)
    return [found[key] for key in sorted(found)]


def _usable(lines: Lines, calls: Longs, events: Events) -> Flags:
    if events == "departures":
        return lines.call_boards[calls]
    if events == "arrivals":
        return lines.call_alights[calls]
    return lines.call_boards[calls] | lines.call_alights[calls]


def _each_once(timetable: Timetable, window: Window, calls: list[_Call]) -> list[_Call]:
    """Two feeds may both have a trip, each with stops of its own. The copy with live news is kept."""
    details = timetable.details
    if len(details.agency_languages) < 2:
        return calls
    main_stops = timetable.places.main_stops
    firsts: dict[tuple[object, ...], tuple[int, str]] = {}
    copies = set()
    for call in sorted(calls, key=lambda each: (each.is_usable, not window.run_realtime[each.run])):
        trip = window.run_trip.item(call.run)
        route = details.routes[details.arrays.trip_route[trip]]
        row = details.arrays.trip_calls.item(trip) + call.position
        stop = details.arrays.call_stop.item(row)
        neighbour = details.arrays.call_stop.item(row - 1 if call.is_arrival else row + 1)
        offset = timetable.trips.departures.item(timetable.trips.profile.item(trip) + call.position)
        due = window.run_scheduled_start.item(call.run) + offset
        line = name_key(route["routeShortName"] or route["routeLongName"] or "")
        key = (due, route["mode"], line, main_stops.item(stop), main_stops.item(neighbour))
        first_stop, first_agency = firsts.setdefault(key, (stop, route["agencyId"]))
        if stop != first_stop and route["agencyId"] != first_agency:
            copies.add(call)
    return [call for call in calls if call not in copies]


def _stop_time(
    timetable: Timetable, window: Window, builder: ItineraryBuilder, call: _Call, query: BoardQuery
) -> StopTime:
    def ride(board: int, alight: int) -> Leg:
        leg = builder.ride(window, call.run, board, alight)[0]
        builder.localize([leg])
        leg["from"]["scheduledDeparture"] = leg["scheduledStartTime"]
        leg["to"]["scheduledArrival"] = leg["scheduledEndTime"]
        return leg

    position = call.position
    trip = window.run_trip.item(call.run)
    arrays = timetable.details.arrays
    stops = arrays.call_stop[timetable.calls_of(trip)]
    if call.is_arrival:
        leg = ride(position - 1, position)
        leg.pop("pickupType", None)  # it is the stop before's
        place = leg["to"]
    else:
        leg = ride(position, position + 1)
        place = leg["from"]
        if query.events == "both" and position:
            place = ride(position - 1, position)["to"] | place

    shown: dict[str, Any] = {name: value for name, value in leg.items() if name in StopTime.__annotations__}
    shown["place"] = place
    shown["cancelled"] = not call.is_usable
    shown["tripCancelled"] = not call.is_usable and _is_cancelled(window, call.run)
    shown["directionId"] = arrays.trip_direction.item(trip)
    shown["tripFrom"] = timetable.places.describe(stops.item(0))
    shown["tripTo"] = timetable.places.describe(stops.item(-1))
    if wheelchair := arrays.trip_wheelchair.item(trip):
        shown["wheelchairAccessible"] = bool(wheelchair == Accessible.YES)
    if query.with_stops and call.is_arrival:
        behind = ride(0, position)
        shown["previousStops"] = [behind["from"], *behind["intermediateStops"]]
    elif query.with_stops:
        ahead = ride(position, len(stops) - 1)
        shown["nextStops"] = [*ahead["intermediateStops"], ahead["to"]]
    return cast(StopTime, shown)


def _is_cancelled(window: Window, run: int) -> bool:
    """Whether no part of it takes anyone on."""
    is_part = (window.run_source == window.run_source[run]) & (window.run_day == window.run_day[run])
    patterns = window.schedule.lane_pattern[window.schedule.run_lane[is_part]]
    firsts = window.lines.pattern_calls[patterns]
    calls = spans(firsts, window.lines.pattern_calls[patterns + 1] - firsts)
    return not window.lines.call_boards[calls].any()
