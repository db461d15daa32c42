"""Stop names as people type them."""

import re
import unicodedata

# Arabic keyboards and code pages give other letters for the same Persian ones.
_LETTERS = str.maketrans("يىكةۀıłøđ", "ییکههilod", "\u0640")


def fold(name: str) -> str:
    """The name without case, accents, vowel marks, punctuation or the script of its digits."""
    decomposed = unicodedata.normalize("NFKD", name.casefold())
    letters = "".join(letter for letter in decomposed if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", latin_digits(letters).translate(_LETTERS)))


def latin_digits(text: str) -> str:
    return text if text.isascii() else re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def name_key(name: str) -> str:
    """What namesakes share. It has no spaces: Persian writes a compound with one, a half or none."""
    return re.sub(r"(?<!\d) | (?!\d)", "", fold(name))
