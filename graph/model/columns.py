"""Moving columns between Arrow tables and NumPy arrays."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.schema import TABLES

NONE = -1  # the index of no row


def build_table(name: str, columns: Mapping[str, Any]) -> pa.Table:
    """The named table from lists or arrays. NaN becomes null, and so do the columns left out."""
    schema = TABLES[name]
    if unknown := set(columns) - set(schema.names):
        raise ValueError(f"{name} has no column {sorted(unknown)}")
    rows = max(map(len, columns.values()), default=0)
    arrays = [
        _typed(columns[field.name], field.type) if field.name in columns else pa.nulls(rows, field.type)
        for field in schema
    ]
    return pa.table(arrays, schema=schema)


def _typed(values: Any, kind: pa.DataType) -> pa.Array:
    if isinstance(values, np.ndarray):
        values = pa.array(values, from_pandas=True)
    return values.cast(kind) if isinstance(values, pa.Array | pa.ChunkedArray) else pa.array(values, kind)


def rows_of(ids: pa.Array, known: pa.Array) -> NDArray[np.int32]:
    """Where each id stands among the known ones, or NONE."""
    return numbers(pc.index_in(ids, value_set=known, skip_nulls=True), NONE)


def numbers(column: pa.Array, blank: float = 0) -> NDArray[Any]:
    """A column of numbers or flags, with `blank` for null."""
    return np.asarray(column.fill_null(pa.scalar(blank).cast(column.type)))


def flatten(column: pa.Array) -> tuple[NDArray[np.int64], NDArray[Any]]:
    """A column of lists as offsets and values: row i is values[offsets[i]:offsets[i + 1]]."""
    return offsets_of(numbers(pc.list_value_length(column))), np.asarray(pc.list_flatten(column))


def nest(offsets: NDArray[Any], values: NDArray[Any]) -> pa.Array:
    """The reverse of `flatten`."""
    return pa.ListArray.from_arrays(pa.array(offsets, pa.int32()), pa.array(values))


def offsets_of(lengths: NDArray[Any]) -> NDArray[np.int64]:
    return np.concatenate(([0], np.cumsum(lengths, dtype=np.int64)))


def spans(starts: NDArray[Any], lengths: NDArray[Any]) -> NDArray[np.int64]:
    """The ranges start, start + 1, ... of the given lengths, one after another."""
    offsets = offsets_of(lengths)
    return np.asarray(np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1]))


def ints(values: Iterable[int] | NDArray[Any]) -> NDArray[np.int32]:
    return np.array(values if isinstance(values, np.ndarray) else list(values), np.int32)


def group_offsets(groups: NDArray[Any], count: int) -> NDArray[np.int32]:
    """Where each of `count` groups begins, once rows are sorted by group."""
    return ints(offsets_of(np.bincount(groups, minlength=count)))


def totals(groups: NDArray[Any], amounts: NDArray[Any], count: int = 0) -> NDArray[np.float64]:
    """The amounts added up by group, for at least `count` groups."""
    return np.asarray(np.bincount(groups, amounts, count), float)
