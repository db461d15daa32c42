"""What the kernels write: labels and marks, in buffers that one thread reuses between queries."""

from typing import NamedTuple

import numpy as np

from graph.support.jit import Flags, Ints, Longs, Records, step, unsigned
from routing.timetable.arrays import NEVER, NONE, Lines, Schedule

LABEL = np.dtype(
    [
        ("paid", np.int64),  # for settled tickets
        ("time", np.int32),  # of a rider still aboard: the run, which orders the same way
        ("next", np.int32),  # in its bag
        ("rides", np.int8),
        ("stages", np.int8),  # what counts as changes, plus one
        ("mode", np.int8),  # the last one boarded, where only changes of mode count
        ("to_pass", np.int8),  # 1 until the via stop is passed
        # The open ticket.
        ("ticket", np.int32),
        ("zones", np.int64),  # as bits: its required zones passed, or in v2 the timeframes at boarding
        ("expires", np.int32),  # the last second at which it can board
        ("changes", np.int8),  # how many more it allows
        # More of it in Fares v2.
        ("streak", np.int8),  # transfers in a row within one leg group; NONE on the first leg
        ("seated", np.int16),
        ("pending", np.int64),  # what the next step may yet add to `paid`, or waive
        ("pair", np.int32),  # of leg groups, in the last transfer rule; NONE on the first leg
        ("first_departure", np.int32),  # of the first leg in a row that this pair matched
        ("first_arrival", np.int32),
        ("last_departure", np.int32),  # of the latest leg
        ("last_arrival", np.int32),
        ("due", np.int32),  # the last second at which this leg may end
        ("pinned", np.int32),  # its run, where a later run is not simply worse
        ("fare", np.int32),  # what the rider is told they bought
        # For joined legs.
        ("junction", np.int32),  # the stop where it alighted, if a join can start there; else NONE
        ("network", np.int16),  # of its last ride, while a join can follow; else NONE
        ("goes_on", np.int8),  # 1 if its leg is not over, so that the next ride must be joined to it
        ("to_cross", np.int8),  # 1 until a mixed ticket has reached a second network
        # The last ride, and the label from which it was boarded.
        ("run", np.int32),
        ("board", np.int32),
        ("alight", np.int32),
        ("parent", np.int32),
    ]
)

THROUGH = -1  # as `alight`: the rider stays aboard past the last call

# The places in `Workspace.counters`.
USED, RIDERS, FRONT, LIMIT, ROUND, FOUND = range(6)

# How a search ended.
FINISHED, OUT_OF_LABELS, OUT_OF_TIME = range(3)


class Marks(NamedTuple):
    """A set of small integers that can be listed and emptied in time proportional to its size."""

    member: Flags
    items: Ints
    size: Longs


class Workspace(NamedTuple):
    labels: Records
    counters: Longs
    found: Longs  # the labels at the destination
    arrived: Longs  # by node: the best label that alighted there, or the head of a bag of them
    ready: Longs  # by node: likewise, for labels that are ready to board
    arrived_at: Ints  # by node: the times of the best labels, kept apart to stay in the CPU's cache
    ready_at: Ints
    boarding_at: Ints  # in RAPTOR: `ready_at` for the boardable nodes, and later than any run for the others
    reached: Marks  # nodes alighted at in this round
    boardable: Marks  # nodes that became ready in the last round
    queue: Marks  # patterns to scan
    first_call: Ints  # by pattern: where its scan begins
    last_call: Ints  # and the last at which anyone may board
    seats: Longs  # by run: who stays aboard at its end
    followed: Ints  # by lane: the earliest run boarded; from it on, all were followed to their onward runs
    entered: Ints  # by lane: the earliest run entered seated


def new_marks(size: int) -> Marks:
    return Marks(np.zeros(size, bool), np.empty(size, np.int32), np.zeros(1, np.int64))


def new_workspace(nodes: int, patterns: int, runs: int, labels: int) -> Workspace:
    return Workspace(
        labels=np.empty(labels, LABEL),
        counters=np.zeros(6, np.int64),
        found=np.empty(1 << 16, np.int64),
        arrived=np.empty(nodes, np.int64),
        ready=np.empty(nodes, np.int64),
        arrived_at=np.empty(nodes, np.int32),
        ready_at=np.empty(nodes, np.int32),
        boarding_at=np.empty(nodes, np.int32),
        reached=new_marks(nodes),
        boardable=new_marks(nodes),
        queue=new_marks(patterns),
        first_call=np.empty(patterns, np.int32),
        last_call=np.empty(patterns, np.int32),
        seats=np.empty(runs, np.int64),
        followed=np.empty(runs, np.int32),
        entered=np.empty(runs, np.int32),
    )


@step
def mark(marks: Marks, item: int) -> None:
    if not marks.member[item]:
        marks.member[item] = True
        marks.items[marks.size[0]] = item
        marks.size[0] += 1


@step
def clear(marks: Marks) -> None:
    for item in marks.items[: marks.size[0]]:
        marks.member[item] = False
    marks.size[0] = 0


@step
def reset(space: Workspace, schedule: Schedule) -> None:
    space.counters[USED] = 0
    space.counters[FOUND] = 0
    space.counters[FRONT] = NONE
    space.arrived[:] = NONE
    space.ready[:] = NONE
    space.arrived_at[:] = NEVER
    space.ready_at[:] = NEVER
    if len(schedule.onward_run):  # or else nobody stays seated, and the seats are never read
        space.seats[: len(schedule.run_start)] = NONE
    clear(space.reached)
    clear(space.boardable)


@step
def keep_draft(space: Workspace) -> int:
    """Keep the label drafted in the first free place. The last place stays free, to draft in when full."""
    index = space.counters[USED]
    space.counters[USED] = min(index + 1, len(space.labels) - 1)
    return int(index)


@step
def note_ride(space: Workspace, run: int, board: int, alight: int, parent: int, seated: int) -> int:
    """A label of RAPTOR, which is only for tracing the journey."""
    label = space.labels[space.counters[USED]]
    label.run = run
    label.board = board
    label.alight = alight
    label.parent = parent
    label.seated = seated
    label.rides = space.counters[ROUND]
    return keep_draft(space)


@step
def note_found(space: Workspace, label: int) -> None:
    space.found[min(space.counters[FOUND], len(space.found) - 1)] = label
    space.counters[FOUND] = min(space.counters[FOUND] + 1, len(space.found))


@step
def is_full(space: Workspace) -> bool:
    return bool(space.counters[USED] == len(space.labels) - 1 or space.counters[FOUND] == len(space.found))


@step
def queue_patterns(lines: Lines, space: Workspace) -> None:
    """Queue each pattern that can be boarded in this round, from the first call where it can."""
    clear(space.queue)
    for node in space.boardable.items[: space.boardable.size[0]]:
        for call in lines.visit_call[lines.node_visits[node] : lines.node_visits[node + 1]]:
            pattern = unsigned(lines.call_pattern[unsigned(call)])
            if not space.queue.member[pattern]:
                space.first_call[pattern] = call
                space.last_call[pattern] = call
                mark(space.queue, pattern)
            space.first_call[pattern] = min(space.first_call[pattern], call)
            space.last_call[pattern] = max(space.last_call[pattern], call)
