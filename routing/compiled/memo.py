"""A cache that is as quick to read as a dict, since it is one."""

from collections.abc import Callable
from typing import TypeVar

Key = TypeVar("Key")
Value = TypeVar("Value")


class Memo(dict[Key, Value]):
    """It starts afresh when it is full, which costs less than keeping track of what was used last."""

    def __init__(self, work_out: Callable[[Key], Value], most: int = 30_000) -> None:
        self._work_out = work_out
        self._most = most

    def __missing__(self, key: Key) -> Value:
        if len(self) >= self._most:
            self.clear()
        value = self._work_out(key)
        self[key] = value
        return value
