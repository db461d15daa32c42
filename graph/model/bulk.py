"""Work on columns of many millions of rows, without copying them or looping over them."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from graph.model.columns import NONE, numbers, rows_of

_BATCH = 1 << 20  # values


def find_rows(ids: pa.Array, known: pa.Array) -> NDArray[np.int32]:
    """As `rows_of`, but quick for ids that are dictionary-encoded, or few among very many."""
    if pa.types.is_dictionary(ids.type):
        return by_row(ids, find_rows(ids.dictionary, known), NONE)
    if ids.null_count == len(ids):
        return np.full(len(ids), NONE, np.int32)
    if len(ids) * 10 > len(known):
        return rows_of(ids, known)
    wanted = np.flatnonzero(np.asarray(pc.is_in(known, value_set=ids)))
    return np.asarray(np.append(wanted, NONE).astype(np.int32)[rows_of(ids, known.take(wanted))])


def by_row(cells: pa.DictionaryArray, values: NDArray[Any], blank: float) -> NDArray[Any]:
    """From a value for each distinct cell."""
    codes = numbers(cells.indices, NONE) if cells.null_count else np.asarray(cells.indices)
    return np.asarray(np.append(values, values.dtype.type(blank))[codes])


def list_codes(offsets: NDArray[Any], values: NDArray[Any]) -> NDArray[np.int32]:
    """A number for each list values[offsets[i]:offsets[i + 1]], which equal lists share."""
    ends = offsets.astype(np.int64) * values.itemsize
    buffers = [None, pa.py_buffer(ends), pa.py_buffer(np.ascontiguousarray(values).view(np.uint8))]
    lists = pa.Array.from_buffers(pa.large_binary(), len(offsets) - 1, buffers)
    return np.asarray(lists.dictionary_encode().indices)


def group_alike(columns: Iterable[NDArray[np.int32]]) -> tuple[NDArray[np.int32], NDArray[np.intp]]:
    """Each row's group, and each group's first row. Groups are numbered as they first appear."""
    rows = np.column_stack(list(columns))
    groups = list_codes(np.arange(len(rows) + 1) * rows.shape[1], rows.ravel())
    is_new = np.diff(np.maximum.accumulate(groups), prepend=NONE) > 0
    return groups, np.flatnonzero(is_new)


def batches(offsets: NDArray[Any]) -> Iterator[slice]:
    """Runs of whole lists, each with about a million values."""
    cuts = np.searchsorted(offsets, np.arange(_BATCH, offsets[-1], _BATCH))
    for first, end in pairwise(sorted({0, *cuts.tolist(), len(offsets) - 1})):
        yield slice(first, end)
