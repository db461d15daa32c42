"""Putting agencies of several time zones on one clock, since a GTFS feed may have only one."""

from collections import defaultdict
from collections.abc import Container
from datetime import date, timedelta
from functools import cache
from itertools import product
from typing import Any
from zoneinfo import ZoneInfo

import pyarrow as pa
import pyarrow.compute as pc

from graph import Network
from graph.model.schema import TABLES
from graph.support.clock import DAY, clock_origin

_LAST_DAY = date(2099, 12, 31)  # of a calendar that has to be written day by day

Row = dict[str, Any]


def on_one_clock(network: Network, warnings: list[str]) -> Network:
    """The first agency's. Every run keeps its instant, and every stop its local time."""
    agencies = network["agencies"]
    zone_names = agencies["timezone"].unique().to_pylist()
    if len(zone_names) < 2:
        return network
    main, *others = zone_names
    warnings.append(f"GTFS allows one time zone, so times in {', '.join(others)} are written as in {main}.")
    if len(network["timeframes"]):
        warnings.append(f"The hours of fares are left as they are, and will be read as in {main}.")

    route_zones = _looked_up(network["routes"], "agency_id", _by_id(agencies, "timezone"))
    pattern_zones = _looked_up(network["patterns"], "route_id", route_zones)
    timetable = _Timetable(network, main, warnings)
    for trip in network["trips"].to_pylist():
        timetable.add(trip, pattern_zones[trip["pattern_id"]])

    rows = timetable.rows() | {
        "agencies": [agency | {"timezone": main} for agency in agencies.to_pylist()],
        "stops": _stops_with_zones(network, pattern_zones, zone_names),
    }
    return network.with_tables({name: pa.Table.from_pylist(rows[name], TABLES[name]) for name in rows})


