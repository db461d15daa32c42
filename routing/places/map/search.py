"""How well what a rider typed fits a map's addresses, streets and places, from 0 to 100."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from graph.support.geo import great_circle
from graph.support.jit import Flags, Floats, Ints
from routing.places.map.entries import ADDRESS, STREET, Entries
from routing.places.map.index import SURROUNDINGS, Index, surrounding_words
from routing.places.map.spellings import LIGHT_WORDS, Reading, Word, readings, usual

Point = tuple[float, float]

# What each doubt takes off. Up to `_LIGHT`, a word still counts as typed in full.
_ALIAS = 1
_ABBREVIATED = 0.5
_LIGHT = 2  # for a word like `street`, which is added or left out
_BEGUN = 3
_SLIP = 9
_PART_OF_THE_NAME = 4
_WORD_LEFT_OUT = 1
_OTHER_NUMBER = 4  # 10a for 10
_NO_SUCH_NUMBER = 8
_OTHER_LOCALITY = 5  # of an address whose street also runs through the one that was typed
_UNKNOWN_LOCALITY = 4
_UNKNOWN_WORD = 20
_MINOR_PLACE = 2.5
_ABSENT = 100
_LEAST_SCORE = 70
_MOST_BEHIND = 15  # the best score

_MINOR = (
    "amenity=parking",
    "amenity=bicycle",
    "amenity=car_",
    "amenity=charging",
    "amenity=taxi",
    "building=",
)
_MOST_FOR_DISTANCE = 15
_STREETS_TRIED = 40  # for a house number


class Hit(NamedTuple):
    entry: int
    score: float
    is_certain: bool  # all of its name was typed, and nothing that contradicts it
    lacks_number: bool = False


class _Fit(NamedTuple):
    """Of one typed word, by name."""

    cost: Floats
    positions: Ints


class _Names(NamedTuple):
    """Those that fit a reading."""

    entry: Ints
    score: Floats
    is_certain: Flags


def remoteness(near: Point | None, lats: ArrayLike, lons: ArrayLike) -> Floats:
    """What distance takes off a score when matches are put in order: 2 at 1 km, and 2 more as it doubles."""
    if near is None:
        return np.zeros(np.shape(lats))
    return np.asarray(np.fmin(2 * np.log2(1 + great_circle(*near, lats, lons) / 1_000), _MOST_FOR_DISTANCE))


class Search:
    """For one text."""

    def __init__(self, entries: Entries, index: Index, text: str, near: Point | None = None) -> None:
        self._entries = entries
        self._index = index
        self._text = text
        self._near = near
        self._fits: dict[tuple[str, bool], _Fit] = {}

    def hits(self, kinds: Collection[int], count: int) -> list[Hit]:
        """The best first. Of equal ones streets before places, and then the more prominent."""
        best: dict[int, Hit] = {}
        for reading in readings(self._text):
            for hit in self._hits(reading, kinds, count):
                if hit.entry not in best or hit.score > best[hit.entry].score:
                    best[hit.entry] = hit
        top = max((hit.score for hit in best.values()), default=0)
        hits = [hit for hit in best.values() if hit.score >= max(_LEAST_SCORE, top - _MOST_BEHIND)]
        order = self._order(np.array([hit.entry for hit in hits], np.int32), [hit.score for hit in hits])
        return [hits[index] for index in order[:count]]

    def _order(self, entries: Ints, scores: ArrayLike) -> list[int]:
        arrays = self._entries.arrays
        costs = remoteness(self._near, arrays.lats[entries], arrays.lons[entries]) - np.asarray(scores)
        prominence = self._index.arrays.prominence[entries]
        return list(np.lexsort((-prominence, arrays.kind[entries], costs)).tolist())

    def _hits(self, reading: Reading, kinds: Collection[int], count: int) -> Iterator[Hit]:
        names = self._names(self._run_together(reading.words))
        is_wanted = np.isin(
            self._entries.arrays.kind[names.entry], [STREET] if reading.number else list(kinds)
        )
        wanted = np.flatnonzero(is_wanted)
        seen: set[int] = set()
        for name in wanted[self._order(names.entry[wanted], names.score[wanted])]:
            hit = Hit(names.entry.item(name), names.score.item(name), names.is_certain.item(name))
            if hit.entry in seen:
                continue
            seen.add(hit.entry)
            if reading.number:
                yield from self._with_number(hit, reading, kinds)
            elif self._entries.categories[hit.entry].startswith(_MINOR):
                yield hit._replace(score=hit.score - _MINOR_PLACE)
            else:
                yield hit
            if len(seen) == count + _STREETS_TRIED:
                return

    def _with_number(self, street: Hit, reading: Reading, kinds: Collection[int]) -> Iterator[Hit]:
        same, like = self._entries.doors(street.entry, reading.number)
        if ADDRESS in kinds:
            for doors, cost in ((same, 0), (like, _OTHER_NUMBER)):
                elsewhere = self._elsewhere(doors, reading.words)
                for door in doors:
                    score = street.score - cost - (_OTHER_LOCALITY if door in elsewhere else 0)
                    yield Hit(door, score, street.is_certain)
        if STREET in kinds and (ADDRESS not in kinds or not (same or like)):
            yield street._replace(score=street.score - _NO_SUCH_NUMBER, lacks_number=True)

    def _elsewhere(self, doors: list[int], words: list[Word]) -> set[int]:
        """Where numbers start again in the next town: the doors that fewer of the words point to."""
        if len(doors) < 2:
            return set()
        entries = self._entries
        typed = {word.text for word in words}
        shared = {
            door: len(
                typed & surrounding_words(entries, f"{entries.localities[door]}, {entries.postcodes[door]}")
            )
            for door in doors
        }
        return {door for door in doors if shared[door] < max(shared.values())}

    def _run_together(self, words: list[Word]) -> list[Word]:
        """`Pont Straße` is `Pontstraße`. The index has each pair of a name's words run together too."""
        joined: list[Word] = []
        for word in words:
            before = joined[-1] if joined and joined[-1].part == word.part else None
            if before and not before.is_cut and self._is_one_word(before.text, word.text):
                joined[-1] = word._replace(text=before.text + word.text)
            else:
                joined.append(word)
        return joined

    def _is_one_word(self, first: str, second: str) -> bool:
        """Only if some name has it as one, for the pair alone would hide the names with words between."""
        if not (first + second).isalpha():
            return False
        positions = self._index.uses(self._index.exactly(usual(first + second)))[1]
        return bool((np.bitwise_count(positions) == 1).any())

    def _names(self, words: list[Word]) -> _Names:
        arrays = self._index.arrays
        fits = [self._fit(word) for word in words]
        covered = np.bitwise_or.reduce([fit.positions for fit in fits])
        names = np.flatnonzero(covered & arrays.weighty)
        if all(usual(word.text) in LIGHT_WORDS for word in words):
            names = np.flatnonzero(covered)
        covered = covered[names]
        costs = np.array([fit.cost[names] for fit in fits])
        left_out = np.bitwise_count(arrays.weighty[names] & ~covered)
        is_whole = left_out == 0

        is_absent = costs == _ABSENT
        is_light = np.array([usual(word.text) in LIGHT_WORDS for word in words])
        is_after_comma = np.array([word.part > words[0].part for word in words]) & ~is_light
        costs[is_absent] = 0
        lights = is_absent[is_light].sum(axis=0)
        # The map may not know the town or the country that follows a comma.
        lacks_locality = is_absent[is_after_comma].any(axis=0)
        unknown = is_absent[~is_light & ~is_after_comma].sum(axis=0)

        score = 100 - costs.sum(axis=0) - _ALIAS * arrays.is_alias[names] - _LIGHT * lights
        score -= _UNKNOWN_LOCALITY * lacks_locality + is_absent[is_after_comma].sum(axis=0)
        score -= np.where(is_whole, _UNKNOWN_WORD, _ABSENT) * unknown
        score -= np.where(is_whole, 0, _PART_OF_THE_NAME + _WORD_LEFT_OUT * np.minimum(left_out, 6))
        lacks_light = is_whole & (covered != arrays.positions[names])
        score -= _LIGHT * lacks_light

        is_certain = is_whole & (unknown == 0) & (costs <= _LIGHT).all(axis=0)
        is_certain &= ~(lacks_light & (lights > 0))  # Mill Road is not Mill Lane
        is_elsewhere = lacks_locality & is_absent[is_after_comma].all(axis=0)
        is_certain &= ~(is_elsewhere & self._entries.arrays.has_locality[arrays.entry[names]])
        keep = score >= _LEAST_SCORE
        return _Names(arrays.entry[names[keep]], score[keep], is_certain[keep])

    def _fit(self, word: Word) -> _Fit:
        key = (word.text, word.is_cut)
        if key not in self._fits:
            fit = _Fit(
                np.full(len(self._index.arrays.entry), float(_ABSENT)),
                np.zeros(len(self._index.arrays.entry), np.int32),
            )
            # The better overwrites the worse.
            for words, cost in sorted(self._meanings(word), key=lambda meaning: -meaning[1]):
                names, positions = self._index.uses(words)
                if cost:  # a part of two words run together is no more than the first
                    positions = positions & -positions
                fit.cost[names] = cost
                fit.positions[names[positions != SURROUNDINGS]] = positions[positions != SURROUNDINGS]
            self._fits[key] = fit
        return self._fits[key]

    def _meanings(self, word: Word) -> list[tuple[range, float]]:
        """The index's words that it may stand for, and the cost of each."""
        text = word.text
        meanings: list[tuple[range, float]] = [(self._index.exactly(form), 0) for form in (usual(text), text)]
        if text[0].isdecimal():
            return meanings
        if usual(text) not in LIGHT_WORDS or not word.is_cut:
            meanings.append((self._index.starting(text), _ABBREVIATED if word.is_cut else _BEGUN))
        if len(text) > 3 and not any(words for words, _ in meanings):
            meanings += [(words, _SLIP + _BEGUN * (slips - 1)) for words, slips in self._index.mistyped(text)]
        return meanings
