"""Backward passes from the destination: the least time and fare that can still lie ahead."""

from typing import NamedTuple

import numpy as np

from graph.support.jit import Flags, Ints, Longs, Record, brief_kernel, step
from routing.timetable.arrays import (
    NEVER,
    NONE,
    UNPRICED,
    Lines,
    Request,
    Schedule,
    Tariff,
    first_run,
    last_position,
)


class TimeBounds(NamedTuple):
    """Seconds to the destination with no waiting. The first index is how many more boardings are allowed."""

    alighted: Ints  # (boardings, nodes)
    waiting: Ints  # (boardings, nodes)
    aboard: Ints  # (boardings, calls), from leaving the call
    running: Flags  # by pattern: whether any of its runs falls within the request
    beyond: Ints  # by pattern: the bound for staying seated at its end


class FareBounds(NamedTuple):
    """Money still to pay, if tickets never ran out and went everywhere."""

    settled: Longs  # by zone, for a rider with no ticket
    buying: Longs  # by zone, for one who boards there
    holding: Longs  # by ticket, its own price included


def new_time_bounds(lines: Lines, max_rides: int) -> TimeBounds:
    nodes = len(lines.node_stop)
    calls = len(lines.call_node)
    patterns = len(lines.pattern_route)
    return TimeBounds(
        alighted=np.empty((max_rides + 1, nodes), np.int32),
        waiting=np.empty((max_rides + 1, nodes), np.int32),
        aboard=np.empty((max_rides, calls), np.int32),
        running=np.empty(patterns, bool),
        beyond=np.empty(patterns, np.int32),
    )


def no_time_bounds(lines: Lines, max_rides: int) -> TimeBounds:
    """For a search with no destination."""
    return TimeBounds._make(np.zeros_like(array) for array in new_time_bounds(lines, max_rides))


def new_fare_bounds(tariff: Tariff) -> FareBounds:
    """They bound nothing until `bound_fares` has run."""
    zones = tariff.neighbours[-1, 0] + 1
    return FareBounds(
        settled=np.zeros(zones, np.int64),
        buying=np.zeros(zones, np.int64),
        holding=np.zeros(len(tariff.tickets), np.int64),
    )


@brief_kernel
def bound_times(
    lines: Lines, schedule: Schedule, request: Request, routes: Flags, bounds: TimeBounds
) -> None:
    """Fill the bounds backwards from the destination, one more boarding of the `routes` a round."""
    for pattern in range(len(lines.pattern_route)):
        bounds.running[pattern] = _is_running(lines, schedule, request, pattern)
    bounds.beyond[:] = NEVER
    for node, seconds in enumerate(request.egress):
        bounds.alighted[0, node] = seconds
        bounds.waiting[0, node] = NEVER
    for boardings in range(request.max_rides):
        _bound_aboard(lines, schedule, bounds, boardings)
        _bound_changes(lines, routes, bounds, boardings)


@step
def _is_running(lines: Lines, schedule: Schedule, request: Request, pattern: int) -> bool:
    for lane in range(schedule.pattern_lanes[pattern], schedule.pattern_lanes[pattern + 1]):
        end = schedule.lane_runs[lane + 1]
        run = first_run(schedule, lane, last_position(lines, pattern), request.start, end)
        if run < end and schedule.run_start[run] <= request.horizon:
            return True
    return False


@step
def _bound_aboard(lines: Lines, schedule: Schedule, bounds: TimeBounds, boardings: int) -> None:
    aboard = bounds.aboard[boardings]
    aboard[:] = NEVER
    for pattern in range(len(lines.pattern_route)):
        _bound_pattern(lines, schedule, bounds, boardings, pattern)
    improved = True
    while improved:
        improved = False
        for pair in schedule.pattern_onwards:
            pattern = pair[0]
            onward = aboard[lines.pattern_calls[pair[1]]]
            if onward < bounds.beyond[pattern]:
                bounds.beyond[pattern] = onward
                improved = True
                _bound_pattern(lines, schedule, bounds, boardings, pattern)


@step
def _bound_pattern(
    lines: Lines, schedule: Schedule, bounds: TimeBounds, boardings: int, pattern: int
) -> None:
    if not bounds.running[pattern]:
        return
    least = bounds.beyond[pattern]
    for call in range(lines.pattern_calls[pattern + 1] - 1, lines.pattern_calls[pattern], -1):
        if lines.call_alights[call]:
            least = min(least, bounds.alighted[boardings, lines.call_node[call]])
        least = min(least + schedule.call_hop[call - 1], NEVER)
        bounds.aboard[boardings, call - 1] = least


@step
def _bound_changes(lines: Lines, routes: Flags, bounds: TimeBounds, boardings: int) -> None:
    waiting = bounds.waiting[boardings + 1]
    for node in range(len(waiting)):
        least = NEVER
        for call in lines.visit_call[lines.node_visits[node] : lines.node_visits[node + 1]]:
            if (
                bounds.aboard[boardings, call] < least
                and routes[lines.pattern_route[lines.call_pattern[call]]]
            ):
                least = bounds.aboard[boardings, call]
        waiting[node] = least
    for node in range(len(waiting)):
        least = bounds.alighted[boardings, node]
        for change in range(lines.node_changes[node], lines.node_changes[node + 1]):
            least = min(least, lines.change_time[change] + waiting[lines.change_node[change]])
        bounds.alighted[boardings + 1, node] = least


@brief_kernel
def bound_fares(tariff: Tariff, request: Request, bounds: FareBounds) -> None:
    """Bellman-Ford on the zones, where each ticket is an edge."""
    bounds.settled[:] = UNPRICED
    bounds.buying[:] = UNPRICED
    for node, seconds in enumerate(request.egress):
        if seconds < NEVER:
            bounds.settled[tariff.node_zone[node]] = 0
    improved = True
    while improved:
        improved = False
        anywhere = _bound_tickets(tariff, bounds)
        for pair in tariff.neighbours:
            least = min(anywhere, bounds.buying[pair[1]])
            if least < bounds.settled[pair[0]]:
                bounds.settled[pair[0]] = least
                improved = True


@step
def _bound_tickets(tariff: Tariff, bounds: FareBounds) -> int:
    """Returns the least bound among the tickets that are sold in every zone."""
    anywhere = UNPRICED
    for ticket, terms in enumerate(tariff.tickets):
        least = terms.anywhere
        for price in tariff.prices[tariff.ticket_prices[ticket] : tariff.ticket_prices[ticket + 1]]:
            least = min(least, price.amount + bounds.settled[price.zone])
        if terms.group != NONE and terms.changes:  # transfers may take it anywhere
            least = terms.cheapest
        bounds.holding[ticket] = least
        if terms.origin == NONE:
            anywhere = min(anywhere, least)
        else:
            bounds.buying[terms.origin] = min(bounds.buying[terms.origin], least)
    return anywhere


@step
def least_fare(tariff: Tariff, bounds: FareBounds, label: Record, node: int, boardings: int) -> int:
    """No journey that goes on from the label with exactly that many more boardings costs less."""
    if label.ticket == NONE:
        by_zone = bounds.settled[tariff.node_zone[node]]
        return int(label.paid + max(by_zone, tariff.least_for_rides[boardings]))
    if label.streak != NONE:  # past a transfer, the next legs may all be free
        return int(label.paid)
    uncovered = tariff.least_for_rides[max(0, boardings - label.changes)]
    if label.network != NONE:  # joined rides use up no changes
        uncovered = 0
    by_rides = tariff.tickets[label.ticket].cheapest + uncovered
    return int(label.paid + max(bounds.holding[label.ticket], by_rides))