class _Timetable:
    """Trips as they are moved. Where summer time makes the gap vary, a trip is copied for each gap."""

    def __init__(self, network: Network, main: str, warnings: list[str]) -> None:
        self._network = network
        self._main = main
        self._warnings = warnings
        self._services = {service["id"]: service for service in network["services"].to_pylist()}
        self._trip_ids = set(network["trips"]["id"].to_pylist())
        self._periods: dict[str, list[Row]] = defaultdict(list)
        for period in network["frequencies"].to_pylist():
            self._periods[period["trip_id"]].append(period)
        self._block_starts: dict[str, int] = {}
        for trip in network["trips"].filter(network["trips"]["block"].is_valid()).to_pylist():
            start = self._start(trip)
            self._block_starts[trip["block"]] = min(start, self._block_starts.get(trip["block"], start))
        self._trips: list[Row] = []
        self._frequencies: list[Row] = []
        self._copies: dict[str | None, list[str]] = {}
        self._moved_services: dict[tuple[str, str, int], dict[int, str]] = {}
        self._days_by_gap = cache(self._group_days)

    def add(self, trip: Row, zone: str) -> None:
        periods = self._periods[trip["id"]]
        gaps = self._days_by_gap(trip["service_id"], zone, 0) if zone != self._main else {}
        if not gaps:
            self._trips.append(trip)
            self._frequencies += periods
            return
        # What would start before 00:00 belongs to the day before, along with the rest of its block.
        start = self._block_starts.get(trip["block"], self._start(trip))
        days_back = max(0, -((start + min(gaps)) // DAY))
        copies = self._copies[trip["id"]] = []
        for gap, service_id in self._services_by_gap(trip["service_id"], zone, days_back).items():
            trip_id = _unused(trip["id"], self._trip_ids) if copies else trip["id"]
            self._trip_ids.add(trip_id)
            copies.append(trip_id)
            copy = trip | {"id": trip_id, "service_id": service_id}
            if not periods:
                for column in ("arrivals", "departures"):
                    copy[column] = [time + gap for time in trip[column]]
            self._trips.append(copy)
            for period in periods:
                hours = {end: period[end] + gap for end in ("start_time", "end_time")}
                self._frequencies.append(period | hours | {"trip_id": trip_id})
        if len(copies) > 1:
            self._warn("Summer time changes the gap between the zones, so some trips have copies like ID~2.")

    def rows(self) -> dict[str, list[Row]]:
        used = {trip["service_id"] for trip in self._trips}
        used.update(self._network["timeframes"]["service_id"].to_pylist())
        transfers = []
        for rule in self._network["transfers"].to_pylist():
            ends = [self._copies.get(rule[end], [rule[end]]) for end in ("from_trip_id", "to_trip_id")]
            transfers += [rule | {"from_trip_id": a, "to_trip_id": b} for a, b in product(*ends)]
        return {
            "trips": self._trips,
            "frequencies": self._frequencies,
            "transfers": transfers,
            "services": [service for service in self._services.values() if service["id"] in used],
        }

    def _start(self, trip: Row) -> int:
        starts = [period["start_time"] for period in self._periods[trip["id"]]]
        return int(min(starts or trip["arrivals"]))

    def _services_by_gap(self, service_id: str, zone: str, days_back: int) -> dict[int, str]:
        key = (service_id, zone, days_back)
        if key not in self._moved_services:
            self._moved_services[key] = {}
            for gap, days in self._days_by_gap(*key).items():
                new_id = _unused(service_id, self._services.keys())
                self._services[new_id] = {"id": new_id, "weekdays": [], "added": days, "removed": []}
                self._moved_services[key][gap] = new_id
        return self._moved_services[key]

    def _group_days(self, service_id: str, zone: str, days_back: int) -> dict[int, list[date]]:
        """The days on which it is to be written, by the seconds to add to its times."""
        service = self._services[service_id]
        if service["end_date"] and service["end_date"] > _LAST_DAY:
            self._warn(f"Service in {zone} is written only until {_LAST_DAY}.")
        days = defaultdict(list)
        for day in _running_days(service):
            written = day - timedelta(days_back)
            gap = clock_origin(day, ZoneInfo(zone)) - clock_origin(written, ZoneInfo(self._main))
            days[gap].append(written)
        return days

    def _warn(self, warning: str) -> None:
        if warning not in self._warnings:
            self._warnings.append(warning)


def _running_days(service: Row) -> list[date]:
    days = set(service["added"])
    if first := service["start_date"]:
        length = (min(service["end_date"], _LAST_DAY) - first).days + 1
        every_day = (first + timedelta(offset) for offset in range(length))
        days.update(day for day in every_day if day.isoweekday() in service["weekdays"])
    return sorted(days.difference(service["removed"]))


def _stops_with_zones(network: Network, pattern_zones: dict[str, str], zone_names: list[str]) -> list[Row]:
    """A station that names no zone is in that of the first agency to call there."""
    stops: list[Row] = network["stops"].to_pylist()
    parents = _by_id(network["stops"].filter(pc.is_valid(network["stops"]["parent_id"])), "parent_id")
    calling = defaultdict(set)
    for call in network["calls"].select(["stop_id", "pattern_id"]).to_pylist():
        calling[parents.get(call["stop_id"], call["stop_id"])].add(pattern_zones[call["pattern_id"]])
    for stop in stops:
        zones = calling[stop["id"]]
        if zones and zone_names[0] not in zones and not stop["timezone"]:
            stop["timezone"] = min(zones, key=zone_names.index)
    return stops


def _by_id(table: pa.Table, column: str) -> dict[str, str]:
    return dict(zip(table["id"].to_pylist(), table[column].to_pylist(), strict=True))


def _looked_up(table: pa.Table, column: str, values: dict[str, str]) -> dict[str, str]:
    """By the id of each row, the value for what its column names."""
    return {row_id: values[named] for row_id, named in _by_id(table, column).items()}


def _unused(original: str, taken: Container[str]) -> str:
    number = 2
    while f"{original}~{number}" in taken:
        number += 1
    return f"{original}~{number}"
