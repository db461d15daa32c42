"""The row of totals that a spreadsheet may leave at the foot of any of a feed's files."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa

from graph.model.bulk import find_rows
from graph.model.columns import NONE
from loaders.gtfs.sources import Source
from loaders.report import LoadError, Report
from loaders.tables import Columns, Table
from loaders.tables.blocks import read_large_table
from loaders.tables.header import Header
from loaders.tables.table import is_total

_SUM = re.compile(r"[\d\s.,'+-]+([eE][+-]?\d+)?")


class _AnyIds(Columns):
    """The header of whichever file it is, below any title."""

    def fits(self, header: Header, below: Iterable[Header]) -> bool:
        return len(header.names) > 1 and any(name.endswith("_id") for name in header.names)


def without_total(table: Table, source: Source, encoding: str | None) -> Table:
    """SUM may as well be the id of a summer service, so a row that the feed refers to stays."""
    if not _ends_like_totals(table):
        return table
    label, *_ = table.columns
    names = [table.columns[column][-1].as_py() for column in (label, *_id_columns(table))]
    known = pa.array([name for name in dict.fromkeys(names) if name], pa.string())
    if any((find_rows(ids, known) != NONE).any() for ids in _ids_in(source, encoding)):
        return table
    return table.skip(np.arange(len(table)) == len(table) - 1, "a row of totals")


def _ends_like_totals(table: Table) -> bool:
    if len(table) < 2:
        return False
    label, *others = (cells[-1].as_py() for cells in table.columns.values())
    return is_total(label or "") and all(_SUM.fullmatch(cell) for cell in others if cell)


def _id_columns(table: Table) -> list[str]:
    return [name for name in table.columns if name.endswith("_id") or name == "parent_station"]


def _ids_in(source: Source, encoding: str | None) -> Iterator[pa.Array]:
    """Every column of ids, less any totals. The smallest files come first, and usually settle it."""
    for file, reader in sorted(source.files.items(), key=lambda item: item[1].size):
        try:
            table = read_large_table(file, reader, _AnyIds(()), Report(), encoding)
        except LoadError:
            continue  # the load says so when it comes to that file
        rows = len(table) - 1 if _ends_like_totals(table) else len(table)
        for column in _id_columns(table):
            yield table.columns[column][:rows]
