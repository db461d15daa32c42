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
from graph.model.stops import StopArrays, stop_arrays
from graph.support.geo import great_circle
from graph.support.jit import Floats, Ints, Longs
from graph.support.names import latin_digits, name_key
from routing.api.answer import Place
from routing.api.query import QueryError, UnknownPlaceError
from routing.compiled.bundle import Bundle
from routing.compiled.memo import Memo

NAMESAKE_RADIUS = 1_000  # metres within which stops of one name are one place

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
    for column in ("id", "name", "platform"):
        bundle.put_texts(f"stops.{column}", stops[column])
    for column in ("language", "name"):
        bundle.put_texts(f"translations.{column}", translations[column])
    return arrays


class Places:
    def __init__(self, bundle: Bundle) -> None:
        self.arrays = bundle.get("stops", StopArrays)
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
        if spelling in self.rows:
            return self._spot([self.rows[spelling]])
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
        return self._platforms([self.rows[stop_id]]) if stop_id in self.rows else ()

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
        stops = self._by_name.get(name_key(text)) or self._by_loose_id.get(name_key(text))
        if not stops:
            raise UnknownPlaceError(f"No stop has the id or name {text!r}.{self._suggestions(text)}")
        lats = self.arrays.lats[stops]
        lons = self.arrays.lons[stops]
        if (great_circle(lats[0], lons[0], lats, lons) > NAMESAKE_RADIUS).any():
            wholes = [stop for stop in stops if self.arrays.parents[stop] not in stops]
            listed = ", ".join(
                f"{self.ids[stop]} ({self.arrays.lats[stop]:.4f},{self.arrays.lons[stop]:.4f})"
                for stop in wholes[:8]
            )
            raise QueryError(f"Stops far apart are named {text!r}. Give one of their ids: {listed}.")
        return stops

    def _suggestions(self, text: str) -> str:
        from rapidfuzz import process

        known = self._by_loose_id | self._by_name
        near = process.extract(name_key(text[:100]), list(known), limit=3, score_cutoff=75)
        if not near:
            return ""
        stops = dict.fromkeys(known[name][0] for name, _, _ in near)
        listed = ", ".join(f"{self.names[stop]} ({self.ids[stop]})" for stop in stops)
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
