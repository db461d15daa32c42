"""Optimal strategies for many destinations at once, as the search's estimate of a design.

`riders.strategies` settles one node at a time, for one destination. Here every line is scanned backwards
in each of a few rounds, and each step is the same for a whole block of destinations, which the processor
does as vectors. That is some hundred times as fast, and exact but for trips with many changes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph.support.jit import Ints, kernel, step, unsigned

Minutes = NDArray[np.float32]

LANES = 64  # destinations in a block
ROUNDS = 4
FAR = np.float32(1e6)
_WAIT = np.float32(0.5)
_NOTHING = np.float32(0)
_TINY = np.float32(1e-12)

# A stop's row has five stretches of LANES. In one array the compiler can see that they do not overlap,
# which spares every loop a test.
_ALIGHTED, _WAITING, _WEIGHTED, _FREQUENCY, _BEST_ALONE = (LANES * place for place in range(5))
ROW = 5 * LANES

SEGMENT = np.dtype(
    [
        ("from_stop", np.int32),
        ("to_stop", np.int32),
        ("alight", np.float32),  # minutes to alight at its end; FAR if that is not allowed
        ("stay", np.float32),  # minutes until it leaves there; FAR at the end of the way
        ("boards", np.float32),  # 1 or 0
    ]
)


class Footpaths(NamedTuple):
    stop_changes: Ints  # offsets
    change_stop: Ints
    change_minutes: Minutes  # with the penalty
    origin_walks: Ints  # offsets
    walk_stop: Ints
    walk_minutes: Minutes


class Block(NamedTuple):
    """Some destinations, along the last axis."""

    egress: Minutes  # by stop
    trips: Minutes  # by origin
    most: Minutes  # by origin: on foot alone, or what a trip that is not served counts as


@kernel
def total_minutes(
    segments: np.ndarray, frequency: Minutes, paths: Footpaths, block: Block, rows: Minutes, lanes: Minutes
) -> float:
    """Of all trips to the block's destinations. `frequency` is by segment, in vehicles a minute.

    `rows` is (stops, ROW) and `lanes` is (2, LANES); both are overwritten.
    """
    for stop in range(len(rows)):
        _start(rows[stop], block.egress[stop])
    for done in range(ROUNDS):
        if done:
            _change(paths, block, rows, lanes[0])
        _ride(segments, frequency, rows, lanes[0])
        for stop in range(len(rows)):
            _choose(rows[stop])
    return _add_up(paths, block, rows, lanes[0], lanes[1])


@step
def _start(row: Minutes, egress: Minutes) -> None:
    for lane in range(LANES):
        row[_ALIGHTED + lane] = egress[lane]
        row[_WAITING + lane] = FAR
        row[_WEIGHTED + lane] = _WAIT
        row[_FREQUENCY + lane] = _TINY
        row[_BEST_ALONE + lane] = FAR


@step
def _ride(segments: np.ndarray, frequency: Minutes, rows: Minutes, aboard: Minutes) -> None:
    """Offer each line to the stops that it leaves. It joins those that beat last round's time from there."""
    for lane in range(LANES):
        aboard[lane] = FAR
    for index in range(len(segments) - 1, -1, -1):
        segment = segments[index]
        alight = segment.alight
        stay = segment.stay
        there = rows[unsigned(segment.to_stop)]
        for lane in range(LANES):
            aboard[lane] = min(alight + there[_ALIGHTED + lane], stay + aboard[lane])

        rate = frequency[index] * segment.boards
        wait = _WAIT / max(rate, _TINY)
        here = rows[unsigned(segment.from_stop)]
        for lane in range(LANES):
            joins = rate if aboard[lane] < here[_WAITING + lane] else _NOTHING
            here[_WEIGHTED + lane] += joins * aboard[lane]
            here[_FREQUENCY + lane] += joins
            here[_BEST_ALONE + lane] = min(here[_BEST_ALONE + lane], wait + aboard[lane])


@step
def _choose(row: Minutes) -> None:
    """Each round's set is a step of Newton's method towards the best one, and never worse than one line."""
    for lane in range(LANES):
        together = row[_WEIGHTED + lane] / row[_FREQUENCY + lane]
        row[_WAITING + lane] = min(together, row[_BEST_ALONE + lane])
        row[_WEIGHTED + lane] = _WAIT
        row[_FREQUENCY + lane] = _TINY


@step
def _change(paths: Footpaths, block: Block, rows: Minutes, least: Minutes) -> None:
    for stop in range(len(rows)):
        egress = block.egress[stop]
        for lane in range(LANES):
            least[lane] = egress[lane]
        for change in range(paths.stop_changes[stop], paths.stop_changes[stop + 1]):
            _improve(least, paths.change_minutes[change], rows[unsigned(paths.change_stop[change])])
        row = rows[stop]
        for lane in range(LANES):
            row[_ALIGHTED + lane] = least[lane]


@step
def _add_up(paths: Footpaths, block: Block, rows: Minutes, least: Minutes, sums: Minutes) -> float:
    """Each lane is added up by itself and in order, so that every processor gets the same total."""
    for lane in range(LANES):
        sums[lane] = 0
    for origin in range(len(block.trips)):
        most = block.most[origin]
        trips = block.trips[origin]
        for lane in range(LANES):
            least[lane] = most[lane]
        for walk in range(paths.origin_walks[origin], paths.origin_walks[origin + 1]):
            _improve(least, paths.walk_minutes[walk], rows[unsigned(paths.walk_stop[walk])])
        for lane in range(LANES):
            sums[lane] += trips[lane] * least[lane]
    total = 0.0
    for lane in range(LANES):
        total += sums[lane]
    return total


@step
def _improve(least: Minutes, minutes: np.float32, row: Minutes) -> None:
    for lane in range(LANES):
        least[lane] = min(least[lane], minutes + row[_WAITING + lane])
