"""Where compiled kernels are kept, and when they are out of date."""

import gc
import hashlib
import os
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, Self

import platformdirs
from filelock import FileLock
from numba.core.caching import UserProvidedCacheLocator
from numba.core.compiler_lock import global_compiler_lock

_ROOT = Path(__file__).parents[2]
_OBJECTS_BETWEEN_COLLECTIONS = 500_000
_IMPORT = re.compile(r"^from ((?:graph|planning|routing)\.[\w.]+) import (.*)", re.MULTILINE)


def kernel_cache() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("masir") / "kernels")


class SourceLocator(UserProvidedCacheLocator):  # type: ignore[misc]
    """Keys a kernel on the text of its module, and of all our modules that it imports, however indirectly.

    Numba's own key misses a change to a step in another file, and differs for each copy of the same source.
    """

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        self._digest = source_digest(function.__module__)

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> Self:
        """Whether or not the folder can be written to: if not, the kernel is only compiled each time."""
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(kernel_cache() / self._digest)

    def get_source_stamp(self) -> str:
        return self._digest


@cache
def source_digest(module: str) -> str:
    sources: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name in sources:
            continue
        sources[name] = _source(name)
        for package, imported in _IMPORT.findall(sources[name]):
            waiting.append(package)
            if not _source(package):  # a folder, so the names are modules
                waiting += [f"{package}.{each}" for each in re.findall(r"\w+", imported)]
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


@cache
def _source(module: str) -> str:
    path = _ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text("utf-8") if path.is_file() else ""


@contextmanager
def in_turn(name: str) -> Iterator[None]:
    """With the other processes that share the cache. It only saves work, so a lock may well be refused."""
    with ExitStack() as stack:
        with suppress(OSError):
            kernel_cache().mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(kernel_cache() / f"{name}.lock"))
        yield


def compile_in_turn(dispatcher: Any) -> None:
    """A process that needs a kernel which another is compiling waits, and then finds it in the cache."""
    load_or_compile = dispatcher.compile
    function = dispatcher.py_func
    name = f"{source_digest(function.__module__)}-{function.__name__}"

    def compile_once(signature: Any) -> Any:
        # Numba's lock comes first, or two threads could each hold the one that the other waits for.
        with global_compiler_lock, in_turn(name), _seldom_collecting():
            return load_or_compile(signature)

    dispatcher.compile = compile_once


@contextmanager
def _seldom_collecting() -> Iterator[None]:
    """The compiler makes millions of lasting objects, and looking through them took a fifth of its time."""
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def forgive_faults(files: Any) -> None:
    """A damaged cache, or a full disk, should cost only the time to compile."""
    load = files.load_overload
    save = files.save_overload

    def load_or_clear(*signature: Any) -> Any:
        try:
            return load(*signature)
        except Exception:  # unpickling can raise anything
            with suppress(OSError):
                files.flush()
            return None

    def save_if_possible(*compiled: Any) -> None:
        with suppress(OSError):
            save(*compiled)

    files.load_overload = load_or_clear
    files.save_overload = save_if_possible
