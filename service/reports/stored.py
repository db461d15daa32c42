"""The English that a result holds, such as its binding limits, retold in the report's language.

A result is the same in every language and may be old, so its sentences are known by their form.
"""

import re
from functools import cache

from service.languages import ENGLISH
from service.reports.speech import Said, isolated, numeral, say, spoken_language
from service.reports.stored_forms import FORMS

_NAMES = ("name", "names")  # the placeholders that hold a user's own text
_WORDS = ("vehicles", "tier", "source", "basis", "objective", "rest", "limit")  # and those that hold ours


def retold(text: str) -> str:
    """Text of no known form, such as a warning about a file, stays as it is."""
    if spoken_language() is ENGLISH or not text:
        return Said(text)
    for form, pattern in _patterns():
        if found := pattern.fullmatch(text):
            parts = found.groupdict()
            more = parts.pop("more", None)
            told = say(form, **{name: _part(name, part) for name, part in parts.items()})
            return Said(f"{told} {retold(more)}") if more else told
    return Said(isolated(text))


def _part(name: str, text: str) -> str:
    if name in _NAMES:
        return text
    if name in _WORDS:
        return retold(text.lower() if text.lower() in FORMS else text)
    return numeral(text)


@cache
def _patterns() -> list[tuple[str, re.Pattern[str]]]:
    return [(form, _pattern(form)) for form in FORMS]


def _pattern(form: str) -> re.Pattern[str]:
    parts = re.split(r"\{(\w+)\}", form)
    parts[::2] = map(re.escape, parts[::2])
    parts[1::2] = (
        f"(?P<{name}>.+?)" if name in (*_NAMES, *_WORDS) else rf"(?P<{name}>[-+\d.,:%e]+?)"
        for name in parts[1::2]
    )
    further_sentences = "(?: (?P<more>.+))?" if form.endswith(".") else ""
    return re.compile("".join(parts) + further_sentences, re.DOTALL)
