"""A whole timetable network as it is scheduled, to and from its bundle of arrays."""

from datetime import date, datetime
from functools import cached_property, partial
from zoneinfo import ZoneInfo

import numpy as np

from graph import Network
from graph.model.calendar import Calendar, compile_calendar, service_period, services_on
from graph.model.columns import NONE, group_offsets, ints, rows_of, spans
from graph.model.outdoors import Outdoors
from graph.model.pathways import Stations, compile_stations, step_free
from graph.model.platform_walks import compile_walks
from graph.model.workings import busiest_day
from graph.support.clock import clock_origin
from graph.support.jit import Flags, Ints, Longs
from graph.support.moments import When, local_time
from routing.api.answer import Geometry
from routing.api.query import Query
from routing.compiled.bundle import Bundle
from routing.compiled.memo import Memo
from routing.compiled.routes import route_rows
from routing.places.stops import Places, compile_stops
from routing.streets.compile import Streets, outdoors_on, streets_in
from routing.streets.guide import Guide, StationDoors
from routing.timetable.arrays import Lines
from routing.timetable.compile.details import TripDetails, compile_details
from routing.timetable.compile.footpaths import OnFoot, get_footpaths, put_footpaths
from routing.timetable.compile.geometry import PathCutter, Paths, compile_paths
from routing.timetable.compile.lines import compile_lines
from routing.timetable.compile.mirror import mirror_lines, mirror_times
from routing.timetable.compile.spare import Spare
from routing.timetable.compile.trips import Trips, compile_trips
from routing.timetable.fares.service import FareService, compile_fares


def compile_timetable(network: Network, bundle: Bundle) -> None:
    timezones = list(dict.fromkeys(network["agencies"]["timezone"].to_pylist()))
    period = service_period(network["services"], network["trips"])
    bundle.facts |= {"timezones": timezones, "period": [day.isoformat() for day in period or ()]}
    bundle.facts["busy_date"] = busiest_day(network).isoformat()
    stops = compile_stops(network, rows_of(network["calls"]["stop_id"], network["stops"]["id"]), bundle)
    stations = compile_stations(network, stops)
    streets = streets_in(bundle)
    outdoors = outdoors_on(streets, stops, wheelchair=False)
    walks = compile_walks(outdoors, network.settings.walk_radius, stations)
    lines, trip_patterns, spare = compile_lines(network, outdoors, walks, stations)
    trips = compile_trips(network, trip_patterns, timezones)
    bundle.facts["has_pathways"] = len(network["pathways"]) > 0
    put_footpaths(bundle, "on_foot", walks, stations)
    if bundle.facts["has_pathways"]:
        stations = step_free(network, stops, stations)
    if bundle.facts["has_pathways"] or streets:
        _compile_step_free(network, outdoors_on(streets, stops, wheelchair=True), stations, bundle)
    bundle.put("lines", lines)
    bundle.put("spare", spare)
    bundle.put("trips", trips)
    bundle.put("mirrored_lines", mirror_lines(lines))
    bundle["mirrored_times"] = np.stack(mirror_times(trips.arrivals, trips.departures))
    bundle.put("calendar", compile_calendar(network["services"]))
    bundle.put("paths", compile_paths(network, stops))
    compile_fares(network, lines, bundle)
    compile_details(network, bundle)


def _compile_step_free(network: Network, outdoors: Outdoors, stations: Stations, bundle: Bundle) -> None:
    walks = compile_walks(outdoors, network.settings.walk_radius, stations)
    put_footpaths(bundle, "step_free", walks, stations)
    lines, _, spare = compile_lines(network, outdoors, walks, stations)
    bundle.put("step_free.lines", lines)
    bundle.put("step_free.spare", spare)


