"""A journey as its rides: traced from a label, priced, and tidied."""

import numpy as np

from routing.jit import Record, Records, kernel, step
from routing.timetable.kernels.arrays import (
    NEVER,
    NONE,
    UNPRICED,
    Lines,
    Request,
    Schedule,
    Tariff,
    arrival,
    departure,
    last_position,
    pattern_of,
)
from routing.timetable.kernels.tickets import buy, is_valid, offers_at, pass_node, price_at
from routing.timetable.kernels.workspace import THROUGH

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
        ("to_pay", np.int64),  # the least for this entry and all after it
    ]
)


@kernel
def trace(lines: Lines, schedule: Schedule, labels: Records, label: int, rides: Records) -> int:
    """Write the rides that led to a label, last first, as far as there is room. Return their number."""
    count = 0
    while label != NONE:
        last = labels[label]
        if count < len(rides):
            ride = rides[count]
            ride.run, ride.board, ride.alight, ride.seated = last.run, last.board, last.alight, last.seated
            if last.alight == THROUGH:
                ride.alight = last_position(lines, pattern_of(schedule, last.run))
        count, label = count + 1, last.parent
    return count


@kernel
def price(lines: Lines, schedule: Schedule, tariff: Tariff, rides: Records, purse: Records) -> int:
    """The least total over all ways to split the rides into tickets. `purse` is a label to scribble on."""
    for first in range(len(rides) - 1, -1, -1):
        rides[first].to_pay = UNPRICED
        if not rides[first].seated:
            for offer in offers_at(tariff, _call(lines, schedule, rides[first], rides[first].board)):
                time = departure(schedule, rides[first].run, rides[first].board)
                buy(tariff, purse[0], tariff.offer_ticket[offer], time)
                _try_ticket(lines, schedule, tariff, rides[first:], purse[0])
    return int(rides[0].to_pay)


@step
def _try_ticket(lines: Lines, schedule: Schedule, tariff: Tariff, rides: Records, purse: Record) -> None:
    """Ride as far as the ticket goes, and note in the first ride where it is best settled."""
    for index in range(len(rides)):
        ride = rides[index]
        if index and not ride.seated:
            route = lines.pattern_route[pattern_of(schedule, ride.run)]
            if not is_valid(tariff, purse, route, departure(schedule, ride.run, ride.board)):
                return
            purse.changes -= 1
        for position in range(ride.board, ride.alight + 1):
            pass_node(tariff, purse, _node(lines, schedule, ride, position))
        amount, fare = price_at(tariff, purse, _node(lines, schedule, ride, ride.alight))
        total = amount + (rides[index + 1].to_pay if index + 1 < len(rides) else 0)
        if total < UNPRICED and total <= rides[0].to_pay:  # of equal totals, the one with fewer tickets
            rides[0].to_pay, rides[0].fare, rides[0].covers = total, fare, index + 1


@kernel
def tidy(
    lines: Lines, schedule: Schedule, tariff: Tariff, request: Request, rides: Records, purse: Records
) -> tuple[int, int]:
    """On the same runs and at no higher fare, leave as late and walk between rides as little as possible.

    The searches break ties blindly, and would walk upstream to a bus that stops at the door.
    Returns the fare and the arrival.
    """
    fare = price(lines, schedule, tariff, rides, purse)
    for index in range(len(rides) - 1, 0, -1):
        rides[index].walk = 0
        if not rides[index].seated:
            _shorten_change(lines, schedule, tariff, rides, purse, index, fare)
    _leave_late(lines, schedule, tariff, request, rides, purse, fare)
    last = rides[-1]
    end = arrival(schedule, last.run, last.alight) + request.egress[_node(lines, schedule, last, last.alight)]
    return price(lines, schedule, tariff, rides, purse), end


@step
def _shorten_change(
    lines: Lines, schedule: Schedule, tariff: Tariff, rides: Records, purse: Records, index: int, fare: int
) -> None:
    before, after = rides[index - 1], rides[index]
    best, least = (before.alight, after.board), (NEVER, 0)
    for alight in range(before.board + 1, last_position(lines, pattern_of(schedule, before.run)) + 1):
        call = _call(lines, schedule, before, alight)
        if not lines.call_alights[call]:
            continue
        node = lines.call_node[call]
        for change in range(lines.node_changes[node], lines.node_changes[node + 1]):
            ready = arrival(schedule, before.run, alight) + lines.change_time[change]
            for board in range(after.alight):
                onward = _call(lines, schedule, after, board)
                if lines.call_node[onward] != lines.change_node[change] or not lines.call_boards[onward]:
                    continue
                slack = departure(schedule, after.run, board) - ready
                effort = (lines.change_walk[change], -slack)
                if slack >= 0 and effort < least:
                    before.alight, after.board = alight, board
                    if price(lines, schedule, tariff, rides, purse) <= fare:
                        best, least = (alight, board), effort
    before.alight, after.board = best
    after.walk = least[0]


@step
def _leave_late(
    lines: Lines,
    schedule: Schedule,
    tariff: Tariff,
    request: Request,
    rides: Records,
    purse: Records,
    fare: int,
) -> None:
    first = rides[0]
    best, latest = first.board, (-NEVER, 0)
    for board in range(first.alight):
        walk = request.access[_node(lines, schedule, first, board)]
        leaving = (departure(schedule, first.run, board) - walk, -walk)
        if (
            leaving[0] >= request.start
            and leaving > latest
            and lines.call_boards[_call(lines, schedule, first, board)]
        ):
            first.board = board
            if price(lines, schedule, tariff, rides, purse) <= fare:
                best, latest = board, leaving
    first.board, first.walk = best, -latest[1]


@step
def _call(lines: Lines, schedule: Schedule, ride: Record, position: int) -> int:
    return int(lines.pattern_calls[pattern_of(schedule, ride.run)] + position)


@step
def _node(lines: Lines, schedule: Schedule, ride: Record, position: int) -> int:
    return int(lines.call_node[_call(lines, schedule, ride, position)])
