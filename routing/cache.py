"""Compiled versions on disk, shared by all processes of a machine. Deleting the folder loses nothing."""

import logging
import os
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path

import platformdirs
from filelock import FileLock

from graph import MasirError, Store, Version
from graph.support.files import replacing
from routing.compiled.bundle import Bundle
from routing.compiled.shelf import Shelf, digest, mapped
from routing.router import Router, compile_network

_KEPT = 4  # compiled versions of each network name, by last use
_LAYOUTS_MB = 4_096

log = logging.getLogger(__name__)


def open_router(store: Store, network: str | Version) -> Router:
    """The router for a network's current version, or for the one given, with its live state as it is now.

    It compiles the version if no process on this machine has.
    """
    version = store.current(network) if isinstance(network, str) else network
    router = Router(cached(version, lambda: compile_network(store.read(version))), version)
    return router.with_live(store.read_live(version.network).as_of(time.time()))


def cache_folder() -> Path:
    usual = platformdirs.user_cache_path("masir") / "networks"
    return Path(os.environ.get("MASIR_CACHE") or usual).expanduser()


def compiled_name(version: Version) -> str:
    """It changes whenever the version's arrays may."""
    return digest(f"{version.id} {_layout()}".encode())


def cached(version: Version, compile_version: Callable[[], Bundle]) -> Bundle:
    """The version's bundle, mapped from the cache. Of the processes that miss it, only one compiles it."""
    shelf = _shelf(compiled_name(version))
    bundle = _mapped_or_compiled(version, compile_version)
    bundle.shelf = shelf
    return bundle


def _mapped_or_compiled(version: Version, compile_version: Callable[[], Bundle]) -> Bundle:
    folder = cache_folder() / digest(version.network.encode())
    path = folder / compiled_name(version)
    if bundle := mapped(path):
        return bundle
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.with_suffix(".lock")):
            if bundle := mapped(path):  # another process compiled it while this one waited
                return bundle
            bundle = compile_version()
            newest_first = sorted(folder.iterdir(), key=os.path.getmtime, reverse=True)
            for stale in newest_first[_KEPT - 1 :]:
                stale.unlink()  # whoever has it mapped keeps it
                _shelf(stale.name).clear()
            with replacing(path) as unfinished:
                bundle.save(unfinished)
            return mapped(path) or bundle
    except OSError as error:
        log.warning("Cannot write to the cache (%s), so this process keeps its own compiled copy.", error)
        return bundle or compile_version()


def _shelf(compiled: str) -> Shelf:
    text = os.environ.get("MASIR_LAYOUTS_MB") or str(_LAYOUTS_MB)
    if not text.isdecimal():
        raise MasirError(f"MASIR_LAYOUTS_MB must be a whole number of megabytes, not {text!r}.")
    return Shelf(cache_folder() / "layouts", compiled, int(text) << 20)


@cache
def _layout() -> str:
    """Any change to `routing` or `graph` may change the arrays, so each release compiles afresh."""
    root = Path(__file__).parents[1]
    sources = sorted([*(root / "graph").rglob("*.py"), *(root / "routing").rglob("*.py")])
    return digest(b"".join(map(Path.read_bytes, sources)))
