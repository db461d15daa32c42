"""Keeping pandas out of a process that only answers riders."""

import sys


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
