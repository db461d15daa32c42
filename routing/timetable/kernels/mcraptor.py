"""McRAPTOR: every priced journey that none beats on time, fare and rides.

Each arrival gives up to two labels: one that has settled its ticket and must buy the next, and one
that holds it for another ride. The cheapest way to split the rides into tickets is thus part of the search.
"""

from typing import NamedTuple

from routing.jit import Ints, Longs, Record, is_past, kernel, step
from routing.timetable.kernels.arrays import (
    NEVER,
    NONE,
    UNPRICED,
    Lines,
    Request,
    Schedule,
    Tariff,
    arrival,
    continues,
    departure,
    first_run,
    last_position,
    pattern_of,
)
from routing.timetable.kernels.bags import EVICTED, admit, draft, is_beaten
from routing.timetable.kernels.bounds import FareBounds, TimeBounds, least_fare
from routing.timetable.kernels.tickets import (
    VOID,
    buy,
    can_change,
    is_valid,
    offers_at,
    pass_node,
    price_at,
    settle,
)
from routing.timetable.kernels.workspace import (
    FINISHED,
    FRONT,
    OUT_OF_LABELS,
    OUT_OF_TIME,
    RIDERS,
    THROUGH,
    USED,
    Workspace,
    clear,
    is_full,
    mark,
    queue_patterns,
    reset,
)

Inputs = tuple[Lines, Schedule, Tariff, Request, TimeBounds, FareBounds]


class Search(NamedTuple):
    lines: Lines
    schedule: Schedule
    tariff: Tariff
    request: Request
    times: TimeBounds
    fares: FareBounds
    space: Workspace


@kernel
def search_fares(inputs: Inputs, known: Longs, space: Workspace) -> int:
    """Leave the journeys in the FRONT bag. `known` is (n, 3): time, fare and rides of journeys to beat."""
    search = Search(*inputs, space)
    lines, schedule = search.lines, search.schedule
    _start(search, known)
    for rides in range(search.request.max_rides):
        first_label = space.counters[USED]
        queue_patterns(lines, space)
        for pattern in space.queue.items[: space.queue.size[0]]:
            for lane in range(schedule.pattern_lanes[pattern], schedule.pattern_lanes[pattern + 1]):
                _scan(search, lane, rides)
            if is_past(search.request.deadline):
                return OUT_OF_TIME
        if len(schedule.onward_run) and not _stay_seated(search, first_label):
            return OUT_OF_TIME
        _change(search, rides + 1)
        if is_full(space):
            return OUT_OF_LABELS
    return FINISHED


@step
def _start(search: Search, known: Longs) -> None:
    space = search.space
    reset(space, len(search.schedule.run_start) if len(search.schedule.onward_run) else 0)
    for point in known:
        _draft_blank(space, point[0], point[1], point[2])
        admit(search.tariff, space, space.counters, FRONT)
    for node, seconds in enumerate(search.request.access):
        if seconds < NEVER:
            _draft_blank(space, search.request.start + seconds, 0, 0)
            admit(search.tariff, space, space.ready, node)
            mark(space.boardable, node)


@step
def _draft_blank(space: Workspace, time: int, paid: int, rides: int) -> None:
    label = space.labels[space.counters[USED]]
    label.time, label.paid, label.rides = time, paid, rides
    label.run, label.parent, label.alight = NONE, NONE, 0
    settle(label, 0)


@step
def _scan(search: Search, lane: int, rides: int) -> None:
    """Carry a bag of riders down the lane, letting them off and taking on the last round's labels."""
    lines, space = search.lines, search.space
    pattern = search.schedule.lane_pattern[lane]
    space.counters[RIDERS] = NONE
    for call in range(space.first_call[pattern], lines.pattern_calls[pattern + 1]):
        node, position = lines.call_node[call], call - lines.pattern_calls[pattern]
        rider = space.counters[RIDERS]
        while rider != NONE:
            pass_node(search.tariff, space.labels[rider], node)
            if lines.call_alights[call]:
                _alight(search, rider, node, position)
            rider = space.labels[rider].next
        if space.boardable.member[node] and lines.call_boards[call]:
            label = space.ready[node]
            while label != NONE and space.labels[label].rides == rides:  # the newest come first
                _board(search, label, lane, call, position)
                label = space.labels[label].next


@step
def _board(search: Search, label: int, lane: int, call: int, position: int) -> None:
    """Board with the ticket held, or else with each that is on sale here."""
    waiting, end = search.space.labels[label], search.schedule.lane_runs[lane + 1]
    if search.times.aboard[search.request.max_rides - waiting.rides - 1, call] == NEVER:
        return
    first = first_run(search.schedule, lane, position, waiting.time, end)
    for offer in offers_at(search.tariff, call) if waiting.ticket == NONE else range(1):
        ticket = search.tariff.offer_ticket[offer] if waiting.ticket == NONE else NONE
        # Beyond the first run, a later one can make a new ticket last, or go on where the first does not.
        waiting_helps = True
        for run in range(first, end):
            if not (waiting_helps or continues(search.schedule, run)):
                continue
            if not _draft_rider(search, label, ticket, run, call, position):
                break
            rider = search.space.labels[search.space.counters[USED]]
            source = search.space.counters[USED]
            if waiting_helps:
                waiting_helps = (
                    ticket != NONE and rider.changes > 0 and rider.expires < search.request.horizon
                )
                admit(search.tariff, search.space, search.space.counters, RIDERS)
            if continues(search.schedule, run):
                _ride_through(search, source, position)
            if not (waiting_helps or search.schedule.lane_continues[lane]):
                break


