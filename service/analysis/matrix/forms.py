"""A matrix as a file, as a DataFrame, or as a job's result."""

from concurrent.futures import Executor
from datetime import datetime
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any
from warnings import warn

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from graph import MasirError, Store
from graph.support.files import replacing
from graph.support.progress import Progress, silent
from loaders.export import column_as_text
from service.analysis.matrix.request import check_cells, define_matrix
from service.analysis.matrix.table import Matrix

if TYPE_CHECKING:
    import pandas as pd

MAX_CELLS_IN_MEMORY = 100_000_000
MAX_CELLS_IN_A_JOB = 2_000_000


def write_matrix(
    matrix: Matrix, path: Path, progress: Progress = silent, executor: Executor | None = None
) -> int:
    """The rows are written as they are found. Returns how many."""
    if path.suffix.lower() not in (".csv", ".parquet"):
        raise MasirError(f"Name a .csv or .parquet file, not {path}.")
    is_csv = path.suffix.lower() == ".csv"
    open_writer = pyarrow.csv.CSVWriter if is_csv else pyarrow.parquet.ParquetWriter
    batches = matrix.batches(executor, progress)
    first = next(batches)
    written = 0
    schema = first.schema.with_metadata(matrix.credit) if matrix.credit else first.schema
    with replacing(path) as unfinished, open_writer(str(unfinished), schema) as writer:
        for rows in chain([first], batches):
            writer.write_table(_with_ids_as_text(rows) if is_csv else rows)
            written += len(rows)
    return written


def _with_ids_as_text(rows: pa.Table) -> pa.Table:
    origins, destinations, *measures = rows.columns
    return pa.table([column_as_text(origins), column_as_text(destinations), *measures], schema=rows.schema)


def travel_matrix(
    store: Store,
    network: str,
    *,
    progress: Progress = silent,
    executor: Executor | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """Travel times between stops, zones or points. docs/planners.md has the `options` and the columns."""
    matrix = define_matrix(store, network, **options)
    check_cells(matrix, MAX_CELLS_IN_MEMORY, "`masir matrix` writes a larger one to a file.")
    for warning in matrix.warnings:
        warn(warning, stacklevel=2)
    frame: pd.DataFrame = pa.concat_tables(matrix.batches(executor, progress)).to_pandas()
    frame.attrs |= matrix.credit
    return frame


def matrix_job(
    store: Store, network: str, *, progress: Progress, executor: Executor | None, **options: Any
) -> dict[str, Any]:
    matrix = define_matrix(store, network, **options)
    check_cells(matrix, MAX_CELLS_IN_A_JOB, "Send the origins in parts, or use `masir matrix`.")
    start = matrix.like.time
    return {
        "kind": "matrix",
        "network": network,
        "version": matrix.network.version.id,
        **matrix.credit,
        "time": start.isoformat() if isinstance(start, datetime) else None,
        "departures": len(matrix.offsets),
        "origins": {"kind": matrix.origins.kind, "count": len(matrix.origins.ids)},
        "destinations": {"kind": matrix.destinations.kind, "count": len(matrix.destinations.ids)},
        "columns": pa.concat_tables(matrix.batches(executor, progress)).to_pydict(),
        "understood": list(matrix.understood),
        "warnings": list(matrix.warnings),
    }
