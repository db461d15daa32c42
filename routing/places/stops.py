"""Stops, and what a query's id, name or coordinates mean among them."""

import math
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph import Network
from graph.model.columns import NONE, group_offsets, ints, rows_of
from graph.model.places import group_places
from graph.model.stops import StopArrays, stop_arrays
from graph.support.geo import great_circle
from graph.support.jit import Floats, Ints, Longs
from graph.support.names import latin_digits, name_key, spelling
from routing.api.answer import Place
from routing.api.query import Location, QueryError, UnknownPlaceError, place_text
from routing.compiled.bundle import Bundle
from routing.compiled.lookup import Keys, Lookup, Rows, put_ids
from routing.compiled.memo import Memo
from routing.places.map.gazetteer import Gazetteer
from routing.places.names import Callings, compile_names
from routing.places.points import is_on_the_globe, read_point, read_point_on_level
from routing.places.scores import Scorer

NAMESAKE_RADIUS = 1_000  # metres within which a name means every place that has it
PLACE_PREFIX = "place:"  # before a stop's id, for all the stops of its place
NAME_PREFIX = "name:"  # likewise, for all that its name means
_AREA_RADIUS = 5_000  # metres from a stop

Where = Location | None
"""A place as a query gives it. None is nowhere, and is never reached."""


class Spot(NamedTuple):
    """Where a journey begins or ends: any of some platforms, or else a point."""

    platforms: tuple[int, ...] = ()
    point: tuple[float, float] | None = None
    entrance: int = NONE  # if it is one whose station has pathways
    level: float | None = None  # the point's floor, as the map counts them; the ground is 0
    name: str | None = None  # of an address, street or place on the map


def platforms_by_spot(spots: Sequence[Spot]) -> tuple[Longs, Longs]:
    """For every platform of those spots: whose it is, and its stop."""
    owners = np.repeat(np.arange(len(spots)), [len(spot.platforms) for spot in spots])
    return owners, np.array([stop for spot in spots for stop in spot.platforms], np.int64)


class _Groups(NamedTuple):
    """Some rows for each stop."""

    offsets: Ints
    rows: Ints

    def of(self, stop: int) -> list[int]:
        return list(self.rows[self.offsets[stop] : self.offsets[stop + 1]].tolist())


def _grouped(rows: Longs, stops: Ints, stop_count: int) -> _Groups:
    return _Groups(group_offsets(stops, stop_count), ints(rows[np.argsort(stops, kind="stable")]))


def compile_stops(network: Network, served: Ints, bundle: Bundle) -> StopArrays:
    stops = network["stops"]
    translations = network["stop_names"]
    arrays = stop_arrays(network, served)
    bundle.put("stops", arrays)
    places = group_places(stops)
    main_stops = places.main_stop[places.of_stop]
    bundle["stops.main"] = main_stops
    outermost = np.flatnonzero(arrays.parents == NONE)
    bundle.put("stops.members", _grouped(outermost, main_stops[outermost], len(stops)))
    bundle.put("stops.translations", _grouped(np.arange(len(translations)), arrays.translated, len(stops)))
    compile_names(network, arrays, main_stops, bundle)
    put_ids(bundle, "stops.id", stops["id"])
    for column in ("name", "code", "platform"):
        bundle.put_texts(f"stops.{column}", stops[column])
    zones = _time_zones(network, arrays.parents)
    bundle.put_texts("stops.timezone", zones)
    in_use = {*zones.unique().to_pylist(), *network["agencies"]["timezone"].to_pylist()}
    bundle.facts["spans_time_zones"] = len(in_use) > 1
    for column in ("language", "name"):
        bundle.put_texts(f"translations.{column}", translations[column])
    return arrays


def _time_zones(network: Network, parents: Ints) -> pa.ChunkedArray:
    """By stop: its station's or its own, or else that of an agency which calls there."""
    stops = network["stops"]
    agencies = network["agencies"]
    links = network["links"]
    if network.kind != "timetable":
        return pa.chunked_array([pa.nulls(len(stops), pa.string())])
    above = np.where(parents == NONE, np.arange(len(stops)), parents)
    stations = above[above]
    agency = np.zeros(len(stops), np.int32)
    if len(agencies["timezone"].unique()) > 1:
        route_agency = rows_of(network["routes"]["agency_id"], agencies["id"])
        link_agency = route_agency[rows_of(links["route_id"], network["routes"]["id"])]
        agency[:] = len(agencies)
        for end in ("from_stop_id", "to_stop_id"):
            np.minimum.at(agency, stations[rows_of(links[end], stops["id"])], link_agency)
        agency[agency == len(agencies)] = 0
    return pc.coalesce(stops["timezone"], agencies["timezone"].take(agency)).take(stations)


