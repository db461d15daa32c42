"""Timing and reporting."""

import multiprocessing
import resource
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

MASIR = str(Path(sys.executable).with_name("masir"))


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    started = time.perf_counter()
    outcome = work(*arguments)
    return time.perf_counter() - started, outcome


def time_each(work: Callable[[Any], Any], cases: Sequence[Any]) -> tuple[list[float], list[Any]]:
    """Seconds and outcome by case, after one untimed pass over the first few."""
    for case in cases[:10]:
        work(case)
    seconds, outcomes = zip(*(timed(work, case) for case in cases), strict=True)
    return list(seconds), list(outcomes)


def alone(work: Callable[..., Any], *arguments: Any) -> Any:
    """Run in a new interpreter, so that its memory and imports are its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def peak_megabytes() -> float:
    # Linux hands a parent's peak down to its child in ru_maxrss, but not in VmHWM.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def masir(*words: object) -> float:
    """Seconds for the whole command."""
    started = time.perf_counter()
    subprocess.run([MASIR, *map(str, words)], check=True, capture_output=True)
    return time.perf_counter() - started


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def neo4j() -> Iterator[str]:
    from graph.stores.neo4j.server import LocalServer

    server = LocalServer(free_port())
    server.start()
    try:
        yield server.address
    finally:
        server.stop()


def milliseconds(seconds: Sequence[float], percentiles: Sequence[int] = (50, 95)) -> str:
    cuts = statistics.quantiles(seconds, n=100, method="inclusive")
    return " / ".join(f"{cuts[percentile - 1] * 1000:.2f}" for percentile in percentiles)


def print_table(title: str, rows: Iterable[dict[str, object]]) -> None:
    """Markdown, a row at a time as it is measured."""
    print(f"\n{title}\n")
    for number, row in enumerate(rows):
        if not number:
            print(f"| {' | '.join(row)} |\n|{'---|' * len(row)}")
        print(f"| {' | '.join(map(str, row.values()))} |", flush=True)
