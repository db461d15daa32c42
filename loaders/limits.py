"""How large a table may be. The limits are above national feeds; the memory at hand may allow less."""

import resource
from contextlib import suppress
from pathlib import Path

import psutil

from loaders.report import LoadError

MAX_FILE_BYTES = 8 << 30  # unzipped
MAX_ROWS = 200_000_000
MAX_CELLS = 3_000_000_000
MAX_MAP_BYTES = 512 << 20  # as a .pbf, a large region

# Less than a load takes, so that only one that is sure to fail is refused.
_COPIES = 3
_BYTES_A_ROW = 40
_BYTES_A_CELL = 4
_ALWAYS_FITS = 32 << 20


def check_size(where: str, size: int, copies: int = _COPIES) -> None:
    """Refuse a file of more bytes than the limit or the free memory allows."""
    if size > MAX_FILE_BYTES:
        raise LoadError(
            f"{where} is {size / 2**30:.1f} GiB, over the limit of {MAX_FILE_BYTES >> 30} GiB a file."
        )
    _check_memory(where, copies * size)


def check_map_size(where: str, size: int) -> None:
    """Refuse an OpenStreetMap file that is far more than a network's own region."""
    if size > MAX_MAP_BYTES:
        raise LoadError(
            f"{where} is {size >> 20:,} MiB, over the limit of {MAX_MAP_BYTES >> 20} MiB a map. "
            "Cut out the network's own area, with `osmium extract --bbox`."
        )
    _check_memory(where, _COPIES * size)


def check_shape(where: str, rows: int, columns: int, bytes_a_cell: int = _BYTES_A_CELL) -> None:
    """Refuse a table of more rows or cells than the limits or the free memory allow."""
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise LoadError(
            f"{where} has {rows:,} rows of {columns:,} columns, over the limit of {MAX_ROWS:,} rows "
            f"and {MAX_CELLS:,} cells."
        )
    _check_memory(where, rows * (_BYTES_A_ROW + columns * bytes_a_cell))


def _check_memory(where: str, needed: int) -> None:
    if needed <= _ALWAYS_FITS:
        return
    free = _free_memory()
    if needed > free:
        raise LoadError(
            f"{where} needs over {needed / 2**30:.1f} GiB of memory, and {free / 2**30:.1f} GiB is free."
        )


def _free_memory() -> int:
    """The least that the machine, the container and the process's own limits leave."""
    used = psutil.Process().memory_info()
    room = [psutil.virtual_memory().available + psutil.swap_memory().free]
    with suppress(OSError, ValueError):
        room.append(int(Path("/sys/fs/cgroup/memory.max").read_text()) - used.rss)
    for kind, taken in (
        (resource.RLIMIT_AS, used.vms),
        (resource.RLIMIT_DATA, getattr(used, "data", used.rss)),
    ):
        most, _ = resource.getrlimit(kind)
        if most != resource.RLIM_INFINITY:
            room.append(most - taken)
    return max(0, min(room))
