"""Every journey of a small feed, by trying every trip, straight from docs/routing.md.

It reads the GTFS text itself, and shares no code with the loader or the router.
"""

import csv
import io
import math
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple
from zoneinfo import ZoneInfo

from tests.support.fares_v2 import FaresV2
from tests.support.pathways import Pathways

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Call(NamedTuple):
    stop: str
    arrival: int
    departure: int
    boards: bool
    alights: bool
    goes_on: bool = True
    moved: bool = False  # to another platform, where rules that name its trip do not hold


@dataclass(eq=False)
class Run:
    trip: str
    route: str
    day: str
    calls: tuple[Call, ...]
    seated_in: bool = True  # whether it still begins where it was due to
    seated_out: bool = True  # and ends


class Stretch(NamedTuple):
    run: Run
    board: int
    alight: int

    @property
    def calls(self):
        return self.run.calls[self.board : self.alight + 1]


class Journey(NamedTuple):
    departure: int
    arrival: int
    rides: tuple[tuple[Stretch, ...], ...]  # a ride has several stretches where one stays seated

    @property
    def transfers(self):
        return max(0, len(self.rides) - 1)

    @property
    def stretches(self):
        return [stretch for ride in self.rides for stretch in ride]


def seconds(clock):
    hours, minutes, second = map(int, clock.split(":"))
    return hours * 3600 + minutes * 60 + second


def _ruled_as(run, call):
    return None if call.moved else run.trip, run.route


