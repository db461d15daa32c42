"""Finding places by what a rider types, or by where they stand."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, get_args

import numpy as np

from graph.support.names import fold
from routing.api.answer import Line, Match, MatchType
from routing.api.query import Location, QueryError
from routing.compiled.memo import Memo
from routing.places.map.search import remoteness
from routing.places.scores import LEAST_SCORE
from routing.places.stops import NAME_PREFIX, Places

_ON_THE_MAPS_SCALE = 0.6  # so that one slip costs a stop's name no more than it does a street's
_STOPS_WEIGHED = 50  # by their distance
_TYPES = get_args(MatchType)
_STOP_TYPES = {"STOP", "STATION"}


class _Found(NamedTuple):
    id: str
    stops: list[int]  # stations, and stops outside any; or a platform that was asked for


def _checked(types: Sequence[str]) -> set[str]:
    """All, if none is given."""
    for name in types:
        if name.upper() not in _TYPES:
            raise QueryError(f"The types of place are {', '.join(_TYPES)}; not {name[:60]!r}.")
    return {name.upper() for name in types or _TYPES}


class Geocoder:
    """A stop is found as its whole place, which is what a query wants."""

    def __init__(self, places: Places, lines_at: Callable[[Sequence[int]], list[Line]]) -> None:
        self._places = places
        self._lines_at = lines_at
        self._named = Memo(places.named)  # by a stop's own name, which a country may have in every town

    def search(
        self, text: str, count: int, language: str | None, types: Sequence[str], near: Location | None
    ) -> list[Match]:
        """The best matches first. A stop that a query would take the text for is before all else."""
        wanted = _checked(types)
        point = self._point_of(near) if near else None
        matches = self._stops_called(text, max(count, _STOPS_WEIGHED) if point else count, language, wanted)
        if gazetteer := self._places.gazetteer:
            for stop in matches:
                stop["score"] = round(1 - (1 - stop["score"]) * _ON_THE_MAPS_SCALE, 3)
            matches += gazetteer.search(text, count, language, wanted, point)

        def rank(match: Match) -> float:
            if match["type"] in _STOP_TYPES and match["score"] == 1:
                return -math.inf
            where = np.array([match["lat"], match["lon"]], float)
            return float(remoteness(point, *where)) - 100 * match["score"]

        return sorted(matches, key=rank)[:count]

    def near(
        self, place: Location, radius: float, count: int, language: str | None, types: Sequence[str]
    ) -> list[Match]:
        """The nearest first. Of equally near ones, stops."""
        wanted = _checked(types)
        point = self._point_of(place)
        if point is None:
            return []
        stops = (match for match in self._stops_near(*point, radius, language) if match["type"] in wanted)
        matches = list(islice(stops, count)) if wanted & _STOP_TYPES else []
        if gazetteer := self._places.gazetteer:
            matches += gazetteer.near(*point, radius, count, language, wanted)
        return sorted(matches, key=lambda match: match["distance"])[:count]

    def _point_of(self, place: Location) -> tuple[float, float] | None:
        spot = self._places.resolve(place)
        if spot.point or not spot.platforms:
            return spot.point
        arrays = self._places.arrays
        return arrays.lats.item(spot.platforms[0]), arrays.lons.item(spot.platforms[0])

    def _stops_called(self, text: str, count: int, language: str | None, types: set[str]) -> list[Match]:
        """Of equally good ones, the shorter name and then the stop listed first."""
        matches: list[Match] = []
        shown: set[int] = set()
        for found, score in self._candidates(text[:200].strip()) if types & _STOP_TYPES else ():
            if len(matches) == count:
                break
            if self._main_of(found.stops[0]) not in shown:
                shown.update(map(self._main_of, found.stops))
                match = self._match(found, language)
                if match["type"] in types:
                    matches.append(match | {"score": round(score / 100, 3)})
        return matches

    def _stops_near(self, lat: float, lon: float, radius: float, language: str | None) -> Iterator[Match]:
        """Of equally near ones, the stop listed first."""
        metres = self._places.distances(lat, lon)
        found = dict[int, float]()
        within = np.flatnonzero((metres <= radius) & self._places.arrays.is_platform)
        for stop in within[np.argsort(metres[within], kind="stable")].tolist():
            found.setdefault(self._main_of(stop), metres[stop])
        for stop, distance in found.items():
            yield self._match(self._place_of(stop), language) | {"distance": round(distance)}

    def _candidates(self, text: str) -> Iterator[tuple[_Found, float]]:
        """What a query would take the text for comes first: an id, then a name, then a code."""
        places = self._places
        if stops := places.stops_of(text):
            own_id = places.ids[stops[0]]
            if text.startswith(NAME_PREFIX) and text != own_id:
                yield self._as_named(stops), 100
            else:
                yield _Found(own_id, stops) if len(stops) == 1 else self._place_of(stops[0]), 100
        typed = fold(text)
        if not typed or not len(places.ids):
            return
        if stops := places.named(text):
            yield self._as_named(stops), 100
        for stop in places.coded(text):
            yield _Found(places.ids[stop], [stop]), 100

        scores = places.scorer.scores(typed)
        names, main_stops = places.callings
        fitting = np.flatnonzero((scores >= LEAST_SCORE)[names])
        lengths = places.scorer.lengths[names[fitting]]
        for calling in fitting[np.lexsort((lengths, -scores[names[fitting]]))]:
            yield self._with_namesakes(main_stops.item(calling)), scores.item(names[calling])

    def _place_of(self, stop: int) -> _Found:
        return _Found(self._places.place_id(stop), self._places.members(stop))

    def _with_namesakes(self, main: int) -> _Found:
        """Its place, and any others that its name means too."""
        stops = self._named[self._places.names[main]]
        return self._as_named(stops) if main in stops else self._place_of(main)

    def _as_named(self, stops: list[int]) -> _Found:
        """With an id that means just what their name does, so that choosing a match loses no journey."""
        places = self._places
        meant = places.spot_of(stops)
        outermost = sorted({stop for stop in stops if places.arrays.parents[stop] not in stops})
        place = self._place_of(stops[0])
        others = [places.ids[outermost[0]], *(NAME_PREFIX + places.ids[stop] for stop in outermost)]
        for found in (place, *(_Found(other, outermost) for other in others)):
            if places.spot_of(places.stops_of(found.id)) == meant:
                return found
        return place

    def _match(self, found: _Found, language: str | None) -> Match:
        places = self._places
        stops = found.stops
        described = places.describe(stops[0])
        wanted = (language or "").lower()
        translations = [pair for stop in reversed(stops) for pair in places.translations(stop)]
        names = {code.lower(): name for code, name in translations}
        platforms = places.spot_of(stops).platforms
        lines = self._lines_at(platforms)
        match: Match = {
            "id": found.id,
            "name": names.get(wanted) or names.get(wanted.partition("-")[0]) or described["name"],
            "type": "STOP" if places.arrays.is_platform[stops].all() else "STATION",
            "lat": described["lat"],
            "lon": described["lon"],
            "modes": sorted({line["mode"] for line in lines}),
            "routes": lines,
        }
        if len(stops) > 1:
            match["stopIds"] = [places.ids[stop] for stop in stops]
        codes = self._codes_of(stops) or self._codes_of(platforms)
        if len(codes) == 1:
            match["stopCode"] = codes[0]
        elif codes:
            match["stopCodes"] = codes
        if "tz" in described:
            match["tz"] = described["tz"]
        return match

    def _codes_of(self, stops: Sequence[int]) -> list[str]:
        return list(dict.fromkeys(filter(None, (self._places.codes[stop] for stop in stops))))

    def _main_of(self, stop: int) -> int:
        return int(self._places.main_stops[stop])
