"""Finding stops by what a rider types, or by where they stand."""

from functools import cached_property

import numpy as np

from graph.model.columns import NONE
from graph.support.names import fold
from routing.api.answer import Match
from routing.places.stops import Places

_LEAST_SCORE = 72


class Geocoder:
    """A stop is found as its whole place, which is what a query wants."""

    def __init__(self, places: Places) -> None:
        self._places = places

    def search(self, text: str, count: int, language: str | None = None) -> list[Match]:
        """The best matches first. Of equal ones, the shorter name and then the stop listed first."""
        typed = fold(text[:200])
        if not typed:
            return []
        _, stops = self._index
        scores = self._scores(typed)
        ranked = np.lexsort((self._lengths, -scores))[: np.count_nonzero(scores >= _LEAST_SCORE)]
        best: dict[int, Match] = {}
        if exact := self._places.stops_of(text.strip()):
            best[self._main_of(exact[0])] = self._match(exact, language) | {"score": 1.0}
        for index in ranked.tolist():
            if len(best) == count:
                break
            if stops[index] not in best:
                match = self._match(self._places.members(stops[index]), language)
                best[stops[index]] = match | {"score": round(float(scores[index]) / 100, 3)}
        return list(best.values())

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
            self._match(self._places.members(stop), language) | {"distance": round(distance)}
            for stop, distance in list(found.items())[:count]
        ]

    def _scores(self, typed: str) -> np.ndarray:
        """From 0 to 100 for each name: whole names, names that hold the text, and starts with a typo."""
        from rapidfuzz import fuzz, process

        names, _ = self._index
        joined = typed.replace(" ", "")
        starts = [name[: len(joined)] for name in self._joined]
        short_name_penalty = np.minimum(1, 0.6 + self._lengths / len(typed) / 2)
        by_name = process.cdist([typed], names, scorer=fuzz.WRatio)[0] * short_name_penalty
        by_start = process.cdist([joined], starts, scorer=fuzz.ratio)[0] * 0.94
        scores: np.ndarray = np.maximum(by_name, by_start)

        for index in np.flatnonzero(scores >= _LEAST_SCORE - 15):
            words = names[index].split()
            if self._joined[index] == joined:
                scores[index] = 100
            elif all(any(word.startswith(part) for word in words) for part in typed.split()):
                scores[index] = 98 if names[index].startswith(typed) else 96
        return scores

    def _match(self, stops: list[int], language: str | None) -> Match:
        """For one stop, or for all the members of a place."""
        places = self._places
        main = stops[0]
        described = places.describe(main)
        wanted = (language or "").lower()
        translations = [pair for stop in reversed(stops) for pair in places.translations.get(stop, ())]
        names = {code.lower(): name for code, name in translations}
        match: Match = {
            "id": places.ids[main],
            "name": names.get(wanted) or names.get(wanted.partition("-")[0]) or described["name"],
            "type": "STOP" if places.arrays.is_platform[stops].all() else "STATION",
            "lat": described["lat"],
            "lon": described["lon"],
        }
        if len(stops) > 1:
            match["id"] = places.place_id(main)
            match["stopIds"] = [places.ids[stop] for stop in stops]
        return match

    def _main_of(self, stop: int) -> int:
        return int(self._places.main_stops[stop])

    def _station_of(self, stop: int) -> int:
        parent = int(self._places.arrays.parents[stop])
        return stop if parent == NONE else parent

    @cached_property
    def _index(self) -> tuple[list[str], list[int]]:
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
        return [name for name, _ in entries], [stop for _, stop in entries]

    @cached_property
    def _joined(self) -> list[str]:
        return [name.replace(" ", "") for name in self._index[0]]

    @cached_property
    def _lengths(self) -> np.ndarray:
        return np.array(list(map(len, self._index[0])))
