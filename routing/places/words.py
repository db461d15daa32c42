"""Matching the words that a rider types with those of a name, however either is abbreviated."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from graph.support.jit import Flags
from graph.support.names import fold
from routing.compiled.bundle import Bundle
from routing.compiled.lookup import Lookup, put_lookup

# Each group is one word to a rider. A short form may stand for several long ones.
_GROUPS = """
    st street str saint strasse; av ave avenue avenida; sq square; rd road; blvd boulevard bd; dr drive;
    ln lane; pl place plaza platz; pk park; pkwy parkway pky; hwy highway; tpke turnpike; expy expressway;
    ct court; ter terrace tce; hts heights; jct junction jn; ctr center centre; sta station stn; mt mount;
    ft fort; pt point; univ university; hosp hospital; intl international; bch beach; br bridge;
    n north; s south; e east; w west; hbf hauptbahnhof; bf bahnhof bhf; g gatve; pr prospektas;
    ul ulica; ул улица; пл площадь; пр проспект; خ خیابان; م میدان;
    1 first; 2 second; 3 third; 4 fourth; 5 fifth; 6 sixth; 7 seventh; 8 eighth; 9 ninth; 10 tenth;
    11 eleventh; 12 twelfth
"""
_FORMS = {word: group.split() for group in _GROUPS.split(";") for word in group.split()}
_ORDINAL = re.compile(r"(\d+)(?:st|nd|rd|th|er|e|eme|o|a)")
# Riders add these to a name that does without them.
_FILLERS = frozenset(
    fold(
        "the and at station stop metro subway bus tram train bahnhof haltestelle gare arret estacion parada "
        "estacao stazione fermata stotele stotis станция остановка метро ایستگاه مترو محطة स्टेशन"
    ).split()
)


def usual_form(word: str) -> str:
    """The one that all its forms share: `st` for `street`, and `42` for `42nd`."""
    if ordinal := _ORDINAL.fullmatch(word):
        return ordinal[1]
    return _FORMS[word][0] if word in _FORMS else word


def without_fillers(words: Sequence[str]) -> list[str]:
    return [word for word in words if word not in _FILLERS]


def compile_words(names: Sequence[str], bundle: Bundle) -> None:
    by_word = defaultdict(list)
    for index, name in enumerate(names):
        for word in name.split():
            by_word[word].append(index)
    by_form: dict[str, list[int]] = defaultdict(list)
    for word, having in by_word.items():
        for form in {word, usual_form(word), *_FORMS.get(usual_form(word), ())}:
            by_form[form] += having
    put_lookup(bundle, "names.by_word", by_form)


class WordIndex:
    """Which of some folded names have a word."""

    def __init__(self, bundle: Bundle, count: int) -> None:
        self._names = Lookup(bundle, "names.by_word")
        self._count = count

    def having(self, word: str) -> Flags:
        """By name: whether it has the word, in any form."""
        found = np.zeros(self._count, bool)
        found[self._names.having(usual_form(word))] = True
        return found

    def starting(self, part: str) -> Flags:
        """By name: whether it has the word, or one that starts with it."""
        found = self.having(part)
        found[self._names.rows(self._names.starting(part))] = True
        return found
