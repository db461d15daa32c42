"""The searches break ties blindly, and would walk upstream to a bus that stops at the door."""

from typing import NamedTuple

from graph.support.jit import Records, brief_kernel, step
from routing.timetable.arrays import (
    NEVER,
    NONE,
    Lines,
    Request,
    Schedule,
    Tariff,
    arrival,
    departure,
    last_position,
    pattern_of,
)
from routing.timetable.search.kernels.rides import call_of, node_of, price


class Draft(NamedTuple):
    lines: Lines
    schedule: Schedule
    tariff: Tariff
    request: Request
    rides: Records
    payments: Records
    fare: int  # not to be exceeded


@brief_kernel
def tidy(
    lines: Lines, schedule: Schedule, tariff: Tariff, request: Request, rides: Records, payments: Records
) -> tuple[int, int, int, int]:
    """On the same runs and at no higher fare, leave as late and walk between rides as little as possible.

    Returns the departure, the arrival, the fare and the changes that count.
    """
    fare = price(lines, schedule, tariff, rides, payments)
    draft = Draft(lines, schedule, tariff, request, rides, payments, fare)
    for index in range(len(rides) - 1, 0, -1):
        rides[index].walk = 0
        if not rides[index].seated:
            _shorten_change(draft, index)
    _leave_late(draft)

    first = rides[0]
    last = rides[-1]
    leaves = departure(schedule, first.run, first.board) - first.walk
    last_walk = request.egress[node_of(lines, schedule, last, last.alight)]
    arrives = arrival(schedule, last.run, last.alight) + last_walk
    return leaves, arrives, price(lines, schedule, tariff, rides, payments), _changes(draft)


@step
def _shorten_change(draft: Draft, index: int) -> None:
    lines = draft.lines
    schedule = draft.schedule
    before = draft.rides[index - 1]
    after = draft.rides[index]
    best = (before.alight, after.board)
    least = (NEVER, 0)
    first_onward = call_of(lines, schedule, after, 0)
    for alight in range(before.board + 1, last_position(lines, pattern_of(schedule, before.run)) + 1):
        call = call_of(lines, schedule, before, alight)
        if not lines.call_alights[call]:
            continue
        node = lines.call_node[call]
        for change in range(lines.node_changes[node], lines.node_changes[node + 1]):
            ready = arrival(schedule, before.run, alight) + lines.change_time[change]
            other = lines.change_node[change]
            for onward in lines.visit_call[lines.node_visits[other] : lines.node_visits[other + 1]]:
                board = onward - first_onward
                if not 0 <= board < after.alight:
                    continue
                slack = departure(schedule, after.run, board) - ready
                effort = (lines.change_walk[change], -slack)
                if slack >= 0 and effort < least:
                    before.alight = alight
                    after.board = board
                    if _is_no_worse(draft):
                        best = (alight, board)
                        least = effort
    before.alight, after.board = best
    after.walk = least[0]


@step
def _leave_late(draft: Draft) -> None:
    lines = draft.lines
    schedule = draft.schedule
    first = draft.rides[0]
    best = first.board
    latest = (-NEVER, 0)
    for board in range(first.alight):
        walk = draft.request.access[node_of(lines, schedule, first, board)]
        leaving = (departure(schedule, first.run, board) - walk, -walk)
        if walk < NEVER and leaving > latest and lines.call_boards[call_of(lines, schedule, first, board)]:
            first.board = board
            if _is_no_worse(draft):
                best = board
                latest = leaving
    first.board = best
    first.walk = -latest[1]


@step
def _is_no_worse(draft: Draft) -> bool:
    if len(draft.request.via) and not _passes_via(draft):
        return False
    return price(draft.lines, draft.schedule, draft.tariff, draft.rides, draft.payments) <= draft.fare


@step
def _passes_via(draft: Draft) -> bool:
    for ride in draft.rides:
        for position in range(ride.board, ride.alight + 1):
            if draft.request.via[node_of(draft.lines, draft.schedule, ride, position)]:
                return True
    return False


@step
def _changes(draft: Draft) -> int:
    stages = 0
    last = NONE
    for ride in draft.rides:
        mode = draft.lines.pattern_mode[pattern_of(draft.schedule, ride.run)]
        if not ride.seated:
            if mode != last or not draft.request.by_mode:
                stages += 1
            last = mode
    return stages - 1
