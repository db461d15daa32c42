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
from routing.timetable.search.kernels.workspace import Marks, clear, mark, new_marks

_LEVELS = 32  # more than any search has
_UNREACHED = NEVER * 2


class RangeRequest(NamedTuple):
    starts: Ints  # the departures, in order
    max_duration: int  # from each of them
    access: Ints  # by node: seconds from the origin, or NEVER
    on_foot: Ints  # by destination: seconds for the whole way, or NEVER
    stop_exits: Ints  # offsets: the last walks from each stop
    exit_destination: Ints
    exit_time: Ints


class RangeLabels(NamedTuple):
    """A slot is one call of one lane. A level is a number of changes, and so a round of the search."""

    lane_slots: Ints
    lane_ends: Ints  # the first run that leaves after every search is over
    ridden: Ints  # (levels, slots): the earliest run on which anyone leaves there
    missed: Ints  # (levels, slots): when the run before it leaves; who is ready later gains nothing
    arrived: Ints  # (levels, nodes)
    ready: Ints  # (levels, nodes): when the boardable ones are; for the rest, a time to beat
    seated: Ints  # by run: the first level at which it was entered by staying seated
    through: Ints  # a stack of the runs so entered that are still to be ridden
    at_stop: Ints  # the best `_score`
    at_destination: Ints  # likewise
    reached: Marks  # nodes alighted at in this round
    boardable: Marks  # nodes that became ready in the last round
    improved: Marks  # stops that this departure reaches better than the later ones


