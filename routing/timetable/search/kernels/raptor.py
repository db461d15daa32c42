"""RAPTOR: the earliest arrival for each number of rides, whatever it costs."""

from graph.support.jit import Ints, brief_kernel, is_past, step, unsigned
from routing.timetable.arrays import (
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
from routing.timetable.search.kernels.workspace import (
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
    mark,
    note_found,
    note_ride,
    queue_patterns,
    reset,
)

_IDLE = -1  # as `followed`: none of the lane's runs falls within the search
_STEPS_TRIED = 4
_NOT_BOARDING = 2 * NEVER


@brief_kernel
def search_times(lines: Lines, schedule: Schedule, request: Request, too_late: Ints, space: Workspace) -> int:
    """Note as found the last label of each journey that beats all with fewer rides.

    `too_late` is empty, or has for each node a time from which alighting there is known to be useless.
    """
    _start(schedule, request, space)
    for node, time in enumerate(too_late):
        space.arrived_at[node] = time
    for rides in range(request.max_rides):
        first_label = space.counters[USED]
        space.counters[FRONT] = NONE
        space.counters[ROUND] = rides + 1
        queue_patterns(lines, space)
        for pattern in space.queue.items[: space.queue.size[0]]:
            for lane in range(schedule.pattern_lanes[pattern], schedule.pattern_lanes[pattern + 1]):
                if space.followed[lane] != _IDLE:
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
    reset(space, schedule)
    space.counters[LIMIT] = request.horizon
    space.boarding_at[:] = _NOT_BOARDING
    for lane in range(len(schedule.lane_pattern)):
        space.followed[lane] = schedule.lane_runs[lane + 1]
        space.entered[lane] = schedule.lane_runs[lane + 1]
    for node, seconds in enumerate(request.access):
        if seconds < NEVER:
            space.ready_at[node] = request.start + seconds
            space.boarding_at[node] = request.start + seconds
            mark(space.boardable, node)


@step
def _scan(lines: Lines, schedule: Schedule, request: Request, space: Workspace, lane: int) -> None:
    """Ride the lane's earliest run that can be caught, moving to an earlier one wherever possible.

    Nearly all of a search is spent here. So the times of the run ridden, and of the one before it, are found
    from locals; and indices are unsigned, which spares each one the test for counting from the end.
    """
    pattern = schedule.lane_pattern[lane]
    earliest = schedule.lane_runs[lane]
    no_run = schedule.lane_runs[lane + 1]
    first_call = lines.pattern_calls[pattern]
    last_boarding = space.last_call[pattern]
    run = no_run
    board = NONE
    parent = NONE
    start = NEVER
    times = schedule.run_profile[earliest] - first_call
    earlier_start = schedule.run_start[run - 1]
    earlier_times = schedule.run_profile[run - 1] - first_call
    for call in range(space.first_call[pattern], lines.pattern_calls[pattern + 1]):
        node = unsigned(lines.call_node[unsigned(call)])
        time = start + schedule.arrivals[unsigned(times + call)]
        if time > space.counters[LIMIT]:
            if call > last_boarding:
                break
        elif time < space.arrived_at[node] and lines.call_alights[unsigned(call)]:
            label = note_ride(space, run, board, call - first_call, parent, 0)
            _arrive(request, space, node, time, label)

        ready = space.boarding_at[node]
        earlier_leaves = earlier_start + schedule.departures[unsigned(earlier_times + call)]
        if ready <= earlier_leaves and lines.call_boards[unsigned(call)]:
            board = call - first_call
            parent = space.ready[node]
            run = _run_near(schedule, lane, board, ready, min(run, space.followed[lane]), run)
            start = schedule.run_start[run]
            times = schedule.run_profile[run] - first_call
            earlier_start = schedule.run_start[run - 1] if run > earliest else -NEVER
            earlier_times = schedule.run_profile[max(run - 1, earliest)] - first_call
            if _is_idle(lines, schedule, run, request.start, space.counters[LIMIT]):
                space.followed[lane] = _IDLE
                return
    if schedule.lane_continues[lane]:
        _follow_runs(lines, schedule, space, lane, run, board, parent)
    space.followed[lane] = min(space.followed[lane], run)


@step
def _run_near(schedule: Schedule, lane: int, position: int, ready: int, guess: int, before: int) -> int:
    """As `first_run`, where one can be caught. It is mostly beside the one that was boarded last."""
    if guess < schedule.lane_runs[lane + 1]:
        run = min(guess, before - 1)
        for _ in range(_STEPS_TRIED):
            if departure(schedule, run, position) < ready:
                run += 1
            elif run > schedule.lane_runs[lane] and departure(schedule, run - 1, position) >= ready:
                run -= 1
            else:
                return int(run)
    return first_run(schedule, lane, position, ready, before)


@step
def _is_idle(lines: Lines, schedule: Schedule, run: int, start: int, limit: int) -> bool:
    """Whether the search falls wholly between this run and the one before it."""
    if departure(schedule, run, 0) <= limit:
        return False
    if run == schedule.lane_runs[schedule.run_lane[run]]:
        return True
    last = last_position(lines, pattern_of(schedule, run))
    return bool(departure(schedule, run - 1, last) < start)


@step
def _follow_runs(
    lines: Lines, schedule: Schedule, space: Workspace, lane: int, run: int, board: int, parent: int
) -> None:
    """A later run may go on where the earliest does not."""
    last = last_position(lines, schedule.lane_pattern[lane])
    limit = space.counters[LIMIT]
    for later in range(run, space.followed[lane]):
        if arrival(schedule, later, last) > limit:
            break
        leads_on = continues(schedule, run) if later == run else schedule.run_diverges[later] <= limit
        if leads_on:
            note_ride(space, later, board, THROUGH, parent, 0)


@step
def _stay_seated(lines: Lines, schedule: Schedule, request: Request, space: Workspace, label: int) -> None:
    """Carry this round's through riders onto their onward runs, and those in turn."""
    while label < space.counters[USED]:
        if space.labels[label].alight == THROUGH:
            ended = space.labels[label].run
            for run in schedule.onward_run[schedule.run_onwards[ended] : schedule.run_onwards[ended + 1]]:
                if space.seats[run] == NONE and departure(schedule, run, 0) <= space.counters[LIMIT]:
                    space.seats[run] = note_ride(space, run, 0, THROUGH, label, 1)
                    if run < space.entered[schedule.run_lane[run]]:
                        space.entered[schedule.run_lane[run]] = run
                        _ride_seated(lines, schedule, request, space, run, label)
        label += 1


@step
def _ride_seated(
    lines: Lines, schedule: Schedule, request: Request, space: Workspace, run: int, parent: int
) -> None:
    pattern = pattern_of(schedule, run)
    first_call = lines.pattern_calls[pattern]
    start = schedule.run_start[run]
    times = schedule.run_profile[run] - first_call
    for call in range(first_call + 1, lines.pattern_calls[pattern + 1]):
        node = unsigned(lines.call_node[unsigned(call)])
        time = start + schedule.arrivals[unsigned(times + call)]
        if time > space.counters[LIMIT]:
            break
        if time < space.arrived_at[node] and lines.call_alights[unsigned(call)]:
            label = note_ride(space, run, 0, call - first_call, parent, 1)
            _arrive(request, space, node, time, label)


@step
def _arrive(request: Request, space: Workspace, node: int, time: int, label: int) -> None:
    space.arrived_at[node] = time
    space.arrived[node] = label
    mark(space.reached, node)
    if time + request.egress[node] <= space.counters[LIMIT]:
        space.counters[FRONT] = label
        space.counters[LIMIT] = time + request.egress[node] - 1


@step
def _change(lines: Lines, space: Workspace) -> None:
    for node in space.boardable.items[: space.boardable.size[0]]:
        space.boarding_at[node] = _NOT_BOARDING
    clear(space.boardable)
    for node in space.reached.items[: space.reached.size[0]]:
        for change in range(lines.node_changes[node], lines.node_changes[node + 1]):
            other = lines.change_node[change]
            time = space.arrived_at[node] + lines.change_time[change]
            if time < space.ready_at[other] and time <= space.counters[LIMIT]:
                space.ready_at[other] = time
                space.boarding_at[other] = time
                space.ready[other] = space.arrived[node]
                mark(space.boardable, other)
    clear(space.reached)
