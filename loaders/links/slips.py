"""Slips of the pen that cut a network in two, where no table of stops can show them up."""

import re

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from loaders.report import EXAMPLES, quoted
from loaders.tables import Table

_MOST_STOPS = 5_000  # each is compared with each
_SHORTEST = 5  # letters; shorter names differ by one without being slips


def warn_of_slips(
    links: Table, stop_ids: pa.Array, origins: NDArray[np.int32], targets: NDArray[np.int32]
) -> None:
    """Name stops that are one letter apart, and that no links join. They may be two, so nothing is merged."""
    names = stop_ids.to_pylist()
    parts = _parts(len(names), origins, targets)
    if len(set(parts)) == 1 or len(names) > _MOST_STOPS:
        return
    from rapidfuzz import distance, process

    letters_apart = process.cdist(names, names, scorer=distance.OSA.distance, score_cutoff=1, dtype=np.uint8)
    pairs = [
        f"{quoted(names[first])} and {quoted(names[second])}"
        for first, second in np.argwhere(np.triu(letters_apart == 1))
        if parts[first] != parts[second] and _may_be_slip(names[first], names[second])
    ]
    if pairs:
        shown = "; ".join(pairs[:EXAMPLES])
        links.report.add(links.file, f"no links join {shown}. If they are one stop, spell it one way")


def _may_be_slip(first: str, second: str) -> bool:
    return len(first) >= _SHORTEST and re.findall(r"\d+", first) == re.findall(r"\d+", second)


def _parts(stops: int, origins: NDArray[np.int32], targets: NDArray[np.int32]) -> list[int]:
    """By stop: one stop of the part of the network that it is in."""
    leaders = list(range(stops))

    def leader(stop: int) -> int:
        while leaders[stop] != stop:
            leaders[stop] = leaders[leaders[stop]]
            stop = leaders[stop]
        return stop

    for origin, target in zip(origins.tolist(), targets.tolist(), strict=True):
        leaders[leader(origin)] = leader(target)
    return [leader(stop) for stop in range(stops)]
