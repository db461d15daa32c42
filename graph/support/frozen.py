"""Read-only arrays. A kernel then has one signature, whether they are mapped from a file or not."""

from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Arrays = TypeVar("Arrays", bound=NamedTuple)


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """A contiguous, read-only view."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


def all_frozen(arrays: Arrays) -> Arrays:
    return arrays._make(map(frozen, arrays))
