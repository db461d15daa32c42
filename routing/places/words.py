"""Matching the words that a rider types with those of a name, however either is abbreviated."""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from graph.support.jit import Flags
from graph.support.names import fold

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


class WordIndex:
    """Which of some folded names have a word."""

    def __init__(self, names: Sequence[str]) -> None:
        self.usual = [list(map(usual_form, name.split())) for name in names]
        """By name: its words in their usual forms."""
        self._names: dict[str, list[int]] = defaultdict(list)
        for index, name in enumerate(names):
            for word in name.split():
                for form in {word, usual_form(word), *_FORMS.get(usual_form(word), ())}:
                    self._names[form].append(index)
        self._words = sorted(self._names)

    def having(self, word: str) -> Flags:
        """By name: whether it has the word, in any form."""
        found = np.zeros(len(self.usual), bool)
        found[self._names.get(usual_form(word), [])] = True
        return found

    def starting(self, part: str) -> Flags:
        """By name: whether it has the word, or one that starts with it."""
        found = self.having(part)
        first = bisect_left(self._words, part)
        end = bisect_left(self._words, part + "\U0010ffff")
        for word in self._words[first:end]:
            found[self._names[word]] = True
        return found
