"""The words of a heading or a keyword, whichever keyboard typed them."""

import re
import unicodedata

from graph.support.persian import latin

# An Arabic keyboard, and Windows' code page for Persian, have other forms of these letters.
_LETTERS = str.maketrans("يىكةۀأإ", "ییکههاا", "\u0640\u064b\u064c\u064d\u064e\u064f\u0650\u0651\u0652\u0654")


def letters(text: str) -> str:
    """In lower case, with Latin digits and Persian letter forms."""
    return latin(unicodedata.normalize("NFKC", text)).casefold().translate(_LETTERS)


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", letters(text))


def squeezed(text: str) -> str:
    """Without the gaps between words: Persian writes a compound with a space, a half space or none."""
    return "".join(words_of(text))
