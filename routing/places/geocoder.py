"""Finding places by what a rider types, or by where they stand."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graph.model.columns import NONE
from graph.support.names import fold
from routing.api.answer import Line, Match
from routing.places.scores import Scorer
from routing.places.stops import NAME_PREFIX, Places

_LEAST_SCORE = 72


class _Found(NamedTuple):
    id: str
    stops: list[int]  # stations, and stops outside any; or a platform that was asked for


class Geocoder:
    """A stop is found as its whole place, which is what a query wants."""

    def __init__(self, places: Places, lines_at: Callable[[Sequence[int]], list[Line]]) -> None:
        self._places = places
        self._lines_at = lines_at

    def search(self, text: str, count: int, language: str | None = None) -> list[Match]:
        """The best matches first. Of equal ones, the shorter name and then the stop listed first."""
        matches: list[Match] = []
        shown: set[int] = set()
        for found, score in self._candidates(text[:200].strip()):
            if len(matches) == count:
                break
            if self._main_of(found.stops[0]) not in shown:
                shown.update(map(self._main_of, found.stops))
                matches.append(self._match(found, language) | {"score": round(score / 100, 3)})
        return matches

    def near(
        self, lat: float, lon: float, radius: float, count: int, language: str | None = None
    ) -> list[Match]:
        """The nearest first. Of equally near ones, the stop listed first."""
        metres = self._places.distances(lat, lon)
        found = dict[int, float]()
        within = np.flatnonzero((metres <= radius) & self._places.arrays.is_platform)
        for stop in within[np.argsort(metres[within], kind="stable")].tolist():
            found.setdefault(self._main_of(stop), metres[stop])
        return [
            self._match(self._place_of(stop), language) | {"distance": round(distance)}
            for stop, distance in list(found.items())[:count]
        ]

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
        if not typed:
            return
        if stops := places.named(text):
            yield self._as_named(stops), 100
        for stop in places.coded(text):
            yield _Found(places.ids[stop], [stop]), 100

        scorer, main_stops = self._index
        scores = scorer.scores(typed)
        ranked = np.lexsort((scorer.lengths, -scores))[: np.count_nonzero(scores >= _LEAST_SCORE)]
        for index in ranked.tolist():
            yield self._with_namesakes(main_stops[index]), float(scores[index])

    def _place_of(self, stop: int) -> _Found:
        return _Found(self._places.place_id(stop), self._places.members(stop))

    def _with_namesakes(self, main: int) -> _Found:
        """Its place, and any others that its name means too."""
        stops = self._places.named(self._places.names[main])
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
        translations = [pair for stop in reversed(stops) for pair in places.translations.get(stop, ())]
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

    def _station_of(self, stop: int) -> int:
        parent = int(self._places.arrays.parents[stop])
        return stop if parent == NONE else parent

    @cached_property
    def _index(self) -> tuple[Scorer, list[int]]:
        """Every way to call a stop, and the main stop of its place."""
        places = self._places
        entries = dict[tuple[str, int], None]()
        platforms = np.flatnonzero(places.arrays.is_platform).tolist()
        for stop in dict.fromkeys([*platforms, *map(self._station_of, platforms)]):
            names = [places.names[stop]]
            if not any(letter.isdigit() for letter in places.ids[stop]):
                names.append(places.ids[stop])
            names += [name for _, name in places.translations.get(stop, ())]
            for name in names:
                entries[fold(name), self._main_of(stop)] = None
        return Scorer([name for name, _ in entries]), [stop for _, stop in entries]
