"""How well what a rider typed fits each name, from 0 to 100."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cache

import numpy as np

from graph.model.columns import ints
from graph.support.jit import Flags, Floats, Ints, Longs
from routing.compiled.bundle import Bundle
from routing.compiled.lookup import Lookup, SortedKeys, put_keys, put_lookup
from routing.places.words import WordIndex, compile_words, usual_form, without_fillers

LEAST_SCORE = 72  # of a match; lower scores are not exact
_SAME = 100
_SAME_WORDS = 99  # but abbreviated otherwise
_STARTS_ALIKE = 98
_HAS_WORDS = 97
_HAS_STARTS = 96
_MOST_WITH_A_TYPO = 94
_ONE_WORD_MORE = 88  # the whole name, and another word
_ONE_WORD_WRONG = 80
_FILLER_COST = 3.5  # so that a name which has the filler too comes first

_ALL_COMPARED = 12_000  # names, letter by letter: more than Mexico City has
_SHORTLIST = 1_000  # of more


def compile_scorer(folded: Collection[str], bundle: Bundle) -> dict[str, int]:
    """It returns the number that it gave each name."""
    names = sorted(folded)
    usual_of = cache(usual_form)
    usual = [list(map(usual_of, name.split())) for name in names]
    put_keys(bundle, "names", names)
    bundle["names.lengths"] = ints(map(len, names))
    bundle["names.word_counts"] = ints(len(set(words)) for words in usual)
    compile_words(names, bundle)
    put_lookup(bundle, "names.by_usual", _by_key([" ".join(words)] for words in usual))
    put_lookup(bundle, "names.by_letters", _by_key([name.replace(" ", "")] for name in names))
    shortlisted = names if len(names) > _ALL_COMPARED else []
    put_lookup(bundle, "names.by_pair", _by_key(map(_pairs, shortlisted)))
    return {name: index for index, name in enumerate(names)}


def _by_key(keys_by_name: Iterable[Iterable[str]]) -> dict[str, list[int]]:
    names = defaultdict(list)
    for name, keys in enumerate(keys_by_name):
        for key in keys:
            names[key].append(name)
    return names


def _pairs(text: str) -> set[str]:
    """Of neighbouring letters. A typo spoils only two or three."""
    spaced = f" {text}"
    return {f"^{text[:1]}", *(spaced[index : index + 2] for index in range(len(text)))}


class Scorer:
    """The names are folded, as what is typed must be."""

    def __init__(self, bundle: Bundle) -> None:
        self.lengths: Ints = bundle["names.lengths"]
        self._word_counts: Ints = bundle["names.word_counts"]
        self._names = SortedKeys(bundle, "names")
        self._words = WordIndex(bundle, len(self._names))
        self._with_usual = Lookup(bundle, "names.by_usual")
        self._with_letters = Lookup(bundle, "names.by_letters")
        self._with_pair = Lookup(bundle, "names.by_pair")

    def scores(self, typed: str) -> Floats:
        scores = self._as_typed(typed)
        words = typed.split()
        needed = without_fillers(words)
        if 0 < len(needed) < len(words):
            scores = np.maximum(scores, self._as_typed(" ".join(needed)) - _FILLER_COST)
        return scores

    def _as_typed(self, typed: str) -> Floats:
        scores = np.maximum(self._by_letters(typed), self._by_words(typed.split()))
        scores[self._with_letters.having(typed.replace(" ", ""))] = _SAME
        return np.asarray(scores)

    def _by_letters(self, typed: str) -> Floats:
        """Whole names, names that hold the text, and starts, each with typos."""
        from rapidfuzz import fuzz, process

        joined = typed.replace(" ", "")
        compared, names = self._compared_with(typed)
        starts = [name.replace(" ", "")[: len(joined)] for name in names]
        short_name_penalty = np.minimum(1, 0.6 + self.lengths[compared] / len(typed) / 2)
        by_name = process.cdist([typed], names, scorer=fuzz.WRatio, score_cutoff=LEAST_SCORE - 1)[0]
        by_start = process.cdist([joined], starts, scorer=fuzz.ratio, dtype=np.float64)[0]
        best = np.maximum(by_name * short_name_penalty, by_start * _MOST_WITH_A_TYPO / 100)
        scores = np.zeros(len(self._names))
        scores[compared] = np.minimum(best, _MOST_WITH_A_TYPO)
        return scores

    def _compared_with(self, typed: str) -> tuple[Longs, list[str]]:
        """All names; or of a country's, those that share the most pairs of letters, and then the shortest."""
        count = len(self._names)
        if not len(self._with_pair):
            return np.arange(count), self._names.all()
        sharing = np.concatenate([self._with_pair.having(pair) for pair in _pairs(typed)])
        shared = np.bincount(sharing, minlength=count)
        ranks = ((-shared << 16) + self.lengths) * count + np.arange(count)
        best = np.argpartition(ranks, _SHORTLIST)[:_SHORTLIST]
        return best, [self._names[name] for name in best.tolist()]

    def _by_words(self, words: list[str]) -> Floats:
        index = self._words
        usual = list(map(usual_form, words))
        whole = np.sum([index.having(word) for word in words], axis=0)
        # A number that another word follows is finished: 5 Av is not 50 Av.
        finished = [index.having(word) if word.isdecimal() else index.starting(word) for word in words[:-1]]
        begun = np.sum([*finished, index.starting(words[-1])], axis=0)

        scores = np.zeros(len(self._names))
        if len(words) > 1:
            lacks_one = whole == len(words) - 1
            if len(words) > 2:
                scores[lacks_one] = _ONE_WORD_WRONG
            for name in np.flatnonzero(lacks_one & (self._word_counts <= whole)).tolist():
                if set(self._usual_words(name)) <= set(usual):
                    scores[name] = _ONE_WORD_MORE
        is_begun = begun == len(words)
        is_whole = whole == len(words)
        scores[is_begun] = _HAS_STARTS
        scores[is_whole] = _HAS_WORDS
        scores[is_begun & self._starts_alike(words, usual, is_whole)] = _STARTS_ALIKE
        scores[self._with_usual.having(" ".join(usual))] = _SAME_WORDS
        return scores

    def _starts_alike(self, words: list[str], usual: list[str], is_whole: Flags) -> Flags:
        found = np.zeros(len(self._names), bool)
        if not words[-1].isdecimal():
            names = self._names.starting(" ".join(words))
            found[names.start : names.stop] = True
        found[self._with_usual.rows(self._with_usual.starting(" ".join(usual) + " "))] = True
        # A name in two parts goes by either, like 14 St - Union Sq. A number or a lone word must come first.
        if len(usual) > 1 and not usual[0].isdecimal():
            for name in np.flatnonzero(is_whole & ~found).tolist():
                found[name] = f" {' '.join(usual)} " in f" {' '.join(self._usual_words(name))} "
        return found

    def _usual_words(self, name: int) -> list[str]:
        return list(map(usual_form, self._names[name].split()))
