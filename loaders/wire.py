"""The fields of many protocol buffers as columns. Asking protobuf for each would take ten times as long."""

from collections.abc import Callable, Sequence
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from graph.model.bulk import list_codes
from graph.model.columns import offsets_of, spans
from graph.support.jit import Flags, Longs, brief_kernel, step

Bytes = NDArray[np.uint8]
Value = TypeVar("Value")

_VARINT, _FIXED_64, _DELIMITED, _FIXED_32 = 0, 1, 2, 5


class Messages:
    """Of one type, whose fields are named as in its descriptor. An absent message is an empty one."""

    def __init__(self, descriptor: Any, data: bytes, spans: Longs) -> None:
        self._fields = descriptor.fields_by_name
        self._data = data
        self._spans = spans  # (messages, 2): where each begins and ends

    @classmethod
    def of(cls, descriptor: Any, messages: Sequence[Any]) -> Self:
        """The kernels check no bounds, and so read only what protobuf has parsed and written anew."""
        for message in messages:
            message.DiscardUnknownFields()
        written = [message.SerializePartialToString() for message in messages]
        offsets = offsets_of(np.array(list(map(len, written)), np.int64))
        return cls(descriptor, b"".join(written), np.column_stack((offsets[:-1], offsets[1:])))

    def repeated(self, name: str) -> tuple[Longs, Self]:
        """The offsets of each message's items, and all the items."""
        offsets, values = self._occurrences(name)
        return offsets, type(self)(self._fields[name].message_type, self._data, values)

    def inner(self, name: str) -> Self:
        return type(self)(self._fields[name].message_type, self._data, self._single(name)[1])

    def numbers(self, name: str, blank: int) -> Longs:
        is_set, values = self._single(name)
        return np.where(is_set, values[:, 0], blank)

    def texts(self, name: str, convert: Callable[[bytes], Value]) -> list[Value]:
        """Each distinct text is converted once. One that is not set is blank."""
        starts, ends = self._single(name)[1].T
        offsets = offsets_of(ends - starts)
        codes = list_codes(offsets, self._bytes.take(spans(starts, ends - starts)))
        models = np.zeros(codes.max(initial=-1) + 1, np.intp)
        models[codes] = np.arange(len(codes))
        places = zip(starts[models].tolist(), ends[models].tolist(), strict=True)
        return _by_code(codes, [convert(self._data[start:end]) for start, end in places])

    def names(self, name: str, convert: Callable[[str], Value]) -> list[Value]:
        """From those of the values that an enumerated field has; blank where it is not set."""
        known = sorted((value.number, value.name) for value in self._fields[name].enum_type.values)
        numbers, names = zip((known[0][0] - 1, ""), *known, strict=True)
        return _by_code(np.searchsorted(numbers, self.numbers(name, numbers[0])), list(map(convert, names)))

    def optional(self, name: str) -> list[int | None]:
        is_set, values = self._single(name)
        return list(np.where(is_set, values[:, 0], np.array(None)).tolist())

    def has(self, name: str) -> Flags:
        return self._single(name)[0]

    def _single(self, name: str) -> tuple[Flags, Longs]:
        is_set = np.zeros(len(self._spans), bool)
        values = np.zeros_like(self._spans)
        _find_single(self._bytes, self._spans, self._fields[name].number, is_set, values)
        return is_set, values

    def _occurrences(self, name: str) -> tuple[Longs, Longs]:
        number = self._fields[name].number
        offsets = np.zeros(len(self._spans) + 1, np.int64)
        _find_all(self._bytes, self._spans, number, offsets, np.empty((0, 2), np.int64))
        values = np.empty((offsets[-1], 2), np.int64)
        _find_all(self._bytes, self._spans, number, offsets, values)
        return offsets, values

    @property
    def _bytes(self) -> Bytes:
        return np.frombuffer(self._data, np.uint8)


def _by_code(codes: NDArray[Any], values: list[Value]) -> list[Value]:
    return list(np.array(values, object).take(codes).tolist())


@brief_kernel
def _find_single(data: Bytes, spans: Longs, wanted: int, is_set: Flags, values: Longs) -> None:
    for message in range(len(spans)):
        at = spans[message, 0]
        while at < spans[message, 1] and not is_set[message]:
            number, value, at = _field(data, at)
            if number == wanted:
                is_set[message] = True
                values[message, 0] = value
                values[message, 1] = at


@brief_kernel
def _find_all(data: Bytes, spans: Longs, wanted: int, offsets: Longs, values: Longs) -> None:
    """With no room in `values`, it only counts."""
    count = 0
    for message in range(len(spans)):
        at = spans[message, 0]
        while at < spans[message, 1]:
            number, value, at = _field(data, at)
            if number == wanted:
                if count < len(values):
                    values[count, 0] = value
                    values[count, 1] = at
                count += 1
        offsets[message + 1] = count


@step
def _field(data: Bytes, at: int) -> tuple[int, int, int]:
    """Its number; its value if that is a whole number, or else where that begins; and where it ends."""
    tag, at = _varint(data, at)
    kind = tag & 7
    if kind == _VARINT:
        value, end = _varint(data, at)
        return tag >> 3, value, end
    length = 0
    if kind == _DELIMITED:
        length, at = _varint(data, at)
    elif kind == _FIXED_64:
        length = 8
    elif kind == _FIXED_32:
        length = 4
    return tag >> 3, at, at + length


@step
def _varint(data: Bytes, at: int) -> tuple[int, int]:
    value = np.int64(data[at] & 0x7F)
    shift = 7
    while data[at] & 0x80:
        at += 1
        value |= np.int64(data[at] & 0x7F) << shift
        shift += 7
    return int(value), at + 1
