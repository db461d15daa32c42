"""Range RAPTOR: the earliest arrival at many destinations, for each departure of a window.

Departures are searched from the last to the first. Whoever leaves earlier can wait, so every label
stays good, and a search follows only what leaving earlier improves. Labels are kept for each number
of rides, and each is the best with that many or fewer.
"""

from typing import NamedTuple

import numpy as np

from graph.model.columns import ints, offsets_of
from graph.support.jit import Floats, Ints, kernel, step, unsigned
from routing.timetable.arrays import (
    NEVER,
    Lines,
    Schedule,
    arrival,
    continues,
    departure,
    first_run,
    last_position,
    pattern_of,
)
from routing.timetable.search.kernels.workspace import Marks, clear, mark


class RangeRequest(NamedTuple):
    starts: Ints  # the departures, in order
    max_duration: int  # from each of them
    access: Ints  # by node: seconds from the origin, or NEVER
    on_foot: Ints  # by destination: seconds for the whole way, or NEVER
    stop_exits: Ints  # offsets: the last walks from each stop
    exit_destination: Ints
    exit_time: Ints


class RangeLabels(NamedTuple):
    """A slot is one call of one lane. Column k is for k + 1 rides, the one about to begin included."""

    lane_slots: Ints
    lane_ends: Ints  # the first run that leaves after every search is over
    ridden: Ints  # (slots, rides): the earliest run on which anyone leaves there
    missed: Ints  # (slots, rides): when the run before it leaves; who is ready later gains nothing
    arrived: Ints  # (nodes, rides)
    ready: Ints  # (nodes, rides)
    seated: Ints  # by run: the first column in which it was entered by staying seated
    through: Ints  # a stack of the runs so entered that are still to be ridden
    at_stop: Ints  # (stops, 2): the earliest time, and its column
    at_destination: Ints  # likewise
    reached: Marks  # nodes alighted at in this round
    boardable: Marks  # nodes that became ready in the last round
    improved: Marks  # stops that this departure reaches better than the later ones


def new_labels(lines: Lines, schedule: Schedule, rides: int, stops: int, destinations: int) -> RangeLabels:
    def marks(size: int) -> Marks:
        return Marks(np.zeros(size, bool), np.empty(size, np.int32), np.zeros(1, np.int64))

    lane_slots = ints(offsets_of(np.diff(lines.pattern_calls)[schedule.lane_pattern]))
    nodes = len(lines.node_stop)
    return RangeLabels(
        lane_slots=lane_slots,
        lane_ends=np.empty(len(schedule.lane_pattern), np.int32),
        ridden=np.empty((lane_slots[-1], rides), np.int32),
        missed=np.empty((lane_slots[-1], rides), np.int32),
        arrived=np.empty((nodes, rides), np.int32),
        ready=np.empty((nodes, rides), np.int32),
        seated=np.empty(len(schedule.run_start), np.int32),
        through=np.empty(len(schedule.run_start), np.int32),
        at_stop=np.empty((stops, 2), np.int32),
        at_destination=np.empty((destinations, 2), np.int32),
        reached=marks(nodes),
        boardable=marks(nodes),
        improved=marks(stops),
    )


@kernel
def search_range(
    lines: Lines,
    schedule: Schedule,
    request: RangeRequest,
    labels: RangeLabels,
    durations: Floats,
    transfers: Floats,
) -> None:
    """Write the fastest journey's seconds and changes, by departure and destination; or NaN."""
    _reset(schedule, request, labels)
    for index in range(len(request.starts) - 1, -1, -1):
        start = request.starts[index]
        limit = start + request.max_duration
        _walk_to_stops(request, labels, start, limit)
        for column in range(labels.ready.shape[1]):
            for node in labels.boardable.items[: labels.boardable.size[0]]:
                _board_at(lines, schedule, labels, node, column, limit)
            clear(labels.boardable)
            _change(lines, labels, column, limit)
            if not labels.boardable.size[0]:
                break
        _walk_from_stops(request, labels)
        _write(request, labels, start, durations[index], transfers[index])


