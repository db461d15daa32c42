"""Sparing a process of our own the work that it has no use for."""

import gc
import sys

_NEW_OBJECTS = 50_000  # between two collections


def collect_seldom() -> None:
    """Imports and realtime messages make many objects and no garbage. Looking took a quarter of a start."""
    gc.set_threshold(_NEW_OBJECTS)


def keep_pandas_out() -> None:
    """Arrow looks for pandas once, when it first builds an array, and importing it takes longer than a query.

    Afterwards Arrow takes no DataFrames, so this is only for a process of our own.
    """
    if "pandas" in sys.modules:
        return
    import pyarrow as pa

    refusal = _NoPandas()
    sys.meta_path.insert(0, refusal)
    try:
        pa.array([])
    finally:
        sys.meta_path.remove(refusal)


class _NoPandas:
    def find_spec(self, name: str, path: object = None, target: object = None) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)
