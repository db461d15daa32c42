"""Travel times and fares between many stops, written as they are found."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from graph import MasirError
from graph.progress import Progress, silent
from loaders.export import as_text, replacing
from routing import Query, QueryError, Router

MAX_CELLS = 2_000_000_000
_CHUNK = 64  # origins in hand at once


def write_matrix(
    router: Router,
    like: Query,
    origins: Sequence[str],
    destinations: Sequence[str],
    path: Path,
    with_fares: bool,
    progress: Progress = silent,
) -> int:
    """A row for each pair that connects within the query's limits. Returns how many there are."""
    if path.suffix.lower() not in (".csv", ".parquet"):
        raise MasirError(f"Name a .csv or .parquet file, not {path}.")
    everyone = router.stop_ids(platforms_only=True)
    origins, destinations = origins or everyone, destinations or everyone
    if len(origins) * len(destinations) > MAX_CELLS:
        raise MasirError(
            f"{len(origins):,} by {len(destinations):,} is over the limit of {MAX_CELLS:,} pairs."
        )
    like, is_csv = replace(like, time=like.time or datetime.now(UTC)), path.suffix.lower() == ".csv"
    platforms = [router.platforms(place) for place in destinations]
    if not all(platforms):
        raise QueryError("A matrix's destinations are stops or stations, not coordinates.")
    columns = np.repeat(np.arange(len(platforms)), list(map(len, platforms)))
    stops, names = (
        np.concatenate(platforms),
        pa.array(map(as_text, destinations) if is_csv else destinations, pa.string()),
    )

    def rows_from(origin: str) -> pa.Table:
        reached = router.reach(replace(like, from_place=origin), with_fares=with_fares)
        if not reached.complete:
            raise MasirError(f"The search from {origin} was cut short. Raise --timeout, or lower the limits.")
        found = np.flatnonzero(np.isin(stops, reached.stops))
        rows, column = np.searchsorted(reached.stops, stops[found]), columns[found]
        order = np.lexsort((reached.transfers[rows], reached.durations[rows], column))
        kept, firsts = np.unique(column[order], return_index=True)  # a station's best platform
        table = {
            "from": pa.repeat(pa.scalar(as_text(origin) if is_csv else origin), len(kept)),
            "to": names.take(kept),
            "duration": reached.durations[rows[order[firsts]]],
            "transfers": reached.transfers[rows[order[firsts]]],
        }
        fares = (
            {"fare": pa.array(np.fmin.reduceat(reached.fares[rows[order]], firsts), from_pandas=True)}
            if with_fares
            else {}
        )
        return pa.table(table | fares)

    written = 0
    with _writing(path, rows_from(origins[0]).schema) as write, ThreadPoolExecutor(os.cpu_count()) as pool:
        for done in range(0, len(origins), _CHUNK):  # the kernels release the GIL, so threads use every core
            progress(f"{done:,} of {len(origins):,} origins", done / len(origins))
            rows = pa.concat_tables(pool.map(rows_from, origins[done : done + _CHUNK]))
            write(rows)
            written += len(rows)
    return written


@contextmanager
def _writing(path: Path, schema: pa.Schema) -> Iterator[Callable[[pa.Table], None]]:
    kind = pyarrow.csv.CSVWriter if path.suffix.lower() == ".csv" else pyarrow.parquet.ParquetWriter
    with replacing(path) as unfinished, kind(str(unfinished), schema) as writer:
        yield writer.write_table
