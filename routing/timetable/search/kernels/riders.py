"""One round of McRAPTOR aboard the vehicles: boarding, alighting and staying seated."""

from typing import NamedTuple

from graph.support.jit import Ints, Record, Records, is_past, step
from routing.timetable.arrays import (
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
from routing.timetable.search.kernels.bags import EVICTED, admit, draft, is_beaten
from routing.timetable.search.kernels.fare_bounds import FareBounds, least_fare
from routing.timetable.search.kernels.tickets import (
    VOID,
    alight,
    board,
    can_change,
    forget_excess,
    interrupt,
    may_gain_by_waiting,
    pass_node,
    pin,
    reach_stop,
    settle,
    ways_to_board,
)
from routing.timetable.search.kernels.time_bounds import TimeBounds
from routing.timetable.search.kernels.workspace import FRONT, LIMIT, RIDERS, THROUGH, USED, Workspace, mark


class Search(NamedTuple):
    lines: Lines
    schedule: Schedule
    tariff: Tariff
    request: Request
    times: TimeBounds
    fares: FareBounds
    firsts: Records  # the stretches from the origin, each with a node, seconds, price and rides
    lasts: Records  # those to the destination, in the order of their nodes
    soonest: Ints  # by stages: no journey arrives before this, whatever it costs
    space: Workspace


@step
def scan(search: Search, lane: int, fresh: int) -> None:
    """Carry a bag of riders down the lane, letting them off and taking on the labels from `fresh` on."""
    lines = search.lines
    space = search.space
    pattern = search.schedule.lane_pattern[lane]
    space.counters[RIDERS] = NONE
    for call in range(space.first_call[pattern], lines.pattern_calls[pattern + 1]):
        node = lines.call_node[call]
        position = call - lines.pattern_calls[pattern]
        rider = space.counters[RIDERS]
        while rider != NONE:
            _pass(search, space.labels[rider], node)
            if lines.call_alights[call]:
                _alight(search, rider, node, position)
            rider = space.labels[rider].next
        _drop_hopeless(search, call, position)
        if space.boardable.member[node] and lines.call_boards[call]:
            label = space.ready[node]
            while label >= fresh:  # the newest come first
                _board(search, label, lane, call, position)
                label = space.labels[label].next
        if space.counters[RIDERS] == NONE and call >= space.last_call[pattern]:
            break


@step
def _drop_hopeless(search: Search, call: int, position: int) -> None:
    """Of the riders who would leave that call."""
    space = search.space
    before = NONE
    index = space.counters[RIDERS]
    while index != NONE:
        rider = space.labels[index]
        time = departure(search.schedule, rider.run, position)
        if is_promising(search, rider, time, search.lines.call_node[call], search.times.aboard, call):
            before = index
        elif before == NONE:
            space.counters[RIDERS] = rider.next
        else:
            space.labels[before].next = rider.next
        index = rider.next


@step
def stay_seated(search: Search, label: int) -> bool:
    """Carry this round's through riders onto their onward runs, and those in turn. False if out of time."""
    schedule = search.schedule
    space = search.space
    while label < space.counters[USED]:
        through = space.labels[label]
        if through.alight == THROUGH and through.next != EVICTED:
            ended = through.run
            for run in schedule.onward_run[schedule.run_onwards[ended] : schedule.run_onwards[ended + 1]]:
                _ride_seated(search, label, run)
            if is_past(search.request.deadline):
                return False
        label += 1
    return True


@step
def is_promising(search: Search, label: Record, time: int, node: int, bounds: Ints, place: int) -> bool:
    """Whether, with some number of further boardings, the label could still give a new journey."""
    request = search.request
    latest = search.space.counters[LIMIT] + 1
    for boardings in range(request.max_rides - label.rides + 1):
        stages = max(label.stages, 1) if request.by_mode else label.stages + boardings
        arrives = max(time + bounds[boardings, place], search.soonest[-1 if request.by_mode else stages])
        if arrives < latest:  # more boardings are only worth a look if they can be faster
            latest = arrives
            fare = least_fare(search.tariff, search.fares, label, node, boardings)
            allowed = fare < UNPRICED and fare <= request.max_fare and stages <= request.max_stages
            if allowed and not is_beaten(search.space, arrives, fare, stages):
                return True
    return False


@step
def _board(search: Search, label: int, lane: int, call: int, position: int) -> None:
    space = search.space
    schedule = search.schedule
    waiting = space.labels[label]
    end = schedule.lane_runs[lane + 1]
    rides_left = search.request.max_rides - waiting.rides
    if rides_left == 0 or search.times.aboard[rides_left - 1, call] == NEVER:
        return

    first = first_run(schedule, lane, position, waiting.time, end)
    if waiting.parent == label and search.firsts[waiting.board].due < search.request.last_start:
        # It sets out to just catch a vehicle. The runs after that were tried from a later start.
        end = first_run(schedule, lane, position, waiting.time + 1, end)
    for way in range(ways_to_board(search.tariff, waiting, call)):
        # Beyond the first run, a later one can be cheaper in the end, or go on where the first does not.
        waiting_helps = True
        for run in range(first, end):
            if not (waiting_helps or continues(schedule, run)):
                continue
            if not _draft_rider(search, label, way, run, call, position):
                break
            rider = space.counters[USED]
            if waiting_helps:
                waiting_helps = may_gain_by_waiting(
                    search.tariff, space.labels[rider], waiting.ticket == NONE, space.counters[LIMIT]
                )
                admit(search.tariff, space, space.counters, RIDERS)
            if continues(schedule, run):
                _ride_through(search, rider, position)
            if not (waiting_helps or schedule.lane_continues[lane]):
                break


@step
def _draft_rider(search: Search, label: int, way: int, run: int, call: int, position: int) -> bool:
    """Say whether this run is worth boarding. If it is not, no later one is."""
    lines = search.lines
    time = departure(search.schedule, run, position)
    rider = draft(search.space, label)
    pattern = lines.call_pattern[call]
    stop = lines.node_stop[lines.call_node[call]]
    if not board(search.tariff, rider, call, stop, lines.pattern_route[pattern], way, time):
        return False
    rider.time = run
    rider.rides += 1
    if rider.mode != lines.pattern_mode[pattern]:
        rider.stages += 1
    rider.mode = lines.pattern_mode[pattern] if search.request.by_mode else NONE
    rider.run = run
    rider.board = position
    rider.alight = position
    rider.seated = 0
    pin(search.tariff, rider)
    _pass(search, rider, lines.call_node[call])
    _forget_excess(search, rider, time)
    return is_promising(search, rider, time, lines.call_node[call], search.times.aboard, call)


@step
def _pass(search: Search, rider: Record, node: int) -> None:
    pass_node(search.tariff, rider, node)
    if rider.to_pass and search.request.via[node]:
        rider.to_pass = 0


@step
def _forget_excess(search: Search, label: Record, time: int) -> None:
    rides_left = search.request.max_rides - label.rides
    forget_excess(search.tariff, label, time, search.space.counters[LIMIT], rides_left)


@step
def _alight(search: Search, rider: int, node: int, position: int) -> None:
    """Let the rider off in each way: settling the ticket, holding it for another ride, and in mid-leg."""
    space = search.space
    aboard = space.labels[rider]
    time = arrival(search.schedule, aboard.run, position)
    rides_left = search.request.max_rides - aboard.rides
    if time + search.times.alighted[rides_left, node] > space.counters[LIMIT]:
        return

    index = space.counters[USED]
    settled = draft(space, rider)
    stop = search.lines.node_stop[node]
    can_join = reach_stop(search.tariff, settled, stop)
    owed = alight(search.tariff, settled, node, time)
    if owed != UNPRICED:
        settle(settled, owed)
        if _arrive(search, settled, node, position, time):
            _finish(search, index, node)

    if aboard.changes > 0:
        holding = draft(space, rider)
        reach_stop(search.tariff, holding, stop)
        alight(search.tariff, holding, node, time)
        if can_change(holding, time):
            _arrive(search, holding, node, position, time)

    if can_join:
        joining = draft(space, rider)
        reach_stop(search.tariff, joining, stop)
        interrupt(joining)
        _arrive(search, joining, node, position, time)


@step
def _arrive(search: Search, label: Record, node: int, position: int, time: int) -> bool:
    """Put the draft in the node's bag, and say whether it was worth keeping."""
    label.time = time
    label.alight = position
    if not is_promising(search, label, time, node, search.times.alighted, node):
        return False
    if not admit(search.tariff, search.space, search.space.arrived, node):
        return False
    mark(search.space.reached, node)
    return True


@step
def _finish(search: Search, label: int, node: int) -> None:
    """Take a settled label to the destination in each way that leads there from the node."""
    settled = search.space.labels[label]
    if settled.to_pass or settled.time + search.request.egress[node] > search.space.counters[LIMIT]:
        return
    for number in range(_first_at(search.lasts, node), len(search.lasts)):
        if search.lasts[number].node != node:
            break
        _finish_by(search, label, number)


@step
def _first_at(stretches: Records, node: int) -> int:
    low = 0
    high = len(stretches)
    while low < high:
        middle = (low + high) >> 1
        if stretches[middle].node < node:
            low = middle + 1
        else:
            high = middle
    return low


@step
def _finish_by(search: Search, label: int, number: int) -> None:
    """The label at the destination has no ride of its own, and notes its stretch in the place of one."""
    space = search.space
    request = search.request
    stretch = search.lasts[number]
    finished = draft(space, label)
    finished.time += stretch.seconds
    finished.paid += stretch.price
    finished.stages += stretch.rides
    if finished.rides + stretch.rides > request.max_rides or finished.stages > request.max_stages:
        return
    if finished.time > space.counters[LIMIT] or finished.paid > request.max_fare:
        return
    finished.rides = 0
    finished.mode = NONE
    finished.junction = NONE
    finished.network = NONE
    finished.run = NONE
    finished.board = number
    finished.parent = label
    admit(search.tariff, space, space.counters, FRONT)


@step
def _ride_through(search: Search, rider: int, position: int) -> None:
    """Put a copy of the rider among those who stay aboard at the end of its run."""
    lines = search.lines
    through = draft(search.space, rider)
    pattern = pattern_of(search.schedule, through.run)
    ticket_zones = search.tariff.ticket_zones
    requires_zones = ticket_zones[through.ticket] < ticket_zones[through.ticket + 1]
    if through.to_pass or requires_zones:
        for call in range(lines.pattern_calls[pattern] + position, lines.pattern_calls[pattern + 1]):
            _pass(search, through, lines.call_node[call])
    time = arrival(search.schedule, through.run, last_position(lines, pattern))
    through.alight = THROUGH
    through.pinned = 0
    _forget_excess(search, through, time)
    if through.zones != VOID and time <= search.space.counters[LIMIT]:
        admit(search.tariff, search.space, search.space.seats, through.run)


@step
def _ride_seated(search: Search, through: int, run: int) -> None:
    lines = search.lines
    space = search.space
    pattern = pattern_of(search.schedule, run)
    if not search.times.useful.member[pattern]:
        return
    first_call = lines.pattern_calls[pattern]
    time = search.schedule.run_start[run]
    index = space.counters[USED]
    rider = draft(space, through)
    rider.time = run
    rider.run = run
    rider.board = 0
    rider.alight = 0
    rider.seated = 1
    rider.parent = through
    if not is_promising(search, rider, time, lines.call_node[first_call], search.times.aboard, first_call):
        return
    space.counters[RIDERS] = NONE
    if not admit(search.tariff, space, space.counters, RIDERS):
        return
    for call in range(first_call, lines.pattern_calls[pattern + 1]):
        _pass(search, rider, lines.call_node[call])
        if lines.call_alights[call]:
            _alight(search, index, lines.call_node[call], call - first_call)
    if continues(search.schedule, run):
        _ride_through(search, index, last_position(lines, pattern))
