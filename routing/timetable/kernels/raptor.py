"""RAPTOR: the earliest arrival for each number of rides, whatever it costs."""

from graph.jit import Ints, is_past, kernel, step
from routing.timetable.kernels.arrays import (
    NEVER,
    NONE,
    Lines,
    Request,
    Schedule,
    arrival,
    continues,
    departure,
    first_run,
    last_position,
    pattern_of,
)
from routing.timetable.kernels.workspace import (
    FINISHED,
    FRONT,
    LIMIT,
    OUT_OF_LABELS,
    OUT_OF_TIME,
    ROUND,
    THROUGH,
    USED,
    Workspace,
    clear,
    is_full,
    keep_draft,
    mark,
    note_found,
    queue_patterns,
    reset,
)


@kernel
def search_times(lines: Lines, schedule: Schedule, request: Request, too_late: Ints, space: Workspace) -> int:
    """Note as found the last label of each journey that beats all with fewer rides.

    `too_late` is empty, or has for each node a time from which alighting there is known to be useless.
    """
    _start(schedule, request, space)
    for node, time in enumerate(too_late):
        space.arrived_at[node] = time
    for rides in range(request.max_rides):
        first_label, space.counters[FRONT], space.counters[ROUND] = space.counters[USED], NONE, rides + 1
        queue_patterns(lines, space)
        for pattern in space.queue.items[: space.queue.size[0]]:
            for lane in range(schedule.pattern_lanes[pattern], schedule.pattern_lanes[pattern + 1]):
                _scan(lines, schedule, request, space, lane)
        if len(schedule.onward_run):
            _stay_seated(lines, schedule, request, space, first_label)
        if is_full(space):
            return OUT_OF_LABELS
        if space.counters[FRONT] != NONE:
            note_found(space, space.counters[FRONT])
        _change(lines, space)
        if not space.boardable.size[0]:
            break
        if is_past(request.deadline):
            return OUT_OF_TIME
    return FINISHED


@step
def _start(schedule: Schedule, request: Request, space: Workspace) -> None:
    reset(space, len(schedule.run_start) if len(schedule.onward_run) else 0)
    space.counters[LIMIT] = request.horizon
    for lane in range(len(schedule.lane_pattern)):
        space.followed[lane] = space.entered[lane] = schedule.lane_runs[lane + 1]
    for node, seconds in enumerate(request.access):
        if seconds < NEVER:
            space.ready_at[node] = request.start + seconds
            mark(space.boardable, node)


@step
def _scan(lines: Lines, schedule: Schedule, request: Request, space: Workspace, lane: int) -> None:
    """Ride the lane's earliest run that can be caught, moving to an earlier one wherever possible."""
    pattern = schedule.lane_pattern[lane]
    first_call = lines.pattern_calls[pattern]
    run = no_run = schedule.lane_runs[lane + 1]
    board = parent = NONE
    for call in range(space.first_call[pattern], lines.pattern_calls[pattern + 1]):
        node, position = lines.call_node[call], call - first_call
        if run != no_run and lines.call_alights[call]:
            time = arrival(schedule, run, position)
            if _improves(space, node, time):
                _arrive(request, space, node, time, _note_ride(space, run, board, position, parent, 0))
        if space.boardable.member[node] and lines.call_boards[call]:
            earlier = first_run(schedule, lane, position, space.ready_at[node], run)
            if earlier < run:
                run, board, parent = earlier, position, space.ready[node]
    if schedule.lane_continues[lane]:
        # A later run may go on where the earliest does not.
        last = last_position(lines, pattern)
        for later in range(run, space.followed[lane]):
            if arrival(schedule, later, last) > space.counters[LIMIT]:
                break
            if continues(schedule, later):
                _note_ride(space, later, board, THROUGH, parent, 0)
        space.followed[lane] = min(space.followed[lane], run)


@step
def _stay_seated(lines: Lines, schedule: Schedule, request: Request, space: Workspace, label: int) -> None:
    """Carry this round's through riders onto their onward runs, and those in turn."""
    while label < space.counters[USED]:
        if space.labels[label].alight == THROUGH:
            ended = space.labels[label].run
            for run in schedule.onward_run[schedule.run_onwards[ended] : schedule.run_onwards[ended + 1]]:
                if space.seats[run] == NONE and departure(schedule, run, 0) <= space.counters[LIMIT]:
                    space.seats[run] = _note_ride(space, run, 0, THROUGH, label, 1)
                    if run < space.entered[schedule.run_lane[run]]:
                        space.entered[schedule.run_lane[run]] = run
                        _ride_seated(lines, schedule, request, space, run, label)
        label += 1


@step
def _ride_seated(
    lines: Lines, schedule: Schedule, request: Request, space: Workspace, run: int, parent: int
) -> None:
    pattern = pattern_of(schedule, run)
    for position in range(1, last_position(lines, pattern) + 1):
        call = lines.pattern_calls[pattern] + position
        node, time = lines.call_node[call], arrival(schedule, run, position)
        if lines.call_alights[call] and _improves(space, node, time):
            _arrive(request, space, node, time, _note_ride(space, run, 0, position, parent, 1))


@step
def _improves(space: Workspace, node: int, time: int) -> bool:
    return bool(time < space.arrived_at[node] and time <= space.counters[LIMIT])


@step
def _arrive(request: Request, space: Workspace, node: int, time: int, label: int) -> None:
    space.arrived_at[node], space.arrived[node] = time, label
    mark(space.reached, node)
    if time + request.egress[node] <= space.counters[LIMIT]:
        space.counters[FRONT], space.counters[LIMIT] = label, time + request.egress[node] - 1


@step
def _note_ride(space: Workspace, run: int, board: int, alight: int, parent: int, seated: int) -> int:
    label = space.labels[space.counters[USED]]
    label.run, label.board, label.alight, label.parent, label.seated = run, board, alight, parent, seated
    label.rides = space.counters[ROUND]
    return keep_draft(space)


@step
def _change(lines: Lines, space: Workspace) -> None:
    clear(space.boardable)
    for node in space.reached.items[: space.reached.size[0]]:
        for change in range(lines.node_changes[node], lines.node_changes[node + 1]):
            other, time = lines.change_node[change], space.arrived_at[node] + lines.change_time[change]
            if time < space.ready_at[other] and time <= space.counters[LIMIT]:
                space.ready_at[other], space.ready[other] = time, space.arrived[node]
                mark(space.boardable, other)
    clear(space.reached)
