"""A table too large to hold as text: it is read a block at a time, and each distinct cell is kept once."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from itertools import chain

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graph.model.columns import NONE, numbers
from loaders.files import Reader
from loaders.limits import check_shape
from loaders.report import LoadError, Report
from loaders.tables.delimited import Cells, header_candidates, split_block
from loaders.tables.encoding import is_plain_utf8, tidied
from loaders.tables.header import SEARCHED_ROWS, Columns, Header, find_header
from loaders.tables.read import read_table, trimmed
from loaders.tables.table import OVERFLOW, Table
from loaders.tables.workbook import is_workbook

BLOCK_BYTES = 4 << 20


class _NeedsWholeFileError(Exception):
    """A repair, or a refusal, depends on more than one block."""


def read_large_table(
    file: str, reader: Reader, columns: Columns, report: Report, encoding: str | None = None
) -> Table:
    """What `read_table` gives, but with dictionary-encoded columns."""
    if reader.size > BLOCK_BYTES:
        try:
            return _read_blocks(file, reader, columns, report).without_blank_rows()
        except _NeedsWholeFileError:
            pass
    table = read_table(file, reader(), columns, report, encoding)
    return replace(table, columns={name: cells.dictionary_encode() for name, cells in table.columns.items()})


def _read_blocks(file: str, reader: Reader, columns: Columns, report: Report) -> Table:
    texts = _texts(reader)
    start = next(texts, "")
    header = _header(file, start, columns)
    cells = {name: _Column() for name in [*header.names, OVERFLOW]}
    lines: list[NDArray[np.int32]] = []
    body = start.split("\n", header.line)[-1]
    for block, block_lines in _split(file, chain([body], texts), header, reader.size):
        for name, column in zip([*header.names, OVERFLOW], block, strict=False):
            if name:
                cells[name].add(column, len(lines))
        lines.append(block_lines.astype(np.int32))
    lengths = [len(each) for each in lines]
    named = {name: column.joined(lengths) for name, column in cells.items() if column.has_cells}
    headings = dict(zip(header.names, header.headings, strict=True))
    return Table(file, named, np.concatenate(lines), report, header.delimiter, headings, header.above)


def _texts(reader: Reader) -> Iterator[str]:
    """Whole lines. The next block is unzipped while this one is parsed."""
    rest = b""
    with closing(reader.pieces(BLOCK_BYTES)) as pieces, ThreadPoolExecutor(1) as ahead:
        piece = next(pieces, b"")
        if is_workbook(piece) or not is_plain_utf8(piece):
            raise _NeedsWholeFileError
        while piece:
            following = ahead.submit(next, pieces, b"")
            end = piece.rfind(b"\n") + 1
            if end:
                yield _text(rest + memoryview(piece)[:end])
                rest = piece[end:]
            elif len(piece) < BLOCK_BYTES:
                rest += piece
            else:
                raise _NeedsWholeFileError
            piece = following.result()
    yield _text(rest)


def _text(data: bytes) -> str:
    try:
        return tidied(data.decode())
    except UnicodeDecodeError:
        raise _NeedsWholeFileError from None


def _header(file: str, start: str, columns: Columns) -> Header:
    if start.count("\n", 0, 100_000) < SEARCHED_ROWS:
        raise _NeedsWholeFileError
    header = find_header(file, header_candidates(start), columns)
    names = [name for name in header.names if name]
    if len(set(names)) < len(names):
        raise _NeedsWholeFileError
    return header


def _split(file: str, texts: Iterator[str], header: Header, size: int) -> Iterator[Cells]:
    line = header.line
    letters = 0
    most_rows = 0
    for text in filter(None, texts):
        breaks = text.count("\n")
        letters += len(text)
        rows = (line + breaks) * size // letters  # if the rest is like what has been read
        if rows > most_rows:
            most_rows = rows
            _check_room(file, rows, header)
        block = split_block(text, breaks, replace(header, line=line))
        if block is None:
            raise _NeedsWholeFileError
        yield block
        line += breaks


def _check_room(file: str, rows: int, header: Header) -> None:
    try:
        check_shape(file, rows, len(header.names), bytes_a_cell=0)
    except LoadError:
        raise _NeedsWholeFileError from None  # to be refused with the true number


class _Column:
    """By block: its distinct cells, and each row's among them."""

    def __init__(self) -> None:
        self._distinct: dict[int, pa.Array] = {}
        self._codes: dict[int, NDArray[np.unsignedinteger]] = {}

    @property
    def has_cells(self) -> bool:
        return bool(self._codes)

    def add(self, cells: pa.ChunkedArray, block: int) -> None:
        whole = cells.chunk(0) if cells.num_chunks == 1 else cells.combine_chunks()
        encoded = whole.dictionary_encode()
        self._distinct[block] = encoded.dictionary
        self._codes[block] = np.asarray(encoded.indices).astype(np.min_scalar_type(len(encoded.dictionary)))

    def joined(self, lengths: list[int]) -> pa.DictionaryArray:
        """It lets go of the blocks. One that lacks the column is blank."""
        distinct = trimmed(pa.chunked_array(self._distinct.values())).dictionary_encode()
        renumbered = numbers(distinct.indices, NONE)
        codes = np.empty(sum(lengths), np.min_scalar_type(-len(distinct.dictionary) - 1))
        has_blanks = distinct.null_count or len(self._codes) < len(lengths)
        row = 0
        first = 0
        for block, length in enumerate(lengths):
            if block in self._codes:
                codes[row : row + length] = renumbered[first:].take(self._codes.pop(block))
                first += len(self._distinct.pop(block))
            else:
                codes[row : row + length] = NONE
            row += length
        indices = pa.array(codes, mask=codes == NONE if has_blanks else None)
        return pa.DictionaryArray.from_arrays(indices, distinct.dictionary.cast(pa.string()), safe=False)
