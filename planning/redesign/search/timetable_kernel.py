"""The quickest journeys on a timetable in whole minutes, to many destinations at once.

It is a connection scan from the last departure to the first. A label is the minute of arrival, plus the
penalty for each change, in one byte for each destination of a block.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from graph.support.jit import Ints, kernel, step, unsigned

Labels = NDArray[np.uint8]

LANES = 128  # destinations in a block
NEVER = 255
HOUR = 60  # riders set out in the first hour
_STRIDE = 23  # minutes between those tried: any number of them are spread evenly over any headway

CONNECTION = np.dtype(
    [
        ("from_stop", np.int32),
        ("to_stop", np.int32),
        ("leaves", np.uint8),
        ("arrives", np.uint8),
        ("boards", np.bool_),
        ("alights", np.bool_),
        ("ends_run", np.bool_),
    ],
    align=True,
)


class Footpaths(NamedTuple):
    stop_changes: Ints  # offsets
    change_stop: Ints
    change_minutes: Ints  # at least 1
    origin_walks: Ints  # offsets
    walk_stop: Ints
    walk_minutes: Ints
    penalty: int
    tried: int  # departures from each origin


class Block(NamedTuple):
    """Some destinations, along the last axis."""

    egress: Labels  # by stop
    trips: NDArray[np.float32]  # by origin
    most: Labels  # by origin: on foot alone, or what a trip that is not served counts as


class Index(NamedTuple):
    """A row of labels belongs to each connection, the last to leave first. Row 0 is for no connection."""

    order: Ints  # the connections, by row from 1
    run: Ints  # by connection
    waited_row: Ints  # by row: the next departure from its stop
    next_row: Ints  # by minute and stop: the first departure from then on
    minute_rows: Ints  # room to count in


class Space(NamedTuple):
    rows: Labels  # by row: the best label for a rider who waits at its stop for it or a later one
    aboard: Labels  # by run
    least: Labels
    minutes: NDArray[np.uint16]
    sums: NDArray[np.float32]


@kernel
def index_connections(connections: np.ndarray, index: Index) -> None:
    """They come run after run, each in order. The last minute of `next_row` has no departures."""
    index.minute_rows[:] = 0
    run = 0
    for number, connection in enumerate(connections):
        index.minute_rows[connection.leaves] += 1
        index.run[number] = run
        if connection.ends_run:
            run += 1
    rows = 0
    for minute in range(len(index.minute_rows) - 1, -1, -1):
        rows += index.minute_rows[minute]
        index.minute_rows[minute] = rows
    # Within a minute, a run's later connections come first.
    for number, connection in enumerate(connections):
        index.order[index.minute_rows[connection.leaves]] = number
        index.minute_rows[connection.leaves] -= 1
    _find_next_rows(connections, index)


@step
def _find_next_rows(connections: np.ndarray, index: Index) -> None:
    last = len(index.next_row) - 1
    index.next_row[last, :] = 0
    row = 1
    for minute in range(last - 1, -1, -1):
        now = index.next_row[minute]
        later = index.next_row[minute + 1]
        for stop in range(len(now)):
            now[stop] = later[stop]
        while row <= len(connections) and connections[index.order[row]].leaves == minute:
            connection = connections[index.order[row]]
            index.waited_row[row] = now[connection.from_stop]
            if connection.boards:
                now[connection.from_stop] = row
            row += 1


@kernel
def total_minutes(
    connections: np.ndarray, index: Index, paths: Footpaths, block: Block, space: Space
) -> float:
    """Of all trips to the block's destinations, with departures spread over the first hour."""
    _fill(space.rows[0], NEVER)
    for row in range(1, len(connections) + 1):
        number = unsigned(index.order[row])
        connection = connections[number]
        aboard = space.aboard[unsigned(index.run[number])]
        if connection.ends_run:
            _fill(aboard, NEVER)
        if connection.alights:
            _alight(connection, index, paths, block, space, aboard)
        own = space.rows[row]
        later = space.rows[unsigned(index.waited_row[row])]
        for lane in range(LANES):
            own[lane] = min(aboard[lane], later[lane])
    return _add_up(index, paths, block, space)


@step
def _alight(
    connection: np.void, index: Index, paths: Footpaths, block: Block, space: Space, aboard: Labels
) -> None:
    stop = unsigned(connection["to_stop"])
    arrives = np.uint8(connection["arrives"])
    last = len(index.next_row) - 1
    least = space.least
    _fill(least, NEVER)
    for change in range(paths.stop_changes[stop], paths.stop_changes[stop + 1]):
        ready = unsigned(min(last, arrives + paths.change_minutes[unsigned(change)]))
        _improve(
            least, space.rows[unsigned(index.next_row[ready, unsigned(paths.change_stop[unsigned(change)])])]
        )
    egress = block.egress[stop]
    penalty = np.uint8(paths.penalty)
    for lane in range(LANES):
        aboard[lane] = min(aboard[lane], min(_plus(least[lane], penalty), _plus(egress[lane], arrives)))


@step
def _add_up(index: Index, paths: Footpaths, block: Block, space: Space) -> float:
    """Each origin tries other minutes, so that no offset is favoured by chance."""
    last = len(index.next_row) - 1
    least = space.least
    minutes = space.minutes
    sums = space.sums
    sums[:] = 0
    for origin in range(len(block.trips)):
        most = block.most[origin]
        for lane in range(LANES):
            minutes[lane] = 0
        for attempt in range(paths.tried):
            minute = np.uint8((origin + attempt * _STRIDE) % HOUR)
            _fill(least, NEVER)
            for walk in range(paths.origin_walks[origin], paths.origin_walks[origin + 1]):
                ready = unsigned(min(last, minute + paths.walk_minutes[unsigned(walk)]))
                _improve(
                    least,
                    space.rows[unsigned(index.next_row[ready, unsigned(paths.walk_stop[unsigned(walk)])])],
                )
            for lane in range(LANES):
                minutes[lane] += min(np.uint8(least[lane] - minute), most[lane])
        trips = block.trips[origin]
        for lane in range(LANES):
            sums[lane] += trips[lane] * np.float32(minutes[lane])
    total = 0.0
    for lane in range(LANES):
        total += sums[lane]
    return total / paths.tried


@step
def _plus(label: np.uint8, minutes: np.uint8) -> np.uint8:
    """NEVER at most."""
    return np.uint8(min(label, np.uint8(NEVER - minutes)) + minutes)


@step
def _improve(labels: Labels, others: Labels) -> None:
    for lane in range(LANES):
        labels[lane] = min(labels[lane], others[lane])


@step
def _fill(labels: Labels, label: int) -> None:
    for lane in range(LANES):
        labels[lane] = label
