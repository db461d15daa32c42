"""Finding a map's addresses, streets and places: by id, by what a rider types, or by where they stand."""

from collections import Counter
from collections.abc import Collection
from typing import NamedTuple

from graph import Network
from graph.model.columns import NONE, numbers, totals
from graph.support.geo import metres_apart
from routing.api.answer import Match
from routing.api.query import QueryError, UnknownPlaceError
from routing.compiled.bundle import Bundle
from routing.places.map.entries import PREFIX, STREET, TYPES, Entries, compile_entries
from routing.places.map.index import Index, compile_index
from routing.places.map.nearest import Nearest, compile_nearest, entries_of
from routing.places.map.search import Hit, Point, Search
from routing.places.points import is_on_the_globe, read_point

_AT = "@"  # after a street's id, before a point on it
_TOGETHER = 250  # metres within which namesakes are one destination
_LONGEST_TEXT = 200
_MOST_LISTED = 8
_ALL_KINDS = range(len(TYPES))


class Located(NamedTuple):
    point: Point
    name: str


def compile_gazetteer(network: Network, bundle: Bundle) -> None:
    bundle.facts["has_gazetteer"] = len(network["map_places"]) > 0
    if bundle.facts["has_gazetteer"]:
        compile_entries(network["map_places"], bundle)
        entries = Entries(bundle)
        streets = network["streets"]
        street_entry = entries_of(streets, entries)
        compile_nearest(streets, street_entry, entries, bundle)
        is_named = street_entry != NONE
        metres = totals(street_entry[is_named], numbers(streets["length"])[is_named], len(entries.ids))
        compile_index(entries, metres, bundle)


class Gazetteer:
    def __init__(self, bundle: Bundle) -> None:
        self._entries = Entries(bundle)
        self._index = Index(bundle)
        self._nearest = Nearest(bundle, self._entries)

    def search(
        self, text: str, count: int, language: str | None, types: Collection[str], near: Point | None
    ) -> list[Match]:
        """The best first."""
        if match := self._with_id(text, language):
            return [match | {"score": 1.0}] if match["type"] in types else []
        hits = self._hits(text, _kinds(types), count, near)
        matches = [
            self._entries.match(hit.entry, language) | {"score": round(hit.score / 100, 3)} for hit in hits
        ]
        return self._told_apart(matches, language)

    def near(
        self, lat: float, lon: float, radius: float, count: int, language: str | None, types: Collection[str]
    ) -> list[Match]:
        """The nearest first. A street is given at its nearest point, and its id means that point."""
        matches = []
        for found in self._nearest.to(lat, lon, radius, _kinds(types), count):
            match = self._entries.match(found.entry, language)
            if match["type"] == "STREET":
                match = _at(match, found.lat, found.lon)
            matches.append(match | {"distance": round(found.metres)})
        return matches

    def locate(self, text: str, language: str | None) -> Located | None:
        """What a query means by the text. It does not guess at a slip, a number, or one of two namesakes."""
        if match := self._with_id(text, language):
            return Located((match["lat"] or 0.0, match["lon"] or 0.0), match["name"])
        hits = [hit for hit in self._hits(text, _ALL_KINDS, 50) if hit.is_certain]
        # A street that lacks the number is no rival to an address that has it.
        hits = [hit for hit in hits if not hit.lacks_number] or hits
        best = [hit for hit in hits if hit.score == hits[0].score]
        if not best:
            return None
        if best[0].lacks_number:
            raise UnknownPlaceError(
                f"The map has the street of {text!r}, but not that number. "
                f"Give coordinates, or for the street's middle, its id: {self._listed(best)}."
            )
        kinds = self._entries.arrays.kind
        rivals = [hit for hit in best if kinds[hit.entry] == kinds[best[0].entry]]
        point = self._entries.point(best[0].entry)
        if any(metres_apart(*point, *self._entries.point(hit.entry)) > _TOGETHER for hit in rivals):
            raise QueryError(
                f"Places far apart are named {text!r}. "
                f"Add the locality, or give an id: {self._listed(rivals)}."
            )
        return Located(point, self._entries.name(best[0].entry, language))

    def suggestions(self, text: str) -> str:
        """A sentence to add to an error."""
        hits = self._hits(text, _ALL_KINDS, 3)
        return f" The map has {self._listed(hits)}." if hits else ""

    def _hits(self, text: str, kinds: Collection[int], count: int, near: Point | None = None) -> list[Hit]:
        if not kinds or text.startswith(PREFIX):
            return []
        return Search(self._entries, self._index, text[:_LONGEST_TEXT], near).hits(kinds, count)

    def _with_id(self, text: str, language: str | None) -> Match | None:
        entry_id, at, written = text.strip().partition(_AT)
        entry = self._entries.with_id(entry_id) if entry_id.startswith(PREFIX) else None
        if entry is None:
            return None
        match = self._entries.match(entry, language)
        if not at:
            return match
        point = read_point(written)
        return _at(match, *point) if point and is_on_the_globe(*point) else None

    def _told_apart(self, matches: list[Match], language: str | None) -> list[Match]:
        """Namesakes in one locality, or in none, each get the name of a street beside them."""
        looks = [(match["name"], match.get("street"), match.get("locality")) for match in matches]
        twins = Counter(looks)
        for match, look in zip(matches, looks, strict=True):
            if twins[look] > 1:
                beside = self._nearest.to(match["lat"] or 0.0, match["lon"] or 0.0, 2_000, [STREET], 2)
                names = (self._entries.name(street.entry, language) for street in beside)
                if other := next((name for name in names if name not in look), None):
                    match["near"] = other
        return matches

    def _listed(self, hits: list[Hit]) -> str:
        matches = self._told_apart(
            [self._entries.match(hit.entry, None) for hit in hits[:_MOST_LISTED]], None
        )
        return "; ".join(map(_described, matches))


def _kinds(types: Collection[str]) -> list[int]:
    return [kind for kind, name in enumerate(TYPES) if name in types]


def _at(match: Match, lat: float, lon: float) -> Match:
    return match | {"id": f"{match['id']}{_AT}{lat:.7f},{lon:.7f}", "lat": lat, "lon": lon}


def _described(match: Match) -> str:
    street = match.get("street") if match["type"] == "PLACE" else None
    beside = f"near {match['near']}" if "near" in match else None
    return (
        f"{', '.join(filter(None, (match['name'], street, beside, match.get('locality'))))} ({match['id']})"
    )