@step
def _reset(schedule: Schedule, request: RangeRequest, labels: RangeLabels) -> None:
    last_limit = request.starts[-1] + request.max_duration
    for lane in range(len(labels.lane_ends)):
        end = first_run(schedule, lane, 0, last_limit + 1, schedule.lane_runs[lane + 1])
        labels.lane_ends[lane] = end
        for slot in range(labels.lane_slots[lane], labels.lane_slots[lane + 1]):
            missed = _leaves_before(schedule, lane, end, slot - labels.lane_slots[lane])
            for column in range(labels.ridden.shape[1]):
                labels.ridden[slot, column] = end
                labels.missed[slot, column] = missed
    labels.arrived[:] = NEVER
    labels.ready[:] = NEVER
    labels.seated[:] = NEVER
    labels.at_stop[:] = NEVER
    labels.at_destination[:] = NEVER


@step
def _leaves_before(schedule: Schedule, lane: int, run: int, position: int) -> int:
    """When the lane's run before this one leaves that call."""
    if run == schedule.lane_runs[lane]:
        return -NEVER
    return departure(schedule, run - 1, position)


@step
def _walk_to_stops(request: RangeRequest, labels: RangeLabels, start: int, limit: int) -> None:
    for node, seconds in enumerate(request.access):
        if start + seconds <= limit:
            _lower(labels.ready, node, 0, start + seconds)
            mark(labels.boardable, node)


@step
def _lower(table: Ints, row: int, column: int, value: int) -> None:
    """What can be done with some rides can be done with more allowed."""
    for later in range(column, table.shape[1]):
        if table[unsigned(row), unsigned(later)] <= value:
            break
        table[unsigned(row), unsigned(later)] = value


@step
def _board_at(
    lines: Lines, schedule: Schedule, labels: RangeLabels, node: int, column: int, limit: int
) -> None:
    """Take each run from here that is earlier than any taken so far."""
    ready = labels.ready[node, column]
    for call in lines.visit_call[lines.node_visits[node] : lines.node_visits[node + 1]]:
        pattern = unsigned(lines.call_pattern[unsigned(call)])
        position = call - lines.pattern_calls[pattern]
        for lane in range(schedule.pattern_lanes[pattern], schedule.pattern_lanes[pattern + 1]):
            slot = unsigned(labels.lane_slots[unsigned(lane)] + position)
            if ready > labels.missed[slot, unsigned(column)]:
                continue
            run = first_run(schedule, lane, position, ready, labels.ridden[slot, column])
            if _ride(lines, schedule, labels, run, position, column, limit) and schedule.lane_continues[lane]:
                _stay_seated(lines, schedule, labels, run, column, limit)


@step
def _ride(
    lines: Lines, schedule: Schedule, labels: RangeLabels, run: int, board: int, column: int, limit: int
) -> bool:
    """Until the limit, or a call that was left as early before. Return whether it got to the end."""
    lane = schedule.run_lane[run]
    pattern = schedule.lane_pattern[lane]
    for position in range(board, last_position(lines, pattern)):
        slot = unsigned(labels.lane_slots[lane] + position)
        if labels.ridden[slot, unsigned(column)] <= run:
            return False
        missed = _leaves_before(schedule, lane, run, position)
        for later in range(column, labels.ridden.shape[1]):
            if labels.ridden[slot, unsigned(later)] <= run:
                break
            labels.ridden[slot, unsigned(later)] = run
            labels.missed[slot, unsigned(later)] = missed
        time = arrival(schedule, run, position + 1)
        if time > limit:
            return False
        _alight(lines, labels, lines.pattern_calls[pattern] + position + 1, time, column)
    return True


