"""Which of a map's names have a word. It is built once for each version, as arrays that workers share."""

from array import array
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graph.support.jit import Floats, Ints
from routing.compiled.bundle import Bundle
from routing.compiled.lookup import Lookup, put_uses
from routing.places.map.entries import ADDRESS, PLACE, Entries
from routing.places.map.spellings import LIGHT_WORDS, spellings, usual

SURROUNDINGS = 0  # the positions of a word that is not in the name, but in its locality, postcode or street
_MOST_WORDS = 30


class IndexArrays(NamedTuple):
    """A name is one spelling of one of an entry's names. Positions are a bit for each of its words."""

    prominence: Floats  # by entry: a street's metres, or how many names a place has
    entry: Ints  # by name
    is_alias: Ints  # by name: whether it is an old or informal one
    positions: Ints  # by name: all its words
    weighty: Ints  # by name: the words that cannot be left out
    use_positions: Ints  # by use of a word; two for one that is two of the name's run together


def compile_index(entries: Entries, street_metres: Floats, bundle: Bundle) -> None:
    words: dict[str, int] = defaultdict(lambda: len(words))
    names = array("i")
    uses = array("i")
    surroundings = _Surroundings(entries)
    for entry in np.flatnonzero(entries.arrays.kind != ADDRESS).tolist():
        around = surroundings.of(entry)
        town = _town_stem(entries, entry)
        for spelled, is_alias in _names_of(entries, entry).items():
            own = spelled.split()[:_MOST_WORDS]
            for word, positions in (around | _forms(own)).items():
                uses.extend((words[word], len(names) // 4, positions))
            everything = 2 ** len(own) - 1
            weighty = sum(2**index for index, word in enumerate(own) if _is_weighty(word, town))
            names.extend((entry, is_alias, everything, weighty or everything))

    use_word, use_name, use_positions = np.array(uses, np.int32).reshape(-1, 3).T
    order = put_uses(bundle, "index.words", list(words), use_word, use_name)
    entry_of, aliases, all_positions, weighty_positions = np.array(names, np.int32).reshape(-1, 4).T
    arrays = IndexArrays(
        prominence=street_metres + np.diff(entries.arrays.other_names),
        entry=entry_of,
        is_alias=aliases,
        positions=all_positions,
        weighty=weighty_positions,
        use_positions=use_positions[order],
    )
    bundle.put("index", arrays)


def _town_stem(entries: Entries, entry: int) -> str:
    """In Aachen, `Aachener Dom` is the Dom; and in Helsinki, `Helsingin tuomiokirkko` is the tuomiokirkko."""
    if entries.arrays.kind[entry] != PLACE:
        return ""
    town = spellings(entries.localities[entry].rpartition(", ")[2])[0]
    return town[: max(5, len(town) - 2)]


def _is_weighty(word: str, town_stem: str) -> bool:
    is_town = len(town_stem) > 3 and word.startswith(town_stem) and len(word) <= len(town_stem) + 3
    return not is_town and usual(word) not in LIGHT_WORDS


def _names_of(entries: Entries, entry: int) -> dict[str, bool]:
    """Each spelling, and whether it is only an alias's."""
    names: dict[str, bool] = {}
    for language, name in [("own", entries.names[entry]), *entries.other_names(entry)]:
        for spelled in filter(None, spellings(name)):
            names[spelled] = names.get(spelled, True) and not language
    return names


def _forms(words: list[str]) -> dict[str, int]:
    """All that may be typed for a name's words, and the positions that each stands for."""
    forms: dict[str, int] = {}
    for index, (word, following) in enumerate(pairwise(words)):
        if word.isalpha() and following.isalpha():
            forms[word + following] = forms[usual(word + following)] = 3 << index
    for index, word in enumerate(words):
        for form in {word, usual(word)}:
            forms[form] = forms.get(form, 0) | 1 << index
    return forms


class _Surroundings:
    """The words that may be typed beside a name. A street has those of all its addresses."""

    def __init__(self, entries: Entries) -> None:
        self._entries = entries
        self._words = cache(self._words_of)

    def of(self, entry: int) -> dict[str, int]:
        entries = self._entries
        doors = entries.arrays.door[slice(*entries.arrays.street_doors[entry : entry + 2])].tolist()
        texts = {entries.streets[entry], entries.house_numbers[entry]}
        for each in (entry, *doors):
            texts.update((entries.localities[each], entries.postcodes[each]))
        return {word: SURROUNDINGS for text in texts for word in self._words(text)}

    def _words_of(self, text: str) -> set[str]:
        return surrounding_words(self._entries, text)


def surrounding_words(entries: Entries, text: str) -> set[str]:
    """With the names that its settlements have in other languages."""
    settlements = [entry for part in text.split(", ") for entry in entries.settlements(part)]
    names = [text, *(name for entry in settlements for _, name in entries.other_names(entry))]
    words = {word for name in names for spelled in spellings(name) for word in spelled.split()}
    return words | set(map(usual, words))


class Index:
    """Words are given as ranges of the alphabetical order."""

    def __init__(self, bundle: Bundle) -> None:
        self.arrays = bundle.get("index", IndexArrays)
        self._words = Lookup(bundle, "index.words")

    def exactly(self, word: str) -> range:
        return self._words.exactly(word)

    def starting(self, part: str) -> range:
        return self._words.starting(part)

    def mistyped(self, word: str) -> Iterator[tuple[range, int]]:
        """The words that it may be a slip for, and how many slips that takes."""
        from rapidfuzz import distance, process

        most = 1 if len(word) < 8 else 2
        for among in (self.starting(word[0]), range(len(self._words))):  # few people miss the first letter
            words = self._words.among(among)
            near = process.extract(word, words, scorer=distance.OSA.distance, score_cutoff=most, limit=8)
            for _, slips, index in near:
                yield among[index : index + 1], int(slips)
            if near:
                return

    def uses(self, words: range) -> tuple[Ints, Ints]:
        """The names that have any of them, and at which positions."""
        return self._words.rows(words), self.arrays.use_positions[self._words.uses(words)]
