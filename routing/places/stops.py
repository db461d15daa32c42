"""Stops, and what a query's id, name or coordinates mean among them."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graph import Network
from graph.model.columns import NONE
from graph.model.places import group_places
from graph.model.stops import StopArrays, stop_arrays
from graph.support.geo import great_circle
from graph.support.jit import Floats, Ints, Longs
from graph.support.names import latin_digits, name_key
from routing.api.answer import Place
from routing.api.query import QueryError, UnknownPlaceError
from routing.compiled.bundle import Bundle
from routing.compiled.memo import Memo

NAMESAKE_RADIUS = 1_000  # metres within which a name means every place that has it
PLACE_PREFIX = "place:"  # before a stop's id, for all the stops of its place

_POINT = re.compile(r"\s*([+-]?\d+(?:\.\d*)?)\s*,\s*([+-]?\d+(?:\.\d*)?)\s*")

Where = str | tuple[float, float] | None
"""A place as a query gives it, or a latitude and longitude. None is nowhere, and is never reached."""


class Spot(NamedTuple):
    """Where a journey begins or ends: any of some platforms, or else a point."""

    platforms: tuple[int, ...] = ()
    point: tuple[float, float] | None = None
    entrance: int = NONE  # if it is one whose station has pathways


def platforms_by_spot(spots: Sequence[Spot]) -> tuple[Longs, Longs]:
    """For every platform of those spots: whose it is, and its stop."""
    owners = np.repeat(np.arange(len(spots)), [len(spot.platforms) for spot in spots])
    return owners, np.array([stop for spot in spots for stop in spot.platforms], np.int64)


def compile_stops(network: Network, served: Ints, bundle: Bundle) -> StopArrays:
    stops = network["stops"]
    translations = network["stop_names"]
    arrays = stop_arrays(network, served)
    bundle.put("stops", arrays)
    places = group_places(stops)
    bundle["stops.main"] = places.main_stop[places.of_stop]
    for column in ("id", "name", "platform"):
        bundle.put_texts(f"stops.{column}", stops[column])
    for column in ("language", "name"):
        bundle.put_texts(f"translations.{column}", translations[column])
    return arrays


class Places:
    def __init__(self, bundle: Bundle) -> None:
        self.arrays = bundle.get("stops", StopArrays)
        self.main_stops: Ints = bundle["stops.main"]
        """By stop: the station or stop that its place goes by."""
        self.ids = bundle.texts("stops.id")
        self.names = bundle.texts("stops.name")
        self._tracks = bundle.texts("stops.platform")
        self._languages = bundle.texts("translations.language")
        self._translated_names = bundle.texts("translations.name")
        self.described = Memo(self._describe)
        """By stop. They are shared, so copy one before adding to it."""

    def describe(self, stop: int) -> Place:
        """A new dict each time, for the caller to add to."""
        return self.described[stop].copy()

    def _describe(self, stop: int) -> Place:
        lat = float(self.arrays.lats[stop])
        lon = float(self.arrays.lons[stop])
        place: Place = {"stopId": self.ids[stop], "name": self.names[stop], "lat": lat, "lon": lon}
        if math.isnan(lat):
            place["lat"] = None
            place["lon"] = None
        if not np.isnan(self.arrays.plane[stop, 0]):
            place["x"], place["y"] = self.arrays.plane[stop].tolist()
        parent = int(self.arrays.parents[stop])
        if parent != NONE:
            place["parentId"] = self.ids[parent]
        if track := self._tracks[stop]:
            place["track"] = track
        return place

    def resolve(self, text: str) -> Spot:
        """An id comes first, then coordinates, then a name."""
        spelling = text if text in self.rows else latin_digits(unicodedata.normalize("NFC", text.strip()))
        if stops := self.stops_of(spelling):
            return self._spot(stops)
        if point := _POINT.fullmatch(text):
            lat = float(point[1])
            lon = float(point[2])
            if abs(lat) > 90 or abs(lon) > 180:
                raise QueryError(f"{text!r} is not a place: latitude is -90 to 90 and longitude -180 to 180.")
            return Spot(point=(lat, lon))
        return self._spot(self._named(text))

    def locate(self, where: Where) -> Spot:
        if isinstance(where, str):
            return self.resolve(where)
        return Spot(point=where)

    def platforms_of(self, stop_id: str | None) -> tuple[int, ...]:
        """None, for an id that this version does not have."""
        return self._platforms(self.stops_of(stop_id or ""))

    def stops_of(self, any_id: str) -> list[int]:
        """The stop of that id, or else the members of the place; none if there is neither."""
        if any_id in self.rows:
            return [self.rows[any_id]]
        stop = self.rows.get(any_id.removeprefix(PLACE_PREFIX))
        return [] if stop is None else self.members(stop)

    def members(self, stop: int) -> list[int]:
        """The stations, and the stops outside any, that make up its place."""
        return self._members.get(int(self.main_stops[stop]), [stop])

    def place_id(self, stop: int) -> str:
        """The id that means all of its place. A lone stop or station needs none but its own."""
        own_ids = [self.ids[member] for member in self.members(stop)]
        if len(own_ids) == 1:
            return own_ids[0]
        free = (PLACE_PREFIX + own for own in own_ids if PLACE_PREFIX + own not in self.rows)
        return next(free, own_ids[0])

    def distances(self, lat: float, lon: float) -> Floats:
        """Metres to each stop; NaN where it has no coordinates."""
        return great_circle(lat, lon, self.arrays.lats, self.arrays.lons)

    def outside(self, spot: Spot) -> Spot:
        """A journey from or to an entrance begins or ends at its point, and not on the platforms."""
        if spot.entrance == NONE:
            return spot
        point = (self.arrays.lats.item(spot.entrance), self.arrays.lons.item(spot.entrance))
        return Spot(point=point, entrance=spot.entrance)

    def _spot(self, stops: list[int]) -> Spot:
        only_entrances = all(self.arrays.is_entrance[stop] for stop in stops)
        return Spot(self._platforms(stops), entrance=stops[0] if only_entrances else NONE)

    def _platforms(self, stops: list[int]) -> tuple[int, ...]:
        offsets = self.arrays.stop_platforms.data
        platforms = self.arrays.platform_stop.data
        found: set[int] = set()
        for stop in stops:
            found.update(platforms[offsets[stop] : offsets[stop + 1]])
        return tuple(sorted(found))

    def _named(self, text: str) -> list[int]:
        key = name_key(text)
        stops = self._by_name.get(key) or self._by_loose_id.get(key)
        if not stops:
            raise UnknownPlaceError(f"No stop has the id or name {text!r}.{self._suggestions(text)}")
        self._check_together(text, stops)
        if key not in self._by_name:
            return stops
        # A translation may be given for one kerb alone. A platform's own name means only that platform.
        outermost = [stop for stop in stops if self.arrays.parents[stop] == NONE]
        return stops + [member for stop in outermost for member in self.members(stop)]

    def _check_together(self, text: str, stops: list[int]) -> None:
        lats = self.arrays.lats[stops]
        lons = self.arrays.lons[stops]
        places = list(dict.fromkeys(self.main_stops[stops].tolist()))
        if len(places) > 1 and (great_circle(lats[0], lons[0], lats, lons) > NAMESAKE_RADIUS).any():
            listed = ", ".join(
                f"{self.place_id(stop)} ({self.arrays.lats[stop]:.4f},{self.arrays.lons[stop]:.4f})"
                for stop in places[:8]
            )
            raise QueryError(f"Stops far apart are named {text!r}. Give one of their ids: {listed}.")

    def _suggestions(self, text: str) -> str:
        from rapidfuzz import process

        known = self._by_loose_id | self._by_name
        near = process.extract(name_key(text[:100]), list(known), limit=3, score_cutoff=75)
        if not near:
            return ""
        stops = dict.fromkeys(known[name][0] for name, _, _ in near)
        listed = ", ".join(f"{self.names[stop]} ({self.place_id(stop)})" for stop in stops)
        return f" Did you mean {listed}?"

    @cached_property
    def translations(self) -> dict[int, list[tuple[str, str]]]:
        """By stop: language and name."""
        names = defaultdict(list)
        stops = self.arrays.translated.tolist()
        for stop, language, name in zip(
            stops, self._languages.all(), self._translated_names.all(), strict=True
        ):
            names[stop].append((language, name))
        return dict(names)

    @cached_property
    def rows(self) -> dict[str, int]:
        return {stop_id: stop for stop, stop_id in enumerate(self.ids.all())}

    @cached_property
    def _members(self) -> dict[int, list[int]]:
        """By main stop."""
        members = defaultdict(list)
        outermost = np.flatnonzero(self.arrays.parents == NONE)
        for stop, main in zip(outermost.tolist(), self.main_stops[outermost].tolist(), strict=True):
            members[main].append(stop)
        return dict(members)

    @cached_property
    def _by_name(self) -> dict[str, list[int]]:
        translated = ((stop, name) for stop, names in self.translations.items() for _, name in names)
        return _index(translated) | _index(enumerate(self.names.all()))

    @cached_property
    def _by_loose_id(self) -> dict[str, list[int]]:
        """A planner's ids are often names too, in another script."""
        return _index((stop, stop_id) for stop_id, stop in self.rows.items() if not stop_id.isdecimal())


def _index(names: Iterable[tuple[int, str]]) -> dict[str, list[int]]:
    stops = defaultdict(list)
    for stop, name in names:
        if folded := name_key(name):
            stops[folded].append(stop)
    return dict(stops)
