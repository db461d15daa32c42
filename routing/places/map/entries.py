"""A map's addresses, streets and places as arrays, and how each is shown."""

import re
from bisect import bisect_left, bisect_right
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import NONE, flatten, group_offsets, ints, numbers, rows_of
from graph.support.jit import Flags, Floats, Ints, Longs
from graph.support.names import latin_digits, name_key
from routing.api.answer import Match, MatchType
from routing.compiled.bundle import Bundle
from routing.places.map.spellings import written_address

PREFIX = "map:"  # of every id
TYPES: tuple[MatchType, ...] = ("ADDRESS", "STREET", "PLACE")
ADDRESS, STREET, PLACE = range(3)

_TEXTS = ("id", "category", "name", "street", "house_number", "postcode", "locality")
_RANGE = re.compile(r"\D*(\d{1,6})(?:\s*[-–]\s*(\d{1,6}))?")


class EntryArrays(NamedTuple):
    """An entry is a row of `map_places`."""

    kind: Ints
    lats: Floats
    lons: Floats
    has_locality: Flags
    by_id: Ints  # the entries in the order of their ids
    other_names: Longs  # offsets, by entry
    street: Ints  # by entry: an address's street, or NONE
    street_doors: Ints  # offsets, by entry, into the next three
    door: Ints  # an address's entry
    door_first: Ints  # its number, or NONE; with the next, 20 and 24 for `20-24`
    door_last: Ints
    settlements: Ints  # the entries of towns and districts, in the order of their names


def compile_entries(table: pa.Table, bundle: Bundle) -> None:
    kind = rows_of(table["kind"], pa.array([name.lower() for name in TYPES]))
    doors = np.flatnonzero(kind == ADDRESS)
    street = np.full(len(table), NONE, np.int32)
    street[doors] = rows_of(pc.replace_substring_regex(table["id"].take(doors), "/[^/]*$", ""), table["id"])
    doors = doors[street[doors] != NONE]
    doors = doors[np.argsort(street[doors], kind="stable")]
    written = table["house_number"].take(doors).fill_null("")
    distinct = written.unique()
    ranges = np.array(list(map(number_range, distinct.to_pylist())), np.int32).reshape(-1, 2)
    ranges = ranges[rows_of(written, distinct)]
    settlements = np.flatnonzero(numbers(pc.starts_with(table["category"], "place=")))
    arrays = EntryArrays(
        kind=kind,
        lats=numbers(table["lat"]),
        lons=numbers(table["lon"]),
        has_locality=np.asarray(table["locality"].is_valid()),
        by_id=ints(np.asarray(pc.sort_indices(table["id"]))),
        other_names=flatten(table["other_names"])[0],
        street=street,
        street_doors=group_offsets(street[doors], len(table)),
        door=ints(doors),
        door_first=ranges[:, 0],
        door_last=ranges[:, 1],
        settlements=ints(settlements[np.asarray(pc.sort_indices(table["name"].take(settlements)))]),
    )
    bundle.put("entries", arrays)
    for column in _TEXTS:
        bundle.put_texts(f"entries.texts.{column}", table[column])
    for column in ("other_names", "languages"):
        bundle.put_texts(f"entries.texts.{column}", pc.list_flatten(table[column]))


def number_range(house_number: str) -> tuple[int, int]:
    """`20-24` is a range. `24-2` is a flat in number 24."""
    parts = _RANGE.match(latin_digits(house_number))
    if not parts:
        return NONE, NONE
    return int(parts[1]), max(int(parts[1]), int(parts[2] or 0))


class Entries:
    def __init__(self, bundle: Bundle) -> None:
        self.arrays = bundle.get("entries", EntryArrays)
        self.ids = bundle.texts("entries.texts.id")
        self.names = bundle.texts("entries.texts.name")
        self.categories = bundle.texts("entries.texts.category")
        self.streets = bundle.texts("entries.texts.street")
        self.house_numbers = bundle.texts("entries.texts.house_number")
        self.postcodes = bundle.texts("entries.texts.postcode")
        self.localities = bundle.texts("entries.texts.locality")
        self._other_names = bundle.texts("entries.texts.other_names")
        self._languages = bundle.texts("entries.texts.languages")

    def with_id(self, entry_id: str) -> int | None:
        by_id = self.arrays.by_id.data
        index = bisect_left(by_id, entry_id, key=self.ids.__getitem__)
        return by_id[index] if index < len(by_id) and self.ids[by_id[index]] == entry_id else None

    def point(self, entry: int) -> tuple[float, float]:
        return self.arrays.lats.item(entry), self.arrays.lons.item(entry)

    def other_names(self, entry: int) -> list[tuple[str, str]]:
        """Language and name."""
        rows = range(*self.arrays.other_names[entry : entry + 2].tolist())
        return [(self._languages[row], self._other_names[row]) for row in rows]

    def name(self, entry: int, language: str | None) -> str:
        if self.arrays.kind[entry] == ADDRESS:
            return written_address(self._street(entry, language), self.house_numbers[entry])
        wanted = (language or "").lower()
        names = {code.lower(): name for code, name in reversed(self.other_names(entry)) if code}
        return names.get(wanted) or names.get(wanted.partition("-")[0]) or self.names[entry]

    def settlements(self, name: str) -> list[int]:
        """The towns and districts of that name."""
        settlements = self.arrays.settlements.data
        first = bisect_left(settlements, name, key=self.names.__getitem__)
        return list(settlements[first : bisect_right(settlements, name, first, key=self.names.__getitem__)])

    def doors(self, street: int, number: str) -> tuple[list[int], list[int]]:
        """The street's addresses with just that number; and those like it, as 10a or 8-12 is like 10."""
        arrays = self.arrays
        value = number_range(number)[0]
        span = slice(*arrays.street_doors[street : street + 2].tolist())
        firsts = arrays.door_first[span]
        is_like = (firsts <= value) & (value <= arrays.door_last[span])
        is_like &= (firsts % 2 == value % 2) | (arrays.door_last[span] % 2 == value % 2)
        keys = {door: name_key(self.house_numbers[door]) for door in arrays.door[span][is_like].tolist()}
        like = sorted(keys, key=lambda door: (len(keys[door]), keys[door]))
        same = [door for door in like if keys[door] == name_key(number)]
        return same, [door for door in like if door not in same]

    def match(self, entry: int, language: str | None) -> Match:
        lat, lon = self.point(entry)
        match: Match = {
            "id": self.ids[entry],
            "name": self.name(entry, language),
            "type": TYPES[self.arrays.kind[entry]],
            "lat": lat,
            "lon": lon,
            "modes": [],
            "routes": [],
        }
        if category := self.categories[entry]:
            match["category"] = category
        if street := self._street(entry, language):
            match["street"] = street
        if house_number := self.house_numbers[entry]:
            match["houseNumber"] = house_number
        if postcode := self.postcodes[entry]:
            match["postcode"] = postcode
        if locality := self.localities[entry]:
            match["locality"] = ", ".join(self._translated(part, language) for part in locality.split(", "))
        return match

    def _street(self, entry: int, language: str | None) -> str:
        street = self.arrays.street.item(entry)
        return self.streets[entry] if street == NONE else self.name(street, language)

    def _translated(self, settlement: str, language: str | None) -> str:
        entries = self.settlements(settlement) if language else []
        return self.name(entries[0], language) if entries else settlement
