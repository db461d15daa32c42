"""Logs as one JSON object a line, on standard error."""

import logging
import os
from datetime import UTC, datetime

import orjson

_SECRETS = ("MASIR_API_TOKEN", "MASIR_NEO4J_PASSWORD")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {"level": record.levelname, "process": record.process, "message": record.getMessage()}
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return line(entry | getattr(record, "fields", {}), record.created).decode().rstrip()


def line(entry: dict[str, object], created: float) -> bytes:
    """With the service's own secrets blanked, should a client or a library ever repeat one."""
    for secret in filter(None, (os.environ.get(name, "").strip() for name in _SECRETS)):
        entry = {
            key: value.replace(secret, "***") if isinstance(value, str) else value
            for key, value in entry.items()
        }
    stamped = {"time": datetime.fromtimestamp(created, UTC), **entry}
    try:
        return orjson.dumps(stamped, option=orjson.OPT_APPEND_NEWLINE)
    except TypeError:  # half a surrogate pair, from a file's name
        return line(
            {key: ascii(value) if isinstance(value, str) else value for key, value in entry.items()}, created
        )


def start_logging() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    logging.basicConfig(handlers=[handler], force=True)
    logging.getLogger("service").setLevel(logging.INFO)
