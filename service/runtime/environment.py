"""Settings from environment variables."""

import os

from graph import MasirError


def whole_number(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip()
    if text and not text.isdecimal():
        raise MasirError(f"{name} must be a whole number, not {text!r}.")
    return int(text) if text else default
