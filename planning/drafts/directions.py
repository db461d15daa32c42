"""A route's trips by direction, and where each falls among the others, whichever branch it takes."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph import Network
from graph.model.places import group_places
from graph.model.workings import Working, workings_on
from graph.support.geo import great_circle
from planning.inputs.ground import Row
from planning.inputs.settings import StudyError

Stops = tuple[str, ...]


class Direction(NamedTuple):
    """Its headway is kept at the timing place: the first of the main pattern's that most runs call at."""

    stops: Stops  # of its main pattern
    working: Working  # that pattern's runs within the hours; or all of them, if it has none there
    timing_place: int
    lead: int  # the main pattern's seconds from its start to there


class Run(NamedTuple):
    slot: int  # when a run of the main pattern would start, to pass the timing place with this one
    stops: Stops
    trip: Row
    start: int


class Directions:
    """The main patterns are the commonest each way, within those hours of that day."""

    def __init__(self, network: Network, route_id: str, day: date, opening: float, closing: float) -> None:
        self._stops = {stop["id"]: stop for stop in network["stops"].to_pylist()}
        self.place_of = dict(zip(self._stops, group_places(network["stops"]).of_stop.tolist(), strict=True))
        self._calls = _stops_by_pattern(network, route_id)
        self._trips = network["trips"]
        self._workings = {
            stops: working
            for (route, stops), working in workings_on(network, day).items()
            if route == route_id
        }
        if not self._workings:
            raise StudyError(f"Route {route_id!r} does not run on {day}.")
        self._within = {stops: _within(each, opening, closing) for stops, each in self._workings.items()}

        ranked = sorted(self._workings, key=self._rank)
        self._first = self._trip_of(ranked[0])
        against = [stops for stops in ranked if self._runs_against(self._trip_of(stops))]
        along = [stops for stops in ranked if stops not in against]
        retracing = self.stations(ranked[0])[::-1]
        against.sort(key=lambda stops: self.stations(stops) != retracing)
        self.each = [self._direction(patterns) for patterns in (along, against) if patterns]

    def stations(self, stops: Stops) -> list[Row]:
        return [self._stops[self._stops[stop]["parent_id"] or stop] for stop in stops]

    def places(self, stops: Stops) -> list[int]:
        return [self.place_of[stop] for stop in stops]

    def stops_of(self, trip: Row) -> Stops:
        return self._calls[trip["pattern_id"]]

    def locate(self, trip: Row) -> tuple[int, int] | None:
        """Its direction, and the seconds from its start to its slot. None if it misses the timing place."""
        number = int(self._runs_against(trip))
        places = self.places(self.stops_of(trip))
        if number == len(self.each) or self.each[number].timing_place not in places[:-1]:
            return None
        direction = self.each[number]
        there = trip["departures"][places.index(direction.timing_place)]
        return number, there - trip["departures"][0] - direction.lead

    def runs(self) -> list[list[Run]]:
        """The whole day's that pass a timing place, by direction and in order."""
        runs: list[list[Run]] = [[] for _ in self.each]
        for stops, working in self._workings.items():
            trips = self._trips.take(working.trips).to_pylist()
            for start, trip in zip(working.starts.tolist(), trips, strict=True):
                if found := self.locate(trip):
                    number, lag = found
                    runs[number].append(Run(start + lag, stops, trip, start))
        return [sorted(own, key=lambda run: run.slot) for own in runs]

    def aside(self) -> set[Stops]:
        """The patterns that run within the hours, and pass no timing place."""
        running = (stops for stops, working in self._within.items() if len(working.starts))
        return {stops for stops in running if self.locate(self._trip_of(stops)) is None}

    def _rank(self, stops: Stops) -> tuple[int, int, int]:
        return -len(self._within[stops].starts), -len(self._workings[stops].starts), -len(stops)

    def _trip_of(self, stops: Stops) -> Row:
        return dict(self._trips.slice(self._workings[stops].trips[0], 1).to_pylist()[0])

    def _direction(self, patterns: list[Stops]) -> Direction:
        main = patterns[0]
        calling = Counter[int]()
        for stops in patterns:
            calling.update(dict.fromkeys(self.places(stops[:-1]), len(self._within[stops].starts)))
        places = self.places(main)
        timing_place = max(places[:-1], key=calling.__getitem__)

        working = self._within[main] if len(self._within[main].starts) else self._workings[main]
        departures = np.array(self._trips["departures"].take(working.trips).to_pylist())
        lead = np.median(departures[:, places.index(timing_place)] - departures[:, 0])
        return Direction(main, working, timing_place, round(lead))

    def _runs_against(self, trip: Row) -> bool:
        """Against the commonest pattern: by the feed's directions, their order of places, or their ends."""
        stops = self.stops_of(trip)
        first = self.stops_of(self._first)
        if stops == first:
            return False
        if {trip["direction"], self._first["direction"]} == {0, 1}:
            return True
        along = len(matches(self.places(stops), self.places(first)))
        against = len(matches(self.places(stops), self.places(first)[::-1]))
        if along != against:
            return against > along

        start, *_, end = self.stations(stops)
        first_start, *_, first_end = self.stations(first)
        crossed = _distance(start, first_end) + _distance(end, first_start)
        return crossed < _distance(start, first_start) + _distance(end, first_end)


def matches(first: Sequence[int], second: Sequence[int]) -> list[tuple[int, int]]:
    """The positions in each of the places that both pass in the same order."""
    blocks = SequenceMatcher(None, first, second, autojunk=False).get_matching_blocks()
    return [(block.a + step, block.b + step) for block in blocks for step in range(block.size)]


def _stops_by_pattern(network: Network, route_id: str) -> dict[str, Stops]:
    patterns = network["patterns"].filter(pc.field("route_id") == pa.scalar(route_id))
    stops = defaultdict(list)
    for call in network["calls"].filter(pc.field("pattern_id").isin(patterns["id"])).to_pylist():
        stops[call["pattern_id"]].append(call["stop_id"])
    return {pattern_id: tuple(own) for pattern_id, own in stops.items()}


def _within(working: Working, opening: float, closing: float) -> Working:
    kept = (opening <= working.starts) & (working.starts <= closing)
    return Working(working.starts[kept], working.trips[kept])


def _distance(first: Row, second: Row) -> float:
    """Without coordinates, all stops are equally far apart."""
    degrees = [first["lat"], first["lon"], second["lat"], second["lon"]]
    if None in degrees:
        return 0 if first["id"] == second["id"] else 1
    return float(great_circle(*degrees))
