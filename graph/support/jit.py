"""How kernels are compiled, cached and timed."""

import hashlib
import inspect
import os
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Records = NDArray[Any]
Record = Any  # one element of a structured array; writing to it writes to the array


def kernel(function: Function) -> Function:
    """An entry point from Python. It works in the buffers it is given, and cannot allocate.

    Without Numba's allocator there is no reference counting, which would otherwise cost more than
    the search itself each time a step is handed a tuple of arrays.
    """
    return _entry_point(function, nogil=True)


def brief_kernel(function: Function) -> Function:
    """One that keeps the GIL, since handing it to another thread and back would take longer than its work."""
    return _entry_point(function, nogil=False)


def _entry_point(function: Function, nogil: bool) -> Function:
    # Numba checks only a kernel's own file for changes, so the cache is also keyed on its neighbours.
    chosen, numba.config.CACHE_DIR = (
        numba.config.CACHE_DIR,
        _cache_folder(Path(inspect.getfile(function)).parent, function.__module__.partition(".")[0]),
    )
    try:
        dispatcher = numba.njit(cache=True, nogil=nogil, _nrt=False, error_model="numpy")(function)
    finally:
        numba.config.CACHE_DIR = chosen
    if hasattr(dispatcher, "_cache"):  # not with NUMBA_DISABLE_JIT
        _forgive_faults(dispatcher._cache)
    return cast(Function, dispatcher)


def _forgive_faults(files: Any) -> None:
    """A damaged cache, or a full disk, should cost only the time to compile."""
    load, save = files.load_overload, files.save_overload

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

    files.load_overload, files.save_overload = load_or_clear, save_if_possible


def step(function: Function) -> Function:
    """A named part of a kernel. It is always inlined, so that splitting a kernel costs nothing."""
    return cast(Function, _inner(forceinline=True)(function))


unsigned: Callable[[Any], Any] = np.uint32
"""For an index in a hot loop. Numba otherwise tests each one, in case it counts from the end."""


def routine(function: Function) -> Function:
    """A part that is too large to inline wherever it is called. Its sums may be reordered for speed."""
    return cast(Function, _inner(fastmath={"reassoc", "nsz"})(function))


def _inner(**options: Any) -> Any:
    return numba.njit(
        _nrt=False, error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True, **options
    )


class _Compilations(event.Listener):  # type: ignore[misc]
    """Counts the times that a kernel was compiled, or read from the cache."""

    count = 0

    def on_start(self, _: object) -> None: ...

    def on_end(self, _: object) -> None:
        self.count += 1


compilations = _Compilations()
event.register("numba:compiler_lock", compilations)


def kernel_cache() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_path("masir") / "kernels")


@cache
def _cache_folder(package: Path, root: str) -> str:
    shared = Path(__file__).parents[1] / root / "kernels"
    sources = [Path(__file__), *sorted(shared.glob("*.py")), *sorted(package.glob("*.py"))]
    return str(kernel_cache() / hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()[:16])


_CLOCK = time.CLOCK_MONOTONIC
_clock_gettime = numba.types.ExternalFunction("clock_gettime", numba.int32(numba.int32, numba.uintp))


def deadline_in(seconds: float) -> Longs:
    """What `is_past` takes: the moment in nanoseconds, and room for the clock's answer."""
    return np.array([0, 0, time.clock_gettime_ns(_CLOCK) + int(seconds * 1e9)], np.int64)


def seconds_left(deadline: Longs) -> float:
    return max(0.0, (int(deadline[2]) - time.clock_gettime_ns(_CLOCK)) / 1e9)


@step
def is_past(deadline: Longs) -> bool:
    _clock_gettime(_CLOCK, deadline.ctypes.data)
    return bool(deadline[0] * 1_000_000_000 + deadline[1] > deadline[2])