@step
def _alight(lines: Lines, labels: RangeLabels, call: int, time: int, column: int) -> None:
    node = unsigned(lines.call_node[unsigned(call)])
    if time < labels.arrived[node, unsigned(column)] and lines.call_alights[unsigned(call)]:
        _lower(labels.arrived, node, column, time)
        mark(labels.reached, node)


@step
def _stay_seated(
    lines: Lines, schedule: Schedule, labels: RangeLabels, run: int, column: int, limit: int
) -> None:
    """From the end of that run, or of a later one that goes on where it does not."""
    lane = schedule.run_lane[run]
    last = last_position(lines, schedule.lane_pattern[lane])
    waiting = 0
    for later in range(run, labels.lane_ends[lane]):
        if arrival(schedule, later, last) > limit:
            break
        leads_on = continues(schedule, later) if later == run else schedule.run_diverges[later] <= limit
        if leads_on:
            waiting = _enter_onward_runs(schedule, labels, later, column, limit, waiting)
    while waiting:
        onward = labels.through[waiting - 1]
        pattern = pattern_of(schedule, onward)
        for position in range(1, last_position(lines, pattern) + 1):
            time = arrival(schedule, onward, position)
            if time > limit:
                break
            _alight(lines, labels, lines.pattern_calls[pattern] + position, time, column)
        waiting = _enter_onward_runs(schedule, labels, onward, column, limit, waiting - 1)


@step
def _enter_onward_runs(
    schedule: Schedule, labels: RangeLabels, ended: int, column: int, limit: int, waiting: int
) -> int:
    """Add them to the `waiting` runs on the stack, and return how many there are then."""
    for run in schedule.onward_run[schedule.run_onwards[ended] : schedule.run_onwards[ended + 1]]:
        if column < labels.seated[run] and departure(schedule, run, 0) <= limit:
            labels.seated[run] = column
            labels.through[waiting] = run
            waiting += 1
    return waiting


@step
def _change(lines: Lines, labels: RangeLabels, column: int, limit: int) -> None:
    for node in labels.reached.items[: labels.reached.size[0]]:
        arrived = labels.arrived[node, column]
        if _improve(labels.at_stop, lines.node_stop[node], arrived, column):
            mark(labels.improved, lines.node_stop[node])
        if column + 1 == labels.ready.shape[1]:
            continue
        for change in range(lines.node_changes[node], lines.node_changes[node + 1]):
            other = unsigned(lines.change_node[unsigned(change)])
            time = arrived + lines.change_time[unsigned(change)]
            if time < labels.ready[other, unsigned(column + 1)] and time <= limit:
                _lower(labels.ready, other, column + 1, time)
                mark(labels.boardable, other)
    clear(labels.reached)


@step
def _improve(best: Ints, place: int, time: int, column: int) -> bool:
    """The earlier is better; of two that are as early, the one with fewer rides."""
    row = unsigned(place)
    if time > best[row, 0] or (time == best[row, 0] and column >= best[row, 1]):
        return False
    best[row, 0] = time
    best[row, 1] = column
    return True


@step
def _walk_from_stops(request: RangeRequest, labels: RangeLabels) -> None:
    for stop in labels.improved.items[: labels.improved.size[0]]:
        time = labels.at_stop[stop, 0]
        column = labels.at_stop[stop, 1]
        for walk in range(request.stop_exits[stop], request.stop_exits[stop + 1]):
            destination = request.exit_destination[unsigned(walk)]
            _improve(labels.at_destination, destination, time + request.exit_time[unsigned(walk)], column)
    clear(labels.improved)


@step
def _write(
    request: RangeRequest, labels: RangeLabels, start: int, durations: Floats, transfers: Floats
) -> None:
    for destination, on_foot in enumerate(request.on_foot):
        riding = labels.at_destination[destination, 0] - start
        seconds = min(riding, on_foot)
        changes = labels.at_destination[destination, 1] if riding < on_foot else 0
        durations[destination] = seconds if seconds <= request.max_duration else np.nan
        transfers[destination] = changes if seconds <= request.max_duration else np.nan