class Exhaustive:
    def __init__(self, files, days, walk_radius, change_time, max_layover=1800):
        self.rows = defaultdict(
            list, {name: list(csv.DictReader(io.StringIO(text))) for name, text in files.items()}
        )
        self.walk_radius = walk_radius
        self.change_time = change_time
        self.max_layover = max_layover
        self.stops = {row["stop_id"]: row for row in self.rows["stops"]}
        self.trips = {row["trip_id"]: row for row in self.rows["trips"]}
        self.routes = {row["route_id"]: row for row in self.rows["routes"]}
        self.zone = ZoneInfo(self.rows["agency"][0]["agency_timezone"])
        self.runs = [run for day in days for run in self._runs_on(day)]
        self.v2 = FaresV2(self)
        self.pathways = Pathways(self)
        self.wheelchair = False
        for method in ("walk", "fare", "_ticket", "_change", "_onward"):
            setattr(self, method, cache(getattr(self, method)))

    def alter(self, change):
        """Give each run the calls that `change(run)` returns. Onward runs still go by the schedule."""
        for run in self.runs:
            self._onward(run)
        for run in self.runs:
            run.calls = tuple(change(run))

    def next_runs(self, run):
        """What its vehicle does next, whether or not riders can stay on it."""
        block = self.trips[run.trip]["block_id"]
        own = [
            each for each in self.runs if each.day == run.day and self.trips[each.trip]["block_id"] == block
        ]
        own.sort(key=lambda each: (each.calls[0].departure, each.calls[-1].arrival))
        following = own[own.index(run) + 1 :][:1] if block else []
        return self._onward(run) or [
            each for each in following if each.calls[0].departure >= run.calls[-1].arrival
        ]

    def journeys(self, origin, destination, start, end, max_transfers):
        """All that leave at or after `start` and arrive by `end`."""
        walk = self.walk(origin, destination)
        if start + walk <= end:
            yield Journey(start, start + walk, ())
        boardings = [
            (run, index)
            for run in self.runs
            for index, call in enumerate(run.calls[:-1])
            if call.boards and start <= call.departure <= end
        ]

        def onward(departure, rides):
            last = rides[-1][-1]
            there = last.calls[-1]
            arrival = there.arrival + self.walk(there.stop, destination)
            if arrival <= end:
                yield Journey(departure, arrival, rides)
            if len(rides) > max_transfers:
                return
            for run, index in boardings:
                call = run.calls[index]
                if (
                    there.arrival <= call.departure
                    and there.arrival
                    + self._change(there.stop, call.stop, _ruled_as(last.run, there), _ruled_as(run, call))
                    <= call.departure
                ):
                    for ride in self._rides(run, index, end):
                        yield from onward(departure, (*rides, ride))

        for run, index in boardings:
            call = run.calls[index]
            departure = call.departure - self.walk(origin, call.stop)
            if departure >= start:
                for ride in self._rides(run, index, end):
                    yield from onward(departure, (ride,))

    def platforms(self, place):
        own = [name for name, stop in self.stops.items() if stop["parent_station"] == place]
        return [name for name in own if self.stops[name]["location_type"] == "0"] or [place]

    def walk(self, origin, destination):
        """Seconds from one place to another; infinite if there is no such walk."""
        if self.pathways.is_entrance(origin) or self.pathways.is_entrance(destination):
            seconds = min(
                self.pathways.by_street(first, second, self.wheelchair)
                for first, second in product(self.platforms(origin), self.platforms(destination))
            )
            return seconds if seconds <= 900 else math.inf
        return min(
            (
                self.pathways.seconds(first, second, self.wheelchair)
                for first, second in product(self.platforms(origin), self.platforms(destination))
                if self._linked(first, second)
            ),
            default=math.inf,
        )

    def use_wheelchair(self, wheelchair):
        self.wheelchair = wheelchair
        self.walk.cache_clear()
        self._change.cache_clear()

    def fare(self, rides):
        """In cents; infinite if some ride has no price."""
        if not rides:
            return 0
        return min(
            self._ticket(rides[:count]) + self.fare(rides[count:])
            for count in range(1, len(rides) + 1)
            if count == len(rides) or not self.v2.are_joined(rides[count - 1], rides[count])
        )

    def _ticket(self, rides):
        if self.rows["fare_leg_rules"]:
            return self.v2.chain(rides)
        return min(
            (
                round(float(fare["price"]) * 100)
                for fare in self.rows["fare_attributes"]
                if self._covers(fare, rides)
            ),
            default=math.inf,
        )

    def _covers(self, fare, rides):
        rules = [rule for rule in self.rows["fare_rules"] if rule["fare_id"] == fare["fare_id"]]
        zones = [
            self.stops[call.stop]["zone_id"] for ride in rides for stretch in ride for call in stretch.calls
        ]
        contained = {rule["contains_id"] for rule in rules} - {""}
        waited = rides[-1][0].calls[0].departure - rides[0][0].calls[0].departure

        def matches(rule, route):
            return (
                rule["route_id"] in ("", route)
                and rule["origin_id"] in ("", zones[0])
                and rule["destination_id"] in ("", zones[-1])
            )

        return (
            len(rides) - 1 <= int(fare["transfers"] or 99)
            and waited <= int(fare["transfer_duration"] or 10**9)
            and (not contained or contained == set(zones) - {""})
            and all(fare["agency_id"] in ("", self.routes[ride[0].run.route]["agency_id"]) for ride in rides)
            and all(not rules or any(matches(rule, ride[0].run.route) for rule in rules) for ride in rides)
        )

    def _rides(self, run, board, end, seen=()):
        for alight in range(board + 1, len(run.calls)):
            if not run.calls[alight - 1].goes_on:
                return
            if run.calls[alight].alights and run.calls[alight].arrival <= end:
                yield (Stretch(run, board, alight),)
        for following in self._onward(run):
            if not (run.seated_out and following.seated_in):
                continue
            if run.calls[-1].arrival <= following.calls[0].departure <= end and following not in seen:
                for rest in self._rides(following, 0, end, (*seen, run)):
                    yield (Stretch(run, board, len(run.calls) - 1), *rest)

    def _onward(self, run):
        def named(kind):
            return [
                row["to_trip_id"]
                for row in self.rows["transfers"]
                if (row["transfer_type"], row["from_trip_id"]) == (kind, run.trip)
            ]

        today = sorted(
            (other for other in self.runs if other.day == run.day),
            key=lambda other: (other.calls[0].departure, other.calls[-1].arrival),
        )
        later = [other for other in today if other.calls[0].departure >= run.calls[-1].arrival]
        linked = []
        for partner in named("4"):  # one whose clock is behind belongs to the next service day
            day = run.day
            if self._clock(partner, 0) < self._clock(run.trip, -1):
                day = (date.fromisoformat(day) + timedelta(1)).isoformat()
            linked += [other for other in self.runs if (other.trip, other.day) == (partner, day)]
        if linked:
            return linked
        block = self.trips[run.trip]["block_id"]
        return [
            second
            for first, second in pairwise(
                other for other in today if block and self.trips[other.trip]["block_id"] == block
            )
            if first == run
            and second in later
            and second.calls[0].departure - run.calls[-1].arrival <= self.max_layover
            and second.calls[0].stop == run.calls[-1].stop
            and second.trip not in named("5")
        ]

    def _clock(self, trip, index):
        return seconds(
            [row for row in self.rows["stop_times"] if row["trip_id"] == trip][index]["arrival_time"]
        )

    def _change(self, first, second, arriving, leaving):
        walk = self.pathways.seconds(first, second, self.wheelchair)
        least = walk if walk > self.pathways.seconds(first, second, False) else 0
        usual = max(self.change_time, walk if walk < math.inf else self.distance(first, second))
        options = [((-1,), usual if self._linked(first, second) and walk < math.inf else math.inf)]
        for row in self.rows["transfers"]:
            sides = [("from", first, arriving), ("to", second, leaving)]
            if row["transfer_type"] in "0123" and all(
                row[f"{side}_stop_id"] in (stop, self.stops[stop]["parent_station"])
                and row[f"{side}_trip_id"] in ("", trip)
                and row[f"{side}_route_id"] in ("", route)
                for side, stop, (trip, route) in sides
            ):
                specificity = (
                    sum(bool(row[f"{side}_trip_id"]) for side, _, _ in sides),
                    sum(bool(row[f"{side}_route_id"]) for side, _, _ in sides),
                    sum(row[f"{side}_stop_id"] == stop for side, stop, _ in sides),
                )
                by_type = {"0": usual, "1": 0, "2": int(row["min_transfer_time"] or 0), "3": math.inf}
                options.append((specificity, by_type[row["transfer_type"]]))
        return max(least, max(options)[1])

    def _linked(self, first, second):
        station = self.stops[first]["parent_station"]
        return (
            first == second
            or (station and station == self.stops[second]["parent_station"])
            or self.pathways.inside(first, second, self.wheelchair) < math.inf
            or (self.walk_radius > 0 and self.distance(first, second) <= self.walk_radius)
        )

    def distance(self, first, second):
        """The test feeds lie along one meridian."""
        return math.ceil(
            6_371_000
            * math.radians(abs(float(self.stops[first]["stop_lat"]) - float(self.stops[second]["stop_lat"])))
        )

    def is_running(self, service, day):
        for row in self.rows["calendar_dates"]:
            if (row["service_id"], row["date"]) == (service, f"{day:%Y%m%d}"):
                return row["exception_type"] == "1"
        return any(
            row["service_id"] == service
            and row[WEEKDAYS[day.weekday()]] == "1"
            and row["start_date"] <= f"{day:%Y%m%d}" <= row["end_date"]
            for row in self.rows["calendar"]
        )

    def _runs_on(self, day):
        origin = int(
            datetime.combine(day, time(12), self.zone).timestamp() - timedelta(hours=12).total_seconds()
        )
        for trip_id, trip in self.trips.items():
            if not self.is_running(trip["service_id"], day):
                continue
            rows = [row for row in self.rows["stop_times"] if row["trip_id"] == trip_id]
            first = seconds(rows[0]["departure_time"])
            starts = [
                start
                for row in self.rows["frequencies"]
                if row["trip_id"] == trip_id
                for start in range(
                    seconds(row["start_time"]), seconds(row["end_time"]), int(row["headway_secs"])
                )
            ]
            for start in starts or [first]:
                shift = origin + start - first
                calls = tuple(
                    Call(
                        row["stop_id"],
                        shift + seconds(row["arrival_time"]),
                        shift + seconds(row["departure_time"]),
                        row["pickup_type"] != "1",
                        row["drop_off_type"] != "1",
                    )
                    for row in rows
                )
                yield Run(trip_id, trip["route_id"], day.isoformat(), calls)


def front(points):
    """The points that no other is as good as in every place."""
    points = set(points)

    def beats(other, point):
        return other != point and all(a <= b for a, b in zip(other, point, strict=True))

    return sorted(point for point in points if not any(beats(other, point) for other in points))
