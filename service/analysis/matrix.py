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
from service.analysis.destinations import Destinations, StoredRouter

MAX_CELLS = 2_000_000_000
_ORIGINS_A_TASK = 32
_TASKS_IN_HAND = 32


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
    origins, destinations = (some or router.stop_ids(platforms_only=True) for some in places)
    if len(origins) * len(destinations) > MAX_CELLS:
        raise MasirError(
            f"{len(origins):,} by {len(destinations):,} is over the limit of {MAX_CELLS:,} pairs."
        )
    if not all(map(router.platforms, destinations)):
        raise QueryError("A matrix's destinations are stops or stations, not coordinates.")
    work = partial(
        _rows, network, replace(like, time=like.time or datetime.now(UTC)), destinations, with_fares
    )
    tasks = [origins[first : first + _ORIGINS_A_TASK] for first in range(0, len(origins), _ORIGINS_A_TASK)]

    def report(before: int, done: int) -> None:
        finished = min(len(origins), (before + done) * _ORIGINS_A_TASK)
        progress(f"{finished:,} of {len(origins):,} origins", finished / len(origins))

    written = 0
    with _writing(path, work(origins[:1]).schema) as write:
        for first in range(0, len(tasks), _TASKS_IN_HAND):
            for rows in run_each(
                work, tasks[first : first + _TASKS_IN_HAND], executor, partial(report, first)
            ):
                write(rows)
                written += len(rows)
    return written


def _rows(
    network: StoredRouter, like: Query, destinations: Sequence[str], with_fares: bool, origins: Sequence[str]
) -> pa.Table:
    router = network.open()
    targets = Destinations(router, list(map(router.platforms, destinations)))
    durations, transfers, fares = np.stack(
        [targets.reach(replace(like, from_place=origin), with_fares) for origin in origins], axis=1
    )
    rows, columns = connected = np.nonzero(~np.isnan(durations))
    table = {
        "from": pa.array(origins, pa.string()).take(rows),
        "to": pa.array(destinations, pa.string()).take(columns),
        "duration": durations[connected].astype(int if network.version.kind == "timetable" else float),
        "transfers": transfers[connected].astype(int),
    }
    return pa.table(table | ({"fare": pa.array(fares[connected], from_pandas=True)} if with_fares else {}))


@contextmanager
def _writing(path: Path, schema: pa.Schema) -> Iterator[Callable[[pa.Table], None]]:
    is_csv = path.suffix.lower() == ".csv"
    kind = pyarrow.csv.CSVWriter if is_csv else pyarrow.parquet.ParquetWriter

    def as_text(rows: pa.Table) -> pa.Table:
        return pa.table([*map(column_as_text, rows.columns[:2]), *rows.columns[2:]], schema=schema)

    with replacing(path) as unfinished, kind(str(unfinished), schema) as writer:
        yield lambda rows: writer.write_table(as_text(rows) if is_csv else rows)