@step
def _draft_rider(search: Search, label: int, ticket: int, run: int, call: int, position: int) -> bool:
    """Say whether this run is worth boarding. If it is not, no later one is."""
    lines, time = search.lines, departure(search.schedule, run, position)
    rider = draft(search.space, label)
    if ticket != NONE:
        buy(search.tariff, rider, ticket, time)
    elif is_valid(search.tariff, rider, lines.pattern_route[lines.call_pattern[call]], time):
        rider.changes -= 1
    else:
        return False
    rider.time, rider.rides = run, rider.rides + 1
    rider.run, rider.board, rider.alight, rider.seated = run, position, position, 0
    pass_node(search.tariff, rider, lines.call_node[call])
    _forget_excess(search.request, rider, time)
    return _is_promising(search, rider, time, lines.call_node[call], search.times.aboard, call)


@step
def _forget_excess(request: Request, label: Record, time: int) -> None:
    """Drop the part of a ticket that no journey can use, so that more labels compare."""
    label.changes = min(label.changes, request.max_rides - label.rides)
    label.expires = min(label.expires, request.horizon)
    if not can_change(label, time):
        label.changes, label.expires = 0, 0


@step
def _alight(search: Search, rider: int, node: int, position: int) -> None:
    space, tariff, aboard = search.space, search.tariff, search.space.labels[rider]
    time = arrival(search.schedule, aboard.run, position)
    if time + search.times.alighted[search.request.max_rides - aboard.rides, node] > search.request.horizon:
        return
    price, _ = price_at(tariff, aboard, node)
    for holding in (False, True):
        if (not can_change(aboard, time) or aboard.zones == VOID) if holding else price == UNPRICED:
            continue
        label = draft(space, rider)
        label.time, label.alight = time, position
        if not holding:
            settle(label, price)
        if _is_promising(search, label, time, node, search.times.alighted, node):
            index = space.counters[USED]
            if admit(tariff, space, space.arrived, node):
                mark(space.reached, node)
                if not holding and time + search.request.egress[node] <= search.request.horizon:
                    draft(space, index).time += search.request.egress[node]
                    admit(tariff, space, space.counters, FRONT)


@step
def _ride_through(search: Search, rider: int, position: int) -> None:
    """Put a copy of the rider among those who stay aboard at the end of its run."""
    lines, through = search.lines, draft(search.space, rider)
    pattern = pattern_of(search.schedule, through.run)
    if search.tariff.ticket_zones[through.ticket] < search.tariff.ticket_zones[through.ticket + 1]:
        for call in range(lines.pattern_calls[pattern] + position, lines.pattern_calls[pattern + 1]):
            pass_node(search.tariff, through, lines.call_node[call])
    time = arrival(search.schedule, through.run, last_position(lines, pattern))
    through.alight = THROUGH
    _forget_excess(search.request, through, time)
    if through.zones != VOID and time <= search.request.horizon:
        admit(search.tariff, search.space, search.space.seats, through.run)


@step
def _stay_seated(search: Search, label: int) -> bool:
    """Carry this round's through riders onto their onward runs, and those in turn. False if out of time."""
    schedule, space = search.schedule, search.space
    while label < space.counters[USED]:
        through = space.labels[label]
        if through.alight == THROUGH and through.next != EVICTED:
            for run in schedule.onward_run[
                schedule.run_onwards[through.run] : schedule.run_onwards[through.run + 1]
            ]:
                _ride_seated(search, label, run)
            if is_past(search.request.deadline):
                return False
        label += 1
    return True


@step
def _ride_seated(search: Search, through: int, run: int) -> None:
    lines, space = search.lines, search.space
    pattern = pattern_of(search.schedule, run)
    first_call, time = lines.pattern_calls[pattern], search.schedule.run_start[run]
    index, rider = space.counters[USED], draft(space, through)
    rider.time, rider.run, rider.board, rider.alight, rider.seated, rider.parent = run, run, 0, 0, 1, through
    if not _is_promising(search, rider, time, lines.call_node[first_call], search.times.aboard, first_call):
        return
    space.counters[RIDERS] = NONE
    if not admit(search.tariff, space, space.counters, RIDERS):
        return
    for call in range(first_call, lines.pattern_calls[pattern + 1]):
        pass_node(search.tariff, rider, lines.call_node[call])
        if lines.call_alights[call]:
            _alight(search, index, lines.call_node[call], call - first_call)
    if continues(search.schedule, run):
        _ride_through(search, index, last_position(lines, pattern))


@step
def _change(search: Search, rides: int) -> None:
    lines, space = search.lines, search.space
    clear(space.boardable)
    for node in space.reached.items[: space.reached.size[0]]:
        label = space.arrived[node]
        while label != NONE and space.labels[label].rides == rides:
            for change in range(lines.node_changes[node], lines.node_changes[node + 1]):
                other, ready = lines.change_node[change], draft(space, label)
                ready.time, ready.parent = ready.time + lines.change_time[change], label
                if (
                    (ready.ticket == NONE or ready.time <= ready.expires)
                    and _is_promising(search, ready, ready.time, other, search.times.waiting, other)
                    and admit(search.tariff, space, space.ready, other)
                ):
                    mark(space.boardable, other)
            label = space.labels[label].next
    clear(space.reached)


@step
def _is_promising(search: Search, label: Record, time: int, node: int, bounds: Ints, place: int) -> bool:
    """Whether, with some number of further boardings, the label could still give a new journey."""
    slowest = search.request.horizon - time + 1
    for boardings in range(search.request.max_rides - label.rides + 1):
        seconds = bounds[boardings, place]
        if seconds < slowest:  # more boardings are only worth a look if they can be faster
            slowest = seconds
            fare = least_fare(search.tariff, search.fares, label, node, boardings)
            affordable = fare < UNPRICED and fare <= search.request.max_fare
            if affordable and not is_beaten(search.space, time + seconds, fare, label.rides + boardings):
                return True
    return False
