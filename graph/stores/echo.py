"""Sparing a writer of live state from reading back the thousands of entries that it has just written."""

import threading
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from graph.model.live import Entry, LiveState


class Keyed(NamedTuple):
    """A network's live state at one revision, by the keys that it was written under."""

    revision: str
    entries: Mapping[str, Sequence[Entry]]

    def state(self) -> LiveState:
        in_order = (self.entries[key] for key in sorted(self.entries))
        return LiveState.of(chain.from_iterable(in_order), self.revision)


class Written(NamedTuple):
    had_entries: bool
    revision_before: str
    revision: str


class Echo:
    """What a store last read of each network, and what its own writes have made of that since."""

    def __init__(self, revisions: Callable[[], Mapping[str, str]], read: Callable[[str], Keyed]) -> None:
        self._revisions = revisions
        self._read = read
        self._known: dict[str, Keyed] = {}
        self._unread: set[str] = set()  # the networks whose known state comes from a write
        self._lock = threading.Lock()

    def read(self, name: str) -> LiveState:
        """From the store, unless this is the first read after a write that nobody has followed."""
        with self._lock:
            known = self._known.get(name) if name in self._unread else None
            self._unread.discard(name)
        if known is None or known.revision != self._revisions().get(name):
            known = self._read(name)
            with self._lock:
                self._known[name] = known
        return known.state()

    def note(self, name: str, key: str, entries: Sequence[Entry], written: Written) -> None:
        with self._lock:
            known = self._known.pop(name, None)
            if known and known.revision == written.revision_before:
                self._known[name] = Keyed(written.revision, {**known.entries, key: tuple(entries)})
                self._unread.add(name)
