"""Stop names as people type them. Each script has its own rules for what makes two spellings one."""

import re
import unicodedata

# Accents, and the vowel points of Hebrew, Arabic and Syriac, are often left out. So are the Devanagari
# and Gurmukhi nukta. Other marks make words: Indic and Thai vowels, or the voicing of kana.
_OPTIONAL_MARKS = re.compile(
    "(?<![иу])\u0306|(?<!і)\u0308"  # й, ў and ї are letters of their own
    "|[\u0300-\u0305\u0307\u0309-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe00-\ufe0f]"
    "|[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7]"
    "|[\u0610-\u061a\u0640\u064b-\u065f\u0670\u06d6-\u06ed\u0730-\u074a]"
    "|[\u093c\u0a3c]"
    "|(?<=[\u0900-\u0dff])[\u200c\u200d]"  # in Indic scripts a joiner only picks a letter's shape
)
# Devanagari writes a nasal before a consonant of its own class either in full or as a dot.
_NASALS = re.compile("ङ्(?=[क-घ])|ञ्(?=[च-झ])|ण्(?=[ट-ढ])|न्(?=[ट-ढत-ध])|म्(?=[प-भ])|\u0901")
_LETTERS: dict[int, str | int | None] = {
    **str.maketrans("يىكةەہٱ", "ییکههها"),  # Arabic, Persian and Urdu keyboards
    **str.maketrans({"ı": "i", "ł": "l", "ø": "o", "đ": "d", "æ": "ae", "œ": "oe"}),
    **{katakana: katakana - 0x60 for katakana in range(ord("ァ"), ord("ヶ"))},  # as hiragana
    **str.maketrans("ヶ", "け"),
    # Malayalam and Bengali have one letter for each of these, and an older spelling in two.
    **str.maketrans({"ൺ": "ണ്", "ൻ": "ന്", "ർ": "ര്", "ൽ": "ല്", "ൾ": "ള്", "ৎ": "ত্"}),
}


def fold(name: str) -> str:
    """The name without case, punctuation, the marks that people leave out, or the script of its digits."""
    if name.isascii():
        return " ".join(re.findall("[a-z0-9]+", name.lower()))
    decomposed = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", name).casefold())
    letters = _OPTIONAL_MARKS.sub("", latin_digits(decomposed)).translate(_LETTERS)
    letters = _NASALS.sub("\u0902", letters)
    spaced = "".join(letter if unicodedata.category(letter)[0] in "LMN" else " " for letter in letters)
    return " ".join(spaced.split())


def latin_digits(text: str) -> str:
    return text if text.isascii() else re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def name_key(name: str) -> str:
    """What namesakes share. It has no spaces: Persian writes a compound with one, a half or none."""
    return re.sub(r"(?<!\d) | (?!\d)", "", fold(name))


def spelling(name: str) -> str:
    """With its accents, which tell apart some names that fold alike."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
