"""Splitting delimited text into cells, while keeping count of its lines."""

import csv
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from loaders.tables.header import SEARCHED_ROWS, Header
from loaders.tables.quotes import may_have_strays, split_leniently

DELIMITERS = ",;\t|"
_LONGEST_RECORD = 50  # lines that one quoted cell may span
_CELLS_AT_ONCE = 500_000
_PARSED_AT_ONCE = 5 << 20  # bytes

Cells = tuple[list[pa.Array], NDArray[np.int64]]
"""The columns, and the line on which each row starts. A column past the header's holds any overflow."""

Warn = Callable[[str, int, str | None], None]
"""Takes what was repaired, its line, and the cell as it was read."""


def header_candidates(text: str) -> Iterator[tuple[int, str, list[str]]]:
    """Each of the first lines, split by each delimiter: its number, the delimiter and the cells."""
    lines = text[:100_000].split("\n")[:SEARCHED_ROWS]
    for number, line in enumerate(lines, 1):
        for delimiter in DELIMITERS:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            yield number, delimiter, cells


def split_body(text: str, header: Header, warn: Warn) -> Cells:
    """The cells below the header."""
    parts = text.split("\n", header.line)
    body = parts[header.line].rstrip("\n") if len(parts) > header.line else ""
    if regular := _split_regular(body, body.count("\n") + 1, header, use_threads=True):
        return regular
    records = _records(body.split("\n"), header, warn)
    return cells_of(records, header)


def split_block(text: str, breaks: int, header: Header) -> Cells | None:
    """Some whole lines that follow `header.line`. None if their quotes may reach into other lines."""
    if text.count('"', text.rfind("\n", 0, -1) + 1) % 2:
        return None
    rows = breaks if text.endswith("\n") else breaks + 1
    if regular := _split_regular(text, rows, header, use_threads=False):
        return regular
    lines = text.rstrip("\n").split("\n")
    if '"' in text and any(_may_be_misquoted(line, header) for line in lines):
        return None
    return cells_of(_records(lines, header, lambda *_: None), header)


def _may_be_misquoted(line: str, header: Header) -> bool:
    return '"' in line and not _quoted_record([line], header.delimiter, len(header.names))


def _split_regular(body: str, rows: int, header: Header, use_threads: bool) -> Cells | None:
    """Arrow's parser, when every line is exactly one full row."""
    if '"' in body and (f'{header.delimiter} "' in body or may_have_strays(body, header.delimiter)):
        return None
    names = [str(index) for index in range(len(header.names))]
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(body.encode()),
            pyarrow.csv.ReadOptions(column_names=names, block_size=_PARSED_AT_ONCE, use_threads=use_threads),
            pyarrow.csv.ParseOptions(delimiter=header.delimiter),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != rows:
        return None
    return table.columns, np.arange(table.num_rows) + header.line + 1


def cells_of(records: Iterator[tuple[int, list[str]]], header: Header) -> Cells:
    """From rows of any length, each with its index below the header."""
    width = len(header.names)
    chunks: list[list[pa.Array]] = [[] for _ in range(width + 1)]
    lines: list[int] = []
    while batch := list(islice(records, 1 + _CELLS_AT_ONCE // width)):
        lines += [index + header.line + 1 for index, _ in batch]
        rows = [_fitted(cells, width) for _, cells in batch]
        for chunk, values in zip(chunks, zip(*rows, strict=True), strict=True):
            chunk.append(pa.array(values, pa.string()))
    return [pa.chunked_array(chunk, pa.string()) for chunk in chunks], np.array(lines, np.int64)


def _fitted(cells: list[str], width: int) -> list[str]:
    """Exactly `width` cells, and then one that holds any overflow."""
    padding = [""] * (width - len(cells))
    overflow = "".join(cells[width:])
    return [*cells[:width], *padding, overflow]


def _records(lines: list[str], header: Header, warn: Warn) -> Iterator[tuple[int, list[str]]]:
    width = len(header.names)
    index = 0
    while index < len(lines):
        line = lines[index]
        span = 1
        if '"' not in line:
            cells = line.split(header.delimiter)
        elif record := _quoted_record(lines[index : index + _LONGEST_RECORD], header.delimiter, width):
            cells, span = record
        else:
            cells = split_leniently(line, header.delimiter, width)
            with_quotes = next((cell for cell in cells if '"' in cell), None)
            if with_quotes or line.count('"') % 2:
                warn(
                    "stray quotes, so the cell was read as well as could be",
                    header.line + index + 1,
                    with_quotes,
                )
        yield index, cells
        index += span


def _quoted_record(lines: list[str], delimiter: str, width: int) -> tuple[list[str], int] | None:
    """The record that starts on the first line, and how many lines it takes, if it is well formed."""
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    try:
        cells = next(reader)
    except csv.Error:
        return None
    # A real line break in a cell leaves a full row. A stray quote only swallows the rows below it.
    if len(cells) == width or (reader.line_num == 1 and not any(cells[width:])):
        return cells, reader.line_num
    return None
