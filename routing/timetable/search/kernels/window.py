"""Range RAPTOR to one destination: the front over departure, arrival and rides.

Departures are searched from the last to the first, and the times of each round are kept between them, so a
search follows only what leaving earlier improves. Of that it follows only what, by the bounds, could still
beat the journeys that leave later.
"""

from typing import NamedTuple

import numpy as np

from graph.support.jit import Ints, Records, is_past, kernel, step, unsigned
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
from routing.timetable.search.kernels.departures import next_start
from routing.timetable.search.kernels.time_bounds import TimeBounds
from routing.timetable.search.kernels.workspace import (
    FINISHED,
    FOUND,
    FRONT,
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


class Kept(NamedTuple):
    """What the later departures achieved. The first index is a number of rides, and stands for fewer too."""

    arrived: Ints  # (rides, nodes)
    ready: Ints  # (rides, nodes)
    limits: Ints  # the last second at which a journey is still worth having


def new_kept(lines: Lines, max_rides: int) -> Kept:
    shape = (max_rides + 1, len(lines.node_stop))
    return Kept(np.empty(shape, np.int32), np.empty(shape, np.int32), np.empty(max_rides + 1, np.int32))


class _Search(NamedTuple):
    """In `space`, `ready_at` is when a boardable node was ready before, and `seats` a run's fewest rides."""

    lines: Lines
    schedule: Schedule
    times: TimeBounds
    egress: Ints
    kept: Kept
    space: Workspace


@kernel
def search_window(
    lines: Lines,
    schedule: Schedule,
    request: Request,
    times: TimeBounds,
    firsts: Records,
    kept: Kept,
    space: Workspace,
) -> int:
    """Note as found the last label of each journey that beats all that leave later, or have fewer rides."""
    search = _Search(lines, schedule, times, request.egress, kept, space)
    reset(space, schedule)
    kept.arrived[:] = NEVER
    kept.ready[:] = NEVER
    kept.limits[:] = request.horizon
    start = request.last_start  # always tried, since it stands for all that leave later
    for stretch in firsts:
        stretch.due = start
    while start >= request.start:
        _lower_limits(kept, 0, start + request.max_duration)
        for stretch in firsts:
            if stretch.due == start:
                _wait_at(search, stretch.node, start + stretch.seconds, 0, NONE)
        if space.boardable.size[0]:
            _search_rounds(search)
            if is_full(space):
                return OUT_OF_LABELS
            if is_past(request.deadline):
                return OUT_OF_TIME
        start = next_start(lines, schedule, times, firsts, start)
    return FINISHED


@step
def _search_rounds(search: _Search) -> None:
    lines = search.lines
    schedule = search.schedule
    space = search.space
    used = space.counters[USED]
    found = space.counters[FOUND]
    rides = 0
    while space.boardable.size[0]:
        rides += 1
        first_label = space.counters[USED]
        space.counters[ROUND] = rides
        space.counters[FRONT] = NONE
        queue_patterns(lines, space)
        for pattern in space.queue.items[: space.queue.size[0]]:
            if search.times.useful.member[pattern]:
                for lane in range(schedule.pattern_lanes[pattern], schedule.pattern_lanes[pattern + 1]):
                    _scan(search, lane, rides)
        if len(schedule.onward_run):
            _stay_seated(search, first_label, rides)
        if is_full(space):
            return
        if space.counters[FRONT] != NONE:
            note_found(space, space.counters[FRONT])
        _change(search, rides)
    if space.counters[FOUND] == found:  # no earlier departure builds on these labels
        space.counters[USED] = used


@step
def _is_promising(kept: Kept, rides: int, time: int, bounds: Ints, place: int) -> bool:
    """Whether some number of further boardings could give a new journey. Of equal limits, the last counts."""
    limit = -NEVER
    for total in range(len(kept.limits) - 1, rides - 1, -1):
        if kept.limits[unsigned(total)] > limit:
            limit = kept.limits[unsigned(total)]
            if time + bounds[unsigned(total - rides), unsigned(place)] <= limit:
                return True
    return False


@step
def _scan(search: _Search, lane: int, rides: int) -> None:
    """Ride the earliest run that could not be caught before, for as long as it is promising."""
    lines = search.lines
    schedule = search.schedule
    space = search.space
    pattern = schedule.lane_pattern[lane]
    first_call = lines.pattern_calls[pattern]
    last_call = lines.pattern_calls[pattern + 1] - 1
    no_run = schedule.lane_runs[lane + 1]
    run = no_run
    board = NONE
    parent = NONE
    for call in range(space.first_call[pattern], last_call):
        node = unsigned(lines.call_node[unsigned(call)])
        position = call - first_call
        if space.boardable.member[node] and lines.call_boards[unsigned(call)]:
            earlier = first_run(schedule, lane, position, space.boarding_at[node], run)
            if earlier < run and departure(schedule, earlier, position) < space.ready_at[node]:
                run = earlier
                board = position
                parent = space.ready[node]
        if run != no_run:
            leaves = departure(schedule, run, position)
            if _is_promising(search.kept, rides, leaves, search.times.aboard, call):
                _alight(search, run, board, position + 1, call + 1, parent, 0)
                continue
            run = no_run
        if call >= space.last_call[pattern]:
            return
    if run != no_run and schedule.lane_continues[lane]:
        _follow_runs(search, run, board, parent, rides)


@step
def _alight(
    search: _Search, run: int, board: int, position: int, call: int, parent: int, seated: int
) -> None:
    kept = search.kept
    space = search.space
    rides = space.counters[ROUND]
    node = unsigned(search.lines.call_node[unsigned(call)])
    time = arrival(search.schedule, run, position)
    if time >= kept.arrived[unsigned(rides), node] or not search.lines.call_alights[unsigned(call)]:
        return
    _lower(kept.arrived, rides, node, time)
    if _is_promising(kept, rides, time, search.times.alighted, node):
        space.arrived[node] = note_ride(space, run, board, position, parent, seated)
        mark(space.reached, node)
        if time + search.egress[node] <= kept.limits[rides]:
            space.counters[FRONT] = space.arrived[node]
            _lower_limits(kept, rides, time + search.egress[node] - 1)


@step
def _follow_runs(search: _Search, run: int, board: int, parent: int, rides: int) -> None:
    """A later run may go on where the earliest does not."""
    schedule = search.schedule
    lane = schedule.run_lane[run]
    last = last_position(search.lines, schedule.lane_pattern[lane])
    limit = search.kept.limits[rides]
    for later in range(run, schedule.lane_runs[lane + 1]):
        leaves = departure(schedule, later, last - 1)
        call = search.lines.pattern_calls[schedule.lane_pattern[lane]] + last - 1
        if not _is_promising(search.kept, rides, leaves, search.times.aboard, call):
            break
        leads_on = continues(schedule, run) if later == run else schedule.run_diverges[later] <= limit
        if leads_on:
            note_ride(search.space, later, board, THROUGH, parent, 0)


@step
def _stay_seated(search: _Search, label: int, rides: int) -> None:
    """Carry this round's through riders onto their onward runs, and those in turn."""
    schedule = search.schedule
    space = search.space
    while label < space.counters[USED]:
        if space.labels[label].alight == THROUGH:
            ended = space.labels[label].run
            for run in schedule.onward_run[schedule.run_onwards[ended] : schedule.run_onwards[ended + 1]]:
                if space.seats[run] == NONE or rides < space.seats[run]:
                    space.seats[run] = rides
                    _ride_seated(search, run, label, rides)
        label += 1


@step
def _ride_seated(search: _Search, run: int, parent: int, rides: int) -> None:
    pattern = pattern_of(search.schedule, run)
    if not search.times.useful.member[pattern]:
        return
    first_call = search.lines.pattern_calls[pattern]
    for position in range(last_position(search.lines, pattern)):
        call = first_call + position
        leaves = departure(search.schedule, run, position)
        if not _is_promising(search.kept, rides, leaves, search.times.aboard, call):
            return
        _alight(search, run, 0, position + 1, call + 1, parent, 1)
    note_ride(search.space, run, 0, THROUGH, parent, 1)


@step
def _change(search: _Search, rides: int) -> None:
    lines = search.lines
    space = search.space
    clear(space.boardable)
    for node in space.reached.items[: space.reached.size[0]]:
        arrived = search.kept.arrived[rides, node]
        for change in range(lines.node_changes[node], lines.node_changes[node + 1]):
            time = arrived + lines.change_time[unsigned(change)]
            _wait_at(search, lines.change_node[unsigned(change)], time, rides, space.arrived[node])
    clear(space.reached)


@step
def _wait_at(search: _Search, node: int, time: int, rides: int, label: int) -> None:
    space = search.space
    before = search.kept.ready[unsigned(rides), unsigned(node)]
    if time >= before:
        return
    _lower(search.kept.ready, rides, node, time)
    if _is_promising(search.kept, rides, time, search.times.waiting, node):
        if not space.boardable.member[node]:
            space.ready_at[node] = before
        space.boarding_at[node] = time
        space.ready[node] = label
        mark(space.boardable, node)


@step
def _lower(table: Ints, rides: int, node: int, time: int) -> None:
    for more in range(rides, len(table)):
        if table[unsigned(more), unsigned(node)] <= time:
            break
        table[unsigned(more), unsigned(node)] = time


@step
def _lower_limits(kept: Kept, rides: int, limit: int) -> None:
    for more in range(rides, len(kept.limits)):
        kept.limits[more] = min(kept.limits[more], limit)