class Timetable:
    def __init__(self, bundle: Bundle, places: Places, streets: Streets | None) -> None:
        self.places = places
        self.streets = streets
        self.details = TripDetails(bundle)
        self.lines = bundle.get("lines", Lines)
        self.step_free_lines = self.lines  # they differ only in their changes
        self.spare = bundle.get("spare", Spare)
        self.step_free_spare = self.spare
        self._on_foot = get_footpaths(bundle, "on_foot", outdoors_on(streets, places.arrays, False))
        self._step_free = self._on_foot
        if bundle.facts["has_pathways"] or streets:
            self.step_free_lines = bundle.get("step_free.lines", Lines)
            self.step_free_spare = bundle.get("step_free.spare", Spare)
            self._step_free = get_footpaths(bundle, "step_free", outdoors_on(streets, places.arrays, True))
        self.trips = bundle.get("trips", Trips)
        self.calendar = bundle.get("calendar", Calendar)
        self.paths = PathCutter(bundle.get("paths", Paths))
        self._bundle = bundle
        self.shelf = bundle.shelf
        self.mirrored_times = (bundle["mirrored_times"][0], bundle["mirrored_times"][1])
        self.fares = FareService(bundle, self.lines)
        self.route_rows = route_rows(bundle)
        self.timezones = [ZoneInfo(name) for name in bundle.facts["timezones"]]
        self.service_days = Memo(partial(_service_day, self.calendar, self.timezones), most=64)
        """By date: which services run, and the Unix time of its second 0 in each time zone."""
        self.period = [date.fromisoformat(day) for day in bundle.facts["period"]]
        self.busy_date: str = bundle.facts["busy_date"]

    def on_foot(self, wheelchair: bool) -> OnFoot:
        return self._step_free if wheelchair else self._on_foot

    def guide(self, query: Query) -> Guide | None:
        """For the query's rider on the streets, if there is a map."""
        if self.streets is None:
            return None
        on_foot = self.on_foot(query.wheelchair)
        return Guide(self.streets, self.places, StationDoors(on_foot.first.doors, on_foot.last.doors), query)

    def local(self, time: When | None) -> datetime:
        """Now if None; a time with no zone is local already."""
        return local_time(time, self.timezones[0])

    def is_served(self, day: date) -> bool:
        return bool(self.period) and self.period[0] <= day <= self.period[1]

    def calls_of(self, trip: int) -> slice:
        """Among the stored calls."""
        pattern = self.trips.pattern[trip]
        first = self.details.arrays.trip_calls[trip]
        return slice(first, first + self.lines.pattern_calls[pattern + 1] - self.lines.pattern_calls[pattern])

    def times_of(self, trip: int) -> Longs:
        """(calls, 2): arrivals and departures, from its start."""
        calls = self.calls_of(trip)
        first = self.trips.profile[trip]
        span = slice(first, first + calls.stop - calls.start)
        return np.column_stack((self.trips.arrivals[span], self.trips.departures[span])).astype(np.int64)

    def call_counts(self, trips: Ints) -> Longs:
        patterns = self.trips.pattern[trips]
        return (self.lines.pattern_calls[patterns + 1] - self.lines.pattern_calls[patterns]).astype(np.int64)

    def stored_calls(self, trips: Ints) -> Longs:
        """As `calls_of`, one trip after another."""
        return spans(self.details.arrays.trip_calls[trips], self.call_counts(trips))

    def times_of_all(self, trips: Ints) -> Longs:
        """As `times_of`, one trip after another."""
        calls = spans(self.trips.profile[trips], self.call_counts(trips))
        return np.column_stack((self.trips.arrivals[calls], self.trips.departures[calls])).astype(np.int64)

    def runs_starting(self, start: int) -> Longs:
        """At that second of their service day."""
        starts, order = self._runs_by_start
        first, end = starts.searchsorted((start, start + 1))
        return order[first:end]

    def runs_of(self, trip_id: str) -> Longs:
        """By start: one run, or a frequency's many, or none for an unknown trip."""
        offsets, order = self._runs_by_trip
        trip = self.trip_rows.get(trip_id)
        return order[:0] if trip is None else order[offsets.item(trip) : offsets.item(trip + 1)]

    def trips_named(self, trip_id: str) -> list[int]:
        """The scheduled trip with that id, and any that live state runs under it."""
        return [self.trip_rows[trip_id]] if trip_id in self.trip_rows else []

    def original_of(self, trip: int) -> int:
        """The scheduled trip that it follows call for call: itself, unless live state made it."""
        return trip

    def path(self, trip: int, first: int, last: int) -> Geometry:
        """Between two of its stored calls."""
        return self.paths.between(first, last)

    def node_of(self, stop: int, route: int) -> int:
        """Where a trip of that route calls, if no transfer rule names the trip itself."""
        return self._route_nodes.get((stop, route), stop)

    @cached_property
    def mirrored_lines(self) -> Lines:
        return self._bundle.get("mirrored_lines", Lines)

    @cached_property
    def stations(self) -> Ints:
        """By stop: its station, or itself if it has none."""
        parents = self.places.arrays.parents
        return ints(np.where(parents == NONE, np.arange(len(parents)), parents))

    @cached_property
    def _route_nodes(self) -> dict[tuple[int, int], int]:
        return {(stop, route): node for stop, route, node in self.spare.route_nodes.tolist()}

    @cached_property
    def trip_rows(self) -> dict[str, int]:
        return {trip_id: trip for trip, trip_id in enumerate(self.details.trip_ids.all())}

    @cached_property
    def _runs_by_trip(self) -> tuple[Ints, Longs]:
        trips = self.trips.run_trip
        return group_offsets(trips, len(self.trips.pattern)), np.argsort(trips, kind="stable")

    @cached_property
    def _runs_by_start(self) -> tuple[Longs, Longs]:
        order = np.argsort(self.trips.run_start, kind="stable")
        return self.trips.run_start[order].astype(np.int64), order


def _service_day(calendar: Calendar, timezones: list[ZoneInfo], day: date) -> tuple[Flags, list[int]]:
    return services_on(calendar, day), [clock_origin(day, zone) for zone in timezones]
