"""Guessing the code page of text that is not Unicode."""

import codecs
import re

_LATIN_PAGES = ["cp1252", "cp1250", "cp1257", "cp1254"]
_OTHER_PAGES = ["cp1256", "cp1251", "cp1253", "cp1255", "cp874", "gbk", "cp932", "cp949", "cp950"]
# What a word looks like in each alphabet. Bytes of another seldom keep to it for even a few letters.
_WORDS = {
    "cp1256": re.compile("[\u0621-\u064b\u067e\u0686\u0698\u06a9\u06af\u06be\u06c1\u200c\u060c]+"),
    "cp1251": re.compile("[А-ЯЁІЇЄ]?[а-яёіїєў]+|[А-ЯЁІЇЄ]+"),
    "cp1253": re.compile("[Ά-Ω]?[ά-ώ]+|[Ά-Ω]+"),
    "cp1255": re.compile("[א-ת]+"),
}
_FEW_LETTERS = 60  # too few for their frequencies to say anything


def guess_page(words: list[bytes]) -> str:
    import charset_normalizer

    sample = b" ".join(words)
    runs = re.findall(rb"[\x80-\xff]+", sample)
    letters = sum(map(len, runs))
    # Latin scripts put an accented letter among plain ones; the others fill whole words with high bytes.
    is_latin = letters < 2 * len(runs)
    if is_latin and len(runs) < 20:  # too few accents to tell
        return _LATIN_PAGES[0]
    pages = _LATIN_PAGES if is_latin else _OTHER_PAGES
    if not is_latin and (fitting := [page for page in _WORDS if _spells_words(runs, page)]):
        if fitting[0] == "cp1256" and (letters < _FEW_LETTERS or len(fitting) == 1):
            return "cp1256"
        if letters < _FEW_LETTERS:
            pages = fitting
    matches = list(charset_normalizer.from_bytes(sample, cp_isolation=pages, threshold=0.5))
    if not matches:
        return pages[0]
    best = {codecs.lookup(name).name for name in matches[0].could_be_from_charset}
    return next((page for page in pages if page in best), pages[0])


def _spells_words(runs: list[bytes], page: str) -> bool:
    return all(_WORDS[page].fullmatch(run.decode(page, "replace")) for run in runs)
