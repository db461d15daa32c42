"""Splitting delimited text into cells, while keeping count of its lines."""

import csv
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv
from numpy.typing import NDArray

from loaders.tables.header import SEARCHED_ROWS, Header

DELIMITERS = ",;\t|"
_LONGEST_RECORD = 50  # lines that one quoted cell may span
_CELLS_AT_ONCE = 500_000

Cells = tuple[list[pa.Array], NDArray[np.int64]]
"""The columns, and the line on which each row starts. A column past the header's holds any overflow."""


def header_candidates(text: str) -> Iterator[tuple[int, str, list[str]]]:
    """Each of the first lines, split by each delimiter: its number, the delimiter and the cells."""
    lines = text[:100_000].split("\n")[:SEARCHED_ROWS]
    for number, line in enumerate(lines, 1):
        for delimiter in DELIMITERS:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            yield number, delimiter, cells


def split_body(text: str, header: Header) -> Cells:
    """The cells below the header."""
    parts = text.split("\n", header.line)
    body = parts[header.line].rstrip("\n") if len(parts) > header.line else ""
    if regular := _split_regular(body, header):
        return regular
    records = _records(body.split("\n"), header.delimiter, len(header.names))
    return cells_of(records, header)


def _split_regular(body: str, header: Header) -> Cells | None:
    """Arrow's parser, when every line is exactly one full row."""
    if f'{header.delimiter} "' in body:
        return None
    names = [str(index) for index in range(len(header.names))]
    try:
        table = pyarrow.csv.read_csv(
            pa.py_buffer(body.encode()),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=header.delimiter),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != body.count("\n") + 1:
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


def _records(lines: list[str], delimiter: str, width: int) -> Iterator[tuple[int, list[str]]]:
    index = 0
    while index < len(lines):
        line = lines[index]
        span = 1
        if '"' not in line:
            cells = line.split(delimiter)
        else:
            cells, span = _quoted_record(lines[index : index + _LONGEST_RECORD], delimiter, width)
        yield index, cells
        index += span


def _quoted_record(lines: list[str], delimiter: str, width: int) -> tuple[list[str], int]:
    """The record that starts on the first line, and how many lines it takes."""
    for strict in (True, False):
        reader = csv.reader(
            (line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=strict
        )
        try:
            cells = next(reader)
        except csv.Error:
            continue
        # A real line break in a cell is well formed. A stray quote only swallows the rows below it.
        ends_on_its_line = reader.line_num == 1 and not cells[-1].endswith("\n")
        well_formed = strict and len(cells) == width
        if ends_on_its_line or well_formed:
            return cells, reader.line_num
    return [cell.strip().strip('"') for cell in lines[0].split(delimiter)], 1
