"""Logs as one JSON object a line, on standard error."""

import logging
import os
from contextvars import ContextVar
from datetime import UTC, datetime
from functools import cache

import orjson

request_id = ContextVar("request_id", default="")
"""Of the request that this thread is answering."""

_SECRETS = ("MASIR_API_TOKEN", "MASIR_NEO4J_PASSWORD")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, object] = {"level": record.levelname, "message": record.getMessage()}
        if request_id.get():
            entry["requestId"] = request_id.get()
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return log_line(entry, record.created).decode().rstrip()


def log_line(entry: dict[str, object], created: float) -> bytes:
    """With the service's own secrets blanked, should a client or a library ever repeat one."""
    stamped = {"time": datetime.fromtimestamp(created, UTC), "process": os.getpid(), **entry}
    try:
        text = orjson.dumps(stamped, option=orjson.OPT_APPEND_NEWLINE)
    except TypeError:  # half a surrogate pair, from a file's name
        escaped = {key: ascii(value) if isinstance(value, str) else value for key, value in entry.items()}
        return log_line(escaped, created)
    for secret, spelled in _secrets().items():
        if spelled in text:
            stamped = {key: _blanked(value, secret) for key, value in stamped.items()}
            text = orjson.dumps(stamped, option=orjson.OPT_APPEND_NEWLINE)
    return text


def _blanked(value: object, secret: str) -> object:
    return value.replace(secret, "***") if isinstance(value, str) else value


@cache
def _secrets() -> dict[str, bytes]:
    """Each, and how JSON spells it."""
    values = (os.environ.get(name, "").strip() for name in _SECRETS)
    return {value: orjson.dumps(value.encode(errors="replace").decode())[1:-1] for value in values if value}


def start_logging() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(handlers=[handler], force=True)
    logging.getLogger("service").setLevel(logging.INFO)
