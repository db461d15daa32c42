"""Stops as an app's map shows them: where they are, what calls there, and their names in other languages."""

from collections import defaultdict
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from routing.api.answer import Place
from routing.api.box import Box
from routing.api.query import Location
from routing.places.stops import Places
from routing.survey.inventory import Inventory

Kind = tuple[str, int | None]
"""A route's mode and its GTFS route type."""


class Served(NamedTuple):
    place: Place
    kinds: set[Kind]


class Directory:
    def __init__(self, inventory: Inventory, places: Places) -> None:
        self._inventory = inventory
        self._places = places
        self.names_in = lru_cache(16)(self._names_in)

    def place(self, place: Location) -> Place:
        """What a query would take it for."""
        return self._places.summary(place)

    def within(self, box: Box, grouped: bool = False) -> list[Served]:
        """The platforms at which something calls; or if grouped, their places."""
        places = self._places
        inside = np.flatnonzero(box.holds(places.arrays.lats, places.arrays.lons)).tolist()
        served = [stop for stop in inside if stop in self._kinds]
        if not grouped:
            return [Served(places.describe(stop), self._kinds[stop]) for stop in served]
        found = []
        for main in dict.fromkeys(places.main_stops[served].tolist()):
            place_id = places.place_id(main)
            kinds = {kind for stop in places.platforms_of(place_id) for kind in self._kinds.get(stop, ())}
            found.append(Served(places.describe(main) | {"stopId": place_id}, kinds))
        return found

    def _names_in(self, language: str) -> dict[str, str]:
        """By id, of the stops that the feed translates. A platform named as its station is follows it."""
        places = self._places
        wanted = language.lower()
        names = {}
        for stop in dict.fromkeys(places.arrays.translated.tolist()):
            by_language = {code.lower(): name for code, name in places.translations(stop)}
            if name := by_language.get(wanted) or by_language.get(wanted.partition("-")[0]):
                names[places.ids[stop]] = name
                names.setdefault(places.place_id(stop), name)
                for platform in places.spot_of([stop]).platforms:
                    if places.names[platform] == places.names[stop]:
                        names.setdefault(places.ids[platform], name)
        return names

    @cached_property
    def _kinds(self) -> dict[int, set[Kind]]:
        kinds = defaultdict(set)
        for stop, row in self._inventory.stop_routes.T.tolist():
            route = self._inventory.routes[row]
            kinds[stop].add((route["mode"], route.get("routeType")))
        return dict(kinds)
