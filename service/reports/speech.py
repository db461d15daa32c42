"""A report's words, in the language that it was asked for.

The source is English: `say("It saves {hours:.1f} hours.", hours=saved)`. A language's file has that message
as a key, and its translation has the same placeholders, without their formats.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from string import Formatter
from typing import Any

from service.languages import ENGLISH, Language

_language = ContextVar("language", default=ENGLISH)
_is_drawing = ContextVar("is_drawing", default=False)


class Said(str):
    """Text in the report's language. Any other text that is put in a message is a user's own name."""

    def capitalize(self) -> "Said":
        return Said(super().capitalize())


@contextmanager
def speaking(language: Language, *, is_drawing: bool = False) -> Iterator[None]:
    """For this thread alone."""
    spoken, drawing = _language.set(language), _is_drawing.set(is_drawing)
    try:
        yield
    finally:
        _language.reset(spoken)
        _is_drawing.reset(drawing)


def spoken_language() -> Language:
    return _language.get()


def say(message: str, /, **values: Any) -> str:
    """The message in the report's language, with its placeholders filled."""
    formats = {name: form or "" for _, name, form, _ in Formatter().parse(message) if name}
    filled = {name: _filling(values[name], form) for name, form in formats.items()}
    translation = spoken_language().reports.get(message, message)
    return Said(re.sub(r"\{(\w+)[^}]*\}", lambda found: filled[found[1]], translation))


def say_each(*messages: str) -> list[str]:
    return [say(message) for message in messages]


def phrase(message: str) -> str:
    """Marks a message that is kept in a table, to be said later."""
    return message


def number(value: float, form: str = "") -> str:
    return numeral(format(value, form))


def numeral(text: str) -> str:
    """A number or a time of day that is text already."""
    language = spoken_language()
    return Said(text if language is ENGLISH else language.numeral(text))


def listed(items: Iterable[str], between: str | None = None) -> str:
    return Said((between or spoken_language().comma).join(_filling(item, "") for item in items))


def isolated(text: str) -> str:
    """So that it keeps its own direction, whatever stands around it."""
    return f"\N{FIRST STRONG ISOLATE}{text}\N{POP DIRECTIONAL ISOLATE}"


def has_right_to_left(text: str) -> bool:
    return any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)


def _filling(value: Any, form: str) -> str:
    if isinstance(value, Said):
        return value
    if not isinstance(value, str):
        return number(value, form)
    # English also goes to terminals and CSV files, which are better without marks that cannot be seen.
    if spoken_language() is not ENGLISH or (_is_drawing.get() and has_right_to_left(value)):
        return isolated(value)
    return value