class Places:
    def __init__(self, bundle: Bundle) -> None:
        self.arrays = bundle.get("stops", StopArrays)
        self.main_stops: Ints = bundle["stops.main"]
        """By stop: the station or stop that its place goes by."""
        self.ids = bundle.texts("stops.id")
        self.rows = Rows(bundle, "stops.id")
        self.names = bundle.texts("stops.name")
        self.codes = bundle.texts("stops.code")
        self.spans_time_zones: bool = bundle.facts["spans_time_zones"]
        self._time_zones = bundle.texts("stops.timezone")
        self._tracks = bundle.texts("stops.platform")
        self._languages = bundle.texts("translations.language")
        self._translated_names = bundle.texts("translations.name")
        self._translations = bundle.get("stops.translations", _Groups)
        self._members = bundle.get("stops.members", _Groups)  # by main stop
        self._by_name = Lookup(bundle, "stops.by_name")
        self._by_code = Lookup(bundle, "stops.by_code")
        self._by_loose_id = Lookup(bundle, "stops.by_loose_id")
        self._suggested = Keys(bundle, "stops.suggested")
        self.scorer = Scorer(bundle)
        self.callings = bundle.get("stops.callings", Callings)
        self.gazetteer = Gazetteer(bundle) if bundle.facts.get("has_gazetteer") else None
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
        if code := self.codes[stop]:
            place["stopCode"] = code
        if zone := self._time_zones[stop]:
            place["tz"] = zone
        return place

    def summary(self, place: Location) -> Place:
        """What a query's place stands for: a stop, a station or their namesakes, or else a point."""
        text = place_text(place)
        if stops := self.stops_of(text):
            return self.describe(stops[0]) | {"stopId": text}
        spot = self.resolve(text)
        if spot.point is None:
            main = int(self.main_stops[spot.platforms[0]]) if spot.platforms else self._called(text)[0]
            return self.describe(main) | {"stopId": self.place_id(main)}
        lat, lon = spot.point
        point: Place = {"stopId": None, "name": spot.name or f"{lat},{lon}", "lat": lat, "lon": lon}
        if zone := self.time_zone_at(lat, lon):
            point["tz"] = zone
        return point

    def time_zone_at(self, lat: float, lon: float) -> str:
        """That of the nearest stop."""
        if not self.spans_time_zones:
            return self._time_zones[0] if len(self.ids) else ""
        return self._time_zones[int(np.nan_to_num(self.distances(lat, lon), nan=np.inf).argmin())]

    def resolve(self, place: Location, language: str | None = None) -> Spot:
        """An id comes first, then coordinates, then a name, then a code, and then whatever the map has."""
        text = place_text(place)
        any_id = text if text in self.rows else latin_digits(unicodedata.normalize("NFC", text.strip()))
        if stops := self.stops_of(any_id):
            return self.spot_of(stops)
        point, level = read_point_on_level(text) or (read_point(text), None)
        if point:
            if not is_on_the_globe(*point):
                ranges = "latitude is -90 to 90 and longitude -180 to 180"
                raise QueryError(f"{text!r} is not a place: {ranges}.{self.hint_at_order(text)}")
            return Spot(point=point, level=level)
        if stops := self._called(text):
            return self.spot_of(stops)
        return self._on_the_map(text, language)

    def _on_the_map(self, text: str, language: str | None) -> Spot:
        if not self.gazetteer:
            raise UnknownPlaceError(f"No stop has the id or name {text!r}.{self._suggestions(text)}")
        if found := self.gazetteer.locate(text, language):
            return Spot(point=found.point, name=found.name)
        suggestions = self._suggestions(text) + self.gazetteer.suggestions(text)
        raise UnknownPlaceError(f"No stop, address or place has the id or name {text!r}.{suggestions}")

    def locate(self, where: Where) -> Spot:
        if isinstance(where, str):
            return self.resolve(where)
        return Spot(point=where)

    def hint_at_order(self, place: Location) -> str:
        """A sentence to add, for a point that is among the stops only with its two numbers exchanged."""
        point = read_point(place_text(place))
        if not point or self._is_among_stops(*point) or not self._is_among_stops(*point[::-1]):
            return ""
        return f" Latitude comes first: did you mean {point[1]},{point[0]}, which is in this network's area?"

    def _is_among_stops(self, lat: float, lon: float) -> bool:
        return is_on_the_globe(lat, lon) and bool((self.distances(lat, lon) <= _AREA_RADIUS).any())

    def platforms_of(self, stop_id: str | None) -> tuple[int, ...]:
        """None, for an id that this version does not have."""
        return self._platforms(self.stops_of(stop_id or ""))

    def stops_of(self, any_id: str) -> list[int]:
        """The stop of that id, or else those of the place or the name; none if it is no id."""
        if any_id in self.rows:
            return [self.rows[any_id]]
        if (stop := self.rows.get(any_id.removeprefix(NAME_PREFIX))) is not None:
            return self.named(self.names[stop]) or self.members(stop)
        stop = self.rows.get(any_id.removeprefix(PLACE_PREFIX))
        return [] if stop is None else self.members(stop)

    def members(self, stop: int) -> list[int]:
        """The stations, and the stops outside any, that make up its place."""
        return self._members.of(self.main_stops[stop]) or [stop]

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

    def spot_of(self, stops: list[int]) -> Spot:
        only_entrances = all(self.arrays.is_entrance[stop] for stop in stops)
        return Spot(self._platforms(stops), entrance=stops[0] if only_entrances else NONE)

    def _platforms(self, stops: list[int]) -> tuple[int, ...]:
        offsets = self.arrays.stop_platforms.data
        platforms = self.arrays.platform_stop.data
        found: set[int] = set()
        for stop in stops:
            found.update(platforms[offsets[stop] : offsets[stop + 1]])
        return tuple(sorted(found))

    def named(self, text: str) -> list[int]:
        """The stops that a name means. None, if no stop has it or those that do are far apart."""
        stops: list[int] = self._by_name.having(name_key(text)).tolist()
        if not self._are_together(stops):
            names = [self.names[stop] for stop in stops]
            alike = {name for name in set(names) if spelling(name) == spelling(text)}
            stops = [stop for stop, name in zip(stops, names, strict=True) if name in alike]
            if not self._are_together(stops):
                return []
        # A translation may be given for one kerb alone. A platform's own name means only that platform.
        outermost = [stop for stop in stops if self.arrays.parents[stop] == NONE]
        return stops + [member for stop in outermost for member in self.members(stop)]

    def coded(self, text: str) -> list[int]:
        """The stops with that code on their sign."""
        return list(self._by_code.having(name_key(text)).tolist())

    def _called(self, text: str) -> list[int]:
        if stops := self.named(text):
            return stops
        stops = self._with_key(name_key(text)) or self.coded(text)
        if not self._are_together(stops):
            listed = ", ".join(
                f"{self.place_id(stop)} ({self.arrays.lats[stop]:.4f},{self.arrays.lons[stop]:.4f})"
                for stop in list(dict.fromkeys(self.main_stops[stops].tolist()))[:8]
            )
            raise QueryError(f"Stops far apart are named {text!r}. Give one of their ids: {listed}.")
        return stops

    def _with_key(self, key: str) -> list[int]:
        """By name, or else by id."""
        return list(self._by_name.having(key).tolist() or self._by_loose_id.having(key).tolist())

    def _are_together(self, stops: list[int]) -> bool:
        if len(set(self.main_stops[stops].tolist())) <= 1:
            return True
        lats = self.arrays.lats[stops]
        lons = self.arrays.lons[stops]
        return not (great_circle(lats[0], lons[0], lats, lons) > NAMESAKE_RADIUS).any()

    def _suggestions(self, text: str) -> str:
        from rapidfuzz import process

        near = process.extract(name_key(text[:100]), self._suggested.all(), limit=3, score_cutoff=75)
        if not near:
            return ""
        stops = dict.fromkeys(self._with_key(name)[0] for name, _, _ in near)
        listed = ", ".join(f"{self.names[stop]} ({self.place_id(stop)})" for stop in stops)
        return f" Did you mean {listed}?"

    def translations(self, stop: int) -> list[tuple[str, str]]:
        """Its names in other languages, each after its language."""
        return [(self._languages[row], self._translated_names[row]) for row in self._translations.of(stop)]
