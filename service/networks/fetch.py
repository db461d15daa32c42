"""Fetching a realtime message. A URL or a header may hold a key, so no error repeats more than the host."""

import re
import time
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from pathlib import Path
from urllib.parse import urlsplit

import requests
import urllib3

from graph import MasirError
from loaders.files import read_file
from loaders.realtime import MAX_MESSAGE_BYTES

TIMEOUT = 30  # seconds: of silence, and for the whole body

_CHUNK = 1 << 16
_MALFORMED = "The realtime URL or its header is not well formed."
_HEADER_NAME = re.compile(r"[\w!#$%&'*+.^`|~-]+", re.ASCII)


def parse_headers(lines: Iterable[str]) -> dict[str, str]:
    """From lines like `x-api-key: KEY`. The values of one name are joined, as HTTP defines."""
    headers: dict[str, str] = {}
    for line in filter(str.strip, lines):
        name, colon, value = (part.strip() for part in line.partition(":"))
        if not colon or not _HEADER_NAME.fullmatch(name):
            raise MasirError("A header is not well formed. Write it like 'x-api-key: KEY'.")
        name = name.lower()
        headers[name] = f"{headers[name]}, {value}" if name in headers else value
    return headers


def is_url(location: str) -> bool:
    return location.lower().startswith(("http://", "https://"))


def read_message(location: str, headers: Mapping[str, str]) -> bytes:
    """From a file or a URL."""
    if not is_url(location):
        return read_file(Path(location))
    try:
        host = urlsplit(location).hostname
        with (
            Session(location, headers) as session,
            session.get(location, timeout=TIMEOUT, stream=True) as reply,
        ):
            if reply.status_code >= 300:
                raise OSError(f"HTTP {reply.status_code} {reply.reason}")
            return _body(reply)
    except (ValueError, requests.exceptions.InvalidHeader):
        raise MasirError(_MALFORMED) from None
    except (OSError, urllib3.exceptions.HTTPError) as error:
        raise MasirError(f"Cannot fetch the realtime feed from {host}: {cause_of(error)}") from None


class Session(requests.Session):
    """It sends the operator's headers wherever a redirect leads on the same host, and nowhere else."""

    def __init__(self, url: str, headers: Mapping[str, str]) -> None:
        super().__init__()
        self._private = list(headers)
        self.headers["User-Agent"] = f"masir/{version('masir')}"
        self.headers.update(headers)
        login = requests.utils.get_auth_from_url(url)
        # With no auth at all, an entry in ~/.netrc would replace the operator's Authorization header.
        self.auth = login if any(login) else lambda request: request

    def rebuild_auth(self, prepared_request: requests.PreparedRequest, response: requests.Response) -> None:
        if self.should_strip_auth(response.url, prepared_request.url or ""):
            for name in (*self._private, "Authorization"):
                prepared_request.headers.pop(name, None)
        elif "Cookie" in self.headers:  # which a redirect always drops
            prepared_request.headers["Cookie"] = self.headers["Cookie"]


def _body(reply: requests.Response) -> bytes:
    """Unpacked, and no further than just past the limit on a message."""
    deadline = time.monotonic() + TIMEOUT
    body = bytearray()
    while len(body) <= MAX_MESSAGE_BYTES and (chunk := reply.raw.read1(_CHUNK, decode_content=True)):
        body += chunk
        if time.monotonic() > deadline:
            raise TimeoutError
    return bytes(body)


def cause_of(error: BaseException) -> str:
    """In our own words or the system's, since the client's name the whole URL."""
    if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError | TimeoutError):
        return f"no whole answer within {TIMEOUT} s"
    if isinstance(error, urllib3.exceptions.ProtocolError):
        return "the answer was cut short"
    if isinstance(error, urllib3.exceptions.DecodeError):
        return "the answer is not compressed as it says"
    if isinstance(error, requests.TooManyRedirects):
        return "too many redirects"
    while error.__context__:
        error = error.__context__
    if isinstance(error, requests.RequestException | urllib3.exceptions.HTTPError):
        return type(error).__name__
    return getattr(error, "strerror", None) or str(error)
