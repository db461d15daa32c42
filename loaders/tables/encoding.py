"""Bytes to text."""

import codecs
import re
import unicodedata

from loaders.report import LoadError, Report
from loaders.tables.code_pages import guess_page

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")  # as the "surrogateescape" handler leaves them
_SAMPLE = 1 << 20
_FENCE = "```"


def decode(file: str, data: bytes, report: Report, encoding: str | None = None) -> str:
    """Composed (NFC) text with plain line ends. `encoding` is for files that are not Unicode."""
    text = _plain_lines(_decode(file, data, report, encoding))
    if text.startswith(_FENCE):  # copied from a chat or a README, fence and all
        text = re.sub(r"(?m)^```.*", "", text)
    return _without_padding(text)


def is_plain_utf8(start: bytes) -> bool:
    """Whether a file that starts so can be decoded a few lines at a time, by `tidied`."""
    return not _wide_encoding(start) and not start.lstrip(codecs.BOM_UTF8).startswith(_FENCE.encode())


def tidied(lines: str) -> str:
    return _without_padding(_plain_lines(lines))


def _plain_lines(text: str) -> str:
    text = composed(text)
    for line_end in ("\r\n", "\r\n", "\r"):  # twice, since some programs write \r\r\n
        if "\r" in text:
            text = text.replace(line_end, "\n")
    return text


def _without_padding(text: str) -> str:
    if "\0" in text:
        text = text.replace("\0", "")
    return text.rstrip("\x1a")


def composed(text: str) -> str:
    """One spelling for texts that look alike."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text.replace("\ufeff", "").replace("\xa0", " "))


def _decode(file: str, data: bytes, report: Report, encoding: str | None) -> str:
    if wide := _wide_encoding(data):
        return _strictly(file, data, wide)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    text = data.decode("utf-8", "surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    sound = len(text) - len(text.encode("ascii", "ignore")) - strays
    if sound >= strays or data.startswith(codecs.BOM_UTF8):
        page = encoding or "cp1252"
        report.add(file, f"bytes that are not UTF-8 were read as {page}, from line {line} on")
        return _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode(page, "replace"), text)
    if encoding:
        return _strictly(file, data, encoding)
    return _by_guess(file, data, line, report)


def _by_guess(file: str, data: bytes, line: int, report: Report) -> str:
    """In the code page that suits the words below the header. `line` has the first that is not UTF-8."""
    body = data[max(0, data.find(b"\n")) :]
    words = re.findall(rb"[A-Za-z ]{0,20}[\x80-\xff][@-\xff ]*", body[:_SAMPLE] or data)
    if words:
        page = guess_page(list(dict.fromkeys(words)))
        example = [(line, words[0].decode(page, "replace").strip())]
    else:
        page = guess_page([data[-_SAMPLE:]])
        example = []
    report.add(file, f"not UTF-8, so read as {page}; if names look wrong, give --encoding", example)
    return data.decode(page, "replace")


def _wide_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    # With no mark, UTF-16 still shows: every other byte of a Latin header is zero.
    even = data[0:16:2]
    odd = data[1:16:2]
    if len(odd) < 4:
        return None
    if all(even) and not any(odd):
        return "utf-16-le"
    if all(odd) and not any(even):
        return "utf-16-be"
    return None


def _strictly(file: str, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise LoadError(
            f"{file}, line {line}: this is not {encoding} text. Save the file as UTF-8."
        ) from error


def check_encoding(encoding: str | None) -> None:
    """Refuse a name that is no text encoding."""
    try:
        b"a".decode(encoding or "utf-8", "replace")
    except (LookupError, ValueError) as error:
        raise LoadError(f"There is no encoding named {encoding!r}. Try cp1252, cp1256 or cp1251.") from error
