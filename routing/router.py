"""The router for one network."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC, date, datetime, tzinfo
from functools import cache, partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from graph import Disruption, LiveState, Network, Selection, Version
from graph.support.jit import compilations
from graph.support.moments import When, local_time
from routing.api.answer import Board, Itinerary, Leg, Match, Notice, Plan, Reach, StopTime
from routing.api.board import BoardQuery
from routing.api.box import Box
from routing.api.query import (
    MAX_SEARCH_WINDOW,
    Location,
    Query,
    QueryError,
    parse_date,
    parse_time,
)
from routing.compiled.bundle import Bundle
from routing.compiled.routes import describe_routes
from routing.links.compile import compile_links
from routing.links.engine import LinkEngine
from routing.places.geocoder import Geocoder
from routing.places.map.gazetteer import compile_gazetteer
from routing.places.stops import Places, Where
from routing.results.disturbances import Disturbances
from routing.results.one_to_all import Reached, TravelTimes, describe_reach
from routing.streets.compile import compile_streets, streets_in
from routing.streets.direct import plan_direct
from routing.streets.guide import Guide, check_modes
from routing.survey.directory import Directory
from routing.survey.disruptions import check_disruption
from routing.survey.features import FeatureCollection, Layer, features
from routing.survey.hops import hops
from routing.survey.inventory import Inventory, compile_inventory
from routing.survey.vehicles import vehicle_features
from routing.tiles.shapes import compile_tiles
from routing.tiles.tiles import Tiles
from routing.timetable.compile.timetable import Timetable, compile_timetable
from routing.timetable.engine import TimetableEngine
from routing.timetable.itineraries import boards, refresh, trips

if TYPE_CHECKING:
    from routing.survey.health import Health


def compile_network(network: Network) -> Bundle:
    """All that a router reads, as flat arrays."""
    bundle = Bundle()
    bundle.facts |= {"kind": network.kind, "routes": describe_routes(network)}
    compile_streets(network, bundle)
    if network.kind == "timetable":
        compile_timetable(network, bundle)
    else:
        compile_links(network, bundle)
    compile_inventory(network, bundle)
    compile_gazetteer(network, bundle)
    compile_tiles(network, bundle)
    return bundle


class Router:
    """Answers queries from memory, never from the store. One router can serve many threads."""

    def __init__(self, bundle: Bundle, version: Version | None = None) -> None:
        """Use `open_router` for a stored network, or `Router.of` for one in memory."""
        self.version = version
        self.live = LiveState()
        self._places = Places(bundle)
        self._engine: TimetableEngine | LinkEngine
        self._streets = streets_in(bundle)
        timetable = None
        if bundle.facts["kind"] == "timetable":
            timetable = Timetable(bundle, self._places, self._streets)
            self._engine = TimetableEngine(timetable, self.live)
        else:
            self._engine = LinkEngine(bundle, self._places, self.live)
        self._scheduled = self._engine
        self._undisturbed: TimetableEngine | LinkEngine | None = None  # while anything is disrupted
        self._inventory = Inventory(bundle, self._places, timetable)
        self._geocoder = Geocoder(self._places, self._inventory.lines_at)
        self.directory = Directory(self._inventory, self._places)
        self._tiles = cache(partial(Tiles, bundle))
        self._health = cache(partial(_health, self._inventory))

    @classmethod
    def of(cls, network: Network) -> Self:
        """The router for a network in memory, compiled now and not cached."""
        return cls(compile_network(network))

    def with_live(self, live: LiveState) -> Self:
        """The same compiled network under other disruptions and predictions. This router is unchanged."""
        router = copy.copy(self)
        router.live = live
        router._engine = self._engine.with_live(live)
        router._undisturbed = None
        notices = tuple(replace(alert, closes=False) for alert in live.alerts if alert.closes)
        if live.disruptions or notices:
            router._undisturbed = self._scheduled.with_live(LiveState(alerts=notices))
        return router

    def prepare(self) -> None:
        """Apply the live state now, and not in the next query, to the dates that were lately asked about."""
        for engine in self._timetable_engines():
            engine.prepare()

    def prepare_date(self, day: date) -> None:
        """Lay out that date's runs now, and not in its first query, if the timetable covers it."""
        for engine in self._timetable_engines():
            if engine.operation.scheduled.is_served(day):
                engine.operation.prepare_date(day)

    def _timetable_engines(self) -> list[TimetableEngine]:
        return [each for each in (self._engine, self._undisturbed) if isinstance(each, TimetableEngine)]

    @property
    def timezone(self) -> tzinfo:
        """That of a time which names none. A link network's is UTC."""
        timetable = self._inventory.timetable
        return timetable.timezones[0] if timetable else UTC

    @property
    def attribution(self) -> str | None:
        """The credit to show with whatever was found on its map."""
        return self._streets.credit if self._streets else None

    def _time(self, time: When | None) -> datetime | None:
        return parse_time(time, self.timezone) if time else None

    def _day(self, day: date | str | None) -> date | None:
        return parse_date(day, self.timezone) if day else None

    def plan(self, query: Query) -> Plan:
        """Every journey that no other beats on all of the query's criteria; with ants, those they found."""
        if unknown := [name for name in query.criteria if name not in self._engine.criteria]:
            raise QueryError(
                f"This network's criteria are {', '.join(self._engine.criteria)}; not {unknown[0]!r}."
            )
        if not len(self._places.ids):  # a map alone
            return self.direct(query)
        check_modes(self._streets, (*query.pre_transit_modes, *query.post_transit_modes, *query.direct_modes))
        plan = _plan(self._engine, query)
        if self._undisturbed and plan["complete"]:
            self._add_disturbances(plan, query, self._undisturbed)
        if plan["reasonCode"] == "no-stop-in-range":
            hints = "".join(map(self._places.hint_at_order, (query.from_place, query.to_place)))
            plan["reason"] = f"{plan['reason']}{hints}"
        plan["exact"] = plan["complete"] and query.method != "ants"
        self._sign(plan)
        return plan

    def direct(self, query: Query) -> Plan:
        """The whole way on the streets, in each of the query's `direct_modes`."""
        check_modes(self._streets, query.direct_modes)
        timetable = self._inventory.timetable
        guide = None
        if timetable:
            guide = timetable.guide(query)
        elif self._streets:
            guide = Guide(self._streets, self._places, None, query)
        plan = plan_direct(self._places, guide, query, self.timezone)
        self._sign(plan)
        return plan

    def _sign(self, plan: Plan) -> None:
        plan["version"] = self.version.id if self.version else None
        if self.attribution:
            plan["attribution"] = self.attribution

    def _add_disturbances(self, plan: Plan, query: Query, undisturbed: TimetableEngine | LinkEngine) -> None:
        """A journey that a disruption took away is not in the plan, so it takes a second search to see."""
        if query.method == "epsilon":  # the same front, far sooner
            query = replace(query, method="exact")
        instant = local_time(query.time, self.timezone).timestamp()
        disturbances = Disturbances(self.live, self._places, self._inventory.routes, self.timezone)
        disturbances.add_to(plan, _plan(undisturbed, query), query, instant)

    def out_of_service(self, time: When | None = None) -> str | None:
        """The reason that `plan` gives, if the timetable does not cover that day."""
        if not isinstance(self._engine, TimetableEngine):
            return None
        return self._engine.out_of_service(self._time(time))

    def one_to_all(self, query: Query, *, with_fares: bool = False) -> Reach:
        """Every stop that can be reached from the query's origin within its limits, the soonest first."""
        with_fares = with_fares or query.max_fare is not None
        reach = describe_reach(self.reach(query, with_fares=with_fares), self._places, with_fares)
        if reason := self.out_of_service(query.time):
            reach["reason"] = reason
            reach["reasonCode"] = "outside-service-period"
        elif not reach["all"] and (hint := self._places.hint_at_order(query.from_place)):
            reach["reason"] = f"No stop is in range.{hint}"
            reach["reasonCode"] = "no-stop-in-range"
        return reach

    def reach(self, query: Query, *, with_fares: bool = False) -> Reached:
        """The same as arrays, whose stops are indices into `stop_ids`."""
        compiled = compilations.count
        reached = self._engine.reach(query, with_fares)
        if reached.complete or compiled == compilations.count:
            return reached
        return self.reach(query, with_fares=with_fares)  # it lost its time to compiling

    def reach_many(
        self,
        like: Query,
        origins: Sequence[Where],
        destinations: Sequence[Where],
        offsets: Sequence[int] = (0,),
        *,
        with_fares: bool = False,
    ) -> Iterator[TravelTimes]:
        """From each origin in turn to every destination, leaving so many seconds after the query's time.

        The query gives the limits, and its own places are not used. The departures share one search, unless
        there is a fare limit; that, or asking for fares, takes a far slower search for each.
        """
        if not len(offsets) or any(later <= earlier for earlier, later in pairwise(offsets)):
            raise QueryError("Give at least one departure, and each later than the one before.")
        if offsets[-1] - offsets[0] > MAX_SEARCH_WINDOW:
            raise QueryError(f"The departures must lie within {MAX_SEARCH_WINDOW:,} s.")
        starts = list(map(self._places.locate, origins))
        ends = list(map(self._places.locate, destinations))
        return self._engine.reach_many(like, starts, ends, offsets, with_fares or like.max_fare is not None)

    def geocode(
        self,
        text: str,
        *,
        count: int = 10,
        language: str | None = None,
        types: Sequence[str] = (),
        near: Location | None = None,
    ) -> list[Match]:
        """Stops, addresses, streets and places, the best first, forgiving typos and abbreviations."""
        return self._geocoder.search(text, count, language, types, near)

    def nearby(
        self,
        place: Location,
        *,
        radius: float = 500,
        count: int = 10,
        language: str | None = None,
        types: Sequence[str] = (),
    ) -> list[Match]:
        """Places within some metres of one, the nearest first."""
        return self._geocoder.near(place, radius, count, language, types)

    def stop_times(
        self, place: Location, time: When | None = None, *, count: int = 10, language: str | None = None
    ) -> list[StopTime]:
        """The next departures from a stop or station, within a day."""
        return self.board(BoardQuery(place, time, count=count, language=language))["stopTimes"]

    def board(self, query: BoardQuery) -> Board:
        """A page of departures or arrivals, at a stop or around any place."""
        builder = self._timetable.builder.in_language(query.language)
        return boards.board(self._timetable.operation, builder, query)

    def hops(self, box: Box, start: When | None, end: When | None, modes: Sequence[str] = ()) -> list[Leg]:
        """Each vehicle's ways from one stop to the next, in a box and a period."""
        engine = self._timetable
        return hops(engine.operation, engine.builder, box, (self._time(start), self._time(end)), modes)

    def refresh(self, itinerary_id: str, like: Query | None = None) -> Itinerary:
        """The same rides as they run now, with no fare. The query gives the rider's language and needs."""
        engine = self._timetable
        return refresh.refreshed(engine.operation, engine.builder, itinerary_id, like or Query(""))

    def trip(
        self,
        trip_id: str,
        day: date | str | None = None,
        time: When | None = None,
        *,
        language: str | None = None,
    ) -> Leg:
        """One trip's calls and shape, on a service day or else the next on which it runs."""
        builder = self._timetable.builder.in_language(language)
        return trips.trip(self._timetable.operation, builder, trip_id, self._day(day), self._time(time))

    def alerts(self, *, language: str | None = None) -> list[Notice]:
        """Every alert, in that language or else the agency's."""
        return self._timetable.news.notices(language) if self.live.alerts else []

    def vehicles(self, selection: Selection | None = None) -> FeatureCollection:
        """Where the vehicles last were, as GeoJSON."""
        return vehicle_features(self._timetable, selection or Selection())

    def features(
        self,
        layer: Layer,
        selection: Selection | None = None,
        *,
        day: date | str | None = None,
        offset: int = 0,
        limit: int = 1_000,
        language: str | None = None,
    ) -> FeatureCollection:
        """A page of stops, links or routes as GeoJSON; with a day, also the service that each has."""
        return features(
            self._inventory, layer, selection or Selection(), self._day(day), offset, limit, language
        )

    def tiles(self) -> Tiles:
        """The map's vector tiles. It raises NoMapError for a network without one."""
        return self._tiles()

    def health(self) -> "Health":
        """The scheduled network's size and weak points. The first call may take a few seconds."""
        return self._health()

    def check(self, disruption: Disruption) -> None:
        """Raise QueryError unless the disruption is whole, and about something that this network has."""
        check_disruption(disruption, self._inventory)

    def realtime_outcomes(self) -> dict[str, dict[str, int]]:
        """By source: how many trips were updated, cancelled, added, unknown or unusable."""
        names = ("updated", "cancelled", "added", "unknown", "unusable")
        if not self.live.feeds:
            return {}
        outcomes = self._timetable.operation.predictions.outcomes
        return {
            feed.source: {name: outcomes[feed.source][name] for name in names} for feed in self.live.feeds
        }

    def realtime_unused(self) -> dict[str, dict[str, int]]:
        """By source and reason: the added trips, their calls and the platforms that could not be routed."""
        if not self.live.feeds:
            return {}
        unused = self._timetable.operation.predictions.unused
        return {feed.source: dict(unused[feed.source]) for feed in self.live.feeds}

    def stop_ids(self, *, platforms_only: bool = False) -> list[str]:
        """All of them in order, or only those at which a journey can begin or end."""
        ids = self._places.ids.all()
        if not platforms_only:
            return ids
        return [ids[stop] for stop in np.flatnonzero(self._places.arrays.is_platform)]

    def platforms(self, place: Location) -> tuple[int, ...]:
        """What an id or a name stands for, as indices into `stop_ids`."""
        return self._places.resolve(place).platforms

    def is_from_the_map(self, place: Location) -> bool:
        """Whether a query would take it for an address, street or place."""
        return self._places.resolve(place).name is not None

    def describe(self) -> dict[str, Any]:
        """The time zone, fares' choices, modes, criteria and bounding box (west, south, east, north)."""
        return self._engine.describe() | {
            "modes": sorted({route["mode"] for route in self._inventory.routes}),
            "criteria": self._engine.criteria,
            "bbox": self._bounding_box(),
            "streetModes": self._streets.modes if self._streets else ["WALK"],
        }

    def _bounding_box(self) -> list[float] | None:
        lats = self._places.arrays.lats
        lons = self._places.arrays.lons
        if np.isnan(lats).all() and self._streets:
            lats, lons = self._streets.map.graph.points.T
        if np.isnan(lats).all():
            return None
        edges = (np.nanmin(lons), np.nanmin(lats), np.nanmax(lons), np.nanmax(lats))
        return [float(edge) for edge in edges]

    @property
    def _timetable(self) -> TimetableEngine:
        if not isinstance(self._engine, TimetableEngine):
            raise QueryError("This is a link network, which has no trips and no clock.")
        return self._engine


def _plan(engine: TimetableEngine | LinkEngine, query: Query) -> Plan:
    compiled = compilations.count
    plan = engine.plan(query)
    # Time spent compiling is not the search's, so a query that lost its time that way gets it back.
    while not plan["complete"] and compiled != compilations.count:
        compiled = compilations.count
        plan = engine.plan(query)
    return plan


def _health(inventory: Inventory) -> "Health":
    from routing.survey.health import health  # SciPy's graphs are slow to import

    return health(inventory)
