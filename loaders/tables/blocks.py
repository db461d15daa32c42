"""A table too large to hold as text: it is read a block at a time, and each distinct cell is kept once."""

from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from graph.model.columns import NONE, numbers
from graph.support.cores import usable_cores
from loaders.files import Reader
from loaders.limits import check_shape
from loaders.report import LoadError, Report
from loaders.tables.delimited import header_candidates, split_block
from loaders.tables.encoding import is_plain_utf8, tidied
from loaders.tables.header import SEARCHED_ROWS, Columns, Header, find_header
from loaders.tables.read import read_table, trimmed
from loaders.tables.table import OVERFLOW, Table
from loaders.tables.workbook import is_workbook

BLOCK_BYTES = 4 << 20
_MOST_THREADS = 4  # about as many as one can unzip for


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


class _Encoded(NamedTuple):
    distinct: pa.Array
    codes: NDArray[np.unsignedinteger]


class _Block(NamedTuple):
    columns: list[_Encoded]
    lines: NDArray[np.int32]  # of its rows, counted within it
    breaks: int
    letters: int


def _read_blocks(file: str, reader: Reader, columns: Columns, report: Report) -> Table:
    threads = min(usable_cores(), _MOST_THREADS)
    with closing(_whole_lines(reader)) as pieces, ThreadPoolExecutor(threads) as pool:
        start = _text(next(pieces))
        header = _header(file, start, columns)
        # This thread unzips the next blocks while the others parse.
        splitting = chain(
            [pool.submit(_split, start.split("\n", header.line)[-1], header)],
            (pool.submit(lambda data: _split(_text(data), header), piece) for piece in pieces),
        )
        cells, lines = _gathered(file, _in_turn(splitting, 2 * threads), header, reader.size)
        lengths = [len(each) for each in lines]
        joining = {name: pool.submit(each.joined, lengths) for name, each in cells.items() if each.has_cells}
        named = {name: joined.result() for name, joined in joining.items()}
    headings = dict(zip(header.names, header.headings, strict=True))
    return Table(file, named, np.concatenate(lines), report, header.delimiter, headings, header.above)


def _whole_lines(reader: Reader) -> Generator[bytes, None, None]:
    rest = b""
    with closing(reader.pieces(BLOCK_BYTES)) as pieces:
        for number, piece in enumerate(pieces):
            if number == 0 and (is_workbook(piece) or not is_plain_utf8(piece)):
                raise _NeedsWholeFileError
            end = piece.rfind(b"\n") + 1
            if end:
                yield rest + memoryview(piece)[:end]
                rest = piece[end:]
            elif len(rest) + len(piece) < 2 * BLOCK_BYTES:
                rest += piece
            else:
                raise _NeedsWholeFileError
    yield rest


def _in_turn(splitting: Iterator[Future[_Block | None]], ahead: int) -> Iterator[_Block]:
    """With no more than so many begun and not yet taken."""
    begun = deque(islice(splitting, ahead))
    while begun:
        if block := begun.popleft().result():
            yield block
        begun.extend(islice(splitting, 1))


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


def _split(text: str, header: Header) -> _Block | None:
    if not text:
        return None
    breaks = text.count("\n")
    split = split_block(text, breaks, replace(header, line=0))
    if split is None:
        raise _NeedsWholeFileError
    columns, lines = split
    return _Block(list(map(_encoded, columns)), lines.astype(np.int32), breaks, len(text))


def _gathered(
    file: str, blocks: Iterator[_Block], header: Header, size: int
) -> tuple[dict[str, "_Column"], list[NDArray[np.int32]]]:
    """The columns by name, and by block the lines of its rows."""
    names = [*header.names, OVERFLOW]
    cells = {name: _Column() for name in names}
    lines: list[NDArray[np.int32]] = []
    line = header.line
    letters = 0
    most_rows = 0
    for block in blocks:
        letters += block.letters
        rows = (line + block.breaks) * size // letters  # if the rest is like what has been read
        if rows > most_rows:
            most_rows = rows
            _check_room(file, rows, header)
        for name, column in zip(names, block.columns, strict=False):
            if name:
                cells[name].add(column, len(lines))
        lines.append(block.lines + line)
        line += block.breaks
    return cells, lines


def _check_room(file: str, rows: int, header: Header) -> None:
    try:
        check_shape(file, rows, len(header.names), bytes_a_cell=0)
    except LoadError:
        raise _NeedsWholeFileError from None  # to be refused with the true number


def _encoded(cells: pa.ChunkedArray) -> _Encoded:
    whole = cells.chunk(0) if cells.num_chunks == 1 else cells.combine_chunks()
    encoded = whole.dictionary_encode()
    codes = np.asarray(encoded.indices).astype(np.min_scalar_type(len(encoded.dictionary)))
    return _Encoded(encoded.dictionary, codes)


class _Column:
    """By block: its distinct cells, and each row's among them."""

    def __init__(self) -> None:
        self._distinct: dict[int, pa.Array] = {}
        self._codes: dict[int, NDArray[np.unsignedinteger]] = {}

    @property
    def has_cells(self) -> bool:
        return bool(self._codes)

    def add(self, cells: _Encoded, block: int) -> None:
        self._distinct[block] = cells.distinct
        self._codes[block] = cells.codes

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
