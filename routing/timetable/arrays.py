"""What the kernels read: the timetable, one window of days on it, its fares, and a request.

An array named `x_ys` holds offsets: the ys of x number i are x_ys[i]:x_ys[i + 1].
"""

from typing import NamedTuple

import numpy as np

from graph.support.jit import Flags, Ints, Longs, Records, step, unsigned

NONE = -1
NEVER = 1 << 29  # seconds; two of them still add up within an int32
UNPRICED = 1 << 60  # worse than any price


class Lines(NamedTuple):
    """Where vehicles go and riders change, on any day.

    A node is a stop, or a copy of one for the route or trip that a transfer rule names there. Every
    rule is thereby a plain change between two nodes, and the searches know nothing of rules.
    """

    pattern_calls: Ints
    pattern_route: Ints
    pattern_mode: Ints
    call_pattern: Ints
    call_node: Ints
    call_boards: Flags
    call_alights: Flags
    node_stop: Ints
    node_visits: Ints
    visit_call: Ints  # the calls at which a rider can board, by node
    node_changes: Ints
    change_node: Ints
    change_time: Ints  # seconds from alighting until ready to board
    change_walk: Ints  # how many of those seconds are walked


class Schedule(NamedTuple):
    """The runs of some consecutive days, in seconds from the first one's midnight.

    A lane is runs of one pattern, in an order that holds at every call: none overtakes another.
    """

    pattern_lanes: Ints
    lane_runs: Ints
    lane_pattern: Ints
    lane_continues: Flags  # whether any of its runs has an onward run
    run_lane: Ints
    run_start: Ints
    run_profile: Ints  # where its times begin in `arrivals` and `departures`
    arrivals: Ints  # seconds from the run's start; shared by all runs that keep the same pace
    departures: Ints
    run_onwards: Ints
    onward_run: Ints  # a run that riders reach by staying seated
    run_diverges: Ints  # when staying seated first leads anywhere that it does not from the run before
    pattern_onwards: Ints  # (n, 2): the patterns that such pairs of runs join
    call_hop: Ints  # the least seconds to the next call


TICKET = np.dtype(
    [
        ("anywhere", np.int64),  # the price to any zone, or UNPRICED
        ("cheapest", np.int64),  # no journey that starts on it costs less
        ("anywhere_fare", np.int32),
        ("routes", np.int32),  # a row of `Tariff.covers`
        ("origin", np.int32),  # the zone it is sold in, or NONE for all
        ("changes", np.int32),
        ("duration", np.int32),
        ("group", np.int32),  # its leg group in Fares v2; NONE for a Fares v1 ticket
        ("mixed", np.int64),  # 1 if it is for a leg of joined rides in several networks
    ]
)

PRICE = np.dtype(
    [
        ("amount", np.int64),  # UNPRICED where a rule of higher priority shuts the ticket out
        ("from_frame", np.int64),  # the timeframe's bit, or 0 for any time
        ("to_frame", np.int64),
        ("zone", np.int32),
        ("fare", np.int32),
    ]
)

FARE_TRANSFER = np.dtype(
    [
        ("amount", np.int64),
        ("fare", np.int32),
        ("type", np.int32),
        ("limit", np.int32),
        ("limit_type", np.int32),
        ("pair", np.int32),  # the same for the rules with one from_leg_group_id and to_leg_group_id
    ]
)

NO_ZONE = 0  # of a stop with a blank zone_id


class Tariff(NamedTuple):
    """The fares of one currency, for one kind of rider.

    A ticket is all fares that differ only in destination and price. In Fares v2 it is one leg's, and
    transfer rules chain it to the next leg's.
    """

    node_zone: Ints
    call_sale_point: Ints  # the calls of one route in one zone, which sell the same tickets
    sale_point_offers: Ints
    offer_ticket: Ints
    tickets: Records
    covers: Flags  # (route sets, routes)
    ticket_prices: Ints
    prices: Records  # within a ticket by zone; of those, the first whose timeframes fit is the one
    price_zone: Ints  # the same zones again, close together for the search
    ticket_zones: Ints
    required_zone: Ints  # exactly these must be passed, where a ticket has any
    neighbours: Ints  # (n, 2): zones that a change leads between, each also to itself
    least_for_rides: Longs  # no journey of that many rides costs less
    transfer_table: Ints  # (groups, groups, streaks, 2): the span of `transfers` that applies
    transfers: Records
    route_network: Ints  # among the networks that join rules name, or NONE
    # The changes that join two rides into one leg, in order: (from << 32) + to.
    # Each side is stop * JOINED_NETWORKS + network.
    joins: Longs
    traits: Longs  # see the places below
    frame_start: Ints  # the seconds at which the timeframes in force change
    frame_bits: Longs


# The places in `Tariff.traits`.
WIDEST_CHOICE = 0  # the most transfer rules that apply at once
SHORTEST_LIMIT = 1  # of the transfer rules; NEVER if none has one
LIMIT_FROM_ARRIVAL = 2  # whether some limit counts from a leg's arrival
FRAMED = 3  # whether any price depends on the time
ARRIVAL_FRAMED = 4  # or on the time of arrival
JOINED_NETWORKS = 5  # how many networks the join rules name
LATER_LEGS_COUNT = 6  # whether it can pay to count a limit from a leg that is not a ticket's first

# What a search over several departures is after.
EVERY_DEPARTURE, LATEST_DEPARTURES, FIRST_FOUND = range(3)


class Request(NamedTuple):
    access: Ints  # by node: seconds from the origin, or NEVER
    egress: Ints  # by node: seconds to the destination, or NEVER
    via: Flags  # by node; empty if the journey need not pass anywhere
    start: int  # the earliest departure
    last_start: int  # the latest to try in its own right; `start` for a search at one time
    horizon: int  # the latest arrival that counts
    max_duration: int  # from each departure tried
    max_rides: int
    max_stages: int  # rides, or with `by_mode`, stretches in one mode
    max_fare: int  # UNPRICED for no limit
    by_mode: bool
    aim: int
    deadline: Longs


@step
def arrival(schedule: Schedule, run: int, position: int) -> int:
    index = unsigned(schedule.run_profile[unsigned(run)] + position)
    return int(schedule.run_start[unsigned(run)] + schedule.arrivals[index])


@step
def departure(schedule: Schedule, run: int, position: int) -> int:
    index = unsigned(schedule.run_profile[unsigned(run)] + position)
    return int(schedule.run_start[unsigned(run)] + schedule.departures[index])


@step
def pattern_of(schedule: Schedule, run: int) -> int:
    return int(schedule.lane_pattern[schedule.run_lane[run]])


@step
def last_position(lines: Lines, pattern: int) -> int:
    return int(lines.pattern_calls[pattern + 1] - lines.pattern_calls[pattern] - 1)


@step
def continues(schedule: Schedule, run: int) -> bool:
    return bool(schedule.run_onwards[run + 1] > schedule.run_onwards[run])


@step
def first_run(schedule: Schedule, lane: int, position: int, ready: int, before: int) -> int:
    """The first of the lane's runs below `before` that leaves at or after `ready`; else `before`."""
    low = schedule.lane_runs[lane]
    high = before
    if low == high or departure(schedule, high - 1, position) < ready:  # by far the commonest case
        return before
    while low < high:
        middle = (low + high) >> 1
        if departure(schedule, middle, position) < ready:
            low = middle + 1
        else:
            high = middle
    return int(low)
