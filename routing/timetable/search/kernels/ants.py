"""An ant colony on a timetable, where a step is a ride. Pheromone lies on the calls.

An ant only takes rides it can catch, so whatever it brings home can be ridden. It never stays seated.
"""

import math
from typing import NamedTuple

import numpy as np

from graph.support.jit import Flags, Floats, Longs, Records, is_past, kernel, step
from routing.ants.colony import (
    Nest,
    appeal,
    archive,
    draw_taste,
    forget,
    is_drawn,
    reinforce,
    uniform,
    wear,
)
from routing.timetable.arrays import (
    NEVER,
    NONE,
    UNPRICED,
    Lines,
    Request,
    Schedule,
    Tariff,
    arrival,
    first_run,
    pattern_of,
)
from routing.timetable.search.kernels.bounds import TimeBounds
from routing.timetable.search.kernels.rides import PURSE_LABELS, RIDE, price
from routing.timetable.search.kernels.tickets import least_price
from routing.timetable.search.kernels.workspace import LABEL

STALE_ITERATIONS = 10  # with nothing new, before the pheromone is forgotten
_TIME, _FARE, _RIDES = range(3)
_RIDE_SECONDS = 600.0  # at equal weights, a boarding or a typical ticket is worth this

OPTION = np.dtype(
    [
        ("outlook", np.float64),
        ("run", np.int32),
        ("board", np.int32),
        ("alight", np.int32),
        ("call", np.int32),
    ]
)


class Outing(NamedTuple):
    lines: Lines
    schedule: Schedule
    tariff: Tariff
    request: Request
    times: TimeBounds
    nest: Nest
    typical_fare: float
    taste: Floats
    options: Records
    rides: Records
    purse: Records
    totals: Longs
    visited: Flags  # by stop


def new_outing(
    lines: Lines, schedule: Schedule, tariff: Tariff, request: Request, times: TimeBounds, nest: Nest
) -> Outing:
    prices = tariff.tickets["cheapest"]
    return Outing(
        *(lines, schedule, tariff, request, times, nest),
        typical_fare=max(1.0, float(np.median(prices))) if len(prices) else math.inf,
        taste=np.empty(3),
        options=np.empty(1 << 15, OPTION),
        rides=np.zeros(request.max_rides, RIDE),
        purse=np.empty(PURSE_LABELS, LABEL),
        totals=np.empty(3, np.int64),
        visited=np.zeros(len(lines.node_stop), bool),
    )


@kernel
def forage(outing: Outing, origins: Longs) -> bool:
    """Fill the nest's archive, and say whether there was time for every iteration. `origins` are nodes."""
    nest = outing.nest
    stale = 0
    for _ in range(nest.iterations):
        stale += 1
        for _ in range(nest.ants):
            if is_past(outing.request.deadline):
                return False
            if _travel(outing, origins):
                stale = 0
        if stale >= STALE_ITERATIONS:
            forget(nest)
            stale = 0
        for place in range(nest.archived[0]):
            for ride in nest.journeys[place, : nest.lengths[place]]:
                first_call = outing.lines.pattern_calls[pattern_of(outing.schedule, ride.run)]
                reinforce(nest, first_call + ride.board)
                reinforce(nest, first_call + ride.alight)
    return True


