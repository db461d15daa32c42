"""Our columns as GTFS writes them."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

File = tuple[str, dict[str, Any]]
"""A name without .txt, and columns by their headings."""


def picked(table: pa.Table, *same: str, **renamed: str) -> dict[str, Any]:
    """Columns by their GTFS headings: those that we call the same, and heading=ours for the rest."""
    return {name: table[name] for name in same} | {heading: table[name] for heading, name in renamed.items()}


def clock(seconds: pa.Array) -> pa.Array:
    """As HH:MM:SS."""
    distinct = pc.unique(seconds)
    texts = [f"{each // 3600:02}:{each // 60 % 60:02}:{each % 60:02}" for each in distinct.to_pylist()]
    return pa.array(texts, pa.string()).take(pc.index_in(seconds, value_set=distinct))


def day(dates: pa.Array) -> pa.Array:
    """As YYYYMMDD."""
    return pc.replace_substring(dates.cast(pa.string()), "-", "")


def named_in(*columns: pa.ChunkedArray) -> list[str]:
    """Each id in any of them, once."""
    return list(dict.fromkeys(each for column in columns for each in column.drop_null().to_pylist()))
