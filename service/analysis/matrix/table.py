"""Travel times and fares between many stops, written as they are found."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from graph import MasirError
from graph.support.files import replacing
from graph.support.progress import Progress, silent
from loaders.export import column_as_text
from planning.solving.executor import run_each
from routing import Query, QueryError
from service.analysis.routers import StoredRouter

MAX_CELLS = 2_000_000_000
_ORIGINS_A_TASK = 32
_TASKS_A_BATCH = 32  # whose rows are in memory at once


def write_matrix(
    network: StoredRouter,
    like: Query,
    places: tuple[Sequence[str], Sequence[str]],
    path: Path,
    with_fares: bool,
    progress: Progress = silent,
    executor: Executor | None = None,
) -> int:
    """A row for each origin and destination that connect within the query's limits. Returns how many."""
    if path.suffix.lower() not in (".csv", ".parquet"):
        raise MasirError(f"Name a .csv or .parquet file, not {path}.")
    router = network.open()
    origins = places[0] or router.stop_ids(platforms_only=True)
    destinations = places[1] or router.stop_ids(platforms_only=True)
    if len(origins) * len(destinations) > MAX_CELLS:
        raise MasirError(
            f"{len(origins):,} by {len(destinations):,} is over the limit of {MAX_CELLS:,} pairs."
        )
    if not all(map(router.platforms, destinations)):
        raise QueryError("A matrix's destinations are stops or stations, not coordinates.")

    query = replace(like, time=like.time or datetime.now(UTC))
    work = partial(_rows, network, query, destinations, with_fares)
    tasks = [origins[first : first + _ORIGINS_A_TASK] for first in range(0, len(origins), _ORIGINS_A_TASK)]

    def report(before: int, done: int) -> None:
        finished = min(len(origins), (before + done) * _ORIGINS_A_TASK)
        progress(f"{finished:,} of {len(origins):,} origins", finished / len(origins))

    written = 0
    with _writing(path, work(origins[:1]).schema) as write:
        for first in range(0, len(tasks), _TASKS_A_BATCH):
            batch = tasks[first : first + _TASKS_A_BATCH]
            for rows in run_each(work, batch, executor, partial(report, first)):
                write(rows)
                written += len(rows)
    return written


def _rows(
    network: StoredRouter, like: Query, destinations: Sequence[str], with_fares: bool, origins: Sequence[str]
) -> pa.Table:
    found = list(network.open().reach_many(like, origins, destinations, with_fares=with_fares))
    durations = np.concatenate([times.durations for times in found])
    transfers = np.concatenate([times.transfers for times in found])
    connected = np.nonzero(~np.isnan(durations))
    rows, columns = connected
    table = {
        "from": pa.array(origins, pa.string()).take(rows),
        "to": pa.array(destinations, pa.string()).take(columns),
        "duration": durations[connected].astype(int if network.version.kind == "timetable" else float),
        "transfers": transfers[connected].astype(int),
    }
    if with_fares:
        fares = np.concatenate([times.fares for times in found if times.fares is not None])
        table["fare"] = pa.array(fares[connected], from_pandas=True)
    return pa.table(table)


@contextmanager
def _writing(path: Path, schema: pa.Schema) -> Iterator[Callable[[pa.Table], None]]:
    with replacing(path) as unfinished:
        if path.suffix.lower() == ".csv":
            with pyarrow.csv.CSVWriter(str(unfinished), schema) as writer:
                yield lambda rows: writer.write_table(_with_ids_as_text(rows))
        else:
            with pyarrow.parquet.ParquetWriter(str(unfinished), schema) as writer:
                yield writer.write_table


def _with_ids_as_text(rows: pa.Table) -> pa.Table:
    origins, destinations, *measures = rows.columns
    return pa.table([column_as_text(origins), column_as_text(destinations), *measures], schema=rows.schema)