def new_labels(lines: Lines, schedule: Schedule, rides: int, stops: int, destinations: int) -> RangeLabels:
    lane_slots = ints(offsets_of(np.diff(lines.pattern_calls)[schedule.lane_pattern]))
    nodes = len(lines.node_stop)
    return RangeLabels(
        lane_slots=lane_slots,
        lane_ends=np.empty(len(schedule.lane_pattern), np.int32),
        ridden=np.empty((rides, lane_slots[-1]), np.int32),
        missed=np.empty((rides, lane_slots[-1]), np.int32),
        arrived=np.empty((rides, nodes), np.int32),
        ready=np.empty((rides, nodes), np.int32),
        seated=np.empty(len(schedule.run_start), np.int32),
        through=np.empty(len(schedule.run_start), np.int32),
        at_stop=np.empty(stops, np.int32),
        at_destination=np.empty(destinations, np.int32),
        reached=new_marks(nodes),
        boardable=new_marks(nodes),
        improved=new_marks(stops),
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
        for level in range(len(labels.ready)):
            for node in labels.boardable.items[: labels.boardable.size[0]]:
                _board_at(lines, schedule, labels, node, level, limit)
            clear(labels.boardable)
            _change(lines, labels, level, limit)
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
            for level in range(len(labels.ridden)):
                labels.ridden[level, slot] = end
                labels.missed[level, slot] = missed
    labels.arrived[:] = NEVER
    labels.ready[:] = NEVER
    labels.seated[:] = NEVER
    labels.at_stop[:] = _UNREACHED
    labels.at_destination[:] = _UNREACHED


@step
def _leaves_before(schedule: Schedule, lane: int, run: int, position: int) -> int:
    """When the lane's run before this one leaves that call."""
    if run == schedule.lane_runs[lane]:
        return -NEVER
    return departure(schedule, run - 1, position)


@step
def _walk_to_stops(request: RangeRequest, labels: RangeLabels, start: int, limit: int) -> None:
    for node, seconds in enumerate(request.access):
        if start + seconds <= limit and start + seconds < labels.ready[0, unsigned(node)]:
            _lower(labels.ready, 0, node, start + seconds)
            mark(labels.boardable, node)


@step
def _lower(table: Ints, level: int, index: int, value: int) -> None:
    """What can be done with some changes can be done with more allowed."""
    for later in range(level, len(table)):
        table[unsigned(later), unsigned(index)] = min(table[unsigned(later), unsigned(index)], value)


@step
def _board_at(
    lines: Lines, schedule: Schedule, labels: RangeLabels, node: int, level: int, limit: int
) -> None:
    """Take each run from here that is earlier than any taken so far."""
    ready = labels.ready[level, node]
    last_missed = -NEVER
    for call in lines.visit_call[lines.node_visits[node] : lines.node_visits[node + 1]]:
        pattern = unsigned(lines.call_pattern[unsigned(call)])
        position = call - lines.pattern_calls[pattern]
        for lane in range(schedule.pattern_lanes[pattern], schedule.pattern_lanes[pattern + 1]):
            slot = unsigned(labels.lane_slots[unsigned(lane)] + position)
            if ready <= labels.missed[unsigned(level), slot]:
                run = first_run(schedule, lane, position, ready, labels.ridden[level, slot])
                rode_to_the_end = _ride(lines, schedule, labels, run, position, level, limit)
                if rode_to_the_end and schedule.lane_continues[lane]:
                    _stay_seated(lines, schedule, labels, run, level, limit)
            last_missed = max(last_missed, labels.missed[unsigned(level), slot])
    # Being here sooner is of no use until it is soon enough for one of the runs that were missed.
    _lower(labels.ready, level, node, last_missed + 1)


@step
def _ride(
    lines: Lines, schedule: Schedule, labels: RangeLabels, run: int, board: int, level: int, limit: int
) -> bool:
    """Until the limit, or a call that was left as early before. Return whether it got to the end."""
    lane = schedule.run_lane[run]
    pattern = schedule.lane_pattern[lane]
    first_slot = labels.lane_slots[lane]
    first_call = lines.pattern_calls[pattern]
    for position in range(board, last_position(lines, pattern)):
        slot = unsigned(first_slot + position)
        if labels.ridden[unsigned(level), slot] <= run:
            return False
        _lower(labels.ridden, level, slot, run)
        _lower(labels.missed, level, slot, _leaves_before(schedule, lane, run, position))
        time = arrival(schedule, run, position + 1)
        if time > limit:
            return False
        _alight(lines, labels, first_call + position + 1, time, level)
    return True


@step
def _alight(lines: Lines, labels: RangeLabels, call: int, time: int, level: int) -> None:
    node = unsigned(lines.call_node[unsigned(call)])
    if time < labels.arrived[unsigned(level), node] and lines.call_alights[unsigned(call)]:
        _lower(labels.arrived, level, node, time)
        mark(labels.reached, node)


@step
def _stay_seated(
    lines: Lines, schedule: Schedule, labels: RangeLabels, run: int, level: int, limit: int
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
            waiting = _enter_onward_runs(schedule, labels, later, level, limit, waiting)
    while waiting:
        onward = labels.through[waiting - 1]
        pattern = pattern_of(schedule, onward)
        for position in range(1, last_position(lines, pattern) + 1):
            time = arrival(schedule, onward, position)
            if time > limit:
                break
            _alight(lines, labels, lines.pattern_calls[pattern] + position, time, level)
        waiting = _enter_onward_runs(schedule, labels, onward, level, limit, waiting - 1)


@step
def _enter_onward_runs(
    schedule: Schedule, labels: RangeLabels, ended: int, level: int, limit: int, waiting: int
) -> int:
    """Add them to the `waiting` runs on the stack, and return how many there are then."""
    for run in schedule.onward_run[schedule.run_onwards[ended] : schedule.run_onwards[ended + 1]]:
        if level < labels.seated[run] and departure(schedule, run, 0) <= limit:
            labels.seated[run] = level
            labels.through[waiting] = run
            waiting += 1
    return waiting


@step
def _change(lines: Lines, labels: RangeLabels, level: int, limit: int) -> None:
    for node in labels.reached.items[: labels.reached.size[0]]:
        arrived = labels.arrived[level, node]
        stop = lines.node_stop[node]
        if _score(arrived, level) < labels.at_stop[stop]:
            labels.at_stop[stop] = _score(arrived, level)
            mark(labels.improved, stop)
        if level + 1 < len(labels.ready):
            _change_from(lines, labels, node, arrived, level + 1, limit)
    clear(labels.reached)


@step
def _change_from(lines: Lines, labels: RangeLabels, node: int, arrived: int, level: int, limit: int) -> None:
    ready = labels.ready[level]
    for change in range(lines.node_changes[node], lines.node_changes[node + 1]):
        other = unsigned(lines.change_node[unsigned(change)])
        time = arrived + lines.change_time[unsigned(change)]
        if time < ready[other] and time <= limit:
            ready[other] = time  # the higher levels follow when it is boarded from
            mark(labels.boardable, other)


@step
def _score(time: int, level: int) -> int:
    """One number that ranks by time and then by changes, so that a last walk takes no branch."""
    return time * _LEVELS + level


@step
def _walk_from_stops(request: RangeRequest, labels: RangeLabels) -> None:
    best = labels.at_destination
    for stop in labels.improved.items[: labels.improved.size[0]]:
        score = labels.at_stop[stop]
        for walk in range(request.stop_exits[stop], request.stop_exits[stop + 1]):
            destination = unsigned(request.exit_destination[unsigned(walk)])
            best[destination] = min(best[destination], score + _score(request.exit_time[unsigned(walk)], 0))
    clear(labels.improved)


@step
def _write(
    request: RangeRequest, labels: RangeLabels, start: int, durations: Floats, transfers: Floats
) -> None:
    for index in range(len(request.on_foot)):
        destination = unsigned(index)
        score = min(labels.at_destination[destination], _score(start + request.on_foot[destination], 0))
        seconds = score // _LEVELS - start
        is_in_time = seconds <= request.max_duration
        durations[destination] = seconds if is_in_time else np.nan
        transfers[destination] = score % _LEVELS if is_in_time else np.nan
