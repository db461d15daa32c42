"""A journey as its rides: traced from a label, and priced."""

import numpy as np

from graph.support.jit import Record, Records, brief_kernel, step
from routing.timetable.arrays import (
    NONE,
    UNPRICED,
    Lines,
    Schedule,
    Tariff,
    arrival,
    departure,
    last_position,
    pattern_of,
)
from routing.timetable.search.kernels.tickets import (
    alight,
    board,
    can_change,
    interrupt,
    is_as_good,
    pass_node,
    reach_stop,
    set_out,
    settle,
    ways_to_board,
)
from routing.timetable.search.kernels.workspace import THROUGH

# One run ridden. Staying seated gives a second entry, though it is no second boarding.
RIDE = np.dtype(
    [
        ("run", np.int32),
        ("board", np.int32),
        ("alight", np.int32),
        ("seated", np.int32),
        ("walk", np.int32),  # seconds, from the last ride or the origin
        ("fare", np.int32),  # bought on boarding, if a ticket starts here
        ("covers", np.int32),  # how many entries that ticket covers
        ("amount", np.int64),  # and what it costs
    ]
)

MAX_PAYMENTS = 1_024  # ways of paying that pricing one journey can hold


@brief_kernel
def trace(lines: Lines, schedule: Schedule, labels: Records, label: int, rides: Records) -> tuple[int, int]:
    """Write the rides that led to a label, last first, as far as there is room.

    Returns their number, and which first stretch came before them; NONE after RAPTOR, which keeps none.
    """
    count = 0
    while label != NONE:
        last = labels[label]
        if last.parent == label:
            return count, last.board
        if last.run != NONE:
            if count < len(rides):
                _note_ride(lines, schedule, last, rides[count])
            count += 1
        label = last.parent
    return count, NONE


@step
def _note_ride(lines: Lines, schedule: Schedule, label: Record, ride: Record) -> None:
    ride.run = label.run
    ride.board = label.board
    ride.alight = label.alight
    ride.seated = label.seated
    if label.alight == THROUGH:
        ride.alight = last_position(lines, pattern_of(schedule, label.run))


@brief_kernel
def unmirror(lines: Lines, schedule: Schedule, rides: Records) -> None:
    """Turn rides traced on the mirrored timetable, which thus come first to last, into the real ones."""
    seated = 0
    for ride in rides:
        ride.run = len(schedule.run_start) - 1 - ride.run
        last = last_position(lines, pattern_of(schedule, ride.run))
        ride.board, ride.alight = last - ride.alight, last - ride.board
        ride.seated, seated = seated, ride.seated


@brief_kernel
def price(lines: Lines, schedule: Schedule, tariff: Tariff, rides: Records, payments: Records) -> int:
    """The least total over all ways to pay; its tickets are noted in the rides. `payments` is scratch."""
    payments[0].paid = 0
    payments[0].parent = NONE
    set_out(payments[0])
    first = 0
    end = 1
    begin = 0
    while begin < len(rides):
        until = begin + 1
        while until < len(rides) and rides[until].seated:
            until += 1
        new_end = _pay_for_ride(lines, schedule, tariff, rides[:until], begin, payments, first, end)
        first = end
        end = new_end
        begin = until

    best = NONE
    for label in range(first, end):
        if payments[label].ticket == NONE and (best == NONE or payments[label].paid < payments[best].paid):
            best = label
    if best == NONE:
        return UNPRICED
    _note_tickets(rides, payments, best)
    return int(payments[best].paid)


@step
def _pay_for_ride(
    lines: Lines,
    schedule: Schedule,
    tariff: Tariff,
    rides: Records,
    begin: int,
    payments: Records,
    first: int,
    end: int,
) -> int:
    """Extend the labels first:end over rides[begin:], one boarding. Return where the new ones end."""
    used = end
    aboard = len(payments) - 1  # the last place is for drafts
    boarded = rides[begin]
    left = rides[-1]
    call = call_of(lines, schedule, boarded, boarded.board)
    route = lines.pattern_route[pattern_of(schedule, boarded.run)]
    stop = lines.node_stop[lines.call_node[call]]
    leaves = departure(schedule, boarded.run, boarded.board)
    last_node = node_of(lines, schedule, left, left.alight)
    for parent in range(end - 1, first - 1, -1):  # those holding a ticket first, so that a tie buys fewer
        if used + 2 >= len(payments):
            break
        for way in range(ways_to_board(tariff, payments[parent], call)):
            payments[aboard] = payments[parent]
            label = payments[aboard]
            if not board(tariff, label, call, stop, route, way, leaves):
                continue
            for ride in rides[begin:]:
                for position in range(ride.board, ride.alight + 1):
                    pass_node(tariff, label, node_of(lines, schedule, ride, position))
            time = arrival(schedule, left.run, left.alight)
            label.parent = parent
            label.board = begin
            label.alight = len(rides)
            if reach_stop(tariff, label, lines.node_stop[last_node]) and used < aboard:
                payments[used] = payments[aboard]
                interrupt(payments[used])
                if not _is_dominated(tariff, payments, end, used):
                    used += 1
            owed = alight(tariff, label, last_node, time)
            if used < aboard and owed != UNPRICED:
                payments[used] = payments[aboard]
                settle(payments[used], owed)
                if not _is_dominated(tariff, payments, end, used):
                    used += 1
            if used < aboard and can_change(label, time):
                payments[used] = payments[aboard]
                if not _is_dominated(tariff, payments, end, used):
                    used += 1
    return used


@step
def _is_dominated(tariff: Tariff, payments: Records, first: int, label: int) -> bool:
    new = payments[label]
    for other in range(first, label):
        old = payments[other]
        if old.ticket == new.ticket and is_as_good(tariff, old, new):
            return True
    return False


@step
def _note_tickets(rides: Records, payments: Records, last: int) -> None:
    while payments[last].parent != NONE:
        first = last
        while payments[payments[first].parent].ticket != NONE:
            first = payments[first].parent
        ride = rides[payments[first].board]
        before = payments[first].parent
        ride.fare = payments[last].fare
        ride.covers = payments[last].alight - payments[first].board
        ride.amount = payments[last].paid - payments[before].paid
        last = before


@step
def call_of(lines: Lines, schedule: Schedule, ride: Record, position: int) -> int:
    return int(lines.pattern_calls[pattern_of(schedule, ride.run)] + position)


@step
def node_of(lines: Lines, schedule: Schedule, ride: Record, position: int) -> int:
    return int(lines.call_node[call_of(lines, schedule, ride, position)])
