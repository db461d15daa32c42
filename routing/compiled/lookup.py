"""Finding rows by text in a bundle, so that no worker has to build a dict of its own."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graph.model.columns import group_offsets, ints
from graph.support.jit import Ints, Longs
from routing.compiled.bundle import Bundle

_END = "\n"  # after each key: it sorts before every letter, and lets many keys be decoded at once


def put_keys(bundle: Bundle, name: str, keys: Sequence[str]) -> None:
    """None may have a line break in it, as no folded text has."""
    bundle.put_texts(name, pa.array([key + _END for key in keys], pa.string()))


class Keys:
    def __init__(self, bundle: Bundle, name: str) -> None:
        self._texts = bundle.texts(name)
        self._ends = bundle[f"{name}.ends"]
        self._utf8 = bundle[f"{name}.utf8"]

    def __len__(self) -> int:
        return len(self._texts)

    def __getitem__(self, index: int) -> str:
        return self._texts[index][:-1]

    def among(self, keys: range) -> list[str]:
        text = self._utf8[self._ends[keys.start] : self._ends[keys.stop]].tobytes().decode()
        return text.split(_END)[:-1]

    def all(self) -> list[str]:
        return self.among(range(len(self)))


class SortedKeys(Keys):
    """Of keys that were put in alphabetical order."""

    def exactly(self, key: str) -> range:
        first = bisect_left(self._texts, key + _END)
        is_there = first < len(self) and self[first] == key
        return range(first, first + is_there)

    def starting(self, part: str) -> range:
        first = bisect_left(self._texts, part)
        return range(first, bisect_left(self._texts, part + "\U0010ffff", first))


def put_uses(bundle: Bundle, name: str, keys: Sequence[str], use_key: Ints, use_row: Ints) -> Longs:
    """A `Lookup`, from each use of a key by a row. It returns the order in which the uses are kept."""
    alphabetical = sorted(range(len(keys)), key=keys.__getitem__)
    ranks = np.argsort(ints(alphabetical))[use_key]
    order = np.argsort(ranks, kind="stable")
    put_keys(bundle, name, [keys[index] for index in alphabetical])
    bundle[f"{name}.uses"] = group_offsets(ranks, len(keys))
    bundle[f"{name}.rows"] = use_row[order]
    return order


def put_lookup(bundle: Bundle, name: str, rows: Mapping[str, Sequence[int]]) -> None:
    use_key = ints(np.repeat(np.arange(len(rows)), ints(map(len, rows.values()))))
    put_uses(bundle, name, list(rows), use_key, ints(chain.from_iterable(rows.values())))


class Lookup(SortedKeys):
    """The rows that have each key. Keys are given as ranges of the alphabetical order."""

    def __init__(self, bundle: Bundle, name: str) -> None:
        super().__init__(bundle, name)
        self._uses = bundle[f"{name}.uses"].data
        self._rows: Ints = bundle[f"{name}.rows"]

    def uses(self, keys: range) -> slice:
        return slice(self._uses[keys.start], self._uses[keys.stop])

    def rows(self, keys: range) -> Ints:
        return self._rows[self.uses(keys)]

    def having(self, key: str) -> Ints:
        return self.rows(self.exactly(key))


def put_ids(bundle: Bundle, name: str, ids: pa.ChunkedArray) -> None:
    """As texts, with their order for `Rows`."""
    bundle.put_texts(name, ids)
    bundle[f"{name}.order"] = ints(np.asarray(pc.sort_indices(ids.fill_null(""))))


class Rows(Mapping[str, int]):
    """By id. Those that have been found are remembered."""

    def __init__(self, bundle: Bundle, name: str) -> None:
        self._ids = bundle.texts(name)
        self._order = bundle[f"{name}.order"].data
        self._found: dict[str, int] = {}

    def get(self, key: str, default: Any = None) -> Any:
        if key in self._found:
            return self._found[key]
        if not isinstance(key, str):
            return default
        rank = bisect_left(self._order, key, key=self._ids.__getitem__)
        if rank == len(self) or self._ids[self._order[rank]] != key:
            return default
        self._found[key] = self._order[rank]
        return self._order[rank]

    def __getitem__(self, key: str) -> int:
        row: int | None = self.get(key)
        if row is None:
            raise KeyError(key)
        return row

    def __contains__(self, key: Any) -> bool:
        return self.get(key) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(self._ids.all())

    def __len__(self) -> int:
        return len(self._order)
