"""Routers in a form that can be sent to another process or machine, and origins shared out among those."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import TypeVar

import numpy as np

from graph import LiveState, MasirError, Network, Version, open_store
from graph.support.progress import Progress
from planning.solving.executor import run_each
from routing import Router, open_router
from routing.router import compile_network

MAX_SEARCHES = 20_000_000
PRICED_SEARCH = 100  # takes about as long as so many departures of a window with no fares

_LEAST_WORK_SHARED = 50_000  # departures: starting other processes would take as long as they do
_WORK_A_TASK = 10_000
_MOST_TASKS = 64

Origin = TypeVar("Origin")
Found = TypeVar("Found")


@dataclass(frozen=True)
class StoredRouter:
    """Whoever opens it reads the version from the store, once."""

    address: str
    version: Version = field(compare=False)
    live: LiveState = field(default_factory=LiveState, compare=False)

    def open(self) -> Router:
        return _opened(self, self.version.id, self.live.revision)


@lru_cache(4)
def _opened(stored: StoredRouter, version_id: str, live_revision: str) -> Router:
    """The last two are only the cache's key."""
    with open_store(stored.address) as store:
        return open_router(store, stored.version).with_live(stored.live)


class CarriedRouter:
    """For a network in memory. Its compiled arrays go with each task, so no disk or store is shared."""

    def __init__(self, network: Network) -> None:
        self._bundle = compile_network(network)

    def open(self) -> Router:
        return Router(self._bundle)


SentRouter = StoredRouter | CarriedRouter


def check_size(searches: int) -> None:
    if searches > MAX_SEARCHES:
        raise MasirError(
            f"That is {searches:,} searches, over the limit of {MAX_SEARCHES:,}. Try fewer departures."
        )


def from_each_origin(
    work: Callable[[Sequence[Origin]], list[Found]],
    origins: Sequence[Origin],
    departures: int,
    doing: str,
    executor: Executor | None,
    progress: Progress,
) -> list[Found]:
    """`work` takes some origins, and searches so many `departures` from each."""
    effort = len(origins) * departures
    count = min(math.ceil(effort / _WORK_A_TASK), _MOST_TASKS, len(origins))
    edges = np.linspace(0, len(origins), count + 1).astype(int)
    tasks = [origins[first:end] for first, end in pairwise(edges)]
    parts = run_each(
        work,
        tasks,
        executor if effort >= _LEAST_WORK_SHARED else None,
        lambda done: progress(doing, done / len(tasks)),
    )
    return [found for part in parts for found in part]
