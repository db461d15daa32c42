"""A compiled network: named flat arrays that can be saved, and mapped into many processes at once."""

import json
import mmap
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, Protocol, Self, TypeVar

import numpy as np
import pyarrow as pa
from isal.isal_zlib import crc32  # ten times as quick as zlib's
from numpy.lib.format import descr_to_dtype, dtype_to_descr
from numpy.typing import NDArray

from graph.support.frozen import frozen

Arrays = TypeVar("Arrays", bound=NamedTuple)

_ALIGNMENT = 64
_TRAILER = 12  # bytes: the index's length, and a checksum of all before it


class DamagedBundleError(Exception):
    pass


class Texts:
    """A column of text that stays in the shared mapping until a row is asked for."""

    def __init__(self, ends: NDArray[np.int64], utf8: NDArray[np.uint8]) -> None:
        self._ends = ends.data
        self._utf8 = utf8.data

    def __len__(self) -> int:
        return len(self._ends) - 1

    def __getitem__(self, row: int) -> str:
        return str(self._utf8[self._ends[row] : self._ends[row + 1]], "utf-8")

    def all(self) -> list[str]:
        return [self[row] for row in range(len(self))]


class Keeper(Protocol):
    def get(self, key: str, make: Callable[[], "Bundle"]) -> "Bundle":
        """The bundle kept under the key, which is made if there is none."""


class Bundle:
    """Arrays are read-only, so that a kernel has one signature whether they are mapped or not."""

    shelf: Keeper | None = None
    """For what is worked out from it later, if it is in the cache."""

    def __init__(self) -> None:
        self.facts: dict[str, Any] = {}
        self._arrays: dict[str, NDArray[Any]] = {}

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._arrays[name]

    def __contains__(self, name: str) -> bool:
        return name in self._arrays

    def __setitem__(self, name: str, array: NDArray[Any]) -> None:
        self._arrays[name] = frozen(array)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Pickling may forget that they are read-only."""
        self.facts = state["facts"]
        self._arrays = {name: frozen(array) for name, array in state["_arrays"].items()}

    @property
    def size(self) -> int:
        """Of its arrays, in bytes."""
        return sum(array.nbytes for array in self._arrays.values())

    def put(self, name: str, arrays: NamedTuple) -> None:
        """Keep each field as `name.field`, for `get` to put together again."""
        for field, array in arrays._asdict().items():
            self[f"{name}.{field}"] = array

    def get(self, name: str, kind: type[Arrays]) -> Arrays:
        return kind._make(self[f"{name}.{field}"] for field in kind._fields)

    def put_texts(self, name: str, column: pa.Array | pa.ChunkedArray) -> None:
        chunks = pa.chunked_array(column).chunks or [pa.array([], pa.string())]
        cells = pa.concat_arrays(chunks)
        _, ends, utf8 = cells.fill_null("").cast(pa.large_string()).buffers()
        self[f"{name}.ends"] = np.frombuffer(ends, np.int64, len(cells) + 1)
        self[f"{name}.utf8"] = np.frombuffer(utf8 or b"", np.uint8)

    def texts(self, name: str) -> Texts:
        return Texts(self[f"{name}.ends"], self[f"{name}.utf8"])

    def save(self, path: Path) -> None:
        index = {}
        checksum = 0
        with path.open("wb") as file:

            def write(data: bytes | memoryview) -> None:
                nonlocal checksum
                checksum = crc32(data, checksum)
                file.write(data)

            for name, array in self._arrays.items():
                index[name] = (file.tell(), dtype_to_descr(array.dtype), array.shape)
                write(array.reshape(-1).view(np.uint8).data)
                write(bytes(-array.nbytes % _ALIGNMENT))
            contents = json.dumps({"facts": self.facts, "arrays": index}).encode()
            write(contents + len(contents).to_bytes(8))
            file.write(checksum.to_bytes(4))

    @classmethod
    def map(cls, path: Path) -> Self:
        """Kernels check no bounds, so a file is mapped only if its checksum holds."""
        with path.open("rb") as file:
            if path.stat().st_size < _TRAILER:
                raise DamagedBundleError(path)
            data = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        size = int.from_bytes(data[-_TRAILER:-4])
        checksum = int.from_bytes(data[-4:])
        if size == 0 or crc32(data[:-4]) != checksum:
            raise DamagedBundleError(path)

        contents = json.loads(bytes(data[-_TRAILER - size : -_TRAILER]))
        bundle = cls()
        bundle.facts = contents["facts"]
        for name, (offset, descr, shape) in contents["arrays"].items():
            bundle[name] = np.ndarray(shape, descr_to_dtype(descr), data, offset)
        return bundle
