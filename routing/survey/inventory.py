"""The stops, links and routes of either kind of network, and how much service each has on a date."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple, cast

import numpy as np

from graph import Network
from graph.model.calendar import services_on
from graph.model.columns import NONE, numbers, rows_of
from graph.model.runs import pattern_offsets
from graph.model.schema import Boarding
from graph.support.jit import Floats, Ints, Longs
from routing.api.answer import Line
from routing.compiled.bundle import Bundle
from routing.places.stops import Places
from routing.timetable.compile.timetable import Timetable


class Links(NamedTuple):
    origin: Ints
    target: Ints
    route: Ints
    time: Floats
    cost: Floats  # NaN on a timetable
    trips: Longs  # over all services; 0 on a link network
    # For a timetable's stored patterns and calls.
    pattern_calls: Longs
    pattern_route: Ints
    call_link: Longs  # the link that leaves each call, or NONE


class Loads(NamedTuple):
    """By link, in the period of the version's saved assignment. Empty if it has none."""

    riders: Floats
    runs: Floats


class ServiceLevel(NamedTuple):
    """Scheduled on one service day."""

    stop_departures: Longs
    link_trips: Longs
    route_trips: Longs


def compile_inventory(network: Network, bundle: Bundle) -> None:
    links = network["links"]
    calls = network["calls"]
    stop_ids = network["stops"]["id"]
    route_ids = network["routes"]["id"]
    origin = rows_of(links["from_stop_id"], stop_ids)
    target = rows_of(links["to_stop_id"], stop_ids)
    route = rows_of(links["route_id"], route_ids)
    pattern_route = rows_of(network["patterns"]["route_id"], route_ids)
    offsets = pattern_offsets(calls)
    stops = rows_of(calls["stop_id"], stop_ids).tolist()

    rows = {}
    if stops:  # a link network has no calls to look up
        keys = zip(route.tolist(), origin.tolist(), target.tolist(), strict=True)
        rows = {key: row for row, key in enumerate(keys)}
    hops = zip(np.repeat(pattern_route, np.diff(offsets)).tolist(), stops, [*stops[1:], NONE], strict=False)
    call_link = np.array([rows.get(hop, NONE) for hop in hops], np.int64)
    call_link[offsets[1:] - 1] = NONE
    amounts = (numbers(links["time"]), numbers(links["cost"], np.nan), numbers(links["trips"]))
    bundle.put("inventory", Links(origin, target, route, *amounts, offsets, pattern_route, call_link))
    route_count = max(len(route_ids), 1)
    served = np.concatenate((origin, target)).astype(np.int64) * route_count + np.tile(route, 2)
    bundle["inventory.stop_routes"] = np.stack(np.divmod(np.unique(served), route_count))
    bundle.put("loads", _loads(network, rows))


def _loads(network: Network, link_rows: dict[tuple[int, int, int], int]) -> Loads:
    table = network["loads"]
    if not len(table):
        return Loads(np.zeros(0), np.zeros(0))
    routes = rows_of(table["route_id"], network["routes"]["id"]).tolist()
    origins = rows_of(table["from_stop_id"], network["stops"]["id"]).tolist()
    targets = rows_of(table["to_stop_id"], network["stops"]["id"]).tolist()
    loads = Loads(np.zeros(len(network["links"])), np.zeros(len(network["links"])))
    for key, row in zip(zip(routes, origins, targets, strict=True), table.to_pylist(), strict=True):
        if key in link_rows:  # two calls running at one stop are no link
            loads.riders[link_rows[key]] = row["riders"]
            loads.runs[link_rows[key]] = row["runs"]
    return loads


class Inventory:
    def __init__(self, bundle: Bundle, places: Places, timetable: Timetable | None) -> None:
        self.links = bundle.get("inventory", Links)
        self.loads = bundle.get("loads", Loads)
        self.places = places
        self.timetable = timetable
        self.routes: list[dict[str, Any]] = bundle.facts["routes"]
        self.stop_routes: Longs = bundle["inventory.stop_routes"]
        """(2, n): each stop with each route that calls there, in order."""

    def lines_at(self, platforms: Sequence[int]) -> list[Line]:
        """The routes that call at any of them. Of those that a rider could not tell apart, the first."""
        stops, routes = self.stop_routes
        lines: dict[tuple[str, str | None], Line] = {}
        rows: set[int] = set()
        for platform in platforms:
            first, end = stops.searchsorted((platform, platform + 1))
            rows.update(routes[first:end].tolist())
        for row in sorted(rows):
            route = self.routes[row]
            line = cast(Line, {name: route[name] for name in Line.__annotations__ if name in route})
            lines.setdefault((line["mode"], line["routeShortName"] or line.get("routeLongName")), line)
        return list(lines.values())

    def service_level(self, day: date | None) -> ServiceLevel | None:
        """None without a day, or on a link network."""
        if day is None or self.timetable is None:
            return None
        trips = self.timetable.trips
        details = self.timetable.details.arrays
        links = self.links
        running = trips.run_trip[services_on(self.timetable.calendar, day)[trips.service[trips.run_trip]]]
        by_first_call = np.bincount(details.trip_calls[running], minlength=len(links.call_link))
        by_call = np.repeat(by_first_call[links.pattern_calls[:-1]], np.diff(links.pattern_calls))
        leaves = links.call_link != NONE

        def total(rows: np.ndarray, counted: np.ndarray, size: int) -> Longs:
            return np.bincount(rows[counted], by_call[counted], size).astype(np.int64)

        boards = leaves & (details.call_pickup != Boarding.NOT_ALLOWED)
        return ServiceLevel(
            stop_departures=total(details.call_stop, boards, len(self.places.ids)),
            link_trips=total(links.call_link, leaves, len(links.route)),
            route_trips=np.bincount(details.trip_route[running], minlength=len(self.routes)),
        )
