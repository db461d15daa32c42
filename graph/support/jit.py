"""How kernels are compiled and timed."""

import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

from graph.support.inlining import StepCompiler
from graph.support.kernel_cache import SourceLocator, compile_in_turn, forgive_faults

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
    usual_locators = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{SourceLocator.__module__}.{SourceLocator.__name__}"
    try:
        dispatcher = numba.njit(cache=True, nogil=nogil, _nrt=False, error_model="numpy")(function)
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = usual_locators
    if hasattr(dispatcher, "_cache"):  # not with NUMBA_DISABLE_JIT
        forgive_faults(dispatcher._cache)
        compile_in_turn(dispatcher)
    return cast(Function, dispatcher)


def step(function: Function) -> Function:
    """A named part of a kernel. It is always inlined, so that splitting a kernel costs nothing."""
    return cast(Function, _inner(forceinline=True, pipeline_class=StepCompiler)(function))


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
