"""How well what a rider typed fits each name, from 0 to 100."""

from collections.abc import Sequence

import numpy as np

from graph.support.jit import Floats
from routing.places.words import WordIndex, usual_form, without_fillers

_SAME = 100
_SAME_WORDS = 99  # but abbreviated otherwise
_STARTS_ALIKE = 98
_HAS_WORDS = 97
_HAS_STARTS = 96
_MOST_WITH_A_TYPO = 94
_ONE_WORD_MORE = 88  # the whole name, and another word
_ONE_WORD_WRONG = 80
_FILLER_COST = 3.5  # so that a name which has the filler too comes first


class Scorer:
    def __init__(self, names: Sequence[str]) -> None:
        """The names are folded, as what is typed must be."""
        self.lengths = np.array(list(map(len, names)))
        self._names = names
        self._joined = [name.replace(" ", "") for name in names]
        self._words = WordIndex(names)

    def scores(self, typed: str) -> Floats:
        scores = self._as_typed(typed)
        words = typed.split()
        needed = without_fillers(words)
        if 0 < len(needed) < len(words):
            scores = np.maximum(scores, self._as_typed(" ".join(needed)) - _FILLER_COST)
        return scores

    def _as_typed(self, typed: str) -> Floats:
        scores = np.maximum(self._by_letters(typed), self._by_words(typed.split()))
        joined = typed.replace(" ", "")
        for index in np.flatnonzero(scores >= _MOST_WITH_A_TYPO):
            if self._joined[index] == joined:
                scores[index] = _SAME
        return np.asarray(scores)

    def _by_letters(self, typed: str) -> Floats:
        """Whole names, names that hold the text, and starts, each with typos."""
        from rapidfuzz import fuzz, process

        joined = typed.replace(" ", "")
        starts = [name[: len(joined)] for name in self._joined]
        short_name_penalty = np.minimum(1, 0.6 + self.lengths / len(typed) / 2)
        by_name = process.cdist([typed], self._names, scorer=fuzz.WRatio)[0] * short_name_penalty
        by_start = process.cdist([joined], starts, scorer=fuzz.ratio, dtype=np.float64)[0]
        best = np.maximum(by_name, by_start * _MOST_WITH_A_TYPO / 100)
        return np.asarray(np.minimum(best, _MOST_WITH_A_TYPO))

    def _by_words(self, words: list[str]) -> Floats:
        index = self._words
        usual = list(map(usual_form, words))
        whole = np.sum([index.having(word) for word in words], axis=0)
        # A number that another word follows is finished: 5 Av is not 50 Av.
        finished = [index.having(word) if word.isdecimal() else index.starting(word) for word in words[:-1]]
        begun = np.sum([*finished, index.starting(words[-1])], axis=0)

        scores = np.zeros(len(self._names))
        if len(words) > 1:
            for name in np.flatnonzero(whole == len(words) - 1).tolist():
                if set(index.usual[name]) <= set(usual):
                    scores[name] = _ONE_WORD_MORE
                elif len(words) > 2:
                    scores[name] = _ONE_WORD_WRONG
        for name in np.flatnonzero(begun == len(words)).tolist():
            is_whole = whole[name] == len(words)
            starts_alike = self._names[name].startswith(" ".join(words)) and not words[-1].isdecimal()
            if index.usual[name] == usual:
                scores[name] = _SAME_WORDS
            elif starts_alike or _starts_a_part(usual, index.usual[name]):
                scores[name] = _STARTS_ALIKE
            else:
                scores[name] = _HAS_WORDS if is_whole else _HAS_STARTS
        return scores


def _starts_a_part(typed: list[str], name: list[str]) -> bool:
    """A name in two parts goes by either, like 14 St - Union Sq. A number or a lone word must come first."""
    anywhere = len(typed) > 1 and not typed[0].isdecimal()
    starts = range(len(name) if anywhere else 1)
    return any(name[start : start + len(typed)] == typed for start in starts)
