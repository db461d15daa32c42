"""Bundles on disk, each made by one process of a machine and mapped by all."""

import hashlib
import logging
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from graph.support.files import replacing
from routing.compiled.bundle import Bundle, DamagedBundleError

_MOST_FILES = 1_000

log = logging.getLogger(__name__)


class Shelf:
    """What is worked out from one compiled network. All shelves in a folder share its room."""

    def __init__(self, folder: Path, owner: str, most_bytes: int) -> None:
        self._folder = folder
        self._owner = owner
        self._most_bytes = most_bytes

    def get(self, key: str, make: Callable[[], Bundle]) -> Bundle:
        """Where the folder cannot be written, the bundle stays in this process's memory."""
        name = digest(key.encode())
        path = self._folder / f"{self._owner}-{name}"
        if bundle := mapped(path):
            return bundle
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            # A few locks serve all the files, since a lock's own file can never safely be removed.
            with FileLock(self._folder / f"{name[0]}.lock"):
                if bundle := mapped(path):  # another process made it while this one waited
                    return bundle
                bundle = make()
                self._make_room(bundle.size)
                with replacing(path) as unfinished:
                    bundle.save(unfinished)
                return mapped(path) or bundle
        except OSError as error:
            log.info("Cannot write to the cache (%s), so this process keeps its own copy.", error)
            return bundle or make()

    def clear(self) -> None:
        for path in self._folder.glob(f"{self._owner}-*"):
            path.unlink(missing_ok=True)

    def _make_room(self, needed: int) -> None:
        """Those that were mapped longest ago go. Whoever has one mapped keeps it."""
        files = []
        for path in self._folder.glob("*-*"):
            with suppress(FileNotFoundError):
                status = path.stat()
                files.append((status.st_mtime_ns, status.st_size, path))
        taken = needed
        for count, (_, size, path) in enumerate(sorted(files, reverse=True), 1):
            taken += size
            if taken > self._most_bytes or count >= _MOST_FILES:
                path.unlink(missing_ok=True)


def mapped(path: Path) -> Bundle | None:
    """None if it is missing or damaged. The file's time becomes that of this use."""
    try:
        bundle = Bundle.map(path)
    except (OSError, DamagedBundleError):
        return None
    with suppress(OSError):
        os.utime(path)
    return bundle


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]
