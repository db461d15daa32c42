"""How addresses are written, and the ways to read one that was typed."""

import re
from functools import lru_cache
from typing import NamedTuple

from graph.support.names import fold
from routing.places.words import usual_form

_MOST_WORDS = 12
# Beside those that stops have. Each group is one word to a rider, and the first is its usual form.
_GROUPS = """
    r rua rue; trav travessa tv; pca praca pc; estr estrada; lg largo; ک کوچه; بل بلوار; cres crescent;
    cir circle; prof professor; gen general; cel coronel; pres presidente; eng engenheiro; dr doutor doktor;
    st sankt; sta santa
"""
_FORMS = {word: group.split()[0] for group in _GROUPS.split(";") for word in group.split()}


@lru_cache(maxsize=4_096)
def usual(word: str) -> str:
    """The form that a folded word shares with its abbreviations: `pontstr` for `pontstrasse`."""
    if word.endswith("strasse") and word != "strasse":
        return word.removesuffix("asse")
    return _FORMS.get(word) or usual_form(word)


# People leave these out of a name, or add them to it.
LIGHT_WORDS = frozenset(
    usual(word)
    for word in fold(
        "street avenue road boulevard drive lane rua rue travessa praça alameda estrada largo calle via "
        "ulica улица خیابان کوچه بلوار میدان the of de da do das dos du des la le el del di der am an im"
    ).split()
)
_BEFORE_A_NUMBER = frozenset(fold("no nr n num numero پلاک پ дом д").split())
_NUMBER_FIRST = re.compile(
    r"(?i)^(?:rue|avenue|boulevard|place|quai|chemin|impasse|allée|route) "
    r"| (?:street|st|avenue|ave|road|rd|drive|lane|way|boulevard|place|court|square|terrace|close|crescent)"
    r"(?: (?:north|south)?(?:east|west)?)?$|^broadway$"
)
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "å": "aa"})


class Word(NamedTuple):
    text: str  # folded
    is_cut: bool  # typed with a full stop, as an abbreviation
    part: int  # how many commas come before it


class Reading(NamedTuple):
    words: list[Word]
    number: str  # of a house, or empty


def written_address(street: str, house_number: str) -> str:
    """English and French put the number first."""
    return f"{house_number} {street}" if _NUMBER_FIRST.search(street) else f"{street} {house_number}"


@lru_cache(maxsize=4_096)
def spellings(name: str) -> tuple[str, ...]:
    """Folded, and also as a keyboard without umlauts types it."""
    spelled_out = name.translate(_UMLAUTS)
    return (fold(name),) if spelled_out == name else (fold(name), fold(spelled_out))


def readings(text: str) -> list[Reading]:
    """With no house number, and with each number in the text as one: `5 Main St` or `Calle 5 12`."""
    words = [
        Word(word, bool(stop), part)
        for part, written in enumerate(re.split("[,،;]", text))
        for piece, stop in re.findall(r"([^\s.]+)(\.?)", written)
        for word in fold(piece).split()
    ][:_MOST_WORDS]
    found = [Reading(words, "")]
    for first, word in enumerate(words):
        if not re.fullmatch(r"[0-9]{1,5}\D?", word.text):
            continue
        start = first - 1 if first and words[first - 1].text in _BEFORE_A_NUMBER else first
        for end in range(first + 1, min(first + 3, len(words)) + 1):
            if end > first + 1 and not _continues_a_number(words[end - 1], word):
                break
            number = " ".join(each.text for each in words[first:end])
            found.append(Reading(words[:start] + words[end:], number))
    return [reading for reading in found if reading.words]


def _continues_a_number(word: Word, first: Word) -> bool:
    """As in `10 a`, `20-24`, or `5 B 12` for a staircase and a flat."""
    is_short = len(word.text) == 1 or (word.text.isdecimal() and len(word.text) < 4)
    return is_short and word.part == first.part