@step
def _travel(outing: Outing, origins: Longs) -> bool:
    """Send one ant, and say whether it improved the archive. It may pass the destination and ride on."""
    lines = outing.lines
    request = outing.request
    nest = outing.nest
    draw_taste(nest, outing.taste)
    daring = _RIDE_SECONDS * math.exp(0.5 - 3.5 * uniform(nest))
    node = NONE
    time = request.start
    rides = 0
    improved = False
    while rides < request.max_rides:
        count = 0
        boardings_left = request.max_rides - rides - 1
        if rides:
            for change in range(lines.node_changes[node], lines.node_changes[node + 1]):
                ready = time + lines.change_time[change]
                count = _list_options(outing, lines.change_node[change], ready, boardings_left, count)
        else:
            for origin in origins:
                count = _list_options(outing, origin, time + request.access[origin], boardings_left, count)
        chosen = _choose(outing, count, daring)
        if chosen == NONE:
            break
        option = outing.options[chosen]
        ride = outing.rides[rides]
        ride.run = option.run
        ride.board = option.board
        ride.alight = option.alight
        wear(nest, option.call)
        wear(nest, option.call - option.alight + option.board)
        node = lines.call_node[option.call]
        time = arrival(outing.schedule, ride.run, ride.alight)
        rides = rides + 1
        outing.visited[lines.node_stop[node]] = True
        if time + request.egress[node] <= request.horizon:
            fare = price(lines, outing.schedule, outing.tariff, outing.rides[:rides], outing.purse)
            outing.totals[_TIME] = time + request.egress[node]
            outing.totals[_FARE] = fare
            outing.totals[_RIDES] = rides
            improved |= fare <= request.max_fare and archive(nest, outing.totals, outing.rides, rides)
            if request.egress[node] == 0:
                break
    for ride in outing.rides[:rides]:
        call = lines.pattern_calls[pattern_of(outing.schedule, ride.run)] + ride.alight
        outing.visited[lines.node_stop[lines.call_node[call]]] = False
    return improved


@step
def _list_options(outing: Outing, node: int, ready: int, boardings_left: int, count: int) -> int:
    """Add each ride from the node that still leaves a way to the destination in time."""
    lines = outing.lines
    schedule = outing.schedule
    taste = outing.taste
    for call in lines.visit_call[lines.node_visits[node] : lines.node_visits[node + 1]]:
        if ready + outing.times.aboard[boardings_left, call] > outing.request.horizon:
            continue
        pattern = lines.call_pattern[call]
        first_call = lines.pattern_calls[pattern]
        fare = least_price(outing.tariff, call)
        if fare > outing.request.max_fare:
            continue
        paying = taste[_FARE] * _RIDE_SECONDS * (3.0 if fare == UNPRICED else fare / outing.typical_fare)
        for lane in range(schedule.pattern_lanes[pattern], schedule.pattern_lanes[pattern + 1]):
            end = schedule.lane_runs[lane + 1]
            run = first_run(schedule, lane, call - first_call, ready, end)
            for later in range(call + 1, lines.pattern_calls[pattern + 1] if run < end else 0):
                there = lines.call_node[later]
                if (
                    lines.call_alights[later]
                    and not outing.visited[lines.node_stop[there]]
                    and count < len(outing.options)
                ):
                    outlook = _outlook(
                        outing, there, arrival(schedule, run, later - first_call), boardings_left
                    )
                    option = outing.options[count]
                    option.outlook = outlook + paying
                    option.run = run
                    option.call = later
                    option.board = call - first_call
                    option.alight = later - first_call
                    count += outlook < math.inf
    return count


@step
def _outlook(outing: Outing, node: int, time: int, boardings_left: int) -> float:
    """The best that could follow alighting there, to this ant's taste, in seconds."""
    taste = outing.taste
    best = math.inf
    for boardings in range(boardings_left + 1):
        seconds = outing.times.alighted[boardings, node]
        if seconds < NEVER and time + seconds <= outing.request.horizon:
            # The bound knows nothing of waiting, so even an ant in a hurry is wary of another boarding.
            worth = (0.1 + taste[_TIME]) * (time + seconds) + (
                0.3 + taste[_RIDES] + taste[_FARE]
            ) * _RIDE_SECONDS * boardings
            best = min(best, worth)
    return best


@step
def _choose(outing: Outing, count: int, daring: float) -> int:
    best = math.inf
    chosen = NONE
    total = 0.0
    pheromone = outing.nest.pheromone
    for option in outing.options[:count]:
        best = min(best, option.outlook)
    for index, option in enumerate(outing.options[:count]):
        scent = (pheromone[option.call] + pheromone[option.call - option.alight + option.board]) / 2
        weight = appeal(outing.nest, scent, (option.outlook - best) / daring)
        total += weight
        if is_drawn(outing.nest, weight, total):
            chosen = index
    return chosen
