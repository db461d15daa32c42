"""A backward pass from the destination: the least time that can still lie ahead.

It spreads only as far as the request has time for, so a journey across town costs no more in a country.
"""

from typing import NamedTuple

import numpy as np

from graph.support.jit import Flags, Ints, brief_kernel, step, unsigned
from routing.timetable.arrays import NEVER, Lines, Request, Schedule, departure, first_run, last_position
from routing.timetable.search.kernels.workspace import Marks, mark, new_marks


class TimeBounds(NamedTuple):
    """Seconds to the destination with no waiting. The first index is how many more boardings are allowed."""

    alighted: Ints  # (boardings, nodes)
    waiting: Ints  # (boardings, nodes)
    aboard: Ints  # (boardings, calls), from leaving the call. It is filled only for the useful patterns.
    useful: Marks  # the patterns that run within the request, and can lead to the destination in time
    beyond: Ints  # by pattern: the bound for staying seated at its end; _UNSEEN until the pass comes to it


_UNSEEN = NEVER + 1


def new_time_bounds(lines: Lines, max_rides: int) -> TimeBounds:
    nodes = len(lines.node_stop)
    patterns = len(lines.pattern_route)
    return TimeBounds(
        alighted=np.empty((max_rides + 1, nodes), np.int32),
        waiting=np.empty((max_rides + 1, nodes), np.int32),
        aboard=np.empty((max_rides, len(lines.call_node)), np.int32),
        useful=new_marks(patterns),
        beyond=np.empty(patterns, np.int32),
    )


def no_time_bounds(lines: Lines, max_rides: int) -> TimeBounds:
    """For a search with no destination."""
    bounds = new_time_bounds(lines, max_rides)
    for table in (bounds.alighted, bounds.waiting, bounds.aboard, bounds.beyond):
        table.fill(0)
    bounds.useful.member.fill(True)
    return bounds


@brief_kernel
def bound_times(
    lines: Lines, mirror: Lines, schedule: Schedule, request: Request, routes: Flags, bounds: TimeBounds
) -> None:
    """Fill the bounds backwards from the destination, one more boarding of the `routes` a round."""
    bounds.beyond[:] = _UNSEEN
    for node, seconds in enumerate(request.egress):
        bounds.alighted[0, node] = seconds
        bounds.waiting[0, node] = NEVER
    for boardings in range(request.max_rides):
        _take_in_arrivals(lines, mirror, schedule, request, bounds, boardings)
        for pattern in bounds.useful.items[: bounds.useful.size[0]]:
            _bound_pattern(lines, schedule, routes, bounds, boardings, pattern)
        _bound_seated(lines, schedule, request, routes, bounds, boardings)
        _bound_changes(mirror, request, bounds, boardings + 1)


@step
def _take_in_arrivals(
    lines: Lines, mirror: Lines, schedule: Schedule, request: Request, bounds: TimeBounds, boardings: int
) -> None:
    """Begin a round with the patterns that set riders down at the nodes which the last one came to."""
    longest = request.horizon - request.start
    last_pattern = len(lines.pattern_route) - 1
    for index in range(len(lines.node_stop)):
        node = unsigned(index)
        seconds = bounds.alighted[boardings, node]
        bounds.alighted[boardings + 1, node] = seconds
        bounds.waiting[boardings + 1, node] = bounds.waiting[boardings, node]
        if seconds <= longest and (boardings == 0 or bounds.alighted[boardings - 1, node] > longest):
            for call in mirror.visit_call[mirror.node_visits[node] : mirror.node_visits[node + 1]]:
                _take_in(lines, schedule, request, bounds, last_pattern - mirror.call_pattern[call])


@step
def _take_in(lines: Lines, schedule: Schedule, request: Request, bounds: TimeBounds, pattern: int) -> None:
    if bounds.beyond[pattern] != _UNSEEN:
        return
    bounds.beyond[pattern] = NEVER
    if _is_running(lines, schedule, request, pattern):
        mark(bounds.useful, pattern)
        for boardings in range(len(bounds.aboard)):
            for call in range(lines.pattern_calls[pattern], lines.pattern_calls[pattern + 1]):
                bounds.aboard[boardings, unsigned(call)] = NEVER


@step
def _is_running(lines: Lines, schedule: Schedule, request: Request, pattern: int) -> bool:
    for lane in range(schedule.pattern_lanes[pattern], schedule.pattern_lanes[pattern + 1]):
        end = schedule.lane_runs[lane + 1]
        run = first_run(schedule, lane, last_position(lines, pattern), request.start, end)
        if run < end and departure(schedule, run, 0) <= request.horizon:
            return True
    return False


@step
def _bound_pattern(
    lines: Lines, schedule: Schedule, routes: Flags, bounds: TimeBounds, boardings: int, pattern: int
) -> None:
    alighted = bounds.alighted[boardings]
    waiting = bounds.waiting[boardings + 1]
    aboard = bounds.aboard[boardings]
    is_boarded = routes[lines.pattern_route[pattern]]
    least = bounds.beyond[pattern]
    for following in range(lines.pattern_calls[pattern + 1] - 1, lines.pattern_calls[pattern], -1):
        call = unsigned(following - 1)
        if lines.call_alights[unsigned(following)]:
            least = min(least, alighted[unsigned(lines.call_node[unsigned(following)])])
        least = min(least + schedule.call_hop[call], NEVER)
        aboard[call] = least
        if is_boarded and lines.call_boards[call]:
            node = unsigned(lines.call_node[call])
            waiting[node] = min(waiting[node], least)


@step
def _bound_seated(
    lines: Lines, schedule: Schedule, request: Request, routes: Flags, bounds: TimeBounds, boardings: int
) -> None:
    """A pattern whose vehicles go on as another gets as far as that one does."""
    improved = True
    while improved:
        improved = False
        for pair in range(len(schedule.pattern_onwards)):
            pattern = schedule.pattern_onwards[pair, 0]
            onward = schedule.pattern_onwards[pair, 1]
            if not bounds.useful.member[onward]:
                continue
            seconds = bounds.aboard[boardings, lines.pattern_calls[onward]]
            if seconds < bounds.beyond[pattern] and seconds <= request.horizon - request.start:
                _take_in(lines, schedule, request, bounds, pattern)
                bounds.beyond[pattern] = seconds
                if bounds.useful.member[pattern]:
                    _bound_pattern(lines, schedule, routes, bounds, boardings, pattern)
                    improved = True


@step
def _bound_changes(mirror: Lines, request: Request, bounds: TimeBounds, boardings: int) -> None:
    """From the nodes where waiting has just become quicker, to those that a change leads there from."""
    alighted = bounds.alighted[boardings]
    for index in range(len(alighted)):
        node = unsigned(index)
        seconds = bounds.waiting[boardings, node]
        if seconds < bounds.waiting[boardings - 1, node] and seconds <= request.horizon - request.start:
            for change in range(mirror.node_changes[node], mirror.node_changes[index + 1]):
                other = unsigned(mirror.change_node[unsigned(change)])
                alighted[other] = min(alighted[other], seconds + mirror.change_time[unsigned(change)])
