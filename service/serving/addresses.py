"""Addresses with raw UTF-8, as curl sends them. gunicorn would refuse those with a page of HTML."""

import re

from gunicorn.http.message import Request
from gunicorn.http.parser import RequestParser

_BEYOND_ASCII = re.compile(rb"[\x80-\xff]")


class _EscapingRequest(Request):  # type: ignore[misc]
    def parse_request_line(self, line_bytes: bytes) -> None:
        """As a browser would have sent it. Every check of gunicorn's still applies."""
        super().parse_request_line(_BEYOND_ASCII.sub(lambda byte: b"%%%02X" % byte[0][0], line_bytes))


def accept_raw_utf8() -> None:
    RequestParser.mesg_class = _EscapingRequest
