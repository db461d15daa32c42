"""An ant colony on a timetable, where a step is a ride. Pheromone lies on the calls.

An ant only takes rides it can catch, so whatever it brings home can be ridden. It never stays seated.
"""

import math
from typing import NamedTuple

import numpy as np

from graph.support.jit import Flags, Floats, Longs, Records, is_past, kernel, step
from routing.ants.colony import (
    ColonyState,
    archive,
    attractiveness,
    draw_weights,
    evaporate,
    is_drawn,
    reinforce,
    reset_pheromone,
    uniform,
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
from routing.timetable.search.kernels.rides import MAX_PAYMENTS, RIDE, node_of, price
from routing.timetable.search.kernels.tickets import least_price
from routing.timetable.search.kernels.time_bounds import TimeBounds
from routing.timetable.search.kernels.workspace import LABEL

STALE_ITERATIONS = 10  # with nothing new, before the pheromone is reset
_TIME, _FARE, _RIDES = range(3)
_RIDE_SECONDS = 600.0  # at equal weights, a boarding or a typical ticket is worth this
_UNPRICED_TICKETS = 3.0  # a ride with no price counts as so many typical tickets

OPTION = np.dtype(
    [
        ("estimate", np.float64),
        ("run", np.int32),
        ("board", np.int32),
        ("alight", np.int32),
        ("call", np.int32),
    ]
)


class AntSearch(NamedTuple):
    """What the colony reads, and the buffers of the ant that is under way."""

    lines: Lines
    schedule: Schedule
    tariff: Tariff
    request: Request
    times: TimeBounds
    colony: ColonyState
    typical_fare: float
    weights: Floats  # by criterion
    options: Records
    rides: Records
    payments: Records
    totals: Longs
    visited: Flags  # by stop


def new_ant_search(
    lines: Lines, schedule: Schedule, tariff: Tariff, request: Request, times: TimeBounds, colony: ColonyState
) -> AntSearch:
    prices = tariff.tickets["cheapest"]
    return AntSearch(
        lines=lines,
        schedule=schedule,
        tariff=tariff,
        request=request,
        times=times,
        colony=colony,
        typical_fare=max(1.0, float(np.median(prices))) if len(prices) else math.inf,
        weights=np.empty(3),
        options=np.empty(1 << 15, OPTION),
        rides=np.zeros(request.max_rides, RIDE),
        payments=np.empty(MAX_PAYMENTS, LABEL),
        totals=np.empty(3, np.int64),
        visited=np.zeros(len(lines.node_stop), bool),
    )


@kernel
def run_colony(search: AntSearch, origins: Longs) -> bool:
    """Fill the colony's archive, and say whether there was time for every iteration. `origins` are nodes."""
    colony = search.colony
    stale = 0
    for _ in range(colony.iterations):
        stale += 1
        for _ in range(colony.ants):
            if is_past(search.request.deadline):
                return False
            if _travel(search, origins):
                stale = 0
        if stale >= STALE_ITERATIONS:
            reset_pheromone(colony)
            stale = 0
        for place in range(colony.archived[0]):
            for ride in colony.journeys[place, : colony.lengths[place]]:
                first_call = search.lines.pattern_calls[pattern_of(search.schedule, ride.run)]
                reinforce(colony, first_call + ride.board)
                reinforce(colony, first_call + ride.alight)
    return True


@step
def _travel(search: AntSearch, origins: Longs) -> bool:
    """Send one ant, and say whether it improved the archive. It may pass the destination and ride on."""
    lines = search.lines
    request = search.request
    colony = search.colony
    draw_weights(colony, search.weights)
    # How far from the best option it will stray, in seconds.
    temperature = _RIDE_SECONDS * math.exp(0.5 - 3.5 * uniform(colony))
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
                count = _list_options(search, lines.change_node[change], ready, boardings_left, count)
        else:
            for origin in origins:
                count = _list_options(search, origin, time + request.access[origin], boardings_left, count)
        chosen = _choose(search, count, temperature)
        if chosen == NONE:
            break
        option = search.options[chosen]
        ride = search.rides[rides]
        ride.run = option.run
        ride.board = option.board
        ride.alight = option.alight
        evaporate(colony, option.call)
        evaporate(colony, option.call - option.alight + option.board)
        node = lines.call_node[option.call]
        time = arrival(search.schedule, ride.run, ride.alight)
        rides += 1
        search.visited[lines.node_stop[node]] = True
        if time + request.egress[node] <= request.horizon:
            improved |= _archive_journey(search, rides, time + request.egress[node])
            if request.egress[node] == 0:
                break

    for ride in search.rides[:rides]:
        alighted = node_of(lines, search.schedule, ride, ride.alight)
        search.visited[lines.node_stop[alighted]] = False
    return improved


@step
def _archive_journey(search: AntSearch, rides: int, arrives: int) -> bool:
    """Price the ant's rides so far, and say whether they improved the archive."""
    fare = price(search.lines, search.schedule, search.tariff, search.rides[:rides], search.payments)
    if fare > search.request.max_fare:
        return False
    search.totals[_TIME] = arrives
    search.totals[_FARE] = fare
    search.totals[_RIDES] = rides
    return archive(search.colony, search.totals, search.rides, rides)


@step
def _list_options(search: AntSearch, node: int, ready: int, boardings_left: int, count: int) -> int:
    """Add each ride from the node that still leaves a way to the destination in time."""
    lines = search.lines
    schedule = search.schedule
    for call in lines.visit_call[lines.node_visits[node] : lines.node_visits[node + 1]]:
        pattern = lines.call_pattern[call]
        if not search.times.useful.member[pattern]:
            continue
        if ready + search.times.aboard[boardings_left, call] > search.request.horizon:
            continue
        first_call = lines.pattern_calls[pattern]
        fare = least_price(search.tariff, call)
        if fare > search.request.max_fare:
            continue
        tickets = _UNPRICED_TICKETS if fare == UNPRICED else fare / search.typical_fare
        paying = search.weights[_FARE] * _RIDE_SECONDS * tickets
        for lane in range(schedule.pattern_lanes[pattern], schedule.pattern_lanes[pattern + 1]):
            end = schedule.lane_runs[lane + 1]
            run = first_run(schedule, lane, call - first_call, ready, end)
            if run < end:
                count = _list_alightings(search, run, call, paying, boardings_left, count)
    return count


@step
def _list_alightings(
    search: AntSearch, run: int, call: int, paying: float, boardings_left: int, count: int
) -> int:
    """Add an option for each unvisited stop of the run, after the call at which it is boarded."""
    lines = search.lines
    pattern = lines.call_pattern[call]
    first_call = lines.pattern_calls[pattern]
    for later in range(call + 1, lines.pattern_calls[pattern + 1]):
        node = lines.call_node[later]
        if not lines.call_alights[later] or search.visited[lines.node_stop[node]]:
            continue
        time = arrival(search.schedule, run, later - first_call)
        estimate = _estimate(search, node, time, boardings_left)
        if estimate < math.inf and count < len(search.options):
            option = search.options[count]
            option.estimate = estimate + paying
            option.run = run
            option.call = later
            option.board = call - first_call
            option.alight = later - first_call
            count += 1
    return count


@step
def _estimate(search: AntSearch, node: int, time: int, boardings_left: int) -> float:
    """The best that could follow alighting there, by this ant's weights, in seconds."""
    weights = search.weights
    per_second = 0.1 + weights[_TIME]
    # The bound knows nothing of waiting, so even an ant in a hurry is wary of another boarding.
    per_boarding = (0.3 + weights[_RIDES] + weights[_FARE]) * _RIDE_SECONDS
    best = math.inf
    for boardings in range(boardings_left + 1):
        seconds = search.times.alighted[boardings, node]
        if seconds < NEVER and time + seconds <= search.request.horizon:
            best = min(best, per_second * (time + seconds) + per_boarding * boardings)
    return best


@step
def _choose(search: AntSearch, count: int, temperature: float) -> int:
    best = math.inf
    chosen = NONE
    total = 0.0
    pheromone = search.colony.pheromone
    for option in search.options[:count]:
        best = min(best, option.estimate)
    for index, option in enumerate(search.options[:count]):
        boarding_call = option.call - option.alight + option.board
        trail = (pheromone[option.call] + pheromone[boarding_call]) / 2
        weight = attractiveness(search.colony, trail, (option.estimate - best) / temperature)
        total += weight
        if is_drawn(search.colony, weight, total):
            chosen = index
    return chosen
