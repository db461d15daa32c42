"""From a file's bytes to a table."""

from functools import reduce

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from loaders.report import LoadError, Report
from loaders.tables.delimited import header_candidates, split_body
from loaders.tables.encoding import decode
from loaders.tables.header import Columns, find_header
from loaders.tables.table import Table

OVERFLOW = "past the last column"


def read_table(
    file: str, data: bytes, columns: Columns, report: Report, encoding: str | None = None
) -> Table:
    """Every row that is not blank. The caller decides about rows with cells in the OVERFLOW column."""
    text = decode(file, data, report, encoding)
    header = find_header(file, header_candidates(text), columns)
    cells, lines = split_body(text, header)
    named: dict[str, pa.Array] = {}
    for name, column in zip([*header.names, OVERFLOW], map(_trimmed, cells), strict=False):
        if name in named and not named[name].equals(column):
            raise LoadError(f"{file}, line {header.line}: two different columns both mean {name}.")
        if name:
            named[name] = column
    table = Table(file, named, lines, report, header.delimiter)
    return table.take(reduce(np.logical_or, map(table.filled, named)))


def _trimmed(column: pa.ChunkedArray) -> pa.Array:
    cells = pc.utf8_trim_whitespace(column.combine_chunks())
    return pc.if_else(pc.equal(cells, ""), None, cells)
